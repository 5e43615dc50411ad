//! The levels of directly addressable codes.
//!
//! ```text
//! dacs:           [ the number of levels u64 ]
//! for each level: `packed`, with the next bits of each number that reaches it
//!                 and but for the last, a `plain` vector that flags the numbers which go on
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use super::widths::Shape;
use crate::bits::BitVec;
use crate::file::Stored;
use crate::layout::{BUFFERED_NUMBERS, NumberBuffer};
use crate::presets::Plain;
use crate::sequence::PackedVec;
use crate::sequence::packed_array::Fields;
use crate::storage::{Reader, Sections, try_with_capacity};
use crate::vector::Generated;
use crate::{Backend, Error};

const SECTION: &str = "dacs";

/// The indexes that go through the levels together.
const PIECE: usize = 512;

/// How many indexes ahead a batch prefetches. It must cover one memory latency.
const AHEAD: usize = 48;

#[derive(Clone)]
struct Level {
    fields: Fields,
    /// The bits of the earlier levels, which are fewer than 64.
    shift: u32,
    flags: Option<Plain>,
}

impl Level {
    /// A number's bits here, in their place. Only a forged file lacks them.
    #[inline(always)]
    fn part(&self, index: usize) -> u64 {
        self.fields.get(index).unwrap_or(0) << (self.shift % 64)
    }

    /// Hands `take` the bits of so many numbers, and lists those that go on. Returns how many do.
    #[inline(always)]
    fn read(
        &self,
        (count, is_cached): (usize, bool),
        request: impl Fn(usize) -> Request,
        mut take: impl FnMut(usize, Option<u64>),
        going_on: &mut [Request; PIECE],
    ) -> usize {
        let (flags, mut kept) = (self.flags.as_ref().map(|flags| &flags.__core().layout), 0);
        let prefetch = |at: usize| {
            self.fields.prefetch(request(at).index);
            flags.inspect(|flags| flags.prefetch_word(request(at).index / 64));
        };
        with_prefetch(count, is_cached, prefetch, |at| {
            let Request { index, slot } = request(at);
            let part = self.fields.get(index);
            take(slot, part);
            if let (Some(flags), Some(_)) = (flags, part) {
                going_on[kept % PIECE] = Request { index, slot };
                kept += (flags.word_at(index / 64) >> (index % 64)) as usize % 2;
            }
        });
        kept
    }
}

/// A number's index in a level, and its place among the answers.
#[derive(Clone, Copy, Default)]
struct Request {
    index: usize,
    slot: usize,
}

#[inline(always)]
fn with_prefetch(
    count: usize,
    is_cached: bool,
    prefetch: impl Fn(usize),
    mut visit: impl FnMut(usize),
) {
    let fetched = if is_cached { 0 } else { count };
    (0..fetched.min(AHEAD)).for_each(&prefetch);
    for at in 0..fetched.saturating_sub(AHEAD) {
        prefetch(at + AHEAD);
        visit(at);
    }
    for at in fetched.saturating_sub(AHEAD)..count {
        visit(at);
    }
}

/// The first stands apart, so that most queries follow no pointer.
#[derive(Clone)]
pub struct Levels {
    first: Level,
    later: Vec<Level>,
}

impl Levels {
    #[inline]
    pub fn encode(numbers: &[u64], shapes: &[Shape]) -> Result<Sections, Error> {
        let new = |&(width, count): &Shape| {
            let flags = BitVec::from_vec(try_with_capacity(count.div_ceil(64))?, 0);
            Ok((PackedVec::with_capacity(width, count)?, flags))
        };
        let mut levels = shapes.iter().map(new).collect::<Result<Vec<_>, Error>>()?;
        for piece in numbers.chunks(1 << 16) {
            crate::cancel::check();
            for &(mut number) in piece {
                for (fields, flags) in &mut levels {
                    fields.push(number & fields.most)?;
                    number = number.unbounded_shr(fields.width() as u32);
                    flags.push(number != 0);
                    if number == 0 {
                        break;
                    }
                }
            }
        }
        let mut sections = Sections::default();
        sections.push_numbers(SECTION, &[shapes.len() as u64])?;
        for (number, (fields, flags)) in levels.into_iter().enumerate() {
            Fields::write(&fields, &mut sections)?;
            if number + 1 < shapes.len() {
                sections.append(flags.build::<Plain>()?.sections());
            }
        }
        Ok(sections)
    }

