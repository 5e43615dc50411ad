//! The scalar kernels, compiled with the POPCNT instruction.

use super::Kernel;

#[derive(Clone, Copy)]
pub struct Popcnt(());

impl Popcnt {
    /// # Safety
    /// The CPU must have POPCNT.
    pub unsafe fn new_unchecked() -> Self {
        Self(())
    }
}

impl Kernel for Popcnt {
    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "popcnt")]
        fn enabled<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        // SAFETY: `self` proves the feature.
        unsafe { enabled(task) }
    }
}
