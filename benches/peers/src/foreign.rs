//! Contestants behind a C interface: SDSL, and rank-select's default build.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use default_build::Structure;
use default_build::modes::{Mode, Operation};

use crate::contestants::Contestant;

#[derive(Clone, Copy)]
pub struct Interface {
    new: unsafe extern "C" fn(*const c_char, *const u64, usize) -> *mut c_void,
    bytes: unsafe extern "C" fn(*const c_void) -> usize,
    run: unsafe extern "C" fn(*const c_void, Operation, Mode, *const usize, usize) -> usize,
    free: unsafe extern "C" fn(*mut c_void),
}

unsafe extern "C" {
    fn sdsl_vector_new(name: *const c_char, words: *const u64, count: usize) -> *mut c_void;
    fn sdsl_index_new(name: *const c_char, words: *const u64, count: usize) -> *mut c_void;
    fn sdsl_set_new(name: *const c_char, words: *const u64, count: usize) -> *mut c_void;
    fn sdsl_tree_new(name: *const c_char, words: *const u64, count: usize) -> *mut c_void;
    fn sdsl_bytes(structure: *const c_void) -> usize;
    fn sdsl_run(
        structure: *const c_void,
        operation: Operation,
        mode: Mode,
        arguments: *const usize,
        count: usize,
    ) -> usize;
    fn sdsl_free(structure: *mut c_void);
}

pub const SDSL: Interface =
    Interface { new: sdsl_vector_new, bytes: sdsl_bytes, run: sdsl_run, free: sdsl_free };
pub const SDSL_INDEXES: Interface = Interface { new: sdsl_index_new, ..SDSL };
pub const SDSL_SETS: Interface = Interface { new: sdsl_set_new, ..SDSL };
pub const SDSL_TREES: Interface = Interface { new: sdsl_tree_new, ..SDSL };

impl Interface {
    pub fn load(path: &Path, constructor: &str) -> anyhow::Result<Self> {
        // SAFETY: the library is `default-build`, whose functions have these types, and it is never unloaded.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path)?));
            Ok(Self {
                new: *library.get(constructor.as_bytes())?,
                bytes: *library.get(b"structure_bytes")?,
                run: *library.get(b"structure_run")?,
                free: *library.get(b"structure_free")?,
            })
        }
    }

    pub fn contestant(
        self,
        prefix: &str,
        name: &'static str,
        operations: &'static [Operation],
    ) -> Contestant {
        Contestant {
            name: format!("{prefix}{name}"),
            operations,
            build: Box::new(move |words| self.build(name, words)),
        }
    }

    /// Whether the library has a contestant of this name.
    pub fn has(self, name: &str) -> bool {
        self.try_build(name, &[1]).is_some()
    }

    pub fn build(self, name: &str, words: &[u64]) -> Box<dyn Structure> {
        self.try_build(name, words).unwrap_or_else(|| panic!("no contestant is named {name}"))
    }

    pub fn try_build(self, name: &str, words: &[u64]) -> Option<Box<dyn Structure>> {
        let c_name = CString::new(name).expect("names have no zero byte");
        // SAFETY: the arguments are a C string and a slice.
        let structure = unsafe { (self.new)(c_name.as_ptr(), words.as_ptr(), words.len()) };
        (!structure.is_null()).then(|| Box::new(Foreign(self, structure)) as _)
    }
}

struct Foreign(Interface, *mut c_void);

// SAFETY: queries only read the structure.
unsafe impl Sync for Foreign {}

impl Structure for Foreign {
    fn bytes(&self) -> usize {
        // SAFETY: the structure came from this interface.
        unsafe { (self.0.bytes)(self.1) }
    }

    fn run(&self, operation: Operation, mode: Mode, arguments: &[usize]) -> usize {
        // SAFETY: the structure came from this interface, and the harness keeps arguments in range.
        unsafe { (self.0.run)(self.1, operation, mode, arguments.as_ptr(), arguments.len()) }
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        // SAFETY: the structure came from this interface.
        unsafe { (self.0.free)(self.1) }
    }
}
