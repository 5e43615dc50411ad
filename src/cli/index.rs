//! `index`, `count`, `locate` and `extract`.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::{anyhow, bail, ensure};

use super::fasta::{self, Records};
use super::files::{self, Saved};
use super::input::Gzip;
use super::{note, spinner, usage};
use crate::Error;
use crate::file::Stored;
use crate::fm::{FmIndex, Sampling};
use crate::formats::text::decoded;

type TextIndex = FmIndex<crate::presets::Mpe2K128H16>;

#[derive(clap::Args)]
pub struct Index {
    /// Any bytes, gzipped or not; `-` is stdin
    text: PathBuf,
    /// The file to write; `-` is stdout
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Index FASTA records: without line breaks, in upper case, and never matching across two
    #[arg(long)]
    fasta: bool,
    /// Positions between samples for `locate`; 0 leaves it out
    #[arg(long, value_name = "STEP", default_value_t = Sampling::default().locate_step())]
    locate_step: usize,
    /// Positions between samples for `extract`; 0 leaves it out
    #[arg(long, value_name = "STEP", default_value_t = Sampling::default().extract_step())]
    extract_step: usize,
    /// Keep no samples: the smallest index, which only counts
    #[arg(long, conflicts_with_all = ["locate_step", "extract_step"])]
    count_only: bool,
    #[command(flatten)]
    gzip: Gzip,
}

impl Index {
    fn read(&self) -> Result<(Vec<u8>, Vec<u8>), Error> {
        let mut reader = self.gzip.open(&self.text)?;
        if self.fasta {
            return fasta::read(reader);
        }
        let mut text = Vec::new();
        reader.read_to_end(&mut text)?;
        Ok((text, Vec::new()))
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        files::check_output(&self.output, [&self.text])?;
        let spinner = spinner("1/3 reading the text");
        let (mut text, records) = self.read().map_err(files::at(&self.text))?;
        text.shrink_to_fit();
        spinner.set_message(format!("2/3 sorting and compressing {} suffixes", text.len()));
        let sampling = if self.count_only {
            Sampling::COUNT_ONLY
        } else {
            Sampling::new(self.locate_step, self.extract_step)
        };
        let index = TextIndex::with_records(&text, sampling, &records)?;
        spinner.set_message("3/3 saving");
        files::save(&index.__image(), &self.output, out)?;
        spinner.finish_and_clear();
        note(format_args!("indexed {} bytes in {} bytes", index.len(), index.size_in_bytes()));
        Ok(())
    }
}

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
        let (patterns, index) = (self.patterns()?, self.saved.open(TextIndex::__from_image)?);
        let mut counts = vec![0; patterns.len()];
        index.count_batch(&Self::keys(&patterns, !index.parts.records.is_empty()), &mut counts);
        Ok(counts.iter().try_for_each(|count| writeln!(out, "{count}"))?)
    }

    pub fn locate(self, out: &mut dyn Write) -> anyhow::Result<()> {
        const PATTERNS_AT_ONCE: usize = 1024;
        let (patterns, index) = (self.patterns()?, self.saved.open(TextIndex::__from_image)?);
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

#[derive(clap::Args)]
pub struct Extract {
    #[command(flatten)]
    saved: Saved,
    /// The first position, counted from 0
    start: usize,
    /// The number of bytes
    len: usize,
    /// Count positions inside this FASTA record
    #[arg(long, value_name = "NAME")]
    record: Option<OsString>,
}

impl Extract {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        const PIECE: usize = 1 << 22;
        let index = self.saved.open(TextIndex::__from_image)?;
        let mut within = 0..index.len();
        if let Some(name) = &self.record {
            let records = Records::parse(&index.parts.records)?
                .ok_or_else(|| anyhow!("the index was not built with --fasta"))?;
            within = match &records.named(name.as_encoded_bytes(), index.len())[..] {
                [only] => only.clone(),
                all => bail!("{} records are named {}", all.len(), name.display()),
            };
        }
        let Some(end) = self.start.checked_add(self.len).filter(|&end| end <= within.len()) else {
            bail!(
                "{} bytes from position {} run past the end, at {}",
                self.len,
                self.start,
                within.len()
            );
        };
        let wanted = within.start + self.start..within.start + end;
        for start in wanted.clone().step_by(PIECE) {
            out.write_all(
                &index
                    .extract(start..wanted.end.min(start + PIECE))
                    .map_err(files::at(&self.saved.file))?,
            )?;
        }
        Ok(())
    }
}
