//! Makes a lack of memory an error with exit code 1, wherever it arises. Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};

pub struct ExitWhenFull;

/// Formatting into stderr allocates nothing.
fn checked(memory: *mut u8, bytes: usize) -> *mut u8 {
    if memory.is_null() {
        crate::note(format_args!("error: out of memory: {bytes} bytes were needed at once"));
        std::process::exit(1);
    }
    memory
}

// SAFETY: each method passes its caller's promises on to the system's allocator, and never unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: see above.
        checked(unsafe { System.realloc(memory, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { System.dealloc(memory, layout) }
    }
}
