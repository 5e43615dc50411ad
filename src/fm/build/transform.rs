//! The Burrows–Wheeler transform, a piece at a time from the text's end.
//!
//! The BWT of what is sorted takes the place of that part of the text. Backward search in it gives
//! each suffix of the next piece its place among the sorted ones. The piece's suffixes are then
//! sorted among themselves, and merged in. Without a memory limit, the first piece is all, and
//! libsais can mostly give its BWT and its samples directly.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use libsais::{IsValidOutputFor, SmallAlphabet};

use super::merge::Sorted;
use super::plan::{NARROW_LIMIT, Plan};
use super::samples::Samples;
use super::sort::{self, zeros};
use super::text::{Bytes, Text};
use super::{Encoded, Vector, placement};
use crate::Error;
use crate::fm::Sampling;
use crate::presets::Mid;
use crate::storage::Buffer;
use crate::wavelet::code::Counts;

pub struct Transform {
    /// The text before `start`, then the symbol before each sorted suffix. The row of the longest
    /// has none, and is left out.
    pub bytes: Buffer,
    pub start: usize,
    /// The row of the suffix at `start`.
    pub text_row: usize,
    pub samples: Samples,
}

/// A number of rows.
pub trait Place: Pod + Send + Sync + Into<u64> {
    fn new(rows: usize) -> Self;
}

impl Place for u32 {
    fn new(rows: usize) -> Self {
        rows as u32
    }
}

impl Place for u64 {
    fn new(rows: usize) -> Self {
        rows as u64
    }
}

impl Transform {
    pub fn of(
        Text { bytes, len, counts, .. }: Text,
        sampling: Sampling,
        plan: &mut Plan,
    ) -> Result<Self, Error> {
        let start = plan.start_of(len);
        // libsais samples at a power of two. At a small one its samples would outgrow the plan.
        let steps = sampling.locate_step | sampling.extract_step;
        let step = 1 << steps.trailing_zeros().min(6);
        if start == 0 && step >= 16 && (step..NARROW_LIMIT / 2).contains(&len) {
            plan.begin_sorting(len);
            return Self::at_once(bytes.into_buffer()?, sampling, step);
        }
        let mut copy = Buffer::default();
        let (bytes, piece) = match bytes {
            Bytes::Owned(bytes) => {
                copy.push(&bytes[start..])?;
                (bytes, &copy[..])
            }
            Bytes::Borrowed(text) => {
                let mut bytes = zeros::<u8>(len)?;
                bytes[..start].copy_from_slice(&text[..start]);
                (bytes, &text[start..])
            }
        };
        let mut transform =
            Self { bytes, start: len, text_row: 0, samples: Samples::new(len, sampling)? };
        plan.begin_sorting(piece.len());
        match piece.len() {
            0 => {}
            len if len < NARROW_LIMIT / 2 => {
                transform.add_first::<i32>(piece, sort::narrow_suffixes(piece)?)
            }
            _ => transform.add_first::<i64>(piece, sort::wide_suffixes(piece)?),
        }
        drop(copy);

        let is_narrow = len < NARROW_LIMIT;
        let has_spare_symbols = counts.iter().filter(|&&count| count > 0).count() <= 254;
        while transform.start > 0 {
            match (is_narrow, has_spare_symbols) {
                (true, true) => transform.add::<u32, u8>(&counts, plan),
                (true, false) => transform.add::<u32, u16>(&counts, plan),
                (false, true) => transform.add::<u64, u8>(&counts, plan),
                (false, false) => transform.add::<u64, u16>(&counts, plan),
            }?;
        }
        Ok(transform)
    }

