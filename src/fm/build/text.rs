//! The text to index, with its records.

use super::sort::local_minima;
use crate::file::Stored;
use crate::fm::Options;
use crate::fm::parts::CASE_SECTION;
use crate::fm::parts::records::RecordWriter;
use crate::presets::Runs;
use crate::storage::{Buffer, Sections};
use crate::wavelet::code::{self, Counts};
use crate::{Builder, Error, MAX_LEN};

pub(super) enum Bytes<'a> {
    Borrowed(&'a [u8]),
    Owned(Buffer),
}

impl Bytes<'_> {
    pub fn into_buffer(self) -> Result<Buffer, Error> {
        match self {
            Self::Owned(bytes) => Ok(bytes),
            Self::Borrowed(text) => {
                let mut bytes = Buffer::default();
                bytes.push(text).map(|()| bytes)
            }
        }
    }
}

pub struct Text<'a> {
    pub(super) bytes: Bytes<'a>,
    pub(super) len: usize,
    /// Without the separators, until it is closed.
    pub(super) counts: Counts,
    pub(super) records: RecordWriter,
    pub are_sequences: bool,
    /// It reaches as far as the last small letter.
    small_letters: Option<Builder<Runs>>,
    /// A longer text cannot be indexed. It is only counted, for the error's sake.
    limit: u64,
}

impl<'a> Text<'a> {
    pub(crate) fn borrowed(text: &'a [u8]) -> Self {
        Self {
            bytes: Bytes::Borrowed(text),
            len: text.len(),
            counts: code::count(text),
            ..Self::new(Options::new())
        }
    }

    /// An empty text to append to, within a memory limit.
    pub fn new(options: Options) -> Self {
        let (bytes, records) = (Bytes::Owned(Buffer::default()), RecordWriter::default());
        let small_letters = options.keep_case.then(Runs::builder);
        let limit = options.memory.map_or(u64::MAX, |limit| limit / 8 * 7);
        Self {
            bytes,
            len: 0,
            counts: [0; 256],
            records,
            are_sequences: false,
            small_letters,
            limit,
        }
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.len =
            self.len.checked_add(bytes.len()).filter(|&len| len < MAX_LEN).ok_or(Error::TooLong)?;
        match &mut self.bytes {
            Bytes::Owned(buffer) if self.len as u64 <= self.limit => buffer.push(bytes),
            _ => {
                self.bytes = Bytes::Borrowed(&[]);
                Ok(())
            }
        }
    }

    pub fn start_record(&mut self, name: &[u8]) -> Result<(), Error> {
        if self.records.count() > 0 {
            self.append(&[0])?;
        } else if self.len > 0 {
            return Err(Error::invalid("a record cannot follow text that is in no record"));
        }
        self.records.push(self.len, name)
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Error> {
        bytes.chunks(1 << 24).try_for_each(|piece| {
            crate::cancel::check();
            piece.iter().for_each(|&symbol| self.counts[usize::from(symbol)] += 1);
            self.append(piece)
        })
    }

    /// `push` in upper case.
    #[cfg(feature = "formats")]
    pub fn push_folded(&mut self, symbols: &mut [u8]) -> Result<(), Error> {
        if let Some(mask) = &mut self.small_letters {
            let mut start = self.len;
            for run in symbols.chunk_by(|a, b| a.is_ascii_lowercase() == b.is_ascii_lowercase()) {
                if run[0].is_ascii_lowercase() {
                    mask.push_run(false, start - mask.len())?;
                    mask.push_run(true, run.len())?;
                }
                start += run.len();
            }
        }
        symbols.make_ascii_uppercase();
        self.push(symbols)
    }

    #[cfg(feature = "formats")]
    pub fn is_empty(&self) -> bool {
        self.len == 0 && self.records.count() == 0
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.records.names()
    }

    /// The sections that restore small letters, if those are kept.
    pub(super) fn take_case(&mut self) -> Result<Sections, Error> {
        let mut sections = Sections::default();
        if let Some(mask) = self.small_letters.take().filter(|_| self.are_sequences) {
            sections.push_numbers(CASE_SECTION, &[])?;
            sections.append(mask.finish()?.sections());
        }
        Ok(sections)
    }

    fn bytes(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Borrowed(text) => text,
            Bytes::Owned(text) => text,
        }
    }

    /// Whether libsais may take up to half as much again as the suffix array. It sorts the local
    /// minima first, and its tables fit the array's free part while a third of the symbols at most
    /// are such.
    pub(super) fn may_outgrow_sorting_space(&self) -> bool {
        let parts = self.bytes().chunks((self.len / 256).max(1 << 16));
        parts
            .filter(|part| part.len() > 1 << 12)
            .any(|part| local_minima(part) > part.len() / 100 * 33)
    }

    /// A copy from the end to the start, once it is closed.
    pub(super) fn reversed(&self) -> Result<Text<'static>, Error> {
        let mut bytes = Buffer::default();
        bytes.push(self.bytes())?;
        bytes.reverse();
        Ok(Text {
            bytes: Bytes::Owned(bytes),
            len: self.len,
            counts: self.counts,
            ..Text::new(Options::new())
        })
    }

    /// Puts a byte that no record has between each two, and writes the records' sections.
    pub(super) fn close(&mut self, sections: &mut Sections) -> Result<Option<u8>, Error> {
        let (records, mut separator) = (std::mem::take(&mut self.records), None);
        if let (Bytes::Owned(buffer), 2..) = (&mut self.bytes, records.count()) {
            let unused = [b'\n']
                .into_iter()
                .chain(0..=255)
                .find(|&byte| self.counts[usize::from(byte)] == 0);
            let unused = unused.ok_or_else(|| {
                Error::invalid("the records use all 256 byte values, and one must be free to part them; index each alone")
            })?;
            records.starts().skip(1).for_each(|start| buffer[start - 1] = unused);
            self.counts[usize::from(unused)] = records.count() - 1;
            separator = Some(unused);
        }
        records.finish(separator, self.are_sequences, sections)?;
        Ok(separator)
    }
}
