//! Construction from a stream of bits.

mod blocks;
mod limits;
mod listed;

use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use blocks::BlockStream;
use listed::ListStream;

use crate::Error;
use crate::layout::Recipe;
use crate::storage::Sections;

#[allow(clippy::large_enum_variant, reason = "a builder has one")]
enum Stream {
    Blocks(BlockStream),
    Listed(ListStream),
}

/// The two have the same methods.
macro_rules! on_stream {
    ($stream:expr, |$name:ident| $body:expr) => {
        match $stream {
            Stream::Blocks($name) => $body,
            Stream::Listed($name) => $body,
        }
    };
}

#[cold]
fn misplaced(what: &str, start: usize, len: usize) -> Error {
    Error::invalid(format_args!("{what} must rise, but {start} lies in the {len} bits so far"))
}

#[cold]
fn past_the_end(what: fmt::Arguments, len: usize) -> Error {
    Error::invalid(format_args!("{what} is past the end of {len} bits"))
}

/// Builds a `V` from bits, words, runs and sorted positions, in any mix, compressing as it goes.
///
/// For `sparse` and `runs`, time and memory follow the ones or the runs, never the length.
///
/// A rejected argument leaves the builder as it was. After it runs out of memory, every call fails.
///
/// ```
/// use rank_select::presets::MixK128H16;
///
/// let mut builder = MixK128H16::builder();
/// builder.push(true)?;
/// builder.push_run(false, 1_000_000)?;
/// builder.push_words(&[0b11], 2)?;
/// builder.push_positions([2_000_000, 3_000_000])?;
/// let vector = builder.finish()?;
/// assert_eq!((vector.len(), vector.count_ones()), (3_000_001, 5));
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct Builder<V> {
    stream: Stream,
    open: Box<dyn FnOnce(Sections) -> Result<V, Error> + Send>,
}

impl<V> Builder<V> {
    pub(crate) fn new(
        recipe: Recipe,
        open: impl FnOnce(Sections) -> Result<V, Error> + Send + 'static,
    ) -> Self {
        let stream = match recipe.listing {
            Some(listing) => Stream::Listed(ListStream::new(listing)),
            None => Stream::Blocks(BlockStream::new(recipe)),
        };
        Self { stream, open: Box::new(open) }
    }

    /// The number of bits so far.
    pub fn len(&self) -> usize {
        on_stream!(&self.stream, |stream| stream.len)
    }

