//! Masks for the bits on one side of a split. One load replaces the broadcasts and shifts that
//! would compute a mask.

#[repr(align(64))]
pub struct Aligned<T>(pub T);

/// Byte number `byte` of the mask of the bits before `split`.
const fn before(split: usize, byte: usize) -> u8 {
    if byte == split / 8 { !(0xff << (split % 8)) } else { 0xff * (byte < split / 8) as u8 }
}

pub const PIECE_BYTES: usize = 32;

/// Every mask of 32 bytes. It takes 16 KiB, and saves a sixth of the instructions of bch's rank.
pub static PIECE_MASKS: Aligned<[[u8; PIECE_BYTES]; 512]> = {
    let mut masks = [[0; 32]; 512];
    let mut index = 0;
    while index < 256 * 32 {
        let (split, byte) = (index / 32, index % 32);
        masks[split][byte] = before(split, byte);
        masks[256 + split][byte] = !before(split, byte);
        index += 1;
    }
    Aligned(masks)
};

const ROW: usize = 256;

/// Larger masks are windows that slide over these 16 rows, each a step inside its middle byte.
static STEPS: [u8; 17 * ROW] = {
    let mut steps = [0; 17 * ROW];
    let mut index = 0;
    while index < 8 * ROW {
        let byte = before(ROW * 4 + index / ROW, index % ROW);
        steps[ROW / 2 + index] = byte;
        steps[ROW / 2 + 8 * ROW + index] = !byte;
        index += 1;
    }
    steps
};

/// A mask of `len` bytes, at most 128: the bits before `split`, or if `after`, those from it on.
#[inline(always)]
pub fn side_mask(len: usize, split: usize, after: bool) -> &'static [u8] {
    if len <= PIECE_BYTES {
        return &PIECE_MASKS.0[split.wrapping_add(usize::from(after) * 256) % 512][..len];
    }
    let row = split % 8 + usize::from(after) * 8;
    &STEPS[(row + 1) * ROW - split / 8 % ROW..][..len]
}
