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

/// A layout's code, behind the trait object `T`.
struct Erased<T: ?Sized, Sizes> {
    recipe: fn(Sizes, Rule) -> Recipe,
    open: fn(&mut Reader, Sizes, Cpu) -> Result<Arc<T>, Error>,
}

type Code = Erased<dyn ErasedRanks, BlockSizes>;
type TableCode = Erased<dyn ErasedSelects, TableSizes>;
#[cfg(feature = "fm")]
type TextCode = Erased<dyn crate::vector::BitRanks, BlockSizes>;

macro_rules! erase {
    ($code:ty: $($bounds:tt)*) => {
        impl $code {
            const fn of<L: $($bounds)*>() -> Self {
                Self {
                    recipe: L::recipe,
                    open: |reader, sizes, cpu| Ok(Arc::new(Core::<L>::open_with(reader, sizes, cpu)?)),
                }
            }
        }
    };
}
erase!(Code: RankLayout<Sizes = BlockSizes> + Census);
erase!(TableCode: Layout<Sizes = TableSizes> + Census);
#[cfg(feature = "fm")]
erase!(TextCode: RankLayout<Sizes = BlockSizes>);

// Constants, since a static would be compiled even into a test program that never uses it.
include!(concat!(env!("OUT_DIR"), "/registry.rs"));
const ANY_TABLE: &TableCode = &TableCode::of::<Table<Given<_>>>();

/// The code for exactly this half, or else for its variant.
fn find<T>(list: &'static [(&str, T)], part: Spec) -> Option<&'static T> {
    let keyed = |key: &str| list.iter().find(|entry| entry.0 == key).map(|entry| &entry.1);
    keyed(&part.to_string()).or_else(|| keyed(part.variant.name))
}

fn rank_code<T>(list: &'static [(&str, T)], spec: Spec) -> Option<(&'static T, BlockSizes)> {
    let part = spec.rank_part()?;
    let code = find(list, part).expect("each variant has code for all of its SPECs");
    Some((code, BlockSizes::new(part.block_bytes, part.blocks_per_superblock)))
}

fn table_code(spec: Spec) -> Option<(&'static TableCode, TableSizes)> {
    let (table, h, form) = spec.table_constants()?;
    let (l, thr) = (table.ones_per_block, table.sparse_threshold);
    let sizes = TableSizes::new(l, thr, h, form.wide, form.encoding_bits);
    Some((find(TABLES, spec.table_part()?).unwrap_or(ANY_TABLE), sizes))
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
    let rank = rank_code(RANKS, spec).map(|(code, sizes)| (code.recipe)(sizes, rule));
    let table = table_code(spec).map(|(code, sizes)| (code.recipe)(sizes, rule));
    rank.unwrap_or_default().and(table.unwrap_or_default())
}

pub fn open_ranks(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Option<Arc<dyn ErasedRanks>>, Error> {
    rank_code(RANKS, spec).map(|(code, sizes)| (code.open)(reader, sizes, cpu)).transpose()
}

pub fn open_table(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Option<Arc<dyn ErasedSelects>>, Error> {
    table_code(spec).map(|(code, sizes)| (code.open)(reader, sizes, cpu)).transpose()
}

#[cfg(feature = "fm")]
pub fn open_bits(
    spec: Spec,
    reader: &mut Reader,
    cpu: Cpu,
) -> Result<Arc<dyn crate::vector::BitRanks>, Error> {
    let (code, sizes) =
        rank_code(TEXTS, spec).ok_or_else(|| Error::damaged("its vector lacks rank"))?;
    let bits = (code.open)(reader, sizes, cpu)?;
    // An index never selects, so a table is only checked.
    open_table(spec, reader, cpu).map(|_| bits)
}