    /// Transforms a text in place, which spares the merge a cache miss for each symbol. Every sampled
    /// position is a multiple of `step`.
    fn at_once(mut bytes: Buffer, sampling: Sampling, step: usize) -> Result<Self, Error> {
        let len = bytes.len();
        let mut rows = zeros::<i32>(len.div_ceil(step))?;
        let rows: &mut [i32] = cast_slice_mut(&mut rows);
        let mut room = sort::transform(&mut bytes, step, rows)?;

        let sorted = &mut cast_slice_mut::<_, u64>(&mut room[..rows.len() * 8]);
        for (number, (place, &row)) in sorted.iter_mut().zip(&*rows).enumerate() {
            *place = ((row as u64) << 32) | (number * step) as u64;
        }
        crate::cancel::sort_unstable(sorted);
        let mut samples = Samples::new(len, sampling)?;
        samples.begin_merge(0);
        if samples.next_row() == 0 {
            samples.keep(0);
        }
        sorted.iter().for_each(|&both| samples.add((both >> 32) as usize, both as u32 as usize));
        samples.end_merge(0);
        Ok(Self { bytes, start: 0, text_row: rows[0] as usize, samples })
    }

    /// Only the empty suffix is sorted so far, and it comes before all.
    fn add_first<P: Pod + Into<i64> + Sync>(&mut self, piece: &[u8], suffixes: Buffer) {
        self.merge(cast_slice::<_, P>(&suffixes), piece[piece.len() - 1], |offset| Sorted {
            place: 1,
            symbol: piece[offset.saturating_sub(1)],
        });
    }

    /// For each suffix from `start` up to the sorted ones, how many of those are smaller.
    fn places<R: Place>(&self, start: usize) -> Result<Buffer, Error> {
        let sorted = Encoded::new(&self.bytes[self.start..], Vector::of::<Mid>())?;
        let (rows, mut places) =
            (sorted.rows(self.text_row, None), zeros::<R>(self.start - start)?);
        placement::find::<R>(
            sorted.steps(&rows),
            &self.bytes[start..self.start],
            cast_slice_mut(&mut places),
        );
        Ok(places)
    }

