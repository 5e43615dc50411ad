//! Cuts the text into pieces that can be sorted within a memory limit, and tells the progress.

use super::samples::Samples;
use super::text::Text;
use crate::fm::Options;
use crate::fm::parts::packed;
use crate::wavelet::Shape;
use crate::wavelet::code::Code;
use crate::{Error, MAX_LEN};

/// The program, its threads, a builder's staging, and large buffers rounded up to huge pages.
const OVERHEAD: f64 = (44 << 20) as f64;

/// Each piece encodes all of the BWT so far anew, so time grows with their number.
const MOST_PIECES: usize = 64;

/// From this length on, rows need 64 bits; suffixes, which are signed, do from half of it. Unit
/// tests cross a lower limit.
pub const NARROW_LIMIT: usize = if cfg!(test) { 1500 } else { u32::MAX as usize };

/// Pieces are sorted with 32-bit suffixes, and have a last symbol added.
const LONGEST_PIECE: usize = i32::MAX as usize - 2;

/// How far a build has come. The unit is about a nanosecond of one core.
///
/// ```
/// use rank_select::fm::{FmIndex, IndexBuilder, Options, Progress};
/// use rank_select::presets::Midpe;
///
/// let mut builder = IndexBuilder::new(Options::new());
/// builder.push("banana")?;
/// let show = |progress: Progress| eprintln!("{} of {}", progress.done, progress.total);
/// let index: FmIndex<Midpe> = builder.finish(show)?;
/// assert_eq!(index.len(), 6);
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The work that is done.
    pub done: f64,
    /// What will be done at the next report. Sorting reports nothing while it runs.
    pub next: f64,
    /// All of the work.
    pub total: f64,
}

/// For each symbol: sorting, merging, finding its place among those sorted, and encoding.
const SORTING: f64 = 55.0;
const MERGING: f64 = 12.0;
const PLACING: f64 = 70.0;
const ENCODING: f64 = 8.0;

pub struct Plan<'a> {
    len: usize,
    /// The text's last piece, which is sorted first and needs the least memory, and each other.
    first_piece: usize,
    piece: usize,
    progress: Progress,
    report: &'a dyn Fn(Progress),
}

/// Bytes that a build needs.
struct Needs {
    /// From its start to its end.
    kept: f64,
    /// For the BWT's tree while a piece is placed.
    tree: f64,
    /// For each symbol of a piece: its place, and all that sorting it takes.
    place: f64,
    sorting: f64,
    /// The part of that which only some texts need; see [`Text::may_outgrow_sorting_space`].
    extra: f64,
    /// To encode the result.
    encoding: f64,
}

impl Needs {
    fn of(
        text: &Text,
        case_bytes: usize,
        options: Options,
        build_percent: usize,
    ) -> Result<Self, Error> {
        let (len, alphabet) =
            (text.len as f64, text.counts.iter().filter(|&&count| count > 0).count() + 1);
        // No block's own code is longer than the whole text's.
        let levels =
            (Code::new(Shape::Huffman, &text.counts)?.bits + 9 * text.records.count()) as f64;
        let tables = len * alphabet as f64 * 20.0 / 65536.0;
        let tree = levels / 8.0 * 1.05 + tables;
        let (samples, sampling) =
            (Samples::count(text.len, options.sampling) as f64, options.sampling);
        let per_step = |step: usize| if step == 0 { 0.0 } else { len / step as f64 };
        let numbers = (per_step(sampling.locate_step) + per_step(sampling.extract_step))
            * packed::width(text.len) as f64;
        let packed = (numbers + (per_step(sampling.locate_step) * 8.0).min(len) + len * 0.04) / 8.0;
        let (list, result) = (samples * Samples::BYTES as f64, tree * build_percent as f64 / 100.0);
        let place = if text.len < NARROW_LIMIT { 4.0 } else { 8.0 };
        let with_table = result * (1.0 + options.table_share);
        // The text waits while its reverse is indexed, and then that index waits for the text's.
        let waiting = if options.bidirectional { len.max(with_table) } else { 0.0 };
        let kept = OVERHEAD + len + waiting + (text.records.bytes() + case_bytes) as f64;
        let with_table = with_table - len;
        // Where even the worst case fits, the text need not be looked at.
        let is_ample = options.memory.is_none_or(|limit| limit as f64 > kept + list + 13.0 * len);
        let extra = if is_ample || text.may_outgrow_sorting_space() { 2.0 } else { 0.0 };
        Ok(Self {
            extra,
            kept: kept + list,
            tree,
            place,
            sorting: place + 4.0 + extra + if alphabet > 254 { 2.0 } else { 1.0 },
            encoding: kept + packed + list.max(result).max(with_table),
        })
    }

