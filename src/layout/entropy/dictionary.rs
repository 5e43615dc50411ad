//! The dictionaries, which are part of the file format. `tools/dictionaries` made their bytes.
//!
//! ```text
//! 14 times: [ step u32 ] for each byte, in both contexts
//!           [ phrase u32 ] for each byte, in both contexts
//!           [ the first key u32 ] for each byte; then the same for the second context
//! then:     [ typical ones u16 ] and then [ typical bytes u8 ] for each of 16 encodings
//!           [ encoding u8 ] for each class of side
//!
//! a step:   [ 5 zeros | the next context | 2 zeros | ones: 11 bits | length: 13 bits ]
//! a phrase: [ lead: 10 bits | the bits after it: 22 ]
//! ```
//!
//! Fields are listed from the lowest bit. A byte stands for one of two phrases, as the phrase before
//! it decides. That *context* is the last bit in a dictionary for runs, and in one for sparse bits it
//! tells whether a one comes soon. Both steps share a word, so no load waits for the one before.

use super::keys::CLASSES;
use crate::kernel::Kernel;

/// The encodings below this one are dictionaries.
pub const VERBATIM: u8 = 14;
pub const MONO: u8 = 15;

const TABLE_BYTES: usize = 2048;
const DICTIONARY_BYTES: usize = 3 * TABLE_BYTES;
const TYPICAL_ONES: usize = VERBATIM as usize * DICTIONARY_BYTES;
const TYPICAL_BYTES: usize = TYPICAL_ONES + 32;
const CHOICES: usize = TYPICAL_BYTES + 16;

#[repr(align(64))]
struct Tables([u8; CHOICES + CLASSES]);

static TABLES: Tables = Tables(*include_bytes!("dictionaries.bin"));

/// The lengths and the ones of some phrases, added up as they lie in a step. Four steps' contexts
/// fit the bits below them.
#[derive(Clone, Copy, Default)]
pub struct Steps(pub u32);

impl Steps {
    const ONES_SHIFT: u32 = 8;
    const LENGTH_SHIFT: u32 = 19;

    #[inline(always)]
    pub fn len(self) -> u32 {
        self.0 >> Self::LENGTH_SHIFT
    }

    #[inline(always)]
    pub fn ones(self) -> u32 {
        (self.0 % (1 << Self::LENGTH_SHIFT)) >> Self::ONES_SHIFT
    }

    /// Whether they have more bits than this.
    #[inline(always)]
    pub fn pass(self, len: u32) -> bool {
        self.0 >= (len + 1) << Self::LENGTH_SHIFT
    }

    #[inline(always)]
    pub fn plus(self, step: Self) -> Self {
        Self(self.0.wrapping_add(step.0))
    }

    #[inline(always)]
    pub fn without_contexts(self) -> Self {
        Self(self.0 >> Self::ONES_SHIFT << Self::ONES_SHIFT)
    }

    /// The context after a single step.
    #[inline(always)]
    pub fn context(self) -> usize {
        (self.0 as usize >> 5) & 1
    }
}

/// A run of one digit, and then a few bits that start with the other. Those may be more than the
/// phrase has, so its step gives its length.
#[derive(Clone, Copy)]
pub struct Phrase {
    pub lead: u32,
    pub rest: u64,
}

impl Phrase {
    #[inline(always)]
    pub fn digit(self) -> bool {
        self.rest & 1 == 0
    }
}

