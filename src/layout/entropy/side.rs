//! Queries inside one side of an entry. Each goes outwards from the middle, and reads at most the
//! side's 256 bytes, whatever they hold.

use core::hint::select_unpredictable;

use super::dictionary::{Dictionary, MONO, Phrase, Steps, VERBATIM, typical_bytes, typical_ones};
use super::keys::{SIDE_BITS, SIDE_BYTES};
use crate::kernel::{Kernel, LINE_BITS, LINE_BYTES, Line, fill, negated_if, scalar};
use crate::layout::RankAnswer;
use crate::storage::Clamped;

const LAST_BIT: u32 = SIDE_BITS as u32 - 1;
const _: () = assert!(SIDE_BYTES <= Clamped::WINDOW_BYTES);

#[derive(Clone, Copy, Default)]
pub struct Side {
    /// Where its bytes start, or if it is before the middle, where they end.
    pub offset: usize,
    /// Its encoding, above a bit that tells whether its digits are swapped.
    pub code: u8,
    pub is_before: bool,
}

/// The phrase at which a walk has stopped.
struct Stop {
    before: Steps,
    through: Steps,
    phrase: Phrase,
}

impl Side {
    #[inline(always)]
    pub fn encoding(self) -> u8 {
        self.code >> 1
    }

    #[inline(always)]
    fn is_inverted(self) -> bool {
        self.code & 1 == 1
    }

    /// Turns a position in the side into the bits between it and the middle, and back.
    #[inline(always)]
    pub fn mirror(self, bits: u32) -> u32 {
        bits ^ (fill(self.is_before) as u32 & LAST_BIT)
    }

    /// About how often a digit occurs in it; exactly, if it has only one.
    #[inline(always)]
    pub fn typical_count(self, digit: bool) -> u32 {
        let rare = typical_ones(self.encoding());
        select_unpredictable(digit == self.is_inverted(), SIDE_BITS as u32 - rare, rare)
    }

    #[inline(always)]
    fn bytes(self, data: &Clamped) -> &[u8; SIDE_BYTES] {
        data.array(self.offset.wrapping_sub(usize::from(self.is_before) * SIDE_BYTES))
    }

    /// Asks for the lines that a walk of this many bits will probably read.
    #[inline(always)]
    pub fn prefetch(self, data: &Clamped, distance: u32) {
        let reach = (typical_bytes(self.encoding()) * distance / SIDE_BITS as u32 + 8) as usize;
        // A verbatim side is read 64 bytes at a time, and the others gain from the margin.
        let reach = (reach | (LINE_BYTES - 1)).min(SIDE_BYTES - 1);
        let start = self.offset.wrapping_sub((reach + 1) & fill(self.is_before) as usize);
        for line in 0..=SIDE_BYTES / LINE_BYTES {
            data.prefetch(start.wrapping_add(reach.min(line * LINE_BYTES)));
        }
    }

    /// Adds up phrases, four at a time, until `is_far` holds of their sum. From then on it must hold.
    #[inline(always)]
    fn walk(self, kernel: impl Kernel, data: &Clamped, is_far: impl Fn(Steps) -> bool) -> Stop {
        let (dictionary, bytes) = (Dictionary::of(self.encoding()), self.bytes(data));
        let stride = fill(self.is_before) as isize | 1;
        let mut next = bytes.as_ptr().wrapping_add(usize::from(self.is_before) * (SIDE_BYTES - 1));
        let (mut sum, mut last, mut groups) = (Steps(0), Steps(0), SIDE_BYTES / 4);
        loop {
            // SAFETY: the walk starts at one end of the bytes, and has not yet read all of them.
            let byte = move |number: isize| unsafe { *next.offset(number * stride) };
            let first = dictionary.step(kernel, last, byte(0));
            let second = dictionary.step(kernel, first, byte(1));
            let third = dictionary.step(kernel, second, byte(2));
            let fourth = dictionary.step(kernel, third, byte(3));
            let (two, four) = (
                sum.plus(first).plus(second),
                sum.plus(first).plus(second).plus(third).plus(fourth),
            );
            groups -= 1;
            if is_far(four) || groups == 0 {
                let (sum, last, step, number) = select_unpredictable(
                    is_far(two),
                    (sum, last, first, 0),
                    (two, second, third, 2),
                );
                let (before, last, number) = select_unpredictable(
                    is_far(sum.plus(step)),
                    (sum, last, number),
                    (sum.plus(step), step, number + 1),
                );
                let through = before.plus(dictionary.step(kernel, last, byte(number)));
                return Stop { before, through, phrase: dictionary.phrase(last, byte(number)) };
            }
            (sum, last, next) = (four.without_contexts(), fourth, next.wrapping_offset(4 * stride));
        }
    }

