//! Regions as `samtools faidx` takes them: `NAME`, `NAME:FROM` or `NAME:FROM-TO`, counted from 1
//! with both ends included. `{NAME}` protects a name with a colon in it.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{anyhow, bail, ensure};
use rank_select::matrix::AnyIndex;

use crate::messages::{quoted, warn};

/// The ways to read a region: as a name alone, or as a name and what follows its last colon.
fn readings(region: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    fn unbraced(name: &[u8]) -> &[u8] {
        name.strip_prefix(b"{").and_then(|name| name.strip_suffix(b"}")).unwrap_or(name)
    }
    let colon = region.iter().rposition(|&byte| byte == b':').filter(|_| !region.ends_with(b"}"));
    let split = colon.map(|colon| (unbraced(&region[..colon]), &region[colon + 1..]));
    [(unbraced(region), &b""[..])].into_iter().chain(split)
}

/// The offsets that `FROM-TO` stands for. Either end may be left out.
fn offsets(text: &[u8]) -> Option<Range<usize>> {
    let text = str::from_utf8(text).ok()?.replace(',', "");
    let (from, to) = text.split_once('-').unwrap_or((&text, ""));
    let number = |text: &str, default| {
        if text.is_empty() { Some(default) } else { text.parse::<usize>().ok() }
    };
    let (start, end) = (number(from, 1)?.checked_sub(1)?, number(to, usize::MAX)?);
    (start < end).then_some(start..end)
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

    pub fn for_regions(index: &AnyIndex, regions: &[&'a [u8]]) -> anyhow::Result<Self> {
        Self::new(index, regions.iter().flat_map(|region| readings(region)).map(|(name, _)| name))
    }

    pub fn record(&self, name: &[u8]) -> anyhow::Result<Range<usize>> {
        match &self.0[name][..] {
            [only] => Ok(only.clone()),
            all => bail!("{} records are named {}", all.len(), quoted(name)),
        }
    }

    /// A region's positions in the index. As in samtools, one past its record's end is cut there.
    pub fn region(&self, region: &[u8]) -> anyhow::Result<Range<usize>> {
        let known: Vec<_> = readings(region).filter(|(name, _)| !self.0[name].is_empty()).collect();
        let (name, range) = match known[..] {
            [] => readings(region).last().expect("there is a reading"),
            [_, (_, range)] if offsets(range).is_some() => {
                bail!(
                    "{} is a record and a part of another; put the name in braces",
                    quoted(region)
                )
            }
            [first, ..] => first,
        };
        let record = self.record(name)?;
        let Range { start, end } = offsets(range).ok_or_else(|| {
            anyhow!("{} needs FROM-TO, with FROM from 1 up to TO", quoted(region))
        })?;
        if (end > record.len() && end != usize::MAX) || (start > 0 && start >= record.len()) {
            warn(format_args!(
                "{} is cut short: its record has {} symbols",
                quoted(region),
                record.len()
            ));
        }
        Ok(record.start + start.min(record.len())..record.start + end.min(record.len()))
    }
}
