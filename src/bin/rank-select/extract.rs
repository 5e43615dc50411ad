//! `extract` and `records`.

use std::ffi::OsString;
use std::io::Write;
use std::ops::Range;

use anyhow::bail;
use rank_select::matrix::AnyIndex;

use crate::files::{self, Saved};
use crate::region::Named;

const FASTA_WIDTH: usize = 60;

#[derive(clap::Args)]
pub struct Extract {
    #[command(flatten)]
    saved: Saved,
    /// The first position, counted from 0
    #[arg(required_unless_present = "region", requires = "len")]
    start: Option<usize>,
    /// The number of bytes
    len: Option<usize>,
    /// Count positions inside this record
    #[arg(long, value_name = "NAME")]
    record: Option<OsString>,
    /// Write these regions as FASTA; they count from 1, and include both ends
    #[arg(long, value_name = "NAME[:FROM-TO]", num_args = 1.., conflicts_with_all = ["start", "record"])]
    region: Vec<OsString>,
}

impl Extract {
    /// Hands out the text in pieces that are whole lines of FASTA.
    fn for_each_piece(
        &self,
        index: &AnyIndex,
        range: Range<usize>,
        mut take: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> anyhow::Result<()> {
        const PIECE: usize = FASTA_WIDTH << 16;
        for start in range.clone().step_by(PIECE) {
            take(
                &index
                    .extract(start..range.end.min(start + PIECE))
                    .map_err(files::at(&self.saved.file))?,
            )?;
        }
        Ok(())
    }

    fn write_regions(&self, index: &AnyIndex, out: &mut dyn Write) -> anyhow::Result<()> {
        let regions: Vec<_> = self.region.iter().map(|region| region.as_encoded_bytes()).collect();
        let named = Named::for_regions(index, &regions)?;
        // Nothing is written unless all of it can be.
        let ranges =
            regions.iter().map(|region| named.region(region)).collect::<Result<Vec<_>, _>>()?;
        index.extract(0..0).map_err(files::at(&self.saved.file))?;
        for (region, range) in regions.into_iter().zip(ranges) {
            out.write_all(&[b">", region, b"\n"].concat())?;
            self.for_each_piece(index, range, |piece| {
                piece
                    .chunks(FASTA_WIDTH)
                    .try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))
            })?;
        }
        Ok(())
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let index = &self.saved.open::<AnyIndex>()?;
        let Some((start, len)) = self.start.zip(self.len) else {
            return self.write_regions(index, out);
        };
        let within = match self.record.as_ref().map(|name| name.as_encoded_bytes()) {
            Some(name) => Named::new(index, [name])?.record(name)?,
            None => 0..index.len(),
        };
        let Some(end) = start.checked_add(len).filter(|&end| end <= within.len()) else {
            bail!("{len} bytes from position {start} run past the end, at {}", within.len());
        };
        self.for_each_piece(index, within.start + start..within.start + end, |piece| {
            out.write_all(piece)
        })
    }
}

pub fn list_records(saved: &Saved, out: &mut dyn Write) -> anyhow::Result<()> {
    let index = saved.open::<AnyIndex>()?;
    let mut records = index.records().peekable();
    if records.peek().is_none() {
        return Err(files::at(&saved.file)(
            "it has no records: it was built from one text, without --fasta",
        ));
    }
    Ok(records.try_for_each(|record| {
        out.write_all(record.name).and_then(|()| writeln!(out, "\t{}", record.range.len()))
    })?)
}
