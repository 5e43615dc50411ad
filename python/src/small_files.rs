//! Looks at and reads many files at once, since a folder may have millions and each costs system calls.

use std::fs::{File, Metadata};
use std::io::Read;
use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::exception;
use crate::{interrupt, memory, texts};

/// Fewer files than this are not worth a second thread.
const FEW_FILES: usize = 64;

fn each<T: Send>(
    paths: &Bound<'_, PyAny>,
    work: impl Fn(&Path) -> Option<T> + Sync,
) -> PyResult<Vec<Option<T>>> {
    let (py, mut all, mut found) = (paths.py(), Vec::<PathBuf>::new(), Vec::new());
    interrupt::check(py)?;
    let len = paths.len()?;
    memory::grow(&mut all, len).and_then(|()| memory::grow(&mut found, len)).map_err(exception)?;
    for path in paths.try_iter()?.take(len) {
        memory::refill().map_err(exception)?;
        all.push(path?.extract()?);
    }
    found.resize_with(all.len(), || None);
    let fill = |paths: &[PathBuf], places: &mut [Option<T>]| {
        paths.iter().zip(places).for_each(|(path, place)| *place = work(path));
    };
    py.detach(|| {
        let ((paths, later_paths), (places, later)) =
            (all.split_at(all.len() / 2), found.split_at_mut(all.len() / 2));
        let is_shared = std::thread::scope(|scope| {
            let is_shared = all.len() >= FEW_FILES
                && memory::check_room(8 << 20).is_ok()
                && std::thread::Builder::new()
                    .spawn_scoped(scope, || fill(later_paths, later))
                    .is_ok();
            fill(paths, places);
            is_shared
        });
        if !is_shared {
            fill(later_paths, &mut found[all.len() / 2..]);
        }
    });
    Ok(found)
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
    each(paths, status)?.into_iter().try_for_each(|status| list.append(status))?;
    Ok(list)
}

/// Each file's bytes, or None if it has `limit` or more, or cannot be read.
#[pyfunction]
pub fn read_small_files<'py>(
    paths: &Bound<'py, PyAny>,
    limit: u64,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(paths.py());
    let read = |path: &Path| {
        let mut bytes = Vec::new();
        memory::grow(&mut bytes, 8 << 10).ok()?;
        let len =
            File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes)).ok()?;
        ((len as u64) < limit).then_some(bytes)
    };
    for bytes in each(paths, read)? {
        list.append(bytes.map(|bytes| texts::to_python(paths.py(), &bytes)).transpose()?)?;
    }
    Ok(list)
}
