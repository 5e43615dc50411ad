//! `index`.

use std::io::Write;
use std::path::{Path, PathBuf};

use rank_select::__program::{AnyIndex, Text, for_each_piece};
use rank_select::Error;
use rank_select::fm::{Options, Sampling};
use rank_select_gen::Spec;

use crate::files::{self, Unpacking};
use crate::progress::Bar;
use crate::resources::{self, Threads};
use crate::{fasta, looks, note, spinner, usage};

#[derive(clap::Args)]
pub struct Index {
    /// Any bytes, packed or not; `-` is stdin. Of several, each is a record named by its path
    #[arg(required = true, value_name = "TEXT")]
    texts: Vec<PathBuf>,
    /// The file to write; `-` is stdout
    #[arg(short, long, value_name = "FILE", value_parser = files::output_parser())]
    output: PathBuf,
    /// Index FASTA or FASTQ records: without line breaks, in upper case, and never matching across two
    #[arg(long)]
    fasta: bool,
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
    #[arg(long, value_name = "SIZE", value_parser = resources::size)]
    memory: Option<u64>,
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

impl Index {
    fn read(&self, path: &Path, text: &mut Text) -> Result<(), Error> {
        let reader = self.unpacking.open(path)?.0;
        if self.fasta {
            return fasta::read(path, reader, text);
        }
        if self.texts.len() > 1 {
            text.start_record(path.as_os_str().as_encoded_bytes())?;
        }
        for_each_piece(&mut looks::checked(path, reader, true)?, |piece| text.push(piece))
    }

    fn check(&self) -> anyhow::Result<()> {
        if self.variant.select_only {
            return Err(usage("an index needs rank, which `select_only` lacks"));
        }
        if self.texts.iter().filter(|path| files::is_standard(path)).count() > 1 {
            return Err(usage("stdin can be only one of the texts"));
        }
        // A missing last file should not cost the time to read the others.
        for path in self.texts.iter().filter(|path| !files::is_standard(path)) {
            path.metadata().map_err(files::at(path))?;
        }
        files::check_output(&self.output, &self.texts)
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.check()?;
        self.threads.start()?;
        let sampling = match self.count_only {
            true => Sampling::COUNT_ONLY,
            false => Sampling::new(self.locate_step, self.extract_step),
        };
        let memory = self.memory.or_else(resources::available_memory);
        let options = self
            .table_share
            .into_iter()
            .fold(Options::new().sampling(sampling), Options::table_share);
        let options = memory.into_iter().fold(options, Options::memory);

        let (reading, mut text) = (spinner("reading"), Text::new(memory, self.fasta));
        for path in &self.texts {
            self.read(path, &mut text).map_err(files::at(path))?;
        }
        reading.finish_and_clear();
        fasta::warn_of_names(text.names().collect());

        let built = Bar::show(|bar| {
            AnyIndex::build(text, options, self.variant, &|progress| bar.report(progress))
        });
        let image = built.map_err(|error| match error {
            Error::Invalid(problem)
                if self.memory.is_none() && problem.contains("memory limit") =>
            {
                anyhow::anyhow!(
                    "{problem}. That limit is the memory available; --memory overrides it"
                )
            }
            other => other.into(),
        })?;
        files::save(&image, &self.output, out)?;
        let len = AnyIndex::from_image(&image)?.searcher().len();
        note(format_args!("indexed {len} bytes: the file has {} bytes", image.file_bytes()));
        Ok(())
    }
}
