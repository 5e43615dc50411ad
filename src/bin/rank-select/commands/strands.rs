//! Reads a stretch of an index's text, on either strand.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use rank_select::any::AnyIndex;
use rank_select::fm::{Decoder, reverse_complement};

use crate::input::files;
use crate::memory;

/// The bases in a line of FASTA. The index does not keep the input's own width.
pub const FASTA_WIDTH: usize = 60;

/// Whole lines of FASTA.
const PIECE: usize = FASTA_WIDTH << 16;

/// A longer stretch has enough walks by itself.
const SHORT: usize = 1 << 14;

pub struct Extractor<'a> {
    pub index: &'a AnyIndex,
    decoder: Decoder<'a>,
    /// Short stretches that have been read together.
    ready: HashMap<Range<usize>, Vec<u8>>,
    path: &'a Path,
    has_t: bool,
    has_u: bool,
    /// For the records that have been looked at, by their starts.
    is_rna: HashMap<usize, bool>,
}

impl<'a> Extractor<'a> {
    /// Fails for an index that cannot extract.
    pub fn new(index: &'a AnyIndex, path: &'a Path) -> anyhow::Result<Self> {
        let [has_t, has_u] =
            [b"Tt", b"Uu"].map(|cases| cases.iter().any(|&letter| index.count([letter]) > 0));
        let (decoder, ready) = (index.decoder(0, 0), HashMap::new());
        let mut extractor =
            Self { index, decoder, ready, path, has_t, has_u, is_rna: HashMap::new() };
        extractor.extract(0..0).map(|_| extractor)
    }

    /// Chooses the cheaper way to read so many bytes in all.
    pub fn expect(&mut self, bytes: usize) {
        self.decoder =
            self.index.decoder(bytes, memory::available().map_or(1 << 30, |all| all / 2));
    }

    /// Reads the short ones among these stretches side by side, before they are asked for.
    pub fn read_ahead(&mut self, stretches: &[Range<usize>]) -> anyhow::Result<()> {
        let short: Vec<_> = stretches.iter().filter(|one| one.len() <= SHORT).cloned().collect();
        let texts = self.decoder.extract_batch(&short).map_err(files::at(self.path))?;
        self.ready = short.into_iter().zip(texts).collect();
        Ok(())
    }

    fn extract(&mut self, range: Range<usize>) -> anyhow::Result<Vec<u8>> {
        let ready = self.ready.remove(&range);
        ready.map_or_else(|| self.decoder.extract(range).map_err(files::at(self.path)), Ok)
    }

    /// Whether a record has U and no T.
    fn is_rna(&mut self, record: &Range<usize>) -> anyhow::Result<bool> {
        if let Some(&known) = self.is_rna.get(&record.start) {
            return Ok(known);
        }
        let (mut start, mut has_t, mut has_u) = (record.start, false, false);
        // Most records show what they are at once, so the pieces start short.
        while start < record.end && !has_t && (self.has_t || !has_u) {
            let end = record.end.min(start + (start - record.start).clamp(256, PIECE));
            let piece = self.extract(start..end)?.to_ascii_uppercase();
            (start, has_t, has_u) = (end, piece.contains(&b'T'), has_u || piece.contains(&b'U'));
        }
        self.is_rna.insert(record.start, has_u && !has_t);
        Ok(has_u && !has_t)
    }

    /// The other strand, with each record in its own letters.
    fn other_strand(&mut self, Range { start, mut end }: Range<usize>) -> anyhow::Result<Vec<u8>> {
        let (mut bases, last) = (reverse_complement(self.extract(start..end)?), end);
        while self.has_u && start < end {
            let record = self.index.record_at(end - 1).map(|(record, _)| record.range);
            let record = record.unwrap_or(0..self.index.len());
            let first = record.start.clamp(start, end - 1);
            if self.is_rna(&record)? {
                let own = bases[last - end..last - first].iter_mut();
                own.filter(|base| b"Tt".contains(base)).for_each(|base| *base += b'U' - b'T');
            }
            end = first;
        }
        Ok(bases)
    }

    pub fn for_each_piece(
        &mut self,
        positions: Range<usize>,
        is_reversed: bool,
        mut take: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> anyhow::Result<()> {
        for done in (0..positions.len()).step_by(PIECE) {
            let len = PIECE.min(positions.len() - done);
            take(&match is_reversed {
                true => self.other_strand(positions.end - done - len..positions.end - done)?,
                false => self.extract(positions.start + done..positions.start + done + len)?,
            })?;
        }
        Ok(())
    }
}
