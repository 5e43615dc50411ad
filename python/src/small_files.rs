//! Looks at and reads many files at once, since a folder may have millions and each costs system calls.

use std::fs::{File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;

use pyo3::prelude::*;
use pyo3::types::PyList;
use rank_select::Error;

use crate::errors::exception;
use crate::{interrupt, memory, texts};

/// Fewer files than this are not worth a second thread.
const FEW_FILES: usize = 64;

fn owned(paths: &Bound<'_, PyAny>) -> PyResult<Vec<PathBuf>> {
    interrupt::check(paths.py())?;
    let (len, mut all) = (paths.len()?, Vec::new());
    memory::grow(&mut all, len).map_err(exception)?;
    for path in paths.try_iter()?.take(len) {
        memory::refill().map_err(exception)?;
        all.push(path?.extract()?);
    }
    Ok(all)
}

type Work<T> = Arc<dyn Fn() -> Result<Vec<Option<T>>, Error> + Send + Sync>;

/// Work on some files, which a thread does meanwhile if they are many and there can be one.
struct Pending<T> {
    work: Work<T>,
    thread: Option<JoinHandle<Result<Vec<Option<T>>, Error>>>,
}

impl<T: Send + 'static> Pending<T> {
    fn start(
        paths: Vec<PathBuf>,
        one: impl Fn(&Path) -> Option<T> + Send + Sync + 'static,
    ) -> Self {
        let is_shared =
            paths.len() >= FEW_FILES && memory::check_room(interrupt::THREAD_BYTES).is_ok();
        let work: Work<T> = Arc::new(move || memory::collected(paths.iter().map(|path| one(path))));
        let own = work.clone();
        let thread = is_shared.then(|| std::thread::Builder::new().spawn(move || own()).ok());
        Self { work, thread: thread.flatten() }
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<Vec<Option<T>>> {
        let (thread, work) = (self.thread.take(), &self.work);
        py.detach(|| thread.and_then(|thread| thread.join().ok()).unwrap_or_else(|| work()))
            .map_err(exception)
    }
}

/// When a file's contents and its entry last changed, in nanoseconds.
#[cfg(unix)]
fn times(file: &Metadata) -> [i64; 2] {
    use std::os::unix::fs::MetadataExt;
    let both = [(file.mtime(), file.mtime_nsec()), (file.ctime(), file.ctime_nsec())];
    both.map(|(seconds, rest)| seconds.wrapping_mul(1_000_000_000).wrapping_add(rest))
}

#[cfg(not(unix))]
fn times(file: &Metadata) -> [i64; 2] {
    [file.modified(), file.created()].map(|time| {
        let since = time.ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        since.map_or(0, |since| since.as_nanos() as i64)
    })
}

/// Each file's size and times, or None if it is no regular file.
#[pyfunction]
pub fn file_statuses<'py>(paths: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(paths.py());
    let status = |path: &Path| {
        let file = path.metadata().ok().filter(Metadata::is_file)?;
        Some((file.len(), times(&file)[0], times(&file)[1]))
    };
    let mut first = owned(paths)?;
    let later = memory::collected(first.drain(first.len() / 2..)).map_err(exception)?;
    for mut half in [first, later].map(|half| Pending::start(half, status)) {
        half.finish(paths.py())?.into_iter().try_for_each(|status| list.append(status))?;
    }
    Ok(list)
}

/// Files that are being read.
#[pyclass(module = "rank_select._native")]
pub struct SmallFiles(Pending<Vec<u8>>);

#[pymethods]
impl SmallFiles {
    #[new]
    fn new(paths: &Bound<'_, PyAny>, limit: u64) -> PyResult<Self> {
        let read = move |path: &Path| {
            let mut bytes = Vec::new();
            memory::grow(&mut bytes, 8 << 10).ok()?;
            let len =
                File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).ok()?;
            ((len as u64) < limit).then_some(bytes)
        };
        Ok(Self(Pending::start(owned(paths)?, read)))
    }

    /// Each file's bytes, or None if it has `limit` or more, or cannot be read.
    fn contents<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        for bytes in self.0.finish(py)? {
            list.append(bytes.map(|bytes| texts::to_python(py, &bytes)).transpose()?)?;
        }
        Ok(list)
    }
}
