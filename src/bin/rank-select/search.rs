//! `count` and `locate`.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::ensure;

use crate::fasta::{self, Records};
use crate::files::{self, Saved};
use crate::usage;
use rank_select::__program::AnyIndex;
use rank_select::__program::decoded;

#[derive(clap::Args)]
pub struct Search {
    #[command(flatten)]
    saved: Saved,
    /// The bytes to look for
    #[arg(
        value_name = "PATTERN",
        required_unless_present = "pattern_file",
        conflicts_with = "pattern_file"
    )]
    patterns: Vec<OsString>,
    /// Read the patterns from a file, one a line, skipping empty lines; `-` is stdin
    #[arg(long = "patterns", value_name = "FILE")]
    pattern_file: Option<PathBuf>,
}

impl Search {
    fn patterns(&self) -> anyhow::Result<Vec<Vec<u8>>> {
        let Some(path) = &self.pattern_file else {
            ensure!(
                self.patterns.iter().all(|pattern| !pattern.is_empty()),
                usage("a pattern cannot be empty")
            );
            return Ok(self
                .patterns
                .iter()
                .map(|pattern| pattern.as_encoded_bytes().into())
                .collect());
        };
        if files::is_standard(path) && files::is_standard(&self.saved.file) {
            return Err(usage("stdin cannot hold both the index and the patterns"));
        }
        let mut bytes = Vec::new();
        files::open(path)
            .map_err(files::at(path))?
            .read_to_end(&mut bytes)
            .map_err(files::at(path))?;
        // Patterns may be any bytes, so only a byte-order mark turns decoding on.
        if [&b"\xef\xbb\xbf"[..], b"\xff\xfe", b"\xfe\xff"]
            .iter()
            .any(|mark| bytes.starts_with(mark))
        {
            decoded(&std::mem::take(&mut bytes)[..])?.read_to_end(&mut bytes)?;
        }
        Ok(bytes
            .split(|byte| b"\r\n".contains(byte))
            .filter(|line| !line.is_empty())
            .map(Vec::from)
            .collect())
    }

    /// The patterns as the index spells them.
    fn keys(patterns: &[Vec<u8>], is_fasta: bool) -> Vec<Vec<u8>> {
        // Lower case is not in a FASTA index, so a pattern with a separator matches nothing.
        let fold =
            |&byte: &u8| if byte == fasta::SEPARATOR { b'a' } else { byte.to_ascii_uppercase() };
        patterns
            .iter()
            .map(
                |pattern| {
                    if is_fasta { pattern.iter().map(fold).collect() } else { pattern.clone() }
                },
            )
            .collect()
    }

    pub fn count(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let (patterns, index) =
            (self.patterns()?, self.saved.open(|image| AnyIndex::from_image(&image))?);
        let index = index.searcher();
        let mut counts = vec![0; patterns.len()];
        index.count_batch(&Self::keys(&patterns, !index.parts.records.is_empty()), &mut counts);
        Ok(counts.iter().try_for_each(|count| writeln!(out, "{count}"))?)
    }

    pub fn locate(self, out: &mut dyn Write) -> anyhow::Result<()> {
        const PATTERNS_AT_ONCE: usize = 1024;
        let (patterns, index) =
            (self.patterns()?, self.saved.open(|image| AnyIndex::from_image(&image))?);
        let index = index.searcher();
        let records = Records::parse(&index.parts.records).map_err(files::at(&self.saved.file))?;
        let shows_pattern = self.patterns.len() != 1;
        for patterns in patterns.chunks(PATTERNS_AT_ONCE) {
            let found = index
                .locate_batch(&Self::keys(patterns, records.is_some()))
                .map_err(files::at(&self.saved.file))?;
            for (pattern, mut positions) in patterns.iter().zip(found) {
                positions.sort_unstable();
                for position in positions {
                    let place = records.as_ref().map(|records| records.find(position));
                    for column in shows_pattern
                        .then_some(&pattern[..])
                        .into_iter()
                        .chain(place.map(|place| place.0))
                    {
                        out.write_all(column)?;
                        out.write_all(b"\t")?;
                    }
                    writeln!(out, "{}", place.map_or(position, |place| place.1))?;
                }
            }
        }
        Ok(())
    }
}