    /// The rank at a distance from the middle, if the side has only its more common digit. The other
    /// ranks start from this one. A verbatim side counts as zeros here.
    #[inline(always)]
    pub fn common_rank(self, middle: usize, distance: u32) -> usize {
        let from_middle = (distance as usize) ^ fill(self.is_before) as usize;
        middle.wrapping_add(from_middle & fill(self.is_inverted()) as usize)
    }

    #[inline(always)]
    pub fn rank_in_mono<A: RankAnswer>(self, common: usize, distance: u32) -> A {
        A::with_bits(fill(self.is_inverted()), SIDE_BITS - self.mirror(distance) as usize, common)
    }

    #[inline(always)]
    pub fn rank_in_phrases<A: RankAnswer>(
        self,
        kernel: impl Kernel,
        data: &Clamped,
        common: usize,
        distance: u32,
    ) -> A {
        let Stop { before, phrase, .. } = self.walk(
            kernel,
            data,
            #[inline(always)]
            |sum| sum.pass(distance),
        );
        let in_phrase = distance.wrapping_sub(before.len());
        // Going back from the middle, a rank passes the position's own bit too.
        let counted = in_phrase.wrapping_add(self.is_before.into());
        let in_lead = counted.min(phrase.lead);
        let rare = before.ones() as usize
            + (in_lead & fill(phrase.digit()) as u32) as usize
            + kernel.count_word(kernel.low_bits(phrase.rest, (counted - in_lead) as u8 as usize));
        let rank = common.wrapping_add(negated_if(self.is_before != self.is_inverted(), rare));

        let is_in_lead = in_phrase < phrase.lead;
        let bit = kernel.shift_right(phrase.rest, in_phrase.saturating_sub(phrase.lead) as usize)
            & 1
            == 1;
        let alike = select_unpredictable(self.is_before, counted, phrase.lead - in_lead);
        let known = select_unpredictable(
            is_in_lead,
            alike.min(SIDE_BITS as u32 - self.mirror(distance)),
            1,
        );
        A::with_bits(fill(bit ^ is_in_lead ^ self.is_inverted()), known as usize, rank)
    }

    #[inline(always)]
    fn line(self, bytes: &[u8; SIDE_BYTES], from_middle: usize) -> &Line {
        &bytes.as_chunks().0[(from_middle ^ fill(self.is_before) as usize) % 4]
    }

    #[inline(always)]
    pub fn rank_in_verbatim<A: RankAnswer>(
        self,
        kernel: impl Kernel,
        data: &Clamped,
        middle: usize,
        distance: u32,
    ) -> A {
        let (bytes, lines) = (self.bytes(data), distance as usize / LINE_BITS);
        let within = self.mirror(distance) as usize % SIDE_BITS;
        let mut ones =
            kernel.count_side(self.line(bytes, lines), within % LINE_BITS, self.is_before);
        for line in 0..lines {
            ones += kernel.count_line(self.line(bytes, line));
        }
        let rank = middle.wrapping_add(negated_if(self.is_before, ones));
        A::with_bits(
            kernel.shift_right(scalar::word(bytes, within / 64), within),
            64 - within % 64,
            rank,
        )
    }

    /// The position in the side of occurrence `index` from the middle, if it has so many.
    #[inline(always)]
    pub fn select(
        self,
        kernel: impl Kernel,
        data: &Clamped,
        digit: bool,
        index: u32,
    ) -> Option<u32> {
        let distance = match self.encoding() {
            MONO => (digit == self.is_inverted()).then_some(index)?,
            VERBATIM => return self.select_in_verbatim(kernel, data, digit, index as usize),
            _ => self.select_in_phrases(kernel, data, digit != self.is_inverted(), index)?,
        };
        (distance <= LAST_BIT).then_some(self.mirror(distance))
    }

