//! `index`.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use rank_select::Error;
use rank_select::any::{AnyIndex, Spec};
use rank_select::fm::{IndexBuilder, Options, Sampling};
use rank_select::formats::{Unpacked, Warning};

use crate::input::files::{self, Unpacking};
use crate::input::misread::ReadAs;
use crate::input::{list, misread};
use crate::memory;
use crate::output::messages::{note, quoted, spinner, usage, warn};
use crate::output::progress::Bar;
use crate::output::{self, Overwriting};
use crate::threads::Threads;

#[derive(clap::Args)]
pub struct Index {
    /// Any bytes, packed or not; `-` is stdin. Of several, or of listed ones, each is a record named by its path
    #[arg(required_unless_present = "inputs", value_name = "TEXT")]
    texts: Vec<PathBuf>,
    /// Also index the files that this one lists, a path on each line
    #[arg(long, value_name = "LIST")]
    inputs: Option<PathBuf>,
    /// The file to write; `-` is stdout
    #[arg(short, long, value_name = "FILE", value_parser = output::parser())]
    output: PathBuf,
    /// Index FASTA or FASTQ records: without line breaks, in upper case, and never matching across two
    #[arg(long)]
    fasta: bool,
    /// With --fasta: keep which letters were small, for `extract` to restore
    #[arg(long, requires = "fasta")]
    keep_case: bool,
    /// Also index the reversed text, which makes --mismatches many times faster
    #[arg(long)]
    bidirectional: bool,
    /// The bit vector's combination; midpe is as small as the default, and faster in batches
    #[arg(long, value_name = "SPEC", default_value = "mpe2")]
    variant: Spec,
    /// Positions between samples for `locate`; 0 leaves it out
    #[arg(long, value_name = "STEP", default_value_t = Sampling::default().locate_step())]
    locate_step: usize,
    /// Positions between samples for `extract`; 0 leaves it out
    #[arg(long, value_name = "STEP", default_value_t = Sampling::default().extract_step())]
    extract_step: usize,
    /// Keep no samples: the smallest index, which only counts
    #[arg(long, conflicts_with_all = ["locate_step", "extract_step"])]
    count_only: bool,
    /// The largest size of the table of short patterns, over the tree's; 0 leaves it out [default: 0.06]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    table_share: Option<f64>,
    /// The most memory to take, such as 600M or 10G; the index is the same [default: what is available]
    #[arg(long, value_name = "SIZE", value_parser = memory::size)]
    memory: Option<u64>,
    #[command(flatten)]
    overwriting: Overwriting,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    unpacking: Unpacking,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=10.0).contains(share))
        .ok_or("expected a number from 0 to 10")
}

/// Results name a record, so a name should tell it from the others.
fn warn_of_names(mut names: Vec<&[u8]>) {
    names.sort_unstable();
    let unnamed = names.partition_point(|name| name.is_empty());
    if unnamed > 0 {
        warn(format_args!("{unnamed} of the records have no name"));
    }
    let mut shared = names[unnamed..].chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
    if let Some(same) = shared.next() {
        let others = match shared.count() {
            0 => String::new(),
            count => format!(", and {count} other names are shared too"),
        };
        warn(format_args!("{} records are named {}{others}", same.len(), quoted(same[0])));
    }
}

fn check_input(path: &Path) -> anyhow::Result<()> {
    let is_folder = !files::is_standard(path) && path.metadata().map_err(files::at(path))?.is_dir();
    anyhow::ensure!(
        !is_folder,
        files::at(path)(
            "it is a directory; list its files, a path on each line, and give that list to --inputs"
        )
    );
    Ok(())
}

impl Index {
    /// Returns whether the file has a record.
    fn read_fasta(&self, path: &Path, builder: &mut IndexBuilder) -> Result<bool, Error> {
        // A name that promises packed data does not make an empty file malformed.
        let is_empty = path.metadata().is_ok_and(|file| file.is_file() && file.len() == 0);
        let (mut has_records, warn) = (true, files::warn_of(path));
        let warn = |warning| {
            if warning == Warning::NoRecords { has_records = false } else { warn(warning) }
        };
        match is_empty && Unpacked::is_named_packed(path) {
            true => builder.push_fasta(std::io::empty(), warn),
            false => builder
                .push_fasta(self.unpacking.refuse_if_packed(self.unpacking.open(path)?)?, warn),
        }?;
        Ok(has_records)
    }