#[derive(Clone, Copy)]
pub struct Dictionary(&'static [[u8; TABLE_BYTES]; 3]);

impl Dictionary {
    /// An encoding that is no dictionary gives the last one.
    #[inline(always)]
    pub fn of(encoding: u8) -> Self {
        Self(&TABLES.0.as_chunks().0.as_chunks().0[usize::from(encoding.min(VERBATIM - 1))])
    }

    #[inline(always)]
    pub fn step(self, kernel: impl Kernel, last: Steps, byte: u8) -> Steps {
        let both = u64::from_le_bytes(self.0[0].as_chunks().0[usize::from(byte)]);
        Steps(kernel.shift_right(both, last.0 as usize) as u32)
    }

    #[inline(always)]
    pub fn phrase(self, last: Steps, byte: u8) -> Phrase {
        let phrase =
            u32::from_le_bytes(self.0[1].as_chunks().0[usize::from(byte) * 2 + last.context()]);
        Phrase { lead: phrase % 1024, rest: u64::from(phrase / 1024) }
    }

    #[inline(always)]
    pub fn keys(self, last: Steps) -> &'static [[u8; 4]; 256] {
        &self.0[2].as_chunks().0.as_chunks().0[last.context()]
    }
}

/// The encoding for a side that has both digits.
#[inline(always)]
pub fn choice(class: usize) -> u8 {
    TABLES.0[CHOICES + class]
}

/// About the ones of a side with this encoding, before any inversion is undone. Like the next, it
/// only guides a query's speed.
#[inline(always)]
pub fn typical_ones(encoding: u8) -> u32 {
    u16::from_le_bytes(TABLES.0[TYPICAL_ONES..].as_chunks().0[usize::from(encoding % 16)]).into()
}

/// The bytes that few sides with this encoding exceed.
#[inline(always)]
pub fn typical_bytes(encoding: u8) -> u32 {
    TABLES.0[TYPICAL_BYTES + usize::from(encoding % 16)].into()
}

#[cfg(test)]
mod tests {
    use super::super::keys::{LONGEST_LEAD, TAIL_BITS};
    use super::*;
    use crate::kernel::Portable;

    #[test]
    fn the_bytes_are_frozen() {
        assert_eq!((TABLES.0.len(), crc32fast::hash(&TABLES.0)), (88_000, 0xda52_37f6));
    }

    /// The bits that a key stands for.
    fn bits_of(key: u32) -> Vec<bool> {
        let digit = key >> 31 == 1;
        let lead = ((key >> TAIL_BITS) ^ if digit { 0 } else { LONGEST_LEAD }) & LONGEST_LEAD;
        let mut bits = vec![digit; lead as usize];
        if lead < LONGEST_LEAD {
            bits.push(!digit);
            bits.extend((0..TAIL_BITS).rev().map(|bit| (key >> bit) & 1 == 1));
        }
        bits
    }

    #[test]
    fn every_key_of_an_interval_starts_with_its_phrase() {
        let (last_after_zero, first_after_one) =
            ((LONGEST_LEAD << TAIL_BITS) - 1, 1025 << TAIL_BITS);
        for (encoding, last) in
            (0..VERBATIM).flat_map(|encoding| [0, 32].map(|last| (encoding, Steps(last))))
        {
            let dictionary = Dictionary::of(encoding);
            let starts = dictionary.keys(last).map(u32::from_le_bytes);
            assert!(
                starts[0] == 0
                    && starts.contains(&first_after_one)
                    && starts.is_sorted_by(|a, b| a < b)
            );
            for byte in 0..=255 {
                let (step, phrase) =
                    (dictionary.step(Portable, last, byte), dictionary.phrase(last, byte));
                let bit = |at: u32| {
                    at.checked_sub(phrase.lead)
                        .map_or(phrase.digit(), |at| (phrase.rest >> at) & 1 == 1)
                };
                let bits: Vec<_> = (0..step.len()).map(bit).collect();
                let end = match starts.get(usize::from(byte) + 1) {
                    Some(&next) if next == first_after_one => last_after_zero,
                    next => next.map_or(u32::MAX, |next| next - 1),
                };
                assert!(
                    !bits.is_empty()
                        && bits.iter().filter(|&&bit| bit).count() == step.ones() as usize
                );
                assert!(
                    [starts[usize::from(byte)], end]
                        .iter()
                        .all(|&key| bits_of(key).starts_with(&bits))
                );
            }
        }
    }
}
