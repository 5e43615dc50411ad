//! Builds an index's sections: sorts the suffixes, then encodes the BWT and the tables.

mod merge;
mod placement;
mod plan;
mod samples;
mod sort;
mod text;
mod transform;

use std::sync::Arc;

use plan::Plan;
pub use plan::Progress;
pub use text::Text;
use transform::Transform;

use super::parts::reverse::{self, OpenBits};
use super::parts::starts;
use super::steps::{Rows, Steps};
use super::{Options, Sampling};
use crate::backend::Cpu;
use crate::layout::Recipe;
use crate::storage::Sections;
use crate::wavelet::BitRanks;
use crate::wavelet::{Shape, Tree, Walks, tree};
use crate::{Builder, Error, RankSelect};

/// The bit vector that an index stands on.
#[derive(Clone, Copy)]
pub struct Vector<'a> {
    pub recipe: Recipe,
    /// From its variant's row.
    pub build_percent: usize,
    pub open: OpenBits<'a>,
}

impl Vector<'static> {
    pub fn of<V: RankSelect>() -> Self {
        Self {
            recipe: V::__recipe(),
            build_percent: V::__BUILD_PERCENT,
            open: &reverse::open_bits::<V>,
        }
    }
}

/// All that follows from a BWT.
pub struct Encoded {
    /// The wavelet tree's.
    pub sections: Sections,
    tree: Tree,
    bits: Arc<dyn BitRanks>,
}

impl Encoded {
    pub fn new(bwt: &[u8], Vector { recipe, open, .. }: Vector) -> Result<Self, Error> {
        let mut builder = Builder::new(recipe, Ok);
        let tables = tree::encode(bwt, Shape::Shallow, &mut builder)?;
        let len = builder.len();
        let mut sections = builder.finish()?;
        let bits = sections.open(|reader| open(reader, Cpu::best()))?;
        sections.append(&tables);
        Ok(Self { sections, tree: tables.open(|reader| Tree::open(reader, len))?, bits })
    }

    fn rows(&self, text_row: usize, separator: Option<u8>) -> Rows {
        Rows::new(&self.tree, text_row, separator)
    }

    fn steps<'a>(&'a self, rows: &'a Rows) -> Steps<'a> {
        Steps { walks: Walks { tree: &self.tree, bits: &*self.bits }, rows }
    }

    /// The whole index, given the sections of its samples and its records.
    pub fn into_index(
        self,
        middle: &Sections,
        (text_row, separator): (usize, Option<u8>),
        table_share: f64,
    ) -> Result<Sections, Error> {
        let (mut sections, rows) = (self.sections.clone(), self.rows(text_row, separator));
        let tree_bytes = sections.0.iter().map(|(_, section)| section.len()).sum::<usize>();
        sections.append(middle);
        starts::write(self.steps(&rows), tree_bytes as f64 * table_share, &mut sections)?;
        Ok(sections)
    }
}

pub fn build(
    mut text: Text,
    options: Options,
    vector: Vector,
    progress: &dyn Fn(Progress),
) -> Result<Sections, Error> {
    options.check()?;
    if text.are_sequences && text.records.count() == 0 {
        return Err(Error::invalid("there is no FASTA or FASTQ record"));
    }
    let mut last = text.take_case()?;
    let mut plan = Plan::new(&text, last.size_in_bytes(), options, vector.build_percent, progress)?;
    let mut records = Sections::default();
    let separator = text.close(&mut records)?;
    if options.bidirectional {
        let Transform { bytes, text_row, .. } =
            Transform::of(text.reversed()?, Sampling::COUNT_ONLY, &mut plan)?;
        plan.begin_encoding();
        let encoded = Encoded::new(&bytes, vector)?;
        drop(bytes);
        last.push_numbers(reverse::SECTION, &[text_row as u64])?;
        last.append(&encoded.into_index(
            &Sections::default(),
            (text_row, separator),
            options.table_share,
        )?);
    }
    let Transform { bytes, text_row, samples, .. } =
        Transform::of(text, options.sampling, &mut plan)?;
    plan.begin_encoding();
    let mut middle = samples.finish(text_row)?;
    middle.append(&records);
    let encoded = Encoded::new(&bytes, vector)?;
    drop(bytes);
    let mut sections = encoded.into_index(&middle, (text_row, separator), options.table_share)?;
    sections.append(&last);
    Ok(sections)
}

pub fn bwt(text: &[u8]) -> Result<Vec<u8>, Error> {
    let (text, options) = (Text::borrowed(text), Options::new().sampling(Sampling::COUNT_ONLY));
    let mut plan = Plan::new(&text, 0, options, 0, &|_| ())?;
    let transform = Transform::of(text, options.sampling, &mut plan)?;
    let mut bwt = crate::storage::try_filled(0, transform.bytes.len())?;
    bwt.copy_from_slice(&transform.bytes);
    Ok(bwt)
}
