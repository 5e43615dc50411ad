//! The bits that some keys start with.

use std::ops::RangeInclusive;

use crate::keys::{LONGEST_LEAD, TAIL_BITS};

/// A run of one digit; and if `rest_len` is not 0, the other digit and then `rest_len - 1` more bits.
#[derive(Clone, Copy)]
pub struct Prefix {
    digit: bool,
    lead: u32,
    rest_len: u32,
    /// Those more bits, where a key has them.
    tail: u32,
}

const TAIL_MASK: u32 = (1 << TAIL_BITS) - 1;

impl Prefix {
    pub fn bit(digit: bool) -> Self {
        Self { digit, lead: 1, rest_len: 0, tail: 0 }
    }

    /// What all keys from `first` to `last` start with, if that is anything.
    pub fn common(first: u32, last: u32) -> Option<Self> {
        let digit = first >> 31 == 1;
        let last = last.min(*Self::bit(digit).keys().end());
        let lead =
            |key: u32| ((key >> TAIL_BITS) ^ if digit { 0 } else { LONGEST_LEAD }) & LONGEST_LEAD;
        let mut prefix = Self { lead: lead(first).min(lead(last)), ..Self::bit(digit) };
        if lead(first) == lead(last) && prefix.lead < LONGEST_LEAD {
            let shared = (first ^ last).leading_zeros() - (32 - TAIL_BITS);
            (prefix.rest_len, prefix.tail) =
                (shared + 1, first & TAIL_MASK & !(TAIL_MASK >> shared));
        }
        (prefix.lead > 0).then_some(prefix)
    }

    pub fn keys(self) -> RangeInclusive<u32> {
        let head = if self.digit { LONGEST_LEAD + 1 + self.lead } else { LONGEST_LEAD - self.lead }
            << TAIL_BITS;
        match (self.rest_len, self.digit) {
            (0, true) => head..=u32::MAX,
            (0, false) => 0..=head | TAIL_MASK,
            _ => head | self.tail..=head | self.tail | (TAIL_MASK >> (self.rest_len - 1)),
        }
    }

    /// The two that are one bit longer, if a key tells them apart.
    pub fn children(self) -> Option<[Self; 2]> {
        let longer = Self { rest_len: self.rest_len + 1, ..self };
        match self.rest_len {
            0 => {
                (self.lead < LONGEST_LEAD).then_some([longer, Self { lead: self.lead + 1, ..self }])
            }
            1..=TAIL_BITS => Some([
                longer,
                Self { tail: self.tail | 1 << (TAIL_BITS - self.rest_len), ..longer },
            ]),
            _ => None,
        }
    }

    pub fn len(self) -> u32 {
        self.lead + self.rest_len
    }

    /// The bits after the lead, from the lowest on. The first is there even if the prefix ends before it.
    fn rest(self) -> u32 {
        u32::from(!self.digit) | (self.tail << (32 - TAIL_BITS)).reverse_bits() << 1
    }

    pub fn last_bit(self) -> bool {
        self.rest_len.checked_sub(1).map_or(self.digit, |last| (self.rest() >> last) & 1 == 1)
    }

    /// Its step, without the context, and its phrase.
    pub fn encode(self) -> [u32; 2] {
        let in_rest = (self.rest() & ((1 << self.rest_len) - 1)).count_ones();
        let ones = u32::from(self.digit) * self.lead + in_rest;
        [self.len() << 19 | ones << 8, self.rest() << 10 | self.lead]
    }
}
