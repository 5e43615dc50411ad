//! The methods that the classes over one library type have alike.

/// Adds those for files and sizes to a class's own. Its one field has `len` and the file methods.
macro_rules! stored_class {
    ($name:ident, $items:literal, { $($own:tt)* }) => {
        #[pyo3::pymethods]
        impl $name {
            $($own)*

            /// Writes the library's own file, which `load` and Rust programs open. A failure leaves an old
            /// file whole.
            fn save(&self, py: Python<'_>, path: std::path::PathBuf) -> PyResult<()> {
                let own = self.0.clone();
                $crate::saving::save(py, path, move |path| own.save(path))
            }

            /// The bytes that it takes in memory.
            #[getter]
            fn nbytes(&self) -> usize {
                self.0.size_in_bytes()
            }

            fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
                $crate::saving::reduced(py, |writer| self.0.write_to(writer))
            }

            fn __len__(&self) -> usize {
                self.0.len()
            }

            fn __repr__(&self) -> String {
                format!("<{} of {} {}, {} bytes>", stringify!($name), self.0.len(), $items, self.nbytes())
            }
        }
    };
}

/// [`stored_class`] for a sequence of numbers, which has `get`, `get_each` and `iter_from` too.
macro_rules! sequence_class {
    ($name:ident, { $($own:tt)* }) => {
        impl $name {
            fn items<'py>(&self, py: Python<'py>, is_reversed: bool) -> PyResult<Object<'py>> {
                let numbers = self.0.clone();
                $crate::iterators::indexed(py, numbers.len(), is_reversed, move |indexes| {
                    numbers.iter_from(indexes.start).take(indexes.len()).collect()
                })
            }

            fn get_each(&self, indexes: &[u64]) -> impl Iterator<Item = Option<u64>> {
                self.0.get_each(indexes.iter().map(|&index| position(index)))
            }
        }

        $crate::stored::stored_class!($name, "numbers", {
            $($own)*

            /// The number with this index.
            #[pyo3(signature = (index, /))]
            fn get<'py>(&self, index: &Object<'py>) -> PyResult<Object<'py>> {
                arrays::query(
                    index,
                    "indexes",
                    |index| self.0.get(position(index)),
                    |indexes, places| arrays::write(places, self.get_each(indexes)),
                )
            }

            fn __getitem__<'py>(&self, key: &Object<'py>) -> PyResult<Object<'py>> {
                match arrays::subscript(key, self.0.len())? {
                    Argument::One(index) => self.0.get(position(index)).into_bound_py_any(key.py()),
                    Argument::Many(all) => arrays::in_batches(key.py(), [&all], |[indexes], places: &mut [u64]| {
                        let found = places.iter_mut().zip(self.get_each(indexes));
                        found.for_each(|(place, number)| *place = number.unwrap_or(0));
                        Ok(())
                    }),
                }
            }

            fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
                self.items(py, false)
            }

            fn __reversed__<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
                self.items(py, true)
            }

            #[pyo3(signature = (dtype = None, copy = None))]
            fn __array__<'py>(&self, py: Python<'py>, dtype: Option<Object<'py>>, copy: Option<bool>) -> PyResult<Object<'py>> {
                arrays::whole(py, self.0.len(), self.0.iter(), (dtype, copy))
            }
        });
    };
}
pub(crate) use {sequence_class, stored_class};
