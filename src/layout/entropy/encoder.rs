//! Builds the sections of `entropy`. Each superblock is coded by itself, so threads share the work
//! and give the same bytes.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::dictionary::{Dictionary, MONO, Steps, VERBATIM, choice};
use super::keys::{SIDE_BITS, SIDE_BYTES, Summary, TOO_MANY_PHRASES, Unfolded, intervals};
use super::{BASE_BYTES, ENTRIES, ENTRY_BYTES, GROUP_BYTES, SPACING, SUPERBLOCK_BITS};
use crate::Error;
use crate::kernel::{Portable, scalar};
use crate::layout::encoder::WholeEncoder;
use crate::layout::parallel::{self, PIECE_BYTES, ROUND_BYTES};
use crate::layout::{Counts, samples};
use crate::storage::{Buffer, Clamped, Sections, try_filled};

const SUPERBLOCK_BYTES: usize = SUPERBLOCK_BITS / 8;
const _: () = assert!(PIECE_BYTES.is_multiple_of(SUPERBLOCK_BYTES));

/// The sides that are parsed side by side. Each phrase waits for the one before it in its own.
const LANES: usize = 4;

/// A side as it is stored, but for its direction.
#[derive(Clone)]
struct Coded {
    ones: u16,
    code: u8,
    len: u16,
    /// If it has phrases.
    phrases: [u8; SIDE_BYTES],
}

impl Coded {
    const ZEROS: Self = Self { ones: 0, code: MONO << 1, len: 0, phrases: [0; SIDE_BYTES] };

    #[inline(always)]
    fn keep_verbatim(&mut self) {
        (self.code, self.len) = (VERBATIM << 1, SIDE_BYTES as u16);
    }
}

/// Chooses each side's encoding, and parses those that get a dictionary.
#[inline(always)]
fn code_sides(bytes: &[u8], coded: &mut [Coded]) {
    let sides = bytes.as_chunks::<SIDE_BYTES>().0;
    for (side, coded) in sides.iter().zip(&mut *coded) {
        let summary = Summary::of(side);
        let encoding = if summary.changes == 0 { MONO } else { choice(summary.class()) };
        (coded.ones, coded.len) = (summary.ones as u16, 0);
        coded.code = (encoding << 1) | u8::from(summary.is_inverted());
        if encoding == VERBATIM {
            coded.keep_verbatim();
        }
    }
    let mut waiting =
        sides.iter().zip(coded).enumerate().filter(|(_, (_, coded))| coded.code >> 1 < VERBATIM);
    let mut bits: [Unfolded; LANES] = Default::default();
    let mut lanes: [Option<&mut Coded>; LANES] = Default::default();
    let (mut positions, mut lasts, mut dictionaries) =
        ([0; LANES], [Steps(0); LANES], [Dictionary::of(0); LANES]);
    loop {
        for lane in 0..LANES {
            if lanes[lane].is_none() {
                (positions[lane], lasts[lane]) = (0, Steps(0));
                if let Some((number, (side, coded))) = waiting.next() {
                    bits[lane].fill(side, number % 2 == 0, coded.code & 1 == 1);
                    dictionaries[lane] = Dictionary::of(coded.code >> 1);
                    lanes[lane] = Some(coded);
                }
            }
        }
        if lanes.iter().all(Option::is_none) {
            return;
        }
        let (mut keys, mut starts) = ([0; LANES], [dictionaries[0].keys(lasts[0]); LANES]);
        for lane in 0..LANES {
            (keys[lane], starts[lane]) =
                (bits[lane].key(positions[lane]), dictionaries[lane].keys(lasts[lane]));
        }
        for (lane, byte) in intervals(starts, keys).into_iter().enumerate() {
            let Some(coded) = &mut lanes[lane] else { continue };
            coded.phrases[usize::from(coded.len as u8)] = byte;
            coded.len += 1;
            lasts[lane] = dictionaries[lane].step(Portable, lasts[lane], byte);
            positions[lane] += lasts[lane].len();
            if usize::from(coded.len) == TOO_MANY_PHRASES {
                coded.keep_verbatim();
                lanes[lane] = None;
            } else if positions[lane] >= SIDE_BITS as u32 {
                lanes[lane] = None;
            }
        }
    }
}

/// No back end can be forced on a build, so `multiversion` picks its instructions. It is generic so
/// that only a program with `entropy` compiles it.
#[cfg_attr(x86_kernels, multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt")))]
fn code_piece<B: AsRef<[u8]>>(bytes: B, coded: &mut [Coded]) {
    code_sides(bytes.as_ref(), coded)
}

