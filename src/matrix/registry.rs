//! The compiled combinations, and how a SPEC finds its code.

use std::sync::Arc;

use rank_select_gen::Spec;

use super::erased::{ErasedRank, ErasedSelect};
use crate::layout::{Census, Layout, RankLayout, Recipe};
use crate::storage::Reader;
use crate::vector::Core;
use crate::{Backend, Error};

type Open<T> = fn(&mut Reader, Option<Backend>) -> Result<Arc<T>, Error>;

#[derive(Clone, Copy)]
enum Code {
    Rank(Open<dyn ErasedRank>),
    Table(Open<dyn ErasedSelect>),
}

/// A rank layout or a select table.
struct Entry {
    spec: &'static str,
    recipe: Recipe,
    code: Code,
}

fn open<L: Layout>(reader: &mut Reader, backend: Option<Backend>) -> Result<Arc<Core<L>>, Error> {
    let mut core = Core::open(reader)?;
    backend.map_or(Ok(()), |backend| core.set_backend(backend))?;
    Ok(Arc::new(core))
}

fn open_rank<L: RankLayout + Census>(
    reader: &mut Reader,
    backend: Option<Backend>,
) -> Result<Arc<dyn ErasedRank>, Error> {
    Ok(open::<L>(reader, backend)?)
}

fn open_table<L: Layout + Census>(
    reader: &mut Reader,
    backend: Option<Backend>,
) -> Result<Arc<dyn ErasedSelect>, Error> {
    Ok(open::<L>(reader, backend)?)
}

impl Entry {
    const fn rank<L: RankLayout + Census>(spec: &'static str, recipe: Recipe) -> Self {
        Self { spec, recipe, code: Code::Rank(open_rank::<L>) }
    }

    const fn table<L: Layout + Census>(spec: &'static str, recipe: Recipe) -> Self {
        Self { spec, recipe, code: Code::Table(open_table::<L>) }
    }
}

// Not a static, which would be compiled even into a test program that never uses it.
const ENTRIES: &[Entry] = include!(concat!(env!("OUT_DIR"), "/registry.rs"));

/// The code for one combination.
#[derive(Clone, Copy)]
pub struct Combination {
    pub spec: Spec,
    pub recipe: Recipe,
    pub open_rank: Option<Open<dyn ErasedRank>>,
    pub open_table: Option<Open<dyn ErasedSelect>>,
}

impl Combination {
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::find(
            text.parse()
                .map_err(|problem| Error::invalid(format_args!("bad SPEC '{text}': {problem}")))?,
        )
    }

    pub fn find(spec: Spec) -> Result<Self, Error> {
        let mut entries = Vec::new();
        for part in [spec.rank_part(), spec.table_part()].into_iter().flatten() {
            let text = part.to_string();
            entries.push(
                ENTRIES
                    .iter()
                    .find(|entry| entry.spec == text)
                    .ok_or_else(|| not_compiled(spec))?,
            );
        }
        let recipe = entries[0].recipe.with_table_of(entries[entries.len() - 1].recipe);
        let mut found = Self { spec, recipe, open_rank: None, open_table: None };
        for entry in entries {
            match entry.code {
                Code::Rank(open) => found.open_rank = Some(open),
                Code::Table(open) => found.open_table = Some(open),
            }
        }
        Ok(found)
    }
}

fn not_compiled(spec: Spec) -> Error {
    Error::invalid(format_args!(
        "'{spec}' is not in the compiled matrix, which has {}; for any other, write `rank_select!({spec})` in a Rust program",
        rank_select_gen::registry_summary()
    ))
}
