//! What an index holds besides its wavelet tree.
//!
//! ```text
//! fm:        [ the row of the whole text u64 | locate step u64 | extract step u64 ]
//! a vector:  marks the rows whose position is a multiple of the locate step
//! positions: for each marked row, its position over the locate step
//! then the `inverse` of those, the records, and on a shallow tree the start table
//! case:      empty; if it is there, a `runs` vector follows that marks the small letters
//! reverse:   if it is there, see `reverse`
//! ```

pub mod inverse;
pub mod packed;
pub mod records;
pub mod reverse;
pub mod starts;

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::Sampling;
use super::steps::Rows;
use crate::Error;
use crate::backend::Cpu;
use crate::file::Stored;
use crate::presets::{MixK128H16, Runs};
use crate::storage::{Reader, Sections};
use crate::wavelet::{Shape, Tree};
use inverse::Inverse;
use packed::Packed;
use records::Records;
use reverse::{OpenBits, Reverse};
use starts::Starts;

/// `sparse` would save 1% of an index, but its batches are slower on rows this dense.
pub type Marks = MixK128H16;

#[derive(Clone)]
pub struct Parts {
    pub(in crate::fm) sampling: Sampling,
    pub(in crate::fm) rows: Rows,
    pub(in crate::fm) marks: Marks,
    pub(in crate::fm) positions: Packed,
    pub(in crate::fm) inverse: Inverse,
    /// The sections from `fm` to `positions`, and the inverse's.
    #[cfg_attr(not(feature = "matrix"), allow(dead_code, reason = "for upgrades"))]
    pub(in crate::fm) samples: [Sections; 2],
    pub(in crate::fm) records: Records,
    pub(in crate::fm) starts: Option<Starts>,
    pub(in crate::fm) small_letters: Option<Runs>,
    pub(in crate::fm) reverse: Option<Reverse>,
}

// Its trait objects are immutable vectors.
impl UnwindSafe for Parts {}
impl RefUnwindSafe for Parts {}

pub const CASE_SECTION: &str = "case";

impl Parts {
    pub fn open(
        reader: &mut Reader,
        tree: &Tree,
        open_bits: OpenBits,
        cpu: Cpu,
    ) -> Result<Self, Error> {
        let len = tree.symbols;
        let ((text_row, sampling, marks, positions), samples) = reader.record(|reader| {
            let [text_row, locate_step, extract_step] = reader.numbers("fm")?;
            let sampling = Sampling::new(locate_step, extract_step);
            if sampling != (Sampling { locate_step, extract_step }) || text_row > len {
                return Err(Error::damaged("its index parameters are out of range"));
            }
            let marks = Marks::open(reader)?.with_backend(cpu.backend())?;
            let positions = Packed::open(reader, "positions", sampling.max_locate_sample(len))?;
            Ok((text_row, sampling, marks, positions))
        })?;
        let (mut inverse, inverse_sections) =
            reader.record(|reader| Inverse::open(reader, len, sampling))?;
        inverse.set_backend(cpu.backend())?;
        let (records, starts) = match tree.shape {
            Shape::Shallow => (Records::open(reader, len, cpu)?, Some(Starts::open(reader, len)?)),
            _ => (Records::open_version_1(reader, len, cpu)?, None),
        };
        let rows = Rows::new(tree, text_row, records.separator);
        let small_letters = reader
            .is_next(CASE_SECTION)
            .then(|| reader.at_least(CASE_SECTION, 0).and_then(|_| Runs::open(reader)));
        let small_letters = small_letters.transpose()?;
        let reverse = reader
            .is_next(reverse::SECTION)
            .then(|| Reverse::open(reader, tree, records.separator, open_bits, cpu));
        let reverse = reverse.transpose()?;
        Ok(Self {
            sampling,
            rows,
            marks,
            positions,
            inverse,
            samples: [samples, inverse_sections],
            records,
            starts,
            small_letters,
            reverse,
        })
    }

    pub fn set_backend(&mut self, open_bits: OpenBits, cpu: Cpu) -> Result<(), Error> {
        self.records.cpu = cpu;
        self.marks.set_backend(cpu.backend())?;
        self.inverse.set_backend(cpu.backend())?;
        self.small_letters.iter_mut().try_for_each(|mask| mask.set_backend(cpu.backend()))?;
        self.reverse.iter_mut().try_for_each(|reverse| reverse.set_backend(open_bits, cpu))
    }

    /// The heap memory that opening derives from the sections.
    pub fn derived_bytes(&self) -> usize {
        Rows::HEAP_BYTES + self.reverse.as_ref().map_or(0, Reverse::derived_bytes)
    }
}
