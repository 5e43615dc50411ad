//! Long work that the library does in one call, which Ctrl-C must still stop.

use std::cell::RefCell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use rank_select::Error;
use rank_select::cancel::Token;

use crate::errors::exception;
use crate::memory;

/// Work on fewer items than this ends within a moment, and needs no thread.
const FEW_ITEMS: usize = 1 << 16;

/// A thread's stack, and what the system allocates as it starts, where a failure would be fatal.
pub const THREAD_BYTES: usize = 8 << 20;

/// How long cancelled work gets to free its memory and remove its files. It takes longer only while it
/// waits for the system, as for a pipe or a slow disk.
const CLEANUP: Duration = Duration::from_secs(1);

thread_local! {
    static STOP: RefCell<Option<Arc<Token>>> = const { RefCell::new(None) };
}

/// Passes Ctrl-C on to other threads, since only the main one sees signals.
#[pyclass(frozen, module = "rank_select._native")]
#[derive(Default)]
pub struct Stop(Arc<Token>);

#[pymethods]
impl Stop {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.cancel();
    }

    /// Calls a function, whose work in this package raises KeyboardInterrupt once this is set.
    fn run<'py>(
        &self,
        function: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let outer = STOP.replace(Some(self.0.clone()));
        let result = function.call1(arguments);
        STOP.set(outer);
        result
    }
}

/// Raises the exception of a signal's handler, or that of this thread's `Stop`.
#[pyfunction(name = "check_stop")]
pub fn check(py: Python<'_>) -> PyResult<()> {
    match STOP.with_borrow(|stop| stop.as_ref().is_some_and(|stop| stop.is_cancelled())) {
        true => Err(PyKeyboardInterrupt::new_err(())),
        false => py.check_signals(),
    }
}

/// Runs `work` without the GIL, and cancels it if a signal's handler raises an exception.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    items: usize,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    try_run(py, items, work)?.map_err(exception)
}

/// [`run`], which leaves the work's own error to the caller.
pub fn try_run<T: Send + 'static>(
    py: Python<'_>,
    items: usize,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<Result<T, Error>> {
    memory::refill().map_err(exception)?;
    // A thread with a `Stop` gets no signals, and so need not stay free for them.
    if let Some(stop) = STOP.with_borrow(Clone::clone) {
        return py.detach(|| stop.run(work)).map_err(|_| PyKeyboardInterrupt::new_err(()));
    }
    if items < FEW_ITEMS {
        return Ok(py.detach(work));
    }
    on_own_thread(py, work)
}

/// [`try_run`] on a new thread, if there can be one.
pub fn on_own_thread<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<Result<T, Error>> {
    if memory::check_room(THREAD_BYTES).is_err() {
        return Ok(py.detach(work));
    }
    // Only the main thread sees signals, so it must stay free. If no other can start, it takes the work back.
    let (shared, (sender, mut receiver)) =
        (Arc::new((Token::new(), Mutex::new(Some(work)))), channel());
    let own = shared.clone();
    let attempt = move || {
        if let Some(work) = own.1.lock().ok().and_then(|mut work| work.take()) {
            drop(sender.send(own.0.run(work)));
        }
    };
    if std::thread::Builder::new().spawn(attempt.clone()).is_err() {
        py.detach(&attempt);
    }
    drop(attempt);
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(50))) {
            Ok(result) => return Ok(result.and_then(|result| result)),
            Err(RecvTimeoutError::Timeout) => {
                if let Err(interruption) = check(py) {
                    shared.0.cancel();
                    py.detach(move || drop(receiver.recv_timeout(CLEANUP)));
                    return Err(interruption);
                }
            }
            Err(_) => {
                return Err(PyRuntimeError::new_err(
                    "rank-select failed inside; please report this",
                ));
            }
        }
    }
}

/// Calls `step` without the GIL until it returns false, and looks for Ctrl-C several times a second.
/// Taking the GIL back more often would wait for other threads each time.
pub fn in_steps(py: Python<'_>, mut step: impl FnMut() -> PyResult<bool> + Send) -> PyResult<()> {
    memory::refill().map_err(exception)?;
    loop {
        let is_done = py.detach(|| {
            let start = std::time::Instant::now();
            while step()? {
                if start.elapsed() > Duration::from_millis(100) {
                    return Ok(false);
                }
            }
            PyResult::Ok(true)
        })?;
        if is_done {
            return Ok(());
        }
        check(py)?;
    }
}
