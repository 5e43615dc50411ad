//! `index`.

use std::io::{Read, Write};
use std::path::PathBuf;

use crate::input::Gzip;
use crate::{fasta, files, note, spinner};
use rank_select::__program::AnyIndex;
use rank_select::Error;
use rank_select::fm::Sampling;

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
        let (image, bytes) = AnyIndex::build(&text, sampling, &records)?;
        spinner.set_message("3/3 saving");
        files::save(&image, &self.output, out)?;
        spinner.finish_and_clear();
        note(format_args!("indexed {} bytes in {} bytes", text.len(), bytes));
        Ok(())
    }
}
