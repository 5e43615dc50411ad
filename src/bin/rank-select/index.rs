//! `index`.

use std::io::{Read, Write};
use std::path::PathBuf;

use crate::files::Unpacking;
use crate::{fasta, files, looks, note, spinner};
use rank_select::__program::AnyIndex;
use rank_select::Error;
use rank_select::fm::Sampling;

#[derive(clap::Args)]
pub struct Index {
    /// Any bytes, packed or not; `-` is stdin
    text: PathBuf,
    /// The file to write; `-` is stdout
    #[arg(short, long, value_name = "FILE", value_parser = files::output_parser())]
    output: PathBuf,
    /// Index FASTA or FASTQ records: without line breaks, in upper case, and never matching across two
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
    unpacking: Unpacking,
}

impl Index {
    fn read(&self) -> Result<(Vec<u8>, Vec<u8>), Error> {
        let reader = self.unpacking.open(&self.text)?.0;
        if self.fasta {
            return fasta::read(&self.text, reader);
        }
        let mut text = Vec::new();
        looks::checked(&self.text, reader, true)?.read_to_end(&mut text)?;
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
        let (len, saved) = (text.len(), image.file_bytes());
        note(format_args!(
            "indexed {len} bytes: the file has {saved} bytes, and takes {bytes} in memory"
        ));
        Ok(())
    }
}