    fn add<R: Place, S>(&mut self, counts: &Counts, plan: &mut Plan) -> Result<(), Error>
    where
        S: SmallAlphabet + Ord + Pod + Sync + Into<usize> + TryFrom<usize>,
        i32: IsValidOutputFor<S>,
    {
        let (start, end) = (plan.start_of(self.start), self.start);
        plan.begin_placing(end - start, self.bytes.len() - end);
        let places = self.places::<R>(start)?;
        let places: &[R] = cast_slice(&places);
        plan.begin_sorting(end - start);

        // A comparison that runs past the piece ends as one with the first sorted suffix. So that
        // suffix becomes a last symbol, between the smaller suffixes' first symbols and the greater.
        let (piece, text_row) = (&self.bytes[start..end], self.text_row as u64);
        let (mut numbers, mut symbols) = ([0; 256], Vec::new());
        for symbol in (0..=255).filter(|&symbol| counts[usize::from(symbol)] > 0) {
            numbers[usize::from(symbol)] = symbols.len();
            symbols.push(symbol);
        }
        let is_greater = |place: &R| {
            crate::cancel::check();
            (*place).into() > text_row
        };
        let smaller = piece.iter().zip(places).filter(|(_, place)| !is_greater(place));
        let boundary =
            smaller.map(|(&symbol, _)| numbers[usize::from(symbol)] + 1).max().unwrap_or(0);
        let narrowed =
            |number: usize| S::try_from(number).ok().expect("the type has two numbers to spare");
        let mut marked = zeros::<S>(piece.len() + 1)?;
        let numbered = piece.iter().zip(places).map(|(&symbol, place)| {
            numbers[usize::from(symbol)] + 2 * usize::from(is_greater(place))
        });
        let places_and_numbers =
            cast_slice_mut::<_, S>(&mut marked).iter_mut().zip(numbered.chain([boundary]));
        places_and_numbers.for_each(|(place, number)| *place = narrowed(number));

        let marked: &[S] = cast_slice(&marked);
        let mut suffixes = sort::narrow_suffixes(marked)?;
        let suffixes: &mut [i32] = cast_slice_mut(&mut suffixes);
        let added =
            suffixes.iter().position(|&offset| offset as usize == places.len()).unwrap_or(0);
        suffixes.copy_within(added + 1.., added);
        self.merge(&suffixes[..places.len()], self.bytes[end - 1], |offset| {
            let number: usize = marked[offset.saturating_sub(1)].into();
            let symbol = symbols[number - 2 * usize::from(number > boundary)];
            Sorted { place: places[offset].into() as usize, symbol }
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_pieces(text: &[u8], sampling: Sampling, first: usize, piece: usize) -> Transform {
        let mut plan = Plan::with_pieces(text.len(), first, piece, &|_| ());
        Transform::of(Text::borrowed(text), sampling, &mut plan).unwrap()
    }

    fn assert_same(found: Transform, expected: Transform) {
        assert_eq!((&found.bytes[..], found.text_row), (&expected.bytes[..], expected.text_row));
        assert!(found.samples.finish(0).unwrap() == expected.samples.finish(0).unwrap());
    }

    #[test]
    fn pieces_of_any_size_give_the_same_transform() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for round in 0..150 {
            let (period, most) = (rng.usize(1..400), [0, 1, 3, 255][round % 4]);
            let mut text =
                (0..period).map(|_| rng.u8(..=most)).collect::<Vec<_>>().repeat(rng.usize(1..9));
            text.extend((0..=255).filter(|_| round % 16 == 3));
            let changed = rng.usize(..text.len());
            text[changed] = rng.u8(..=most);
            let sampling = Sampling::new(rng.usize(..5), rng.usize(..7));
            let [first, piece] = [(); 2].map(|()| text.len() / rng.usize(1..12));
            assert_same(
                in_pieces(&text, sampling, first, piece),
                in_pieces(&text, sampling, usize::MAX, 1),
            );
        }
    }

    #[test]
    fn a_text_transformed_at_once_is_as_its_pieces_give_it() {
        let rng = &mut fastrand::Rng::with_seed(3);
        for len in (16..200).chain([NARROW_LIMIT / 2 - 1]) {
            let text: Vec<u8> = (0..len).map(|_| rng.u8(..=[0, 3, 255][len % 3])).collect();
            for (locate_step, extract_step) in [(16, 32), (48, 0), (0, 64), (32, 80)] {
                let sampling = Sampling::new(locate_step, extract_step);
                assert_same(
                    in_pieces(&text, sampling, usize::MAX, 1),
                    in_pieces(&text, sampling, len / 2, len / 2),
                );
            }
        }
    }

    #[test]
    fn a_sort_that_can_be_cancelled_gives_the_same_transform() {
        let (rng, token) = (&mut fastrand::Rng::with_seed(4), crate::cancel::Token::new());
        // Every other suffix is a local minimum, so the sort needs spare room.
        let zigzag: Vec<u8> = (0..3000).map(|at| rng.u8(..120) + 128 * (at % 2) as u8).collect();
        for (len, first) in [(720, usize::MAX), (3000, 740), (3000, 1)] {
            let transform = || in_pieces(&zigzag[..len], Sampling::default(), first, 1000);
            assert_same(token.run(transform).unwrap(), transform());
        }
    }

    #[test]
    fn wide_numbers_give_the_same_index() {
        let rng = &mut fastrand::Rng::with_seed(2);
        for (len, most) in
            [(NARROW_LIMIT / 2 + 1, 3), (2 * NARROW_LIMIT, 3), (3 * NARROW_LIMIT, 255)]
        {
            let text: Vec<u8> = (0..len).map(|_| rng.u8(..=most)).collect();
            let mut suffixes: Vec<_> = (1..=len).collect();
            suffixes.sort_by_key(|&start| &text[start..]);
            let sampling = Sampling::new(4, 8);
            let whole = in_pieces(&text, sampling, usize::MAX, 1);
            assert!(whole.bytes.iter().eq(suffixes.iter().map(|start| &text[start - 1])));
            assert_same(in_pieces(&text, sampling, len / 3, len / 5), whole);
            let index = crate::fm::FmIndex::<Mid>::with_sampling(&text, sampling).unwrap();
            assert!(index.locate(&text[len - 40..]).eq([len - 40]));
            assert_eq!(index.extract(0..len).unwrap(), text);
        }
    }
}
