//! A layout with its chosen back end. Each method dispatches once.

use core::fmt;
use core::ops::Range;

use crate::backend::{Cpu, dispatch};
use crate::kernel::rarely;
use crate::layout::pipeline::{self, Query};
use crate::layout::{Counts, Layout, Rank, RankAnswer, RankLayout, Select};
use crate::storage::{Reader, Sections};
use crate::{Backend, Error};

#[derive(Clone)]
pub struct Core<L> {
    pub(crate) layout: L,
    pub(crate) cpu: Cpu,
    sections: Sections,
}

#[allow(clippy::len_without_is_empty, reason = "the generated struct has it")]
impl<L: Layout> Core<L> {
    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        let (layout, sections) = reader.record(L::open)?;
        Ok(Self { layout, cpu: Cpu::best(), sections })
    }

    pub fn sections(&self) -> &Sections {
        &self.sections
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.layout.counts().len
    }

    #[inline]
    pub fn count(&self, digit: bool) -> usize {
        self.layout.counts().of(digit)
    }

    pub fn backend(&self) -> Backend {
        self.cpu.backend()
    }

    pub fn set_backend(&mut self, backend: Backend) -> Result<(), Error> {
        self.cpu = Cpu::new(backend)?;
        Ok(())
    }

    pub fn summarize(&self, f: &mut fmt::Formatter, name: &str, spec: &str) -> fmt::Result {
        let Counts { len, ones } = self.layout.counts();
        f.debug_struct(name)
            .field("spec", &spec)
            .field("len", &len)
            .field("ones", &ones)
            .field("bytes", &self.sections.size_in_bytes())
            .field("backend", &self.backend())
            .finish()
    }

    #[inline]
    pub fn select1(&self, index: usize) -> Option<usize> {
        dispatch!(self.cpu, |kernel| self.layout.select1_query(kernel).answer(index))
    }

    /// # Safety
    /// `index` must be less than the number of ones.
    #[inline]
    pub unsafe fn select1_unchecked(&self, index: usize) -> usize {
        // SAFETY: every index below the count has an answer, whatever the sections hold.
        dispatch!(self.cpu, |kernel| unsafe {
            self.layout.select1_query(kernel).answer(index).unwrap_unchecked()
        })
    }

    #[track_caller]
    pub fn select1_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        pipeline::check_lengths(indexes.len(), answers.len());
        dispatch!(self.cpu, |kernel| pipeline::batch(
            self.layout.select1_query(kernel),
            indexes,
            answers
        ))
    }
}

impl<L: RankLayout> Core<L> {
    #[inline]
    pub fn rank1(&self, position: usize) -> usize {
        if position >= self.len() {
            rarely();
            return self.count(true);
        }
        // SAFETY: the position is less than the length.
        unsafe { self.rank1_unchecked(position) }
    }

    #[inline]
    pub fn get_rank1(&self, position: usize) -> Option<(bool, usize)> {
        // SAFETY: the position is less than the length.
        (position < self.len()).then(|| unsafe { self.rank1_unchecked(position) })
    }

    /// # Safety
    /// `position` must be at most the length.
    #[inline]
    pub unsafe fn rank1_unchecked<A: RankAnswer>(&self, position: usize) -> A {
        // SAFETY: the caller's promise is the same.
        dispatch!(self.cpu, |kernel| unsafe {
            Rank::new(self.layout.blocks(), kernel).answer_unchecked(position)
        })
    }

    #[inline]
    pub fn rank_range(&self, digit: bool, Range { start, end }: Range<usize>) -> Range<usize> {
        let (start, end) = (start.min(self.len()), end.min(self.len()));
        let ones: Range<usize> = dispatch!(self.cpu, |kernel| {
            let rank = Rank::new(self.layout.blocks(), kernel);
            rank.answer(start)..rank.answer(end)
        });
        if digit { ones } else { start.wrapping_sub(ones.start)..end.wrapping_sub(ones.end) }
    }

    #[track_caller]
    pub fn rank_batch(&self, digit: bool, positions: &[usize], answers: &mut [usize]) {
        pipeline::check_lengths(positions.len(), answers.len());
        dispatch!(self.cpu, |kernel| {
            Rank::new(self.layout.blocks(), kernel).batch(positions, answers);
            if !digit {
                let len = self.len();
                for (answer, &position) in answers.iter_mut().zip(positions) {
                    *answer = position.min(len).wrapping_sub(*answer);
                }
            }
        })
    }

    #[inline]
    pub fn select0(&self, index: usize) -> Option<usize> {
        dispatch!(self.cpu, |kernel| Select::new(self.layout.blocks(), kernel, false).answer(index))
    }

    /// # Safety
    /// `index` must be less than the number of zeros.
    #[inline]
    pub unsafe fn select0_unchecked(&self, index: usize) -> usize {
        dispatch!(self.cpu, |kernel| {
            // SAFETY: every index below the count has an answer, whatever the sections hold.
            unsafe {
                Select::new(self.layout.blocks(), kernel, false).answer(index).unwrap_unchecked()
            }
        })
    }

    #[track_caller]
    pub fn select0_batch(&self, indexes: &[usize], answers: &mut [Option<usize>]) {
        pipeline::check_lengths(indexes.len(), answers.len());
        dispatch!(self.cpu, |kernel| pipeline::batch(
            Select::new(self.layout.blocks(), kernel, false),
            indexes,
            answers
        ))
    }

    #[inline]
    pub fn select(&self, digit: bool, index: usize) -> Option<usize> {
        if digit { self.select1(index) } else { self.select0(index) }
    }

    #[inline]
    pub fn prefetch(&self, position: usize) {
        self.layout.blocks().prefetch(position);
    }
}
