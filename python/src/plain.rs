//! Calls a function through the interpreter, with as little work around the call as can be.

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyTuple, PyType};

pub(crate) struct Plain {
    function: Py<PyAny>,
    /// What follows the function's own arguments.
    further: Vec<Py<PyAny>>,
    /// NumPy's `int64`, which sums of whole numbers have.
    integer: Py<PyType>,
}

impl Plain {
    /// That of an object with `fun` and `args`.
    pub(crate) fn new(holder: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self {
            function: holder.getattr("fun")?.unbind(),
            further: holder.getattr("args")?.extract()?,
            integer: holder.py().import("numpy")?.getattr("int64")?.extract()?,
        })
    }

    #[inline]
    pub(crate) fn call<'py>(&self, own: &[Bound<'py, PyAny>]) -> PyResult<Bound<'py, PyAny>> {
        let py = own[0].py();
        let argument =
            |at: usize| own.get(at).unwrap_or_else(|| self.further[at - own.len()].bind(py));
        let arguments = (0..own.len() + self.further.len()).map(argument);
        self.function.bind(py).call1(PyTuple::new(py, arguments)?)
    }

    /// `value`, if it is a finite number of one of the usual types.
    #[inline]
    pub(crate) fn number(&self, value: &Bound<PyAny>) -> Option<f64> {
        let is_usual = value.is_instance_of::<PyFloat>()
            || value.is_exact_instance_of::<PyInt>()
            || value.get_type_ptr() == self.integer.as_ptr().cast();
        is_usual.then(|| value.extract().ok())?.filter(|number: &f64| number.is_finite())
    }
}
