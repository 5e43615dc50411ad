//! The compiled layouts, and how a SPEC finds its code.
//!
//! The presets and the tuner's candidates have the very code of the macro's structs. Every other
//! SPEC runs on its variant's copy that takes the constants at run time.

use std::sync::Arc;

use rank_select_gen::Spec;

use super::erased::{ErasedRanks, ErasedSelects};
use crate::Error;
use crate::backend::Cpu;
use crate::file::Image;
use crate::layout::codec::Rule;
use crate::layout::constants::{BlockSizes, Given, TableSizes};
use crate::layout::{Census, Layout, RankLayout, Recipe, Table};
use crate::storage::Reader;
use crate::vector::Core;

/// A layout's parameters, as the half of a SPEC that it serves gives them.
trait FromSpec {
    fn from_spec(part: Spec) -> Self;
}

impl FromSpec for () {
    fn from_spec(_: Spec) {}
}

impl FromSpec for BlockSizes {
    fn from_spec(part: Spec) -> Self {
        Self::new(part.block_bytes, part.blocks_per_superblock)
    }
}

impl FromSpec for TableSizes {
    fn from_spec(part: Spec) -> Self {
        let (table, h, form) = part.table_constants().expect("this half is a table");
        Self::new(table.ones_per_block, table.sparse_threshold, h, form.wide, form.encoding_bits)
    }
}

/// A layout's code, behind the trait object `T`.
struct Erased<T: ?Sized> {
    recipe: fn(Spec, Rule) -> Recipe,
    open: fn(&mut Reader, Spec, Cpu) -> Result<Arc<T>, Error>,
}

type Code = Erased<dyn ErasedRanks>;
type TableCode = Erased<dyn ErasedSelects>;
type TextCode = Erased<dyn crate::wavelet::BitRanks>;

macro_rules! erase {
    ($code:ty: $($bounds:tt)*) => {
        impl $code {
            const fn of<L: $($bounds)*>() -> Self {
                Self {
                    recipe: |part, rule| L::recipe(FromSpec::from_spec(part), rule),
                    open: |reader, part, cpu| {
                        Ok(Arc::new(Core::<L>::open_with(reader, FromSpec::from_spec(part), cpu)?))
                    },
                }
            }
        }
    };
}
erase!(Code: RankLayout<Sizes: FromSpec> + Census);
erase!(TableCode: Layout<Sizes: FromSpec> + Census);
erase!(TextCode: RankLayout<Sizes: FromSpec>);

// Constants, since a static would be compiled even into a test program that never uses it.
include!(concat!(env!("OUT_DIR"), "/registry.rs"));
const ANY_TABLE: &TableCode = &TableCode::of::<Table<Given<_>>>();

/// The code for exactly this half, or else for its variant.
fn find<T>(list: &'static [(&str, T)], part: Spec) -> Option<&'static T> {
    let keyed = |key: &str| list.iter().find(|entry| entry.0 == key).map(|entry| &entry.1);
    keyed(&part.to_string()).or_else(|| keyed(part.variant.name))
}

fn rank_code<T>(list: &'static [(&str, T)], spec: Spec) -> Option<(&'static T, Spec)> {
    let part = spec.rank_part()?;
    Some((find(list, part).expect("each variant has code for all of its SPECs"), part))
}

fn table_code(spec: Spec) -> Option<(&'static TableCode, Spec)> {
    let part = spec.table_part()?;
    Some((find(TABLES, part).unwrap_or(ANY_TABLE), part))
}

pub fn parse(text: &str) -> Result<Spec, Error> {
    text.parse().map_err(|problem| Error::invalid(format_args!("bad SPEC '{text}': {problem}")))
}

pub fn spec_of(image: &Image) -> Result<Spec, Error> {
    image.spec.parse().map_err(|_| {
        Error::damaged(format_args!(
            "its combination, {}, is not one that this release knows",
            image.spec
        ))
    })
}

pub fn recipe(spec: Spec) -> Recipe {
    let rule = *find(RULES, spec).expect("each variant has a rule");
    let rank = rank_code(RANKS, spec).map(|(code, part)| (code.recipe)(part, rule));
    let table = table_code(spec).map(|(code, part)| (code.recipe)(part, rule));
    rank.unwrap_or_default().and(table.unwrap_or_default())
}

pub fn open_ranks(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Option<Arc<dyn ErasedRanks>>, Error> {
    rank_code(RANKS, spec).map(|(code, part)| (code.open)(reader, part, cpu)).transpose()
}

pub fn open_table(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Option<Arc<dyn ErasedSelects>>, Error> {
    table_code(spec).map(|(code, part)| (code.open)(reader, part, cpu)).transpose()
}

pub fn open_bits(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Arc<dyn crate::wavelet::BitRanks>, Error> {
    let (code, part) =
        rank_code(TEXTS, spec).ok_or_else(|| Error::damaged("its vector lacks rank"))?;
    let bits = (code.open)(reader, part, cpu)?;
    // An index never selects, so a table is only checked.
    open_table(spec, reader, cpu).map(|_| bits)
}
