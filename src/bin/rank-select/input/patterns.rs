//! Reads patterns from the arguments or a file, and hands them out in batches.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use rank_select::Error;
use rank_select::formats::patterns::{self, Alphabet};
use rank_select::formats::text;

use super::files::{self, Unpacking, peek};
use crate::output::messages::usage;

/// A batch ends at either of these.
const BATCH_PATTERNS: usize = 1024;
const BATCH_BYTES: usize = 1 << 20;

#[derive(clap::Args)]
pub struct Patterns {
    /// The bytes to look for
    #[arg(
        value_name = "PATTERN",
        required_unless_present = "pattern_file",
        conflicts_with = "pattern_file"
    )]
    pub given: Vec<OsString>,
    /// Read the patterns from a file: one a line; for a FASTA index also a table of names and sequences, FASTA or FASTQ; `-` is stdin
    #[arg(long = "patterns", value_name = "FILE")]
    pattern_file: Option<PathBuf>,
    #[command(flatten)]
    unpacking: Unpacking,
}

#[derive(Default)]
pub struct Pattern {
    /// The record's name, or the pattern as it was written.
    pub name: Vec<u8>,
    /// As the index spells it. An empty one matches nothing.
    pub key: Vec<u8>,
}

/// Takes a batch.
pub type Take<'a> = &'a mut dyn FnMut(Vec<Pattern>) -> anyhow::Result<()>;

struct Batcher<'a, 'b> {
    /// For an index of FASTA or FASTQ.
    alphabet: Option<Alphabet>,
    search: Take<'b>,
    path: &'a Path,
    batch: Vec<Pattern>,
    bytes: usize,
    symbols: [bool; 256],
    /// A failed search, which must not pass for a fault of the input.
    failure: Option<anyhow::Error>,
}

impl Batcher<'_, '_> {
    fn flush(&mut self) -> Result<(), Error> {
        let symbols = self.batch.iter().flat_map(|pattern| &pattern.key);
        symbols.for_each(|&symbol| self.symbols[usize::from(symbol)] = true);
        self.failure = (self.search)(std::mem::take(&mut self.batch)).err();
        self.bytes = 0;
        self.failure.as_ref().map_or(Ok(()), |_| Err(Error::Invalid(String::new())))
    }

    fn push(&mut self, pattern: Pattern) -> Result<(), Error> {
        if self.batch.len() == BATCH_PATTERNS || self.bytes > BATCH_BYTES {
            self.flush()?;
        }
        self.bytes += pattern.name.len() + pattern.key.len();
        self.batch.push(pattern);
        Ok(())
    }

    fn push_written(&mut self, written: &[u8]) -> Result<(), Error> {
        self.push(match self.alphabet {
            Some(_) => {
                Pattern { name: written.trim_ascii().into(), key: patterns::symbols(written) }
            }
            None => Pattern { name: written.into(), key: written.into() },
        })
    }

    fn read(&mut self, reader: impl Read) -> Result<(), Error> {
        if let Some(alphabet) = self.alphabet {
            return patterns::read(reader, alphabet, files::warn_of(self.path), |name, key| {
                self.push(Pattern { name: name.into(), key: key.into() })
            });
        }
        // For a plain index patterns may be any bytes, so only a byte-order mark turns decoding on.
        let (start, reader) = peek(reader, 4)?;
        let reader: Box<dyn Read> = match start[..] {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0xef, 0xbb, 0xbf, ..] => {
                Box::new(text::decoded(reader)?)
            }
            _ => Box::new(reader),
        };
        text::for_each_line(
            reader,
            |_, line| if line.is_empty() { Ok(()) } else { self.push_written(line) },
        )
    }
}

impl Patterns {
    /// Finds mistakes before the index is read.
    pub fn check(&self, index: &Path) -> anyhow::Result<()> {
        if self.given.iter().any(|pattern| pattern.is_empty()) {
            return Err(usage("a pattern cannot be empty"));
        }
        match self.pattern_file.as_deref().is_some_and(files::is_standard)
            && files::is_standard(index)
        {
            true => Err(usage("stdin cannot hold both the index and the patterns")),
            false => Ok(()),
        }
    }

    /// Returns the letters that the patterns have.
    pub fn search(&self, alphabet: Option<Alphabet>, search: Take) -> anyhow::Result<Vec<u8>> {
        let path = self.pattern_file.as_deref().unwrap_or(Path::new("-"));
        let mut batcher = Batcher {
            alphabet,
            search,
            path,
            batch: Vec::new(),
            bytes: 0,
            symbols: [false; 256],
            failure: None,
        };
        let read = match &self.pattern_file {
            Some(path) => self.unpacking.open(path).and_then(|reader| batcher.read(reader)),
            None => self
                .given
                .iter()
                .try_for_each(|given| batcher.push_written(given.as_encoded_bytes())),
        };
        if let Err(error) = read.and_then(|()| batcher.flush()) {
            return Err(batcher.failure.unwrap_or_else(|| files::at(path)(error)));
        }
        Ok((0..=255).filter(|&letter| batcher.symbols[usize::from(letter)]).collect())
    }
}