    fn least(&self, piece: usize) -> f64 {
        let piece = piece as f64;
        (self.kept + (piece * self.sorting).max(self.tree + piece * self.place)).max(self.encoding)
    }
}

impl<'a> Plan<'a> {
    pub fn new(
        text: &Text,
        case_bytes: usize,
        options: Options,
        build_percent: usize,
        report: &'a dyn Fn(Progress),
    ) -> Result<Self, Error> {
        let len = text.len;
        if len >= MAX_LEN {
            return Err(Error::TooLong);
        }
        let (mut first_piece, mut piece) = (len, len);
        if let Some(limit) = options.memory {
            let needs = Needs::of(text, case_bytes, options, build_percent)?;
            // A text past seven eighths of the limit has only been counted.
            let least =
                needs.least(len.div_ceil(MOST_PIECES).min(LONGEST_PIECE)).max(len as f64 * 1.15);
            if least > limit as f64 {
                return Err(Error::MemoryLimit {
                    limit,
                    needed: least.ceil() as u64,
                    symbols: len,
                });
            }
            let free = limit as f64 - needs.kept;
            let whole = len as f64
                * (1.0 + (4.0 + needs.extra) * if len > LONGEST_PIECE { 2.0 } else { 1.0 });
            first_piece = if whole <= free {
                len
            } else {
                ((free / (5.0 + needs.extra)) as usize).min(LONGEST_PIECE)
            };
            piece = ((free / needs.sorting).min((free - needs.tree) / needs.place) as usize)
                .min(LONGEST_PIECE);
        }
        let mut plan = Self::with_pieces(len, first_piece, piece, report);
        plan.progress.total *= if options.bidirectional { 2.0 } else { 1.0 };
        Ok(plan)
    }

    pub fn with_pieces(
        len: usize,
        first_piece: usize,
        piece: usize,
        report: &'a dyn Fn(Progress),
    ) -> Self {
        let (first_piece, piece, progress) =
            (first_piece.clamp(1, len.max(1)), piece.max(1), Progress::default());
        let mut plan = Self { len, first_piece, piece, progress, report };
        let placed = (len.saturating_sub(first_piece)) as f64;
        let encoded =
            (first_piece..len).step_by(piece).map(|sorted| sorted as f64).sum::<f64>() + len as f64;
        plan.progress.total =
            len as f64 * (SORTING + MERGING) + placed * PLACING + encoded * ENCODING;
        plan
    }

    /// Where the piece that ends at `end` starts.
    pub fn start_of(&self, end: usize) -> usize {
        end.saturating_sub(if end == self.len { self.first_piece } else { self.piece })
    }

    fn begin(&mut self, work: f64) {
        self.progress =
            Progress { done: self.progress.next, next: self.progress.next + work, ..self.progress };
        (self.report)(self.progress);
    }

    pub fn begin_placing(&mut self, symbols: usize, sorted: usize) {
        self.begin(symbols as f64 * PLACING + sorted as f64 * ENCODING);
    }

    pub fn begin_sorting(&mut self, symbols: usize) {
        self.begin(symbols as f64 * (SORTING + MERGING));
    }

    pub fn begin_encoding(&mut self) {
        self.begin(self.len as f64 * ENCODING);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fm::Sampling;

    #[test]
    fn many_local_minima_are_sorted_in_smaller_pieces() {
        let (len, rng) = (1 << 20, &mut fastrand::Rng::with_seed(1));
        let limit = OVERHEAD as u64 + 7 * len as u64;
        let options = Options::new().sampling(Sampling::COUNT_ONLY).memory(limit);
        let first_piece = |text: &[u8]| {
            Plan::new(&Text::borrowed(text), 0, options, 100, &|_| ()).unwrap().first_piece
        };
        let mut text: Vec<_> = (0..len).map(|index| rng.u8(..4) + 4 * (index % 2) as u8).collect();
        assert!(first_piece(&text) < len);
        text.sort_unstable();
        assert_eq!(first_piece(&text), len);
    }
}
