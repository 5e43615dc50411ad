//! Runs an encoder's independent steps, on several threads with feature `rayon`.

use alloc::vec::Vec;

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

/// Starts rayon's global pool as its first use would, but a system that allows no more threads
/// leaves the work on this one.
#[cfg(feature = "rayon")]
fn has_pool() -> bool {
    static HAS_GLOBAL_POOL: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    // Only a failure to spawn has a source; the other error says that the pool is there already.
    let start = || match rayon::ThreadPoolBuilder::new().build_global() {
        Ok(()) => true,
        Err(error) => std::error::Error::source(&error).is_none(),
    };
    rayon::current_thread_index().is_some() || *HAS_GLOBAL_POOL.get_or_init(start)
}

#[cfg_attr(not(feature = "rayon"), allow(unused_variables))]
pub fn join<A: Send, B: Send>(
    input_bytes: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(feature = "rayon")]
    if is_worth_threads(input_bytes) {
        return rayon::join(a, b);
    }
    (a(), b())
}

pub fn for_each<T: Send>(pieces: Vec<T>, step: impl Fn(T) + Send + Sync) {
    #[cfg(feature = "rayon")]
    if is_worth_threads(pieces.len() * PIECE_BYTES) {
        use rayon::prelude::*;
        return pieces.into_par_iter().for_each(step);
    }
    pieces.into_iter().for_each(step);
}
