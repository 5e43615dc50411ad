//! Arguments that are a text, or a list of them.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView, PyString};

use crate::arrays::{BATCH, Object, arguments};
use crate::errors::exception;
use crate::memory;

/// The bytes of a str or of what is like bytes, or `None` for anything else.
pub fn try_bytes(object: &Object<'_>) -> PyResult<Option<PyBackedBytes>> {
    Ok(Some(match object.cast::<PyString>() {
        Ok(text) => text.encode_utf8()?.into(),
        _ if object.is_instance_of::<PyBytes>() => object.extract()?,
        _ if object.is_instance_of::<PyByteArray>() || object.is_instance_of::<PyMemoryView>() => {
            object.py().get_type::<PyBytes>().call1((object,))?.extract()?
        }
        _ => return Ok(None),
    }))
}

pub fn bytes_of(object: &Object<'_>, what: &str) -> PyResult<PyBackedBytes> {
    match try_bytes(object)? {
        Some(bytes) => Ok(bytes),
        None => try_bytes(&arguments(object.py())?.call_method1("text", (object, what))?)?
            .ok_or_else(|| PyTypeError::new_err(format!("{what} must be str or bytes"))),
    }
}

pub fn to_python<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, bytes.len(), |place| {
        place.copy_from_slice(bytes);
        Ok(())
    })
}

/// Many patterns in two allocations.
#[derive(Default)]
pub struct Patterns {
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Patterns {
    pub fn new(patterns: &Object<'_>) -> PyResult<Self> {
        let (py, mut all) = (patterns.py(), Self::default());
        for (number, item) in
            arguments(py)?.call_method1("items", (patterns, "patterns"))?.try_iter()?.enumerate()
        {
            let item = item?;
            let bytes = try_bytes(&item)?
                .map_or_else(|| bytes_of(&item, &format!("pattern {number}")), Ok)?;
            memory::grow(&mut all.bytes, bytes.len())
                .and_then(|()| memory::grow(&mut all.ends, 1))
                .map_err(exception)?;
            all.bytes.extend_from_slice(&bytes);
            all.ends.push(all.bytes.len());
            if number % BATCH == 0 {
                py.check_signals()?;
            }
        }
        Ok(all)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.ends.len()).map(|number| {
            &self.bytes[number.checked_sub(1).map_or(0, |last| self.ends[last])..self.ends[number]]
        })
    }
}
