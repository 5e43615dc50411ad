//! Gathers an index's text from many pieces.

use std::fmt;

use super::build::Text;
use super::{FmIndex, Options, Progress};
#[cfg(feature = "formats")]
use crate::formats::{self, Warning, sequences};
use crate::{Error, RankSelect};

/// Gathers a text or records piece by piece, and indexes them with reports of progress. It holds
/// the text once, and sorts it in place.
///
/// ```
/// use rank_select::fm::{FmIndex, IndexBuilder, Options};
/// use rank_select::presets::Midpe;
///
/// let mut builder = IndexBuilder::new(Options::new());
/// builder.start_record("fruit")?;
/// builder.push("ban")?;
/// builder.push("ana")?;
/// let index: FmIndex<Midpe> = builder.finish(|progress| assert!(progress.done < progress.total))?;
/// assert_eq!(index.count("ana"), 2);
/// # Ok::<(), rank_select::Error>(())
/// ```
pub struct IndexBuilder {
    pub(crate) text: Text<'static>,
    pub(crate) options: Options,
}

impl IndexBuilder {
    /// Starts with an empty text.
    pub fn new(options: Options) -> Self {
        Self { text: Text::new(options), options }
    }

    /// Begins a named text. If there are records, all text must be in them.
    ///
    /// # Errors
    /// If the builder has text that is in no record, or has FASTA records, or if memory runs
    /// out.
    pub fn start_record(&mut self, name: impl AsRef<[u8]>) -> Result<(), Error> {
        self.check_not_sequences()?;
        self.text.start_record(name.as_ref())
    }

    /// Appends to the text, or to its last record.
    ///
    /// # Errors
    /// If the builder has FASTA records, if the text would pass the limit on length, or if
    /// memory runs out.
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
        self.check_not_sequences()?;
        self.text.push(bytes.as_ref())
    }

    /// A search folds its patterns for all of an index or for none of it.
    fn check_not_sequences(&self) -> Result<(), Error> {
        if self.text.are_sequences { Err(mixed()) } else { Ok(()) }
    }

    /// Appends the records of a FASTA or FASTQ file, packed or not (feature `formats`). `warn` hears
    /// of what may have been lost or left out. A file with no record is such a warning, and `finish`
    /// refuses an index in which no file had one.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed, or if the builder already has other text.
    #[cfg(feature = "formats")]
    pub fn push_fasta(
        &mut self,
        reader: impl std::io::Read,
        warn: impl FnMut(Warning),
    ) -> Result<(), Error> {
        if !self.text.are_sequences && !self.text.is_empty() {
            return Err(mixed());
        }
        self.text.are_sequences = true;
        let warn = std::cell::RefCell::new(warn);
        let warn = |warning| warn.borrow_mut()(warning);
        let mut text = formats::text::decoded(formats::Unpacked::new(reader, None, warn)?)?;
        sequences::parse(&mut text, &mut |event| match event {
            sequences::Event::Start(name) => self.text.start_record(name),
            sequences::Event::Symbols(symbols) => self.text.push_folded(symbols),
            sequences::Event::Warning(warning) => {
                warn(warning);
                Ok(())
            }
        })
    }

    /// The names of the records so far.
    pub fn record_names(&self) -> impl Iterator<Item = &[u8]> {
        self.text.names()
    }

    /// Builds the index, and tells `progress` as each step begins.
    ///
    /// # Errors
    /// As for [`FmIndex::from_records`], or if FASTA files had no record. A limit on memory
    /// that is too small is [`Error::MemoryLimit`], which gives the least that would do.
    pub fn finish<V: RankSelect>(self, progress: impl Fn(Progress)) -> Result<FmIndex<V>, Error> {
        FmIndex::build(self.text, self.options, &progress)
    }
}

fn mixed() -> Error {
    Error::invalid("an index holds either FASTA and FASTQ records or other text, not both")
}

impl fmt::Debug for IndexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexBuilder").field("options", &self.options).finish_non_exhaustive()
    }
}
