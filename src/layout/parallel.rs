//! Runs an encoder's independent steps, on several threads with feature `rayon`.

use alloc::vec::Vec;

use crate::cancel;

/// The input that one step takes. Serially it stays in cache between planning and writing; in
/// parallel it is large enough for threads to fault in different huge pages.
pub const PIECE_BYTES: usize = if cfg!(feature = "rayon") { 1 << 18 } else { 1 << 16 };

/// The input that is planned before any of it is written.
pub const ROUND_BYTES: usize = if cfg!(feature = "rayon") { 32 * PIECE_BYTES } else { PIECE_BYTES };

/// Small builds stay on their own thread, and never start the pool.
#[cfg(feature = "rayon")]
fn is_worth_threads(input_bytes: usize) -> bool {
    input_bytes > PIECE_BYTES && has_pool()
}

/// Starts rayon's global pool as its first use would. The work stays on this thread if the system
/// allows no more, or in a forked process, which has the pool but not its threads.
#[cfg(feature = "rayon")]
fn has_pool() -> bool {
    static OWNER: std::sync::OnceLock<Option<u32>> = std::sync::OnceLock::new();
    let process = || if cfg!(unix) { std::process::id() } else { 0 };
    // Only a failure to spawn has a source; the other error says that the pool is there already.
    let start = || match rayon::ThreadPoolBuilder::new().build_global() {
        Err(error) if std::error::Error::source(&error).is_some() => None,
        _ => Some(process()),
    };
    rayon::current_thread_index().is_some() || *OWNER.get_or_init(start) == Some(process())
}

/// The steps take the token with them. This thread gives it up meanwhile, since rayon may hand it
/// somebody else's work as it waits.
#[cfg(feature = "rayon")]
fn sharing_token<T>(steps: impl FnOnce(Option<&cancel::Token>) -> T) -> T {
    cancel::check();
    cancel::with_current(|token| cancel::under(None, || steps(token)))
}

#[cfg_attr(not(feature = "rayon"), allow(unused_variables))]
pub fn join<A: Send, B: Send>(
    input_bytes: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "rayon")]
    if is_worth_threads(input_bytes) {
        return sharing_token(|token| {
            rayon::join(|| cancel::under(token, a), || cancel::under(token, b))
        });
    }
    cancel::check();
    (a(), b())
}

pub fn for_each<T: Send>(pieces: Vec<T>, step: impl Fn(T) + Send + Sync) {
    let step = |piece| {
        cancel::check();
        step(piece)
    };
    #[cfg(feature = "rayon")]
    if is_worth_threads(pieces.len() * PIECE_BYTES) {
        use rayon::prelude::*;
        return sharing_token(|token| {
            pieces.into_par_iter().for_each(|piece| cancel::under(token, || step(piece)))
        });
    }
    pieces.into_iter().for_each(step);
}
