//! Stops long work from another thread, or from a signal handler.
//!
//! Run the work inside [`Token::run`]. Builds, searches, loading and saving look at the token many
//! times a second. Once it is cancelled they unwind, as a panic does but in silence, so their memory
//! is freed, their temporary files are removed, and no half answer is ever returned.
//!
//! ```
//! use rank_select::Error;
//! use rank_select::cancel::Token;
//! use rank_select::presets::Sparse;
//!
//! let token = Token::new();
//! let built = std::thread::scope(|scope| {
//!     scope.spawn(|| token.cancel());
//!     token.run(|| (0..1u64 << 31).map(|position| position % 2 == 0).collect::<Sparse>())
//! });
//! assert!(matches!(built, Err(Error::Cancelled)));
//! ```
//!
//! A single rank or select, and one batch of them, run to their end. So does all work in a program
//! that is built with `panic = "abort"`. An index's suffix sort stops early on Linux, unless it
//! sorts 2 GiB or more at once; elsewhere a build stops when its current sort ends.

#[cfg(all(feature = "fm", target_os = "linux"))]
pub(crate) mod killable;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::Error;

/// How many cancelled tokens exist. While there are none, a check is one load.
static CANCELLED_TOKENS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The innermost token under which this thread works, or null.
    static CURRENT: Cell<*const Token> = const { Cell::new(ptr::null()) };
}

/// What cancelled work unwinds with.
struct Cancelled;

/// A request to stop, which stays once it is made. Share it by reference, in an `Arc` or as a `static`.
#[derive(Debug, Default)]
pub struct Token(AtomicBool);

impl Token {
    /// A token that is not cancelled.
    #[must_use]
    pub const fn new() -> Self {
        Self(AtomicBool::new(false))
    }

    /// Asks all work under this token to stop, and returns at once. A signal handler may call it.
    pub fn cancel(&self) {
        if !self.0.swap(true, Release) {
            CANCELLED_TOKENS.fetch_add(1, Relaxed);
        }
    }

    /// Whether [`Self::cancel`] has been called.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Acquire)
    }

    /// Runs `work` on this thread. The token covers it, and the threads to which the library hands
    /// parts of it. Inside another token's `run`, only the inner token counts.
    ///
    /// As after a panic, what `work` was changing through a `&mut` may be left half done.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the work was stopped, or if the token was cancelled before it began.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Result<T, Error> {
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        catch_unwind(AssertUnwindSafe(|| under(Some(self), work))).map_err(|payload| {
            if payload.is::<Cancelled>() { Error::Cancelled } else { resume_unwind(payload) }
        })
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        if self.is_cancelled() {
            CANCELLED_TOKENS.fetch_sub(1, Relaxed);
        }
    }
}

/// Runs `work` with this as the thread's token.
pub(crate) fn under<T>(token: Option<&Token>, work: impl FnOnce() -> T) -> T {
    struct Restore(*const Token);

    impl Drop for Restore {
        fn drop(&mut self) {
            CURRENT.set(self.0);
        }
    }

    let _restore = Restore(CURRENT.replace(token.map_or(ptr::null(), ptr::from_ref)));
    work()
}

pub(crate) fn with_current<T>(work: impl FnOnce(Option<&Token>) -> T) -> T {
    // SAFETY: `under` borrows the token for as long as it is current, and this call lies inside that one.
    work(unsafe { CURRENT.get().as_ref() })
}

/// Leaves the surrounding [`Token::run`] if its token is cancelled, and else does nothing. It is cheap
/// enough for each turn of a loop of your own.
#[inline]
pub fn check() {
    if CANCELLED_TOKENS.load(Relaxed) != 0 {
        unwind_if_cancelled();
    }
}

#[cold]
fn unwind_if_cancelled() {
    let is_cancelled = with_current(|token| token.is_some_and(Token::is_cancelled));
    if is_cancelled && cfg!(panic = "unwind") && !std::thread::panicking() {
        resume_unwind(Box::new(Cancelled));
    }
}

/// `sort_unstable`, which a cancellation stops.
pub fn sort_unstable<T: Ord>(items: &mut [T]) {
    /// So many are sorted in a moment. Checking each comparison is slower.
    const FEW: usize = 1 << 22;
    if items.len() <= FEW {
        check();
        return items.sort_unstable();
    }
    let (less, _, greater) = items.select_nth_unstable_by(items.len() / 2, |a, b| {
        check();
        a.cmp(b)
    });
    sort_unstable(less);
    sort_unstable(greater);
}
