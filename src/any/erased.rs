//! The trait objects that an [`AnyVector`](crate::any::AnyVector) holds.

use std::collections::BTreeMap;

use crate::Backend;
use crate::layout::{Census, Counts, Decodes, Layout, RankLayout};
#[cfg(feature = "tune")]
use crate::tune::loops::{TimedRanks, TimedSelects};
use crate::vector::Core;

/// Declares a trait whose methods are those of a [`Core`] with such a layout.
macro_rules! erase {
    ($name:ident: $($base:ident),+ on $layout:ident {$(
        $(#[$attribute:meta])* fn $method:ident($($argument:ident: $type:ty),*) -> $answer:ty;
    )*}) => {
        pub trait $name: $($base +)+ {
            $($(#[$attribute])* fn $method(&self $(, $argument: $type)*) -> $answer;)*
        }

        impl<L: $layout + Census> $name for Core<L> {
            $($(#[$attribute])* fn $method(&self $(, $argument: $type)*) -> $answer {
                Core::$method(self $(, $argument)*)
            })*
        }
    };
}

erase!(ErasedSelects: Send, Sync on Layout {
    fn counts() -> Counts;
    fn backend() -> Backend;
    fn select1(index: usize) -> Option<usize>;
    #[track_caller]
    fn select1_batch(indexes: &[usize], answers: &mut [Option<usize>]) -> ();
    fn blocks_by_encoding() -> BTreeMap<&'static str, usize>;
    #[cfg(feature = "tune")]
    fn timed_selects() -> &dyn TimedSelects;
});

erase!(ErasedRanks: ErasedSelects, Decodes on RankLayout {
    fn get_rank1(position: usize) -> Option<(bool, usize)>;
    #[track_caller]
    fn rank1_batch(positions: &[usize], answers: &mut [usize]) -> ();
    fn get_bits(position: usize, width: usize) -> Option<u64>;
    fn select0(index: usize) -> Option<usize>;
    #[track_caller]
    fn select0_batch(indexes: &[usize], answers: &mut [Option<usize>]) -> ();
    fn prefetch(position: usize) -> ();
    fn successor1(position: usize) -> Option<usize>;
    fn predecessor1(position: usize) -> Option<usize>;
    #[cfg(feature = "tune")]
    fn timed_ranks() -> &dyn TimedRanks;
});

impl dyn ErasedRanks + '_ {
    /// A batch always pays here, since it makes one call through the object.
    pub fn ranks_singly(&self) -> bool {
        false
    }
}

impl<L: Census> Core<L> {
    fn blocks_by_encoding(&self) -> BTreeMap<&'static str, usize> {
        tally(&mut self.layout.block_encodings())
    }
}

fn tally(names: &mut dyn Iterator<Item = &'static str>) -> BTreeMap<&'static str, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}
