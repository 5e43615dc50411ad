//! rank-select's contestants, behind the same C interface as SDSL's.
//!
//! The comparison is compiled for the CPU, as the peers prefer. It loads a second copy of this
//! library that is compiled with no flags, which is what rank-select's users get.

pub mod job;
pub mod modes;
#[cfg(feature = "sets")]
pub mod sets;
#[cfg(feature = "plain-and-entropy")]
mod small;
pub mod texts;
#[cfg(feature = "trees")]
mod trees;
#[cfg(feature = "sets")]
mod views;
#[cfg(feature = "sets")]
pub mod words;

use std::ffi::{CStr, c_char, c_void};

use modes::{Mode, Operation};
use rank_select::presets::*;
use rank_select::{Queries, QueryLoop, RankSelect, rank_select};

rank_select!(bch, k = 128);

pub trait Structure: Sync {
    fn bytes(&self) -> usize;
    /// The sum of the answers.
    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize;
}

struct Calls<V>(V);

impl<V: RankSelect> Structure for Calls<V> {
    fn bytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        let v = &self.0;
        if operation == Operation::Iterate {
            return modes::sum(v.iter_ones());
        }
        if mode == Mode::Each {
            let arguments = arguments.iter().copied();
            return match operation {
                Operation::Rank1 => modes::sum(v.rank1_each(arguments)),
                Operation::Select1 => modes::sum(v.select1_each(arguments)),
                _ => modes::sum(v.select0_each(arguments)),
            };
        }
        match operation {
            Operation::Rank1 => modes::run(
                mode,
                arguments,
                #[inline(always)]
                |i| v.rank1(i),
                |i, out| v.rank1_batch(i, out),
            ),
            Operation::Select1 => modes::run(
                mode,
                arguments,
                #[inline(always)]
                |j| v.select1(j),
                |j, out| v.select1_batch(j, out),
            ),
            _ => modes::run(
                mode,
                arguments,
                #[inline(always)]
                |j| v.select0(j),
                |j, out| v.select0_batch(j, out),
            ),
        }
    }
}

/// Rank in a loop that runs under one dispatch.
struct Inlined<V>(V);

struct SumOfRanks<'a>(&'a [usize]);

impl QueryLoop for SumOfRanks<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, vector: impl Queries) -> usize {
        let mut sum = 0usize;
        for &position in self.0 {
            sum = sum.wrapping_add(vector.rank1(position));
        }
        sum
    }
}

impl<V: RankSelect> Structure for Inlined<V> {
    fn bytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn run(&self, _: Operation, _: Mode, arguments: &[usize]) -> usize {
        self.0.dispatch(SumOfRanks(arguments))
    }
}

struct PaperTable(Mpe2H16L128Thr4096SelectOnly);

impl Structure for PaperTable {
    fn bytes(&self) -> usize {
        self.0.size_in_bytes()
    }

    fn run(&self, _: Operation, mode: Mode, arguments: &[usize]) -> usize {
        modes::run(mode, arguments, |j| self.0.select1(j), |j, out| self.0.select1_batch(j, out))
    }
}

/// An older commit lacks some names.
pub fn build(name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
    fn vector<V: RankSelect>(words: &[u64]) -> V {
        V::from_words(words, words.len() * 64).expect("the corpus fits in memory")
    }
    fn mapped<V: RankSelect>(words: &[u64]) -> V {
        let file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
        vector::<V>(words).save(&file).expect("the disk has room");
        // SAFETY: nothing else knows the file.
        unsafe { V::map(&file) }.expect("the file was just saved")
    }
    Some(match name {
        #[cfg(feature = "plain-and-entropy")]
        "plain" => Box::new(Calls(vector::<Plain>(words))),
        #[cfg(feature = "plain-and-entropy")]
        "entropy" => Box::new(Calls(vector::<Entropy>(words))),
        "mid" => Box::new(Calls(vector::<MidK64H64>(words))),
        "mid, mapped" => Box::new(Calls(mapped::<MidK64H64>(words))),
        "midpe" => Box::new(Calls(vector::<MidpeK128H16>(words))),
        "basic" => Box::new(Calls(vector::<BasicK64H16>(words))),
        "bch" => Box::new(Calls(vector::<BchK64H32>(words))),
        "bch, one dispatch" => Box::new(Inlined(vector::<BchK64H32>(words))),
        "bch k=128" => Box::new(Calls(vector::<BchK128H32>(words))),
        "cf" => Box::new(Calls(vector::<CfK64H16>(words))),
        "cfc" => Box::new(Calls(vector::<CfcK128H16>(words))),
        "mpe2" => Box::new(Calls(vector::<Mpe2K128H16>(words))),
        "mpe3" => Box::new(Calls(vector::<Mpe3K128H16>(words))),
        "mix" => Box::new(Calls(vector::<MixK128H16>(words))),
        "mpe2 table" => Box::new(PaperTable(
            Mpe2H16L128Thr4096SelectOnly::from_words(words, words.len() * 64)
                .expect("the corpus fits in memory"),
        )),
        #[cfg(feature = "sets")]
        _ => return views::build(name, words),
        #[cfg(not(feature = "sets"))]
        _ => return None,
    })
}

macro_rules! constructor {
    ($name:ident, $build:path) => {
        /// # Safety
        /// `name` must be a C string, and `words` must point to `count` words.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name(
            name: *const c_char,
            words: *const u64,
            count: usize,
        ) -> *mut c_void {
            // SAFETY: the caller's promises.
            let (name, words) =
                unsafe { (CStr::from_ptr(name), std::slice::from_raw_parts(words, count)) };
            let built = $build(&name.to_string_lossy(), words);
            built.map_or(std::ptr::null_mut(), |built| Box::into_raw(Box::new(built)).cast())
        }
    };
}
constructor!(structure_new, build);
constructor!(index_new, texts::build);
#[cfg(feature = "sets")]
constructor!(set_new, sets::build);
#[cfg(feature = "sets")]
constructor!(matrix_new, words::build);
#[cfg(feature = "plain-and-entropy")]
constructor!(small_new, small::build);
#[cfg(feature = "trees")]
constructor!(tree_new, trees::build);

/// # Safety
/// `structure` must come from a constructor here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn structure_bytes(structure: *const c_void) -> usize {
    // SAFETY: the caller's promise.
    unsafe { &*structure.cast::<Box<dyn Structure>>() }.bytes()
}

/// # Safety
/// `structure` must come from a constructor here, and `arguments` must point to `count` numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn structure_run(
    structure: *const c_void,
    operation: Operation,
    mode: Mode,
    arguments: *const usize,
    count: usize,
) -> usize {
    // SAFETY: the caller's promises.
    unsafe {
        (*structure.cast::<Box<dyn Structure>>()).run(
            operation,
            mode,
            std::slice::from_raw_parts(arguments, count),
        )
    }
}

/// # Safety
/// `structure` must come from a constructor here, and must not be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn structure_free(structure: *mut c_void) {
    // SAFETY: the caller's promises.
    drop(unsafe { Box::from_raw(structure.cast::<Box<dyn Structure>>()) });
}
