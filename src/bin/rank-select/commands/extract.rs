//! `extract` and `records`.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::bail;
use rank_select::Error;
use rank_select::any::AnyIndex;
use rank_select::formats::regions::{self, Region};

use super::strands::{Extractor, FASTA_WIDTH};
use crate::input::bits::Counting;
use crate::input::files::{self, Saved, Unpacking};
use crate::input::letters;
use crate::input::region::{Named, Request, region_test};
use crate::output::messages::{quoted, usage, warn};

const REGIONS_AT_ONCE: usize = 1024;

#[derive(clap::Args)]
#[command(mut_arg("count_from", |count_from| count_from.requires("regions")))]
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
    /// Also write the regions that this file lists: one on each line, or BED, VCF, GFF, GTF or a Picard list
    #[arg(long, value_name = "LIST", conflicts_with_all = ["start", "record"])]
    regions: Option<PathBuf>,
    #[command(flatten)]
    counting: Counting,
    /// For a row whose strand is -, write the other strand
    #[arg(long, requires = "regions")]
    stranded: bool,
    /// Write the other strand; a FASTA header then ends in /rc
    #[arg(long)]
    reverse_complement: bool,
}

/// Whether a strand is the reverse one, or `None` if a row does not say.
fn is_reverse(strand: &[u8], line: u64) -> Result<Option<bool>, Error> {
    match str::from_utf8(strand) {
        Ok("+" | "1" | "+1" | "." | "*" | "?") => Ok(Some(false)),
        Ok("-" | "-1" | "−" | "–") => Ok(Some(true)),
        Ok("") => Ok(None),
        _ => Err(Error::Invalid(format!(
            "line {line}: expected the strand + or -, but found {}",
            quoted(strand)
        ))),
    }
}

impl Extract {
    fn listed(&self, index: &AnyIndex, list: &Path) -> Result<Vec<Request>, Error> {
        let (mut requests, mut without_strand) = (Vec::new(), 0);
        let reader = Unpacking::default().open(list)?;
        let (origin, warn_of_list) = (self.counting.origin(), files::warn_of(list));
        regions::read_with_origin(
            reader,
            origin,
            region_test(index),
            warn_of_list,
            |line, region| {
                let (mut request, strand) = match region {
                    Region::Interval { name, range, strand, .. } => {
                        (Request::interval(name, range, line), strand)
                    }
                    Region::Written(text) => (Request::written(text, Some(line)), &[][..]),
                    _ => return Err(Error::Invalid(format!("line {line}: expected a region"))),
                };
                if self.stranded {
                    let is_reverse = is_reverse(strand, line)?;
                    request.is_on_other_strand = is_reverse == Some(true);
                    without_strand += usize::from(is_reverse.is_none());
                }
                requests.push(request);
                Ok(())
            },
        )
        .map_err(Counting::with_hint)?;
        if without_strand > 0 {
            warn(files::at(list)(format!(
                "{without_strand} of the regions have no strand, which BED has in column 6, and count as +"
            )));
        }
        Ok(requests)
    }

    fn write_regions(&self, mut extractor: Extractor, out: &mut dyn Write) -> anyhow::Result<()> {
        let (index, list) = (extractor.index, self.regions.as_deref());
        // In the order of samtools.
        let listed = list.map(|list| self.listed(index, list).map_err(files::at(list)));
        let mut requests = listed.transpose()?.unwrap_or_default();
        requests
            .extend(self.region.iter().map(|text| Request::written(text.as_encoded_bytes(), None)));
        let named = Named::new(index, requests.iter().flat_map(Request::names))?;
        // Nothing is written unless all of it can be.
        let regions = requests.iter().map(|request| {
            named.positions(request).map_err(|error| match list.zip(request.line) {
                Some((list, line)) => files::at_line(list, line)(error),
                None => error,
            })
        });
        let regions = regions.collect::<Result<Vec<_>, _>>()?;
        extractor.expect(regions.iter().fold(0, |sum, region| sum.saturating_add(region.len())));
        for (number, (request, positions)) in requests.iter().zip(&regions).enumerate() {
            if number % REGIONS_AT_ONCE == 0 {
                extractor
                    .read_ahead(&regions[number..regions.len().min(number + REGIONS_AT_ONCE)])?;
            }
            let is_reversed = request.is_on_other_strand != self.reverse_complement;
            let end = if is_reversed { "/rc\n" } else { "\n" };
            out.write_all(&[b">", &request.title[..], end.as_bytes()].concat())?;
            extractor.for_each_piece(positions.clone(), is_reversed, |piece| {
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
        if (self.reverse_complement || self.stranded) && !letters::are_nucleotides(index) {
            warn(files::at(path)(
                "it does not look like nucleotides; only IUPAC's letters are complemented",
            ));
        }
        let mut extractor = Extractor::new(index, path)?;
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
        extractor.expect(len);
        extractor.for_each_piece(positions, self.reverse_complement, |piece| out.write_all(piece))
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
