//! Sorts the codes by one bit at a time, and writes each level. See [`tables`](super::tables).

use alloc::vec::Vec;

use super::tables::{MOST_LEVELS, SECTION, leaf};
use crate::Error;
use crate::bits::BitVec;
use crate::file::Stored;
use crate::sequence::EliasFano;
use crate::storage::{Sections, try_with_capacity};

/// Takes a level's bits, a piece at a time.
pub type PushWords<'a> = &'a mut dyn FnMut(&[u64], usize) -> Result<(), Error>;

fn copied<T: Copy>(symbols: &[T]) -> Result<Vec<T>, Error> {
    let mut copy = try_with_capacity(symbols.len())?;
    copy.extend_from_slice(symbols);
    Ok(copy)
}

/// The distinct symbols. A bit for each value is faster than sorting, where it takes no more memory.
fn alphabet<T: Copy + Ord + Into<u64>>(symbols: &[T], largest: u64) -> Result<EliasFano, Error> {
    if largest / 8 > symbols.len() as u64 || largest >= usize::MAX as u64 {
        let mut sorted = copied(symbols)?;
        crate::cancel::sort_unstable(&mut sorted);
        sorted.dedup();
        return EliasFano::new(sorted.into_iter().map(Into::into));
    }
    let mut seen = BitVec::try_zeros(largest as usize + 1)?;
    for &symbol in symbols {
        crate::cancel::check();
        seen.set(symbol.into() as usize, true);
    }
    EliasFano::new(seen.iter_ones().map(|symbol| symbol as u64))
}

/// Pushes one bit of each code, and moves the codes with a one there behind the others, in their
/// order. Returns how many those are.
fn partition<T: Copy + Into<u64>>(
    codes: &mut [T],
    shift: usize,
    moved: &mut Vec<T>,
    push: PushWords,
) -> Result<usize, Error> {
    const PIECE_WORDS: usize = 64;
    let mut zeros = 0;
    moved.clear();
    for first in (0..codes.len()).step_by(PIECE_WORDS * 64) {
        crate::cancel::check();
        let (len, mut words) = ((codes.len() - first).min(PIECE_WORDS * 64), [0; PIECE_WORDS]);
        for (word, start) in words.iter_mut().zip((first..first + len).step_by(64)) {
            let (count, mut sides) = ((codes.len() - start).min(64), [[codes[0]; 64]; 2]);
            let (mut bits, mut ones) = (0, 0);
            for (index, &code) in codes[start..start + count].iter().enumerate() {
                let bit = (code.into() >> shift) & 1;
                (sides[0][(index - ones) % 64], sides[1][ones % 64]) = (code, code);
                (bits, ones) = (bits | (bit << index), ones + bit as usize);
            }
            codes[zeros..][..count - ones].copy_from_slice(&sides[0][..count - ones]);
            moved.extend_from_slice(&sides[1][..ones]);
            (*word, zeros) = (bits, zeros + count - ones);
        }
        push(&words, len)?;
    }
    codes[zeros..].copy_from_slice(moved);
    Ok(moved.len())
}

/// Pushes the levels, and returns the sections that follow the vector's.
pub fn encode<T: Copy + Ord + Into<u64> + TryFrom<u64>>(
    symbols: &[T],
    push: PushWords,
) -> Result<Sections, Error> {
    let largest = symbols.iter().max().map_or(0, |&largest| largest.into());
    let alphabet = alphabet(symbols, largest)?;
    let levels = alphabet.len().max(2).next_power_of_two().ilog2() as usize;
    let (alphabet, mut codes) = ((largest >> levels != 0).then_some(alphabet), copied(symbols)?);
    if let Some(alphabet) = &alphabet {
        for (code, place) in
            codes.iter_mut().zip(alphabet.rank_each(symbols.iter().map(|&symbol| symbol.into())))
        {
            crate::cancel::check();
            *code = T::try_from(place as u64).ok().expect("a code is at most its symbol");
        }
    }

    let mut numbers = [0; MOST_LEVELS + 4];
    numbers[..3].copy_from_slice(&[symbols.len() as u64, levels as u64, alphabet.is_some().into()]);
    let mut moved = try_with_capacity(codes.len())?;
    for depth in 0..levels {
        numbers[depth + 4] = numbers[depth + 3]
            + partition(&mut codes, levels - 1 - depth, &mut moved, push)? as u64;
    }
    drop(moved);

    let (mut sections, mut runs, mut start) =
        (Sections::default(), codes.chunk_by(|a, b| a == b).peekable(), 0);
    let leaves = EliasFano::new((0..=1 << levels).map(|number| {
        start +=
            runs.next_if(|run| leaf(run[0].into(), levels) < number).map_or(0, |run| run.len());
        start as u64
    }))?;
    sections.push_numbers(SECTION, &numbers)?;
    [&leaves].into_iter().chain(&alphabet).for_each(|numbers| sections.append(numbers.sections()));
    Ok(sections)
}