/// The entries of a superblock's sides, and the ones in it.
#[inline]
fn entries(sides: &[Coded]) -> ([[u8; ENTRY_BYTES]; ENTRIES], u64) {
    let (mut entries, mut ones, mut offset) = ([[0; ENTRY_BYTES]; ENTRIES], 0, 0);
    for (entry, [before, after]) in entries.iter_mut().zip(sides.as_chunks().0) {
        (ones, offset) = (ones + u64::from(before.ones), offset + u64::from(before.len));
        let fields =
            ones | (offset << 16) | (u64::from(before.code) << 30) | (u64::from(after.code) << 35);
        entry.copy_from_slice(&fields.to_le_bytes()[..ENTRY_BYTES]);
        (ones, offset) = (ones + u64::from(after.ones), offset + u64::from(after.len));
    }
    (entries, ones)
}

#[derive(Default)]
pub struct Encoder {
    bases: Buffer,
    groups: Buffer,
    data: Buffer,
    ones: u64,
    /// The start of a superblock.
    waiting: Buffer,
    coded: Vec<Coded>,
}

impl Encoder {
    /// Writes what comes before the first superblock.
    #[inline]
    fn begin(&mut self) -> Result<(), Error> {
        let ones = Coded { ones: SIDE_BITS as u16, code: (MONO << 1) | 1, ..Coded::ZEROS };
        for side in [Coded::ZEROS, ones] {
            self.groups.push(entries(&try_filled(side, 2 * ENTRIES)?).0.as_flattened())?;
        }
        self.data.push_zeros(SIDE_BYTES).map(drop)
    }

    /// Takes whole superblocks.
    #[inline]
    fn push_round(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if self.groups.is_empty() {
            self.begin()?;
        }
        if self.coded.len() < bytes.len() / SIDE_BYTES {
            self.coded = try_filled(Coded::ZEROS, bytes.len() / SIDE_BYTES)?;
        }
        let pieces = bytes.chunks(PIECE_BYTES).zip(self.coded.chunks_mut(PIECE_BYTES / SIDE_BYTES));
        parallel::for_each(pieces.collect(), |(bytes, coded)| code_piece(bytes, coded));
        for (bytes, sides) in bytes.chunks(SUPERBLOCK_BYTES).zip(self.coded.chunks(2 * ENTRIES)) {
            let (entries, ones) = entries(sides);
            let group = match ones as usize {
                0 | SUPERBLOCK_BITS => ones.min(1),
                _ => {
                    self.groups.push(entries.as_flattened())?;
                    (self.groups.len() / GROUP_BYTES - 1) as u64
                }
            };
            let base = u128::from(self.ones | (group << 40)) | ((self.data.len() as u128) << 64);
            self.bases.push(&base.to_le_bytes()[..BASE_BYTES])?;
            self.ones += ones;
            for (number, (bytes, side)) in bytes.chunks(SIDE_BYTES).zip(sides).enumerate() {
                let (len, is_verbatim) = (usize::from(side.len), side.code >> 1 == VERBATIM);
                let place = self.data.push_zeros(len)?;
                place.copy_from_slice(if is_verbatim { bytes } else { &side.phrases[..len] });
                if !is_verbatim && number % 2 == 0 {
                    place.reverse();
                }
            }
        }
        Ok(())
    }
}

impl WholeEncoder for Encoder {
    #[inline]
    fn reserve(&mut self, len: usize) -> Result<(), Error> {
        self.bases.reserve(((len / SUPERBLOCK_BITS + 1) * BASE_BYTES) as u64)
    }

    #[inline]
    fn push(&mut self, mut bytes: &[u8]) -> Result<(), Error> {
        while !bytes.is_empty() {
            let taken;
            if self.waiting.is_empty() && bytes.len() >= SUPERBLOCK_BYTES {
                (taken, bytes) = bytes
                    .split_at(bytes.len().min(ROUND_BYTES) / SUPERBLOCK_BYTES * SUPERBLOCK_BYTES);
                self.push_round(taken)?;
                continue;
            }
            (taken, bytes) = bytes.split_at(bytes.len().min(SUPERBLOCK_BYTES - self.waiting.len()));
            self.waiting.push(taken)?;
            if self.waiting.len() == SUPERBLOCK_BYTES {
                let whole = core::mem::take(&mut self.waiting);
                self.push_round(&whole)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn finish(mut self: Box<Self>, len: usize, sections: &mut Sections) -> Result<(), Error> {
        self.push(&[0; SUPERBLOCK_BYTES][..self.waiting.len().wrapping_neg() % SUPERBLOCK_BYTES])?;
        let Self { bases, mut groups, mut data, ones, .. } = *self;
        let ranks =
            || bases.chunks(BASE_BYTES).map(|base| scalar::word(base, 0) % (1 << 40)).chain([ones]);
        let superblock_ones =
            || ranks().zip(ranks().skip(1)).map(|(start, end)| (end - start) as usize);
        sections.push_numbers("counts", &[len as u64, ones])?;
        samples::write(Counts { len, ones: ones as usize }, SPACING, superblock_ones, sections)?;
        groups.push_zeros(Clamped::WINDOW_BYTES)?;
        data.push_zeros(Clamped::WINDOW_BYTES)?;
        sections.push("bases", bases)?;
        sections.push("groups", groups)?;
        sections.push("phrases", data)
    }
}
