//! `extract` and `records`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::bail;
use rank_select::fm::reverse_complement;
use rank_select::matrix::AnyIndex;

use crate::files::{self, Saved};
use crate::letters;
use crate::list::List;
use crate::messages::{usage, warn};
use crate::region::{Named, Region};

const FASTA_WIDTH: usize = 60;

#[derive(clap::Args)]
pub struct Extract {
    #[command(flatten)]
    saved: Saved,
    /// The first position, counted from 0
    #[arg(required_unless_present_any = ["region", "regions"], requires = "len")]
    start: Option<usize>,
    /// The number of bytes
    len: Option<usize>,
    /// Count positions inside this record
    #[arg(long, value_name = "NAME")]
    record: Option<OsString>,
    /// Write these regions as FASTA; they count from 1, and include both ends
    #[arg(long, value_name = "NAME[:FROM-TO]", num_args = 1.., conflicts_with_all = ["start", "record"])]
    region: Vec<OsString>,
    /// Also write the regions that this file lists, one on each line
    #[arg(long, value_name = "LIST", conflicts_with_all = ["start", "record"])]
    regions: Option<PathBuf>,
    /// Write the other strand; a FASTA header then ends in /rc
    #[arg(long)]
    reverse_complement: bool,
}

/// Whole lines of FASTA.
const PIECE: usize = FASTA_WIDTH << 16;

struct Extractor<'a> {
    index: &'a AnyIndex,
    path: &'a Path,
    is_reversed: bool,
    /// For the records that have been looked at, by their starts: whether they have U.
    has_u: HashMap<usize, bool>,
}

impl Extractor<'_> {
    fn extract(&self, range: Range<usize>) -> anyhow::Result<Vec<u8>> {
        self.index.extract(range).map_err(files::at(self.path))
    }

    fn has_u(&mut self, record: &Range<usize>) -> anyhow::Result<bool> {
        if let Some(&known) = self.has_u.get(&record.start) {
            return Ok(known);
        }
        let (mut start, mut found) = (record.start, false);
        let is_possible = self.index.count("U") + self.index.count("u") > 0;
        // RNA shows at once, so the pieces start short.
        while is_possible && !found && start < record.end {
            let end = record.end.min(start + (start - record.start).clamp(256, PIECE));
            (found, start) =
                (self.extract(start..end)?.iter().any(|letter| b"Uu".contains(letter)), end);
        }
        self.has_u.insert(record.start, found);
        Ok(found)
    }

    fn for_each_piece(
        &mut self,
        Region { positions, record }: Region,
        mut take: impl FnMut(&[u8]) -> std::io::Result<()>,
    ) -> anyhow::Result<()> {
        let is_rna = self.is_reversed && !positions.is_empty() && self.has_u(&record)?;
        for done in (0..positions.len()).step_by(PIECE) {
            let len = PIECE.min(positions.len() - done);
            let start =
                if self.is_reversed { positions.end - done - len } else { positions.start + done };
            let mut piece = self.extract(start..start + len)?;
            if self.is_reversed {
                piece = reverse_complement(piece);
            }
            if is_rna {
                piece
                    .iter_mut()
                    .filter(|letter| b"Tt".contains(letter))
                    .for_each(|letter| *letter += b'U' - b'T');
            }
            take(&piece)?;
        }
        Ok(())
    }
}

impl Extract {
    fn write_regions(&self, mut extractor: Extractor, out: &mut dyn Write) -> anyhow::Result<()> {
        let list = self.regions.as_deref().map(List::read).transpose()?;
        let listed = list.iter().flat_map(|list| {
            list.lines.iter().map(move |(number, line)| (line.trim_ascii(), Some(list.at(*number))))
        });
        // In the order of samtools.
        let written: Vec<_> = listed
            .chain(self.region.iter().map(|region| (region.as_encoded_bytes(), None)))
            .collect();
        let named = Named::for_regions(
            extractor.index,
            &written.iter().map(|(text, _)| *text).collect::<Vec<_>>(),
        )?;
        // Nothing is written unless all of it can be.
        let regions = written.iter().map(|(text, at)| {
            named.region(text).map_err(|error| at.iter().fold(error, |error, at| at(error)))
        });
        let regions = regions.collect::<Result<Vec<_>, _>>()?;
        extractor.extract(0..0)?;
        for ((text, _), region) in written.iter().zip(regions) {
            out.write_all(
                &[b">", *text, if self.reverse_complement { "/rc\n" } else { "\n" }.as_bytes()]
                    .concat(),
            )?;
            extractor.for_each_piece(region, |piece| {
                piece
                    .chunks(FASTA_WIDTH)
                    .try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))
            })?;
        }
        Ok(())
    }

    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let path = &self.saved.file;
        if files::is_standard(path) && self.regions.as_deref().is_some_and(files::is_standard) {
            return Err(usage("stdin cannot hold both the index and the regions"));
        }
        let index = &self.saved.open::<AnyIndex>()?;
        if self.reverse_complement && !letters::are_nucleotides(index) {
            warn(files::at(path)(
                "it does not look like nucleotides; only IUPAC's letters are complemented",
            ));
        }
        let mut extractor =
            Extractor { index, path, is_reversed: self.reverse_complement, has_u: HashMap::new() };
        let Some((start, len)) = self.start.zip(self.len) else {
            return self.write_regions(extractor, out);
        };
        let record = match self.record.as_ref().map(|name| name.as_encoded_bytes()) {
            Some(name) => Named::new(index, [name])?.record(name)?,
            None => 0..index.len(),
        };
        let Some(end) = start.checked_add(len).filter(|&end| end <= record.len()) else {
            bail!("{len} bytes from position {start} run past the end, at {}", record.len());
        };
        let positions = record.start + start..record.start + end;
        let around = index.record_at(positions.start).map(|(around, _)| around.range);
        let record = around.filter(|around| positions.end <= around.end).unwrap_or(record);
        extractor.for_each_piece(Region { positions, record }, |piece| out.write_all(piece))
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
