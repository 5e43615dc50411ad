//! The library's unpacking, for a corpus's input files.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use rank_select::formats;

use crate::errors::exception;
use crate::{interrupt, memory, texts};

/// One read gives no more, so that Ctrl-C need not wait.
const MOST_READ_BYTES: usize = 1 << 20;

/// Whether the first bytes of a file are those of packed data.
#[pyfunction]
pub fn is_packed(start: &[u8]) -> bool {
    formats::Unpacked::new(start, None, drop).map_or(true, |reader| reader.is_packed())
}

/// What the unpacker has met. It would turn an exception into a message.
#[derive(Default)]
struct Met {
    exception: Option<PyErr>,
    warning: Option<String>,
}

/// A Python object with a method `read`.
struct Source(Py<PyAny>, Rc<RefCell<Met>>);

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = Python::attach(|py| {
            interrupt::check(py)?;
            let bytes = self.0.bind(py).call_method1("read", (buffer.len(),))?;
            PyResult::Ok(bytes.extract::<PyBackedBytes>()?)
        });
        match bytes {
            Ok(bytes) => (&bytes[..]).read(buffer),
            Err(exception) => {
                self.1.borrow_mut().exception.get_or_insert(exception);
                Err(io::ErrorKind::Other.into())
            }
        }
    }
}

struct OnThisThread<T>(T);

// SAFETY: it is only lent to `Python::detach`, which runs its closure on the calling thread. The
// reader inside touches its Python object only after it has attached again.
unsafe impl<T> Send for OnThisThread<T> {}

/// The unpacked bytes of `source`. Its errors start with `name`.
#[pyclass(unsendable, module = "rank_select._native")]
pub struct Unpacked {
    name: Py<PyAny>,
    reader: Option<OnThisThread<formats::Unpacked<'static>>>,
    met: Rc<RefCell<Met>>,
}

impl Unpacked {
    fn failure(&self, py: Python<'_>, error: io::Error) -> PyErr {
        self.met.borrow_mut().exception.take().unwrap_or_else(|| {
            let name = self.name.bind(py);
            match error.to_string() {
                problem if problem.contains("out of memory") => {
                    PyMemoryError::new_err(format!("{name}: {problem}"))
                }
                problem => {
                    PyValueError::new_err(format!("{name}: it is cut short or damaged: {problem}"))
                }
            }
        })
    }
}

#[pymethods]
impl Unpacked {
    #[new]
    fn new(py: Python<'_>, name: Py<PyAny>, source: Py<PyAny>) -> PyResult<Self> {
        memory::refill().map_err(exception)?;
        let mut this = Self { name, reader: None, met: Rc::default() };
        let met = this.met.clone();
        let warn = move |warning: formats::Warning| {
            met.borrow_mut().warning.get_or_insert_with(|| warning.to_string());
        };
        let reader = formats::Unpacked::new(Source(source, this.met.clone()), None, warn);
        this.reader = Some(OnThisThread(reader.map_err(|error| this.failure(py, error))?));
        Ok(this)
    }

    /// Up to `size` bytes, and none only at the end.
    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> PyResult<Bound<'py, PyBytes>> {
        interrupt::check(py)?;
        let (mut bytes, size) = (Vec::new(), size.min(MOST_READ_BYTES));
        memory::refill().and_then(|()| memory::grow(&mut bytes, size)).map_err(exception)?;
        let reader = self.reader.as_mut().ok_or_else(|| PyValueError::new_err("it is closed"))?;
        let read = py.detach(|| {
            let whole: &mut OnThisThread<_> = reader;
            whole.0.by_ref().take(size as u64).read_to_end(&mut bytes)
        });
        read.map_err(|error| self.failure(py, error))?;
        texts::to_python(py, &bytes)
    }

    /// Frees its memory, and gives the first sign of lost data, if it has seen one.
    fn close(&mut self) -> Option<String> {
        self.reader = None;
        self.met.borrow_mut().warning.take()
    }
}