    fn read_all(&self, builder: &mut IndexBuilder) -> anyhow::Result<()> {
        let mut empty = Vec::new();
        for path in &self.texts {
            let read = match self.fasta {
                true => self.read_fasta(path, builder),
                false => self.read_text(path, builder).map(|()| true),
            };
            empty.extend((!read.map_err(files::at(path))?).then_some(path));
        }
        match (&empty[..], self.texts.len() - empty.len()) {
            ([only], 0) => Err(files::at(only)(Warning::NoRecords)),
            (_, 0) => anyhow::bail!("{} in any of the {} files", Warning::NoRecords, empty.len()),
            _ => {
                empty.iter().for_each(|path| files::warn_of(path)(Warning::NoRecords));
                Ok(())
            }
        }
    }

    fn read_text(&self, path: &Path, builder: &mut IndexBuilder) -> Result<(), Error> {
        let reader = self.unpacking.open(path)?;
        if self.texts.len() > 1 || self.inputs.is_some() {
            builder.start_record(path.as_os_str().as_encoded_bytes())?;
        }
        let mut reader =
            BufReader::with_capacity(1 << 16, misread::checked(path, reader, ReadAs::Text)?);
        while let piece @ [_, ..] = reader.fill_buf()? {
            let len = piece.len();
            builder.push(piece)?;
            reader.consume(len);
        }
        Ok(())
    }

    /// Adds the listed paths to the texts. A missing last file should not cost the time to read the others.
    fn gather_inputs(&mut self) -> anyhow::Result<()> {
        self.texts.iter().try_for_each(|path| check_input(path))?;
        if let Some(path) = &self.inputs {
            for (line, listed) in list::read(path)? {
                check_input(&listed).map_err(files::at_line(path, line))?;
                self.texts.push(listed);
            }
            anyhow::ensure!(!self.texts.is_empty(), files::at(path)("it lists no files"));
        }
        match self.texts.iter().chain(&self.inputs).filter(|path| files::is_standard(path)).count()
        {
            0 | 1 => Ok(()),
            _ => Err(usage("stdin can be only one of the texts")),
        }
    }

    pub fn run(mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        if !self.variant.has_rank() {
            return Err(usage("an index needs rank, which `select_only` lacks"));
        }
        self.gather_inputs()?;
        self.overwriting.check(&self.output, self.texts.iter().chain(&self.inputs))?;
        self.threads.start()?;
        let sampling = match self.count_only {
            true => Sampling::COUNT_ONLY,
            false => Sampling::new(self.locate_step, self.extract_step),
        };
        let memory = self.memory.or_else(memory::available);
        let options = self
            .table_share
            .into_iter()
            .fold(Options::new().sampling(sampling), Options::table_share);
        let options = memory.into_iter().fold(options, Options::memory);
        let options = options.bidirectional(self.bidirectional).keep_case(self.keep_case);

        let (reading, mut builder) = (spinner("reading"), IndexBuilder::new(options));
        self.read_all(&mut builder)?;
        reading.finish_and_clear();
        warn_of_names(builder.record_names().collect());

        let spec = self.variant.to_string();
        let built =
            Bar::show(|bar| AnyIndex::build(&spec, builder, |progress| bar.report(progress)));
        let index = built.map_err(|error| match error {
            Error::MemoryLimit { .. } if self.memory.is_none() => {
                anyhow::anyhow!(
                    "{error}. That limit is the memory available; --memory overrides it"
                )
            }
            other => other.into(),
        })?;
        let file_bytes = output::save!(index, &self.output, out)?;
        note(format_args!("indexed {} bytes: the file has {file_bytes} bytes", index.len()));
        Ok(())
    }
}
