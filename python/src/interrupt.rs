//! Long work that the library does in one call, which Ctrl-C must still stop.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rank_select::Error;

use crate::errors::exception;

/// Work on fewer items than this ends within a moment, and needs no thread.
const FEW_ITEMS: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct Waiter(Arc<AtomicBool>);

impl Waiter {
    /// Ends the work, in silence, if its caller has been interrupted.
    pub fn stop_if_gone(&self) {
        if self.0.load(Relaxed) {
            resume_unwind(Box::new(()));
        }
    }
}

/// Runs `work` without the GIL. After Ctrl-C the caller goes on at once, and the work's thread ends
/// when it next asks its [`Waiter`].
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    items: usize,
    work: impl FnOnce(&Waiter) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let waiter = Waiter::default();
    if items < FEW_ITEMS {
        return py.detach(|| work(&waiter)).map_err(exception);
    }
    let ((sender, mut receiver), own) = (mpsc::channel(), waiter.clone());
    std::thread::Builder::new().spawn(move || drop(sender.send(work(&own))))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(Duration::from_millis(50))) {
            Ok(result) => return result.map_err(exception),
            Err(mpsc::RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| waiter.0.store(true, Relaxed))?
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
        py.check_signals()?;
    }
}
