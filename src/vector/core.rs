//! A layout with its chosen back end and its sections.

use core::fmt;
use core::hash::{Hash, Hasher};

use crate::backend::Cpu;
use crate::layout::codec::Rule;
use crate::layout::pipeline::check_lengths;
use crate::layout::{Counts, Layout, OnBackend, RankAnswer, RankData, RankLayout, Recipe, single};
use crate::storage::{Reader, Sections};
use crate::{Backend, Builder, Error};

pub struct Core<L> {
    pub(crate) layout: L,
    pub(crate) cpu: Cpu,
    sections: Sections,
}

impl<L: Layout> Core<L> {
    /// The parameters of a layout that fixes them.
    pub const SIZES: L::Sizes = L::FIXED.expect("the layout fixes its parameters");

    #[cfg_attr(precompiled, inline(never))]
    pub(crate) fn recipe(rule: Rule) -> Recipe {
        L::recipe(Self::SIZES, rule)
    }

    pub(crate) fn open(reader: &mut Reader) -> Result<Self, Error> {
        Self::open_with(reader, Self::SIZES, Cpu::best())
    }

    /// [`Self::open`] for sections that need no copy.
    pub(crate) fn of(sections: Sections) -> Result<Self, Error> {
        let layout = sections.open(|reader| L::open(reader, Self::SIZES))?;
        Ok(Self { layout, cpu: Cpu::best(), sections })
    }

    pub(crate) fn open_with(reader: &mut Reader, sizes: L::Sizes, cpu: Cpu) -> Result<Self, Error> {
        let (layout, sections) = reader.record(|reader| L::open(reader, sizes))?;
        Ok(Self { layout, cpu, sections })
    }

    pub(crate) fn sections(&self) -> &Sections {
        &self.sections
    }

    pub(crate) fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.cpu = Cpu::new(backend)?;
        Ok(())
    }

    pub fn summarize(&self, f: &mut fmt::Formatter, name: &str, spec: &str) -> fmt::Result {
        let Counts { len, ones } = self.layout.counts();
        f.debug_struct(name)
            .field("spec", &spec)
            .field("len", &len)
            .field("ones", &ones)
            .field("bytes", &(size_of::<Self>() + self.sections.size_in_bytes()))
            .finish()
    }
}

impl<L: Layout> Clone for Core<L> {
    fn clone(&self) -> Self {
        let Self { layout, cpu, sections } = self;
        let copied =
            sections.reopen_if_borrowed(|reader| Self::open_with(reader, Self::SIZES, *cpu));
        copied.unwrap_or_else(|| Self {
            layout: layout.clone(),
            cpu: *cpu,
            sections: sections.clone(),
        })
    }
}

/// No bits, which every rule stores alike.
impl<L: Layout> Default for Core<L> {
    fn default() -> Self {
        let builder = Builder::new(Self::recipe(Rule::SMALLEST), Self::of);
        builder.finish().unwrap_or_else(|error| panic!("cannot make an empty vector: {error}"))
    }
}

impl<L> Hash for Core<L> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.sections.hash(state)
    }
}

impl<L> PartialEq for Core<L> {
    fn eq(&self, other: &Self) -> bool {
        self.sections == other.sections
    }
}

impl<L: Layout> OnBackend for Core<L> {
    type Layout = L;

    #[inline(always)]
    fn parts(&self) -> (&L, Cpu) {
        (&self.layout, self.cpu)
    }
}

/// The queries that all public ones are made of. They stand between a struct and its layout because
/// a user's crate must not see the layout, and so that an optimised library can hold one copy of each
/// for a debug build; see `preset.rs`.
impl<L: Layout> Core<L> {
    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn counts(&self) -> Counts {
        self.layout.counts()
    }

    #[inline]
    pub fn backend(&self) -> Backend {
        self.cpu.backend()
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn select1(&self, index: usize) -> Option<usize> {
        single::select1(&self.layout, self.cpu, index)
    }

    #[cfg_attr(precompiled, inline(never))]
    #[track_caller]
    pub fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        check_lengths(indexes.len(), answers.len());
        self.layout.select1_batch(self.cpu, indexes, answers);
    }
}

impl<L: RankLayout> Core<L> {
    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn rank1(&self, position: usize) -> usize {
        single::rank1(self.layout.rank_data(), self.cpu, position)
    }

    /// # Safety
    /// `position` must be at most the length.
    #[inline(always)]
    pub unsafe fn rank1_unchecked<A: RankAnswer>(&self, position: usize) -> A {
        // SAFETY: the caller's promise is the same.
        unsafe { single::rank1_unchecked(self.layout.rank_data(), self.cpu, position) }
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
        if position >= self.layout.counts().len {
            return None;
        }
        // SAFETY: the position is less than the length.
        Some(unsafe { self.rank1_unchecked(position) })
    }

    #[cfg_attr(precompiled, inline(never))]
    #[track_caller]
    pub fn rank1_batch(&self, positions: &[usize], answers: &mut [usize]) {
        check_lengths(positions.len(), answers.len());
        self.layout.rank_data().rank1_batch(self.cpu, positions, answers);
    }

    /// Whether a loop of ranks is as fast as a batch.
    #[inline(always)]
    pub fn ranks_singly(&self) -> bool {
        (const { L::RankData::RANKS_SINGLY_IN_CACHE }) && self.layout.rank_data().is_cached()
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline)]
    pub(crate) fn get_bits(&self, position: usize, width: usize) -> Option<u64> {
        let word = |position: usize| self.layout.rank_data().word(self.cpu, position / 64);
        let end =
            position.checked_add(width).filter(|&end| width <= 64 && end <= self.counts().len)?;
        if width == 0 {
            return Some(0);
        }
        let high =
            if (end - 1) / 64 > position / 64 { word(end - 1) << (64 - position % 64) } else { 0 };
        Some(((word(position) >> (position % 64)) | high) & (u64::MAX >> (64 - width)))
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn select0(&self, index: usize) -> Option<usize> {
        single::select0(self.layout.rank_data(), self.cpu, index)
    }

    #[cfg_attr(precompiled, inline(never))]
    #[track_caller]
    pub fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        check_lengths(indexes.len(), answers.len());
        self.layout.rank_data().select0_batch(self.cpu, indexes, answers);
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn prefetch(&self, position: usize) {
        self.layout.rank_data().prefetch(position);
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn successor1(&self, position: usize) -> Option<usize> {
        self.layout.successor1(self.cpu, position)
    }

    #[cfg_attr(precompiled, inline(never))]
    #[cfg_attr(not(precompiled), inline(always))]
    pub fn predecessor1(&self, position: usize) -> Option<usize> {
        self.layout.predecessor1(self.cpu, position)
    }
}

crate::mem_size!([L] Core<L>, |core| size_of_val(core) + core.sections.size_in_bytes());