    /// Whether there are no bits so far.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Sets aside the directory for `additional` more bits, so that a length that is too great
    /// fails at once.
    ///
    /// # Errors
    /// If the length would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn reserve(&mut self, additional: usize) -> Result<(), Error> {
        on_stream!(&mut self.stream, |stream| stream.reserve(additional))
    }

    /// Appends one bit.
    ///
    /// # Errors
    /// If the length would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<(), Error> {
        on_stream!(&mut self.stream, |stream| stream.push_bit(bit))
    }

    /// Appends `count` copies of `bit`.
    ///
    /// # Errors
    /// If the length would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn push_run(&mut self, bit: bool, count: usize) -> Result<(), Error> {
        on_stream!(&mut self.stream, |stream| stream.push_run(bit, count))
    }

    /// Appends the first `len` bits of `words`, bit 0 first.
    ///
    /// # Errors
    /// If `words` has fewer than `len` bits, if the length would pass
    /// [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn push_words(&mut self, words: &[u64], len: usize) -> Result<(), Error> {
        let words = first_words(words, len)?;
        if cfg!(target_endian = "little") {
            return self.push_bits(bytemuck::cast_slice(words), len);
        }
        on_stream!(&self.stream, |stream| stream.checked_len(len))?;
        let mut words = words.iter().zip((0..len).step_by(64));
        words.try_for_each(|(word, start)| {
            self.push_bits(&word.to_le_bytes(), (len - start).min(64))
        })
    }

    /// Appends 8 bits for each byte, the least significant first.
    ///
    /// # Errors
    /// If the length would pass [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.push_bits(bytes, bytes.len().checked_mul(8).ok_or(Error::TooLong)?)
    }

    /// Appends the first `len` bits of `bytes`.
    pub(crate) fn push_bits(&mut self, bytes: &[u8], len: usize) -> Result<(), Error> {
        on_stream!(&mut self.stream, |stream| stream.push_bits(bytes, len))
    }

    /// Appends zeros up to each position, and a one there. The positions count from the start of
    /// the vector and must rise; those before a rejected one are kept.
    ///
    /// # Errors
    /// If a position lies among the bits so far, if the length would pass
    /// [`MAX_LEN`](crate::MAX_LEN), or if memory runs out.
    pub fn push_positions(
        &mut self,
        positions: impl IntoIterator<Item = usize>,
    ) -> Result<(), Error> {
        self.push_positions_below(positions, None)
    }

    fn push_positions_below(
        &mut self,
        positions: impl IntoIterator<Item = usize>,
        end: Option<usize>,
    ) -> Result<(), Error> {
        let mut positions = positions.into_iter();
        let first = match &mut self.stream {
            Stream::Listed(stream) => {
                stream.push_valid_positions(&mut positions, end.unwrap_or(crate::MAX_LEN))?
            }
            _ => positions.next(),
        };
        let Some(first) = first else { return Ok(()) };
        on_stream!(&mut self.stream, |stream| [first].into_iter().chain(positions).try_for_each(
            |position| {
                if let Some(end) = end.filter(|&end| position >= end) {
                    return Err(past_the_end(format_args!("position {position}"), end));
                }
                let gap = position
                    .checked_sub(stream.len)
                    .ok_or_else(|| misplaced("positions", position, stream.len))?;
                stream.checked_len(gap.saturating_add(1))?;
                stream.push_one_after(gap)
            }
        ))
    }

    /// Completes an empty builder as `len` bits with ones at these positions.
    pub(crate) fn with_positions(
        mut self,
        positions: impl IntoIterator<Item = usize>,
        len: usize,
    ) -> Result<V, Error> {
        self.reserve(len)?;
        self.push_positions_below(positions, Some(len))?;
        self.push_run(false, len - self.len())?;
        self.finish()
    }

    /// Completes an empty builder as `len` bits with ones in these runs.
    pub(crate) fn with_runs(
        mut self,
        runs: impl IntoIterator<Item = Range<usize>>,
        len: usize,
    ) -> Result<V, Error> {
        self.reserve(len)?;
        for run in runs {
            if run.start > run.end {
                return Err(Error::invalid(format_args!("the run {run:?} ends before it starts")));
            } else if run.end > len {
                return Err(past_the_end(format_args!("the run {run:?}"), len));
            } else if !run.is_empty() {
                let gap = run.start.checked_sub(self.len());
                self.push_run(false, gap.ok_or_else(|| misplaced("runs", run.start, self.len()))?)?;
                self.push_run(true, run.len())?;
            }
        }
        self.push_run(false, len - self.len())?;
        self.finish()
    }

    /// Appends the bytes of a stream, to its end, as `push_bytes` does.
    ///
    /// # Errors
    /// If reading fails, if the length would pass [`MAX_LEN`](crate::MAX_LEN), or if memory
    /// runs out.
    #[cfg(feature = "std")]
    pub fn push_reader(&mut self, mut reader: impl std::io::Read) -> Result<(), Error> {
        crate::file::io::for_each_piece(&mut reader, |piece| self.push_bytes(piece))
    }

    /// Completes the structure.
    ///
    /// # Errors
    /// If memory runs out, or has run out in an earlier call.
    pub fn finish(self) -> Result<V, Error> {
        (self.open)(on_stream!(self.stream, |stream| stream.finish())?)
    }
}

impl<V> fmt::Debug for Builder<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("len", &self.len()).finish_non_exhaustive()
    }
}

/// The words that hold the first `len` bits.
pub fn first_words(words: &[u64], len: usize) -> Result<&[u64], Error> {
    words.get(..len.div_ceil(64)).ok_or(Error::TooFewWords { len, words: words.len() })
}
