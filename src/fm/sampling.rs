//! How densely an index samples the text.

/// How many text positions lie between samples. A shorter step is faster and larger.
///
/// The default is 32 for `locate` and 64 for `extract`.
///
/// ```
/// use rank_select::fm::{FmIndex, Sampling};
/// use rank_select::presets::Mpe2K128H16;
///
/// let index = FmIndex::<Mpe2K128H16>::with_sampling("banana", Sampling::COUNT_ONLY)?;
/// assert_eq!(index.count("ana"), 2);
/// assert!(index.extract(0..3).is_err());
/// # Ok::<(), rank_select::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
    pub(super) locate_step: usize,
    pub(super) extract_step: usize,
}

impl Sampling {
    /// No samples: the smallest index, which only counts.
    pub const COUNT_ONLY: Self = Self::new(0, 0);

    /// Bounds the work for one occurrence, whatever a file declares.
    const MAX_STEP: usize = 1 << 16;

    /// A step of 0 leaves that operation out. A step above 65536 becomes 65536.
    pub const fn new(locate_step: usize, extract_step: usize) -> Self {
        const fn capped(step: usize) -> usize {
            if step < Sampling::MAX_STEP { step } else { Sampling::MAX_STEP }
        }
        Self { locate_step: capped(locate_step), extract_step: capped(extract_step) }
    }

    /// The step for `locate`, or 0 if the index cannot locate.
    pub fn locate_step(self) -> usize {
        self.locate_step
    }

    /// The step for `extract`, or 0 if the index cannot extract.
    pub fn extract_step(self) -> usize {
        self.extract_step
    }

    pub(super) fn max_locate_sample(self, len: usize) -> usize {
        len / self.locate_step.max(1)
    }
}

impl Default for Sampling {
    fn default() -> Self {
        Self::new(32, 64)
    }
}
