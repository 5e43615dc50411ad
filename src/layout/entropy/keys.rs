//! How an encoder looks at a side. The generator of the dictionaries shares this file.
//!
//! The bits from a position on are summed up in a key of 32 bits, and keys sort as the bits do:
//!
//! ```text
//! [ the first bit | lead: 10 bits, inverted after a 0 | tail: 21 bits ]
//! ```
//!
//! The lead counts the bits that equal the first. The bit after them must be the other digit, and
//! the tail is what follows that. A dictionary cuts all keys into 256 intervals, and an interval's
//! phrase is the bits that all of its keys start with.

use core::hint::select_unpredictable;

pub const SIDE_BITS: usize = 2048;
pub const SIDE_BYTES: usize = SIDE_BITS / 8;
const SIDE_WORDS: usize = SIDE_BITS / 64;

/// A lead this long may go on, so it has no tail.
pub const LONGEST_LEAD: u32 = 1023;
pub const TAIL_BITS: u32 = 21;

/// A side that would take this many bytes is kept as it is, which is faster to query.
pub const TOO_MANY_PHRASES: usize = 250;

/// The values that [`Summary::class`] gives.
pub const CLASSES: usize = STEPS * STEPS;
const STEPS: usize = 44;

/// The cheap counts that choose a side's dictionary.
#[derive(Clone, Copy)]
pub struct Summary {
    pub ones: usize,
    /// The bits that differ from the one before.
    pub changes: usize,
}

impl Summary {
    #[inline(always)]
    pub fn of(bytes: &[u8; SIDE_BYTES]) -> Self {
        let (mut ones, mut changes, mut last) = (0, 0, u64::from(bytes[0] & 1));
        for &word in bytes.as_chunks().0 {
            let word = u64::from_le_bytes(word);
            ones += word.count_ones() as usize;
            changes += (word ^ ((word << 1) | last)).count_ones() as usize;
            last = word >> 63;
        }
        Self { ones, changes }
    }

    /// Whether the side is coded with its digits swapped, which makes the ones the fewer.
    #[inline(always)]
    pub fn is_inverted(self) -> bool {
        self.ones > SIDE_BITS / 2
    }

    #[inline(always)]
    pub fn rare_digits(self) -> usize {
        self.ones.min(SIDE_BITS - self.ones)
    }

    /// Both counts, in four steps for each doubling. The side must have both digits.
    #[inline(always)]
    pub fn class(self) -> usize {
        let step = |count: usize| count.ilog2() as usize * 4 + ((count << 2) >> count.ilog2()) % 4;
        step(self.rare_digits()) * STEPS + step(self.changes)
    }
}

/// A side's bits in the order of coding, from each word's highest bit down. Its last bit repeats
/// as far as a key reaches.
#[derive(Clone)]
pub struct Unfolded([u64; 64]);

impl Default for Unfolded {
    #[inline(always)]
    fn default() -> Self {
        Self([0; 64])
    }
}

impl Unfolded {
    /// The side before a middle is coded backwards.
    #[inline(always)]
    pub fn fill(&mut self, bytes: &[u8; SIDE_BYTES], is_before: bool, is_inverted: bool) {
        let (words, flip) = (bytes.as_chunks().0, u64::from(is_inverted).wrapping_neg());
        for index in 0..SIDE_WORDS {
            self.0[index] = flip
                ^ match is_before {
                    true => u64::from_le_bytes(words[SIDE_WORDS - 1 - index]),
                    false => u64::from_le_bytes(words[index]).reverse_bits(),
                };
        }
        let last = (self.0[SIDE_WORDS - 1] & 1).wrapping_neg();
        self.0[SIDE_WORDS..].fill(last);
    }

    #[inline(always)]
    fn bits_from(&self, position: u32) -> u64 {
        let (word, shift) = (position as usize / 64, position % 64);
        (self.0[word % 64] << shift) | (self.0[(word + 1) % 64] >> 1 >> (63 - shift))
    }

    #[inline(always)]
    pub fn key(&self, position: u32) -> u32 {
        let bits = self.bits_from(position);
        let digit = ((bits as i64) >> 63) as u64;
        let mut lead = (bits ^ digit).leading_zeros();
        let mut tail = bits << 1 << (lead % 64);
        if lead + TAIL_BITS >= 64 {
            let mut last = lead;
            while last == 64 && lead < LONGEST_LEAD {
                last = (self.bits_from(position + lead) ^ digit).leading_zeros();
                lead += last;
            }
            lead = lead.min(LONGEST_LEAD);
            tail = if lead < LONGEST_LEAD { self.bits_from(position + lead + 1) } else { 0 };
        }
        let head = (lead ^ (LONGEST_LEAD & !digit as u32)) | (digit as u32 & (LONGEST_LEAD + 1));
        (head << TAIL_BITS) | (tail >> (64 - TAIL_BITS)) as u32
    }
}

/// The interval of each key, given where each of its table's intervals starts. The searches advance
/// together, so that none waits for its own loads.
#[inline(always)]
pub fn intervals<const KEYS: usize>(
    starts: [&[[u8; 4]; 256]; KEYS],
    keys: [u32; KEYS],
) -> [u8; KEYS] {
    let mut found = [0; KEYS];
    for step in [128, 64, 32, 16, 8, 4, 2, 1] {
        for lane in 0..KEYS {
            let further = found[lane] + step;
            let is_further = u32::from_le_bytes(starts[lane][further]) <= keys[lane];
            found[lane] = select_unpredictable(is_further, further, found[lane]);
        }
    }
    found.map(|interval| interval as u8)
}
