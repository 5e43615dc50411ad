//! Construction from a stream of bits.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use crate::layout::{Encoder, MAX_BLOCK_BYTES, ROUND_BYTES, Recipe};
use crate::storage::Sections;
use crate::{Error, MAX_LEN};

/// Builds a `V` from bits, words, runs and sorted positions, in any mix, compressing as it goes.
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
        let stream = Stream { encoder: Some(Encoder::new(recipe)), staged: Vec::new(), len: 0 };
        Self { stream, open: Box::new(open) }
    }

    /// The number of bits so far.
    pub fn len(&self) -> usize {
        self.stream.len
    }

    /// Whether there are no bits so far.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Sets aside the directory for `additional` more bits, so that a length that is too great
    /// fails at once.
    pub fn reserve(&mut self, additional: usize) -> Result<(), Error> {
        self.stream.reserve(additional)
    }

    /// Appends one bit.
    #[inline]
    pub fn push(&mut self, bit: bool) -> Result<(), Error> {
        self.stream.push_bit(bit)
    }

    /// Appends `count` copies of `bit`.
    pub fn push_run(&mut self, bit: bool, count: usize) -> Result<(), Error> {
        self.stream.push_run(bit, count)
    }

    /// Appends the first `len` bits of `words`, bit 0 first.
    pub fn push_words(&mut self, words: &[u64], len: usize) -> Result<(), Error> {
        let words = first_words(words, len)?;
        if cfg!(target_endian = "little") {
            return self.stream.push_bits(bytemuck::cast_slice(words), len);
        }
        self.stream.checked_len(len)?;
        let mut words = words.iter().zip((0..len).step_by(64));
        words.try_for_each(|(word, start)| {
            self.stream.push_bits(&word.to_le_bytes(), (len - start).min(64))
        })
    }

    /// Appends 8 bits for each byte, the least significant first.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.stream.push_bits(bytes, bytes.len().checked_mul(8).ok_or(Error::TooLong)?)
    }

    /// Appends the first `len` bits of `bytes`.
    #[cfg(feature = "formats")]
    pub(crate) fn push_bits(&mut self, bytes: &[u8], len: usize) -> Result<(), Error> {
        self.stream.push_bits(bytes, len)
    }

    /// Appends zeros up to each position, and a one there. The positions count from the start of
    /// the vector and must rise; those before a rejected one are kept.
    pub fn push_positions(
        &mut self,
        positions: impl IntoIterator<Item = usize>,
    ) -> Result<(), Error> {
        positions.into_iter().try_for_each(|position| self.stream.push_position(position))
    }

    /// Appends the bytes of a stream, to its end, as `push_bytes` does.
    #[cfg(feature = "std")]
    pub fn push_reader(&mut self, mut reader: impl std::io::Read) -> Result<(), Error> {
        crate::file::io::for_each_piece(&mut reader, |piece| self.push_bytes(piece))
    }

    /// Completes the structure.
    pub fn finish(self) -> Result<V, Error> {
        (self.open)(self.stream.finish()?)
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

/// Gathers bits into the whole blocks that an encoder takes.
struct Stream {
    /// `None` after a failure, which may have left it half updated.
    encoder: Option<Encoder>,
    /// The bits that the encoder has not seen. Those past `len` in the last byte are zero.
    staged: Vec<u8>,
    len: usize,
}

fn failed_earlier() -> Error {
    Error::invalid("the builder ran out of memory earlier")
}

fn encode(encoder: &mut Option<Encoder>, bytes: &[u8]) -> Result<(), Error> {
    encoder.as_mut().ok_or_else(failed_earlier)?.push(bytes).inspect_err(|_| *encoder = None)
}

impl Stream {
    #[inline]
    fn checked_len(&self, additional: usize) -> Result<usize, Error> {
        if self.encoder.is_none() {
            return Err(failed_earlier());
        }
        if additional <= MAX_LEN - self.len {
            Ok(self.len + additional)
        } else {
            Err(Error::TooLong)
        }
    }

    fn reserve(&mut self, additional: usize) -> Result<(), Error> {
        let len = self.checked_len(additional)?;
        self.encoder.as_mut().ok_or_else(failed_earlier)?.reserve(len)
    }

    /// Makes room for up to `wanted` more staged bytes, and returns how many fit.
    /// The staged bytes must be complete.
    fn room(&mut self, wanted: usize) -> Result<usize, Error> {
        if self.staged.len() == ROUND_BYTES {
            encode(&mut self.encoder, &self.staged)?;
            self.staged.clear();
        }
        let room = wanted.min(ROUND_BYTES - self.staged.len());
        self.staged.try_reserve(room).map_err(|_| {
            self.encoder = None;
            Error::OutOfMemory { bytes: (self.staged.len() + room) as u64 }
        })?;
        Ok(room)
    }

    /// Appends up to a byte of bits, which are zero from `count` on. The length is already checked.
    #[inline]
    fn push_few(&mut self, bits: u8, count: usize) -> Result<(), Error> {
        let used = self.len % 8;
        let [low, high] = (u16::from(bits) << used).to_le_bytes();
        if let Some(last) = self.staged.last_mut().filter(|_| used != 0) {
            *last |= low;
        }
        if (self.len + count).div_ceil(8) > self.len.div_ceil(8) {
            self.room(1)?;
            self.staged.push(if used == 0 { low } else { high });
        }
        self.len += count;
        Ok(())
    }

    #[inline]
    fn push_bit(&mut self, bit: bool) -> Result<(), Error> {
        self.checked_len(1)?;
        self.push_few(bit.into(), 1)
    }

    fn push_bits(&mut self, bytes: &[u8], count: usize) -> Result<(), Error> {
        self.checked_len(count)?;
        let (mut whole, last) = bytes.split_at(count / 8);
        if !self.len.is_multiple_of(8) {
            core::mem::take(&mut whole).iter().try_for_each(|&byte| self.push_few(byte, 8))?;
        }
        while !whole.is_empty() {
            let mut taken = self.room(whole.len())?;
            if taken == ROUND_BYTES {
                // Nothing is staged, so the encoder can read the caller's bytes.
                taken = whole.len() - whole.len() % MAX_BLOCK_BYTES;
                encode(&mut self.encoder, &whole[..taken])?;
            } else {
                self.staged.extend_from_slice(&whole[..taken]);
            }
            whole = &whole[taken..];
            self.len += taken * 8;
        }
        self.push_few(last.first().map_or(0, |last| last & low_mask(count % 8)), count % 8)
    }

    fn push_run(&mut self, bit: bool, count: usize) -> Result<(), Error> {
        let (end, byte) = (self.checked_len(count)?, if bit { 0xff } else { 0 });
        if count / 8 > ROUND_BYTES {
            self.reserve(count)?;
        }
        let head = count.min(self.len.wrapping_neg() % 8);
        self.push_few(byte & low_mask(head), head)?;
        while end - self.len >= 8 {
            let taken = self.room((end - self.len) / 8)?;
            self.staged.resize(self.staged.len() + taken, byte);
            self.len += taken * 8;
        }
        self.push_few(byte & low_mask(end - self.len), end - self.len)
    }

    fn push_position(&mut self, position: usize) -> Result<(), Error> {
        let Some(gap) = position.checked_sub(self.len) else {
            let len = self.len;
            return Err(Error::invalid(format_args!(
                "positions must rise, but {position} lies in the {len} bits so far"
            )));
        };
        self.checked_len(gap.saturating_add(1))?;
        self.push_run(false, gap)?;
        self.push_few(1, 1)
    }

    fn finish(mut self) -> Result<Sections, Error> {
        let len = self.len;
        let padded_bytes = (len / 8 + 1).next_multiple_of(MAX_BLOCK_BYTES);
        for _ in len.div_ceil(8)..padded_bytes {
            self.room(1)?;
            self.staged.push(0);
        }
        encode(&mut self.encoder, &self.staged)?;
        drop(self.staged);
        self.encoder.ok_or_else(failed_earlier)?.finish(len)
    }
}

/// The lowest `count` bits, for `count` below 8.
fn low_mask(count: usize) -> u8 {
    !(0xff << count)
}
