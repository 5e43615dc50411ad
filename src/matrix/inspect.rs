//! What the tuner and the program ask of an [`AnyVector`] beyond its public methods.

use std::collections::BTreeMap;

use rank_select_gen::Spec;

use super::AnyVector;
use super::timed::{Mode, Operation};
use crate::Error;
use crate::file::{Content, Image};
use crate::storage::Sections;

pub trait Inspect: Sized {
    /// The vector that an image starts with, and the sections after it.
    fn split_image(image: &Image) -> Result<(Self, Sections), Error>;
    fn from_image(image: &Image) -> Result<Self, Error>;
    fn image(&self) -> Image;

    /// The size over the plain vector's.
    fn size_ratio(&self) -> f64;

    /// How many valid arguments an operation has here.
    fn argument_count(&self, operation: Operation) -> usize;

    /// Runs the queries for timing, and returns the sum of their answers.
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize;

    /// Whether an operation runs on the code that the macro's struct has, and so takes its time.
    fn is_timed_exactly(&self, operation: Operation) -> bool;

    fn words(&self) -> impl Iterator<Item = u64>;

    /// For the rank data and for the table, a title and the number of blocks with each encoding.
    fn blocks_by_encoding(&self) -> Vec<(&str, BTreeMap<&'static str, usize>)>;
}

/// The half of a combination that answers an operation.
pub fn answering(spec: Spec, operation: Operation) -> Option<Spec> {
    spec.table_part().filter(|_| operation == Operation::Select1).or(spec.rank_part())
}

impl Inspect for AnyVector {
    fn split_image(image: &Image) -> Result<(Self, Sections), Error> {
        let spec = image.spec.parse().map_err(|_| {
            Error::damaged(format_args!(
                "its combination, {}, is not one that this release knows",
                image.spec
            ))
        })?;
        image.sections.open(|reader| Ok((Self::open(spec, reader)?, reader.rest())))
    }

    fn from_image(image: &Image) -> Result<Self, Error> {
        image.check_content(Content::Vector, &image.spec)?;
        let (vector, rest) = Self::split_image(image)?;
        rest.open(|_| Ok(vector))
    }

    fn image(&self) -> Image {
        Image { content: Content::Vector, spec: self.spec(), sections: self.sections.clone() }
    }

    fn size_ratio(&self) -> f64 {
        self.size_in_bytes() as f64 * 8.0 / self.len() as f64
    }

    fn argument_count(&self, operation: Operation) -> usize {
        match operation {
            Operation::Select1 => self.count_ones(),
            _ if !self.has_rank() => 0,
            Operation::Select0 => self.count_zeros(),
            Operation::Rank1 | Operation::Get => self.len(),
        }
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        match operation {
            Operation::Select1 => self.ones.run_select1(mode, arguments),
            _ => self.ranks().run(operation, mode, arguments),
        }
    }

    fn is_timed_exactly(&self, operation: Operation) -> bool {
        answering(self.spec, operation)
            .is_some_and(|part| rank_select_gen::registry().contains(&part))
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        self.ranks().words()
    }

    fn blocks_by_encoding(&self) -> Vec<(&str, BTreeMap<&'static str, usize>)> {
        let rank = self.ranks.as_ref().map(|ranks| ("blocks", ranks.blocks_by_encoding()));
        let table = self.spec.table.map(|_| ("table blocks", self.ones.blocks_by_encoding()));
        rank.into_iter().chain(table).collect()
    }
}