    #[inline(always)]
    fn select_in_phrases(
        self,
        kernel: impl Kernel,
        data: &Clamped,
        digit: bool,
        index: u32,
    ) -> Option<u32> {
        let count = move |sum: Steps| {
            select_unpredictable(digit, sum.ones(), sum.len().wrapping_sub(sum.ones()))
        };
        let Stop { before, through, phrase } = self.walk(
            kernel,
            data,
            #[inline(always)]
            |sum| (count(sum) > index) | sum.pass(LAST_BIT),
        );
        let (in_phrase, in_lead) =
            (index.wrapping_sub(count(before)), phrase.lead & fill(phrase.digit() == digit) as u32);
        let in_rest = kernel.select_in_word(
            phrase.rest ^ fill(!digit),
            in_phrase.wrapping_sub(in_lead) as usize % 64,
        );
        let offset =
            select_unpredictable(in_phrase < in_lead, in_phrase, phrase.lead + in_rest as u32);
        (count(through) > index).then_some(before.len() + offset)
    }

    #[inline(always)]
    fn select_in_verbatim(
        self,
        kernel: impl Kernel,
        data: &Clamped,
        digit: bool,
        mut index: usize,
    ) -> Option<u32> {
        let bytes = self.bytes(data);
        for number in 0..SIDE_BYTES / LINE_BYTES {
            let line = self.line(bytes, number);
            let ones = kernel.count_line(line);
            let count = if digit { ones } else { LINE_BITS - ones };
            if index < count {
                let index = select_unpredictable(self.is_before, count - 1 - index, index);
                let start = self.mirror((number * LINE_BITS) as u32) & !(LINE_BITS as u32 - 1);
                return Some(start + kernel.select_in_line(line, digit, index) as u32);
            }
            index -= count;
        }
        None
    }

    #[inline(always)]
    pub fn decode(self, kernel: impl Kernel, data: &Clamped, out: &mut [u8; SIDE_BYTES]) {
        match self.encoding() {
            MONO => return out.fill(fill(self.is_inverted()) as u8),
            VERBATIM => return *out = *self.bytes(data),
            _ => {}
        }
        /// So many ones fit a word beside the rest of their phrase.
        const SHORT_LEAD: u32 = 40;
        let (dictionary, bytes) = (Dictionary::of(self.encoding()), self.bytes(data));
        // The last phrase may run on for half a side.
        let (mut words, mut position, mut last) = ([[0; 8]; 2 * SIDE_BITS / 64], 0, Steps(0));
        for number in 0..=u8::MAX {
            let byte = bytes[usize::from(number ^ fill(self.is_before) as u8)];
            let (phrase, step) =
                (dictionary.phrase(last, byte), dictionary.step(kernel, last, byte));
            let (mut ones, rest_start) =
                (phrase.lead & fill(phrase.digit()) as u32, position + phrase.lead);
            while ones > SHORT_LEAD {
                scalar::set_ones(&mut words, u64::from(rest_start - ones), (1 << SHORT_LEAD) - 1);
                ones -= SHORT_LEAD;
            }
            let rest = kernel.low_bits(phrase.rest, (step.len() - phrase.lead) as usize);
            scalar::set_ones(&mut words, u64::from(rest_start - ones), ((rest + 1) << ones) - 1);
            (position, last) = (position + step.len(), step);
            if position > LAST_BIT {
                break;
            }
        }
        let (words, flip) = (&words[..SIDE_BITS / 64], fill(self.is_inverted()));
        for (index, place) in out.as_chunks_mut().0.iter_mut().enumerate() {
            let word = match self.is_before {
                true => u64::from_le_bytes(words[words.len() - 1 - index]).reverse_bits(),
                false => u64::from_le_bytes(words[index]),
            };
            *place = (word ^ flip).to_le_bytes();
        }
    }
}
