//! `extract`.

use std::ffi::OsString;
use std::io::Write;

use anyhow::{anyhow, bail};

use crate::fasta::Records;
use crate::files::{self, Saved};
use rank_select::__program::AnyIndex;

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
        let index = self.saved.open(|image| AnyIndex::from_image(&image))?;
        let index = index.searcher();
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
