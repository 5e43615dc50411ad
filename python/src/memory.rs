//! Keeps a lack of memory from aborting the interpreter.
//!
//! Rust aborts when an ordinary allocation fails. So whatever grows with the input is allocated by
//! calls that return an error. The rest is small, and draws on a reserve when the system has no more.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use memmap2::MmapMut;
use rank_select::Error;

/// The most that reading an index back takes for its table, as in the library's searches.
pub const TABLE_BYTES: u64 = 1 << 30;

const BLOCK_BYTES: usize = 2 << 20;

/// Nothing that the library allocates without a check is larger.
const LARGEST_RESCUED: usize = 4 << 20;

/// Address space that is never touched, so it takes no real memory.
static RESERVE: Mutex<[Option<MmapMut>; 16]> = Mutex::new([const { None }; 16]);
static IS_FULL: AtomicBool = AtomicBool::new(false);

fn reserve() -> MutexGuard<'static, [Option<MmapMut>; 16]> {
    RESERVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn lacking(bytes: usize) -> Error {
    let problem = format!("out of memory: cannot allocate {bytes} bytes");
    std::io::Error::new(std::io::ErrorKind::OutOfMemory, problem).into()
}

/// Work must not start unless the reserve is whole.
#[inline]
pub fn refill() -> Result<(), Error> {
    if IS_FULL.load(Relaxed) {
        return Ok(());
    }
    let is_full = reserve().iter_mut().filter(|block| block.is_none()).all(|block| {
        *block = MmapMut::map_anon(BLOCK_BYTES).ok();
        block.is_some()
    });
    IS_FULL.store(is_full, Relaxed);
    if is_full { Ok(()) } else { Err(lacking(BLOCK_BYTES)) }
}

/// Fails unless so many more bytes can be had.
pub fn check_room(bytes: usize) -> Result<(), Error> {
    MmapMut::map_anon(bytes).map(drop).map_err(|_| lacking(bytes))
}

/// Makes room for `more` items.
#[inline]
pub fn grow<T>(items: &mut Vec<T>, more: usize) -> Result<(), Error> {
    items
        .try_reserve(more)
        .map_err(|_| lacking((items.len() + more).saturating_mul(size_of::<T>())))
}

pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut all = Vec::new();
    grow(&mut all, items.len())?;
    all.extend(items);
    Ok(all)
}

#[inline]
fn rescued(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    loop {
        let memory = allocate();
        if !memory.is_null() || bytes > LARGEST_RESCUED || !release_block() {
            return memory;
        }
    }
}

#[cold]
fn release_block() -> bool {
    IS_FULL.store(false, Relaxed);
    reserve().iter_mut().find_map(Option::take).is_some()
}

struct WithReserve;

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve;

// SAFETY: each method passes its caller's promises on to the system's allocator, and never unwinds.
// A failed attempt changes nothing, so it may be repeated.
unsafe impl GlobalAlloc for WithReserve {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        rescued(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        rescued(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: see above.
        rescued(bytes, || unsafe { System.realloc(memory, layout, bytes) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { System.dealloc(memory, layout) }
    }
}
