//! A layout with its chosen back end and its sections.

use core::fmt;

use super::queries::OnBackend;
use crate::backend::Cpu;
use crate::layout::{Counts, Layout};
use crate::storage::{Reader, Sections};
use crate::{Backend, Error};

#[derive(Clone)]
pub struct Core<L> {
    pub(crate) layout: L,
    pub(crate) cpu: Cpu,
    sections: Sections,
}

impl<L: Layout> Core<L> {
    /// The parameters of a layout that fixes them.
    pub const SIZES: L::Sizes = L::FIXED.expect("the layout fixes its parameters");

    pub fn open(reader: &mut Reader) -> Result<Self, Error> {
        Self::open_with(reader, Self::SIZES, Cpu::best())
    }

    pub fn open_with(reader: &mut Reader, sizes: L::Sizes, cpu: Cpu) -> Result<Self, Error> {
        let (layout, sections) = reader.record(|reader| L::open(reader, sizes))?;
        Ok(Self { layout, cpu, sections })
    }

    pub fn sections(&self) -> &Sections {
        &self.sections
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
            .field("backend", &self.cpu.backend())
            .finish()
    }
}

impl<L: Layout> OnBackend for Core<L> {
    type Layout = L;

    #[inline(always)]
    fn parts(&self) -> (&L, Cpu) {
        (&self.layout, self.cpu)
    }
}
