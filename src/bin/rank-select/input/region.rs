//! Regions as `samtools faidx` takes them: `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1
//! with both ends included. `{NAME}` protects a name with a colon in it.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use anyhow::{anyhow, bail, ensure};
use rank_select::any::AnyIndex;

use crate::output::messages::{quoted, warn};

/// The ways to read a region: as a name alone, or as a name and what follows its last colon.
fn readings(region: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    fn unbraced(name: &[u8]) -> &[u8] {
        name.strip_prefix(b"{").and_then(|name| name.strip_suffix(b"}")).unwrap_or(name)
    }
    let colon = region.iter().rposition(|&byte| byte == b':').filter(|_| !region.ends_with(b"}"));
    let split = colon.map(|colon| (unbraced(&region[..colon]), &region[colon + 1..]));
    [(unbraced(region), &b""[..])].into_iter().chain(split)
}

/// A number such as `1,500`, `1.5k`, `2M` or `1e6`. As in samtools, a fraction is dropped.
fn number(text: &str) -> Option<usize> {
    let text = text.trim_start().replace(',', "").to_ascii_lowercase();
    let (digits, exponent) =
        match text.split_at(text.find(['e', 'k', 'm', 'g']).unwrap_or(text.len())) {
            (digits, suffix @ ("" | "k" | "m" | "g")) => {
                (digits, 3 * ["", "k", "m", "g"].iter().position(|&other| other == suffix)? as i32)
            }
            (digits, exponent) => (digits, exponent.strip_prefix('e')?.parse::<i8>().ok()?.into()),
        };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (scaled, exponent) =
        (format!("{whole}{fraction}").parse::<u128>().ok()?, exponent - fraction.len() as i32);
    let power = 10u128.saturating_pow(exponent.unsigned_abs());
    let number = if exponent < 0 { scaled / power } else { scaled.saturating_mul(power) };
    Some(number.try_into().unwrap_or(usize::MAX))
}

const MALFORMED: &str = "needs FROM-TO after its colon, with numbers such as 1500, 1,500 or 1.5k";

/// The offsets that `FROM-TO` stands for, or what is wrong with it. Either end may be left out.
fn offsets(text: &[u8]) -> Result<Range<usize>, &'static str> {
    let text = String::from_utf8_lossy(text);
    let is_exponents = |&dash: &usize| text[..dash].ends_with(['e', 'E']);
    let dash = text.match_indices('-').map(|(dash, _)| dash).find(|dash| !is_exponents(dash));
    let (from, to) = dash.map_or((&text[..], ""), |dash| (&text[..dash], &text[dash + 1..]));
    let end = |text: &str, default| if text.is_empty() { Some(default) } else { number(text) };
    match (end(from, 1), end(to, usize::MAX)) {
        (Some(0), Some(_)) => {
            Err("starts at 0, but regions count from 1; BED counts from 0, so add 1 to its starts")
        }
        (Some(from), Some(to)) if to < from => {
            Err("ends before it starts; for the other strand, give --reverse-complement")
        }
        (Some(from), Some(to)) => Ok(from - 1..to),
        _ => Err(MALFORMED),
    }
}

/// Tells whether a word is a region of an index. It keeps only the names' hashes, since an index of
/// reads has very many, and a word that passes by chance is refused later.
pub fn region_test(index: &AnyIndex) -> impl Fn(&[u8]) -> bool + use<> {
    let hasher = RandomState::new();
    let mut hashes: Vec<_> = index.records().map(|record| hasher.hash_one(record.name)).collect();
    hashes.sort_unstable();
    move |word| {
        let is_range = |text| offsets(text).err().is_none_or(|problem| problem != MALFORMED);
        readings(word).any(|(name, range)| {
            hashes.binary_search(&hasher.hash_one(name)).is_ok() && is_range(range)
        })
    }
}

/// A region that the user has asked for.
pub struct Request {
    /// As it was written. For an interval, as it would be.
    pub title: Vec<u8>,
    /// For a row of BED, the length of its name in the title, and its offsets.
    interval: Option<(usize, Range<usize>)>,
    pub is_on_other_strand: bool,
    /// The line of the list that it stands on.
    pub line: Option<u64>,
}

impl Request {
    pub fn written(text: &[u8], line: Option<u64>) -> Self {
        Self { title: text.into(), interval: None, is_on_other_strand: false, line }
    }

    pub fn interval(name: &[u8], Range { start, end }: Range<u64>, line: u64) -> Self {
        let title = [name, format!(":{}-{end}", u128::from(start) + 1).as_bytes()].concat();
        // The greatest offset stands for a record's end, which gets no warning.
        let [start, end] = [start, end].map(|offset| offset.min(usize::MAX as u64 - 1) as usize);
        Self {
            title,
            interval: Some((name.len(), start..end)),
            is_on_other_strand: false,
            line: Some(line),
        }
    }

    /// The names that its record may have.
    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        let own = self.interval.iter().map(|(len, _)| &self.title[..*len]);
        own.chain(readings(&self.title).map(|(name, _)| name).filter(|_| self.interval.is_none()))
    }
}

/// The records that have some names.
pub struct Named<'a>(HashMap<&'a [u8], Vec<Range<usize>>>);

impl<'a> Named<'a> {
    /// One pass over the records finds all of the names.
    pub fn new(
        index: &AnyIndex,
        names: impl IntoIterator<Item = &'a [u8]>,
    ) -> anyhow::Result<Self> {
        ensure!(
            index.records().len() > 0,
            "the index has no records: it was built from one text, without --fasta"
        );
        let mut found: HashMap<_, Vec<_>> =
            names.into_iter().map(|name| (name, Vec::new())).collect();
        for record in index.records() {
            found
                .get_mut(record.name)
                .into_iter()
                .for_each(|ranges| ranges.push(record.range.clone()));
        }
        Ok(Self(found))
    }

    pub fn record(&self, name: &[u8]) -> anyhow::Result<Range<usize>> {
        match &self.0[name][..] {
            [only] => Ok(only.clone()),
            all => bail!("{} records are named {}", all.len(), quoted(name)),
        }
    }

    /// A written region's record, and its offsets there.
    fn parse(&self, region: &[u8]) -> anyhow::Result<(Range<usize>, Range<usize>)> {
        let known: Vec<_> = readings(region).filter(|(name, _)| !self.0[name].is_empty()).collect();
        let (name, range) = match known[..] {
            [] => readings(region).last().expect("there is a reading"),
            [_, (_, range)] if offsets(range).is_ok() => {
                bail!(
                    "{} is a record and a part of another; put the name in braces",
                    quoted(region)
                )
            }
            [first, ..] => first,
        };
        let record = self.record(name)?;
        Ok((record, offsets(range).map_err(|problem| anyhow!("{} {problem}", quoted(region)))?))
    }

    /// A region's positions in the index. As in samtools, one past its record's end is cut there.
    pub fn positions(
        &self,
        Request { title, interval, .. }: &Request,
    ) -> anyhow::Result<Range<usize>> {
        let (record, Range { start, end }) = match interval {
            Some((len, offsets)) => (self.record(&title[..*len])?, offsets.clone()),
            None => self.parse(title)?,
        };
        if (end > record.len() && end != usize::MAX) || (start > 0 && start >= record.len()) {
            warn(format_args!(
                "{} is cut short: its record has {} symbols",
                quoted(title),
                record.len()
            ));
        }
        Ok(record.start + start.min(record.len())..record.start + end.min(record.len()))
    }
}