    #[inline]
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        let ([count], mut shift, mut reaching) = (reader.numbers(SECTION)?, 0, None);
        let mut open = |number: usize| {
            let fields = Fields::open(reader)?;
            let flags = (number + 1 < count).then(|| Plain::open(reader)).transpose()?;
            let has_flag_for_each = flags.as_ref().is_none_or(|flags| flags.len() == fields.len);
            if count == 0
                || shift >= 64
                || !has_flag_for_each
                || reaching.is_some_and(|len| len != fields.len)
            {
                return Err(Error::damaged("its levels do not fit each other"));
            }
            let level = Level { fields, shift, flags };
            (shift, reaching) =
                (shift + level.fields.width as u32, level.flags.as_ref().map(Plain::count_ones));
            Ok(level)
        };
        Ok(Self { first: open(0)?, later: (1..count).map(open).collect::<Result<_, _>>()? })
    }

    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = &Level> {
        core::iter::once(&self.first).chain(&self.later)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.first.fields.len
    }

    #[inline]
    pub fn widths(&self) -> impl Iterator<Item = usize> {
        self.iter().map(|level| level.fields.width)
    }

    #[inline]
    pub fn derived_bytes(&self) -> usize {
        size_of_val(&self.later[..])
    }

    #[inline]
    pub fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        let levels = core::iter::once(&mut self.first).chain(&mut self.later);
        levels.flat_map(|level| &mut level.flags).try_for_each(|flags| flags.set_backend(backend))
    }

    #[inline(always)]
    pub fn get(&self, mut index: usize) -> Option<u64> {
        let (mut number, mut level, mut later) =
            (self.first.fields.get(index)?, &self.first, self.later.iter());
        while let Some(flags) = &level.flags
            && let Some((true, rank)) = flags.get_rank1(index)
            && let Some(next) = later.next()
        {
            (number, level, index) = (number | next.part(rank), next, rank);
        }
        Some(number)
    }

    /// A level at a time, with no branch on a number's length. The slices have equal lengths.
    #[inline]
    pub fn get_batch(&self, indexes: &[usize], answers: &mut [Option<u64>], is_cached: bool) {
        let (mut going_on, mut ranks) = ([Request::default(); PIECE], [Request::default(); PIECE]);
        for (indexes, answers) in indexes.chunks(PIECE).zip(answers.chunks_mut(PIECE)) {
            let request = |slot: usize| Request { index: indexes[slot], slot };
            let take = |slot: usize, part| answers[slot] = part;
            let mut count =
                self.first.read((indexes.len(), is_cached), request, take, &mut going_on);
            for (flags, next) in self.iter().flat_map(|level| &level.flags).zip(&self.later) {
                // Only the numbers that go on need a rank.
                let prefetch = |at: usize| flags.prefetch(going_on[at % PIECE].index);
                with_prefetch(count, is_cached, prefetch, |at| {
                    let Request { index, slot } = going_on[at % PIECE];
                    ranks[at % PIECE] = Request { index: flags.rank1(index), slot };
                });
                let take = |slot: usize, part: Option<u64>| {
                    if let Some(Some(number)) = answers.get_mut(slot) {
                        *number |= part.unwrap_or(0) << (next.shift % 64);
                    }
                };
                count = next.read((count, is_cached), |at| ranks[at % PIECE], take, &mut going_on);
            }
        }
    }

    /// Writes these numbers, which exist and fit, to the start of `out`. Neighbours stay neighbours in each level,
    /// so it takes one rank for each level.
    #[inline]
    pub fn decode(&self, indexes: Range<usize>, out: &mut NumberBuffer) {
        let (mut first, mut len) = (indexes.start, indexes.len().min(BUFFERED_NUMBERS));
        let mut places = [0u16; BUFFERED_NUMBERS];
        for at in 0..len {
            (places[at], out[at]) = (at as u16, 0);
        }
        for level in self.iter() {
            for (at, &place) in places[..len].iter().enumerate() {
                out[usize::from(place)] |= level.part(first.wrapping_add(at));
            }
            let Some(flags) = level.flags.as_ref().filter(|flags| len > 0 && first < flags.len())
            else {
                return;
            };
            let (flag_words, end, mut kept) = (&flags.__core().layout, first + len, 0);
            for word in first / 64..end.div_ceil(64) {
                let before = u64::MAX << first.saturating_sub(64 * word);
                let mut bits = flag_words.word_at(word)
                    & before
                    & !u64::MAX.unbounded_shl((end - 64 * word) as u32);
                while bits != 0 {
                    places[kept] = places[64 * word + bits.trailing_zeros() as usize - first];
                    (kept, bits) = (kept + 1, bits & (bits - 1));
                }
            }
            (first, len) = (flags.rank1(first), kept);
        }
    }
}
