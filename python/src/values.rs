//! JSON values as Python objects and back, without the text between them, which takes far longer.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString};
use serde_json::{Map, Value};

/// As [`object`], but a list of numbers is an array.
pub(crate) fn array_or_object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    let items = value.as_array().map_or(&[][..], Vec::as_slice);
    if items.is_empty() || !items.iter().all(Value::is_number) {
        object(py, value)
    } else if items.iter().any(Value::is_f64) {
        Ok(PyArray1::from_iter(py, items.iter().map(|it| it.as_f64().unwrap_or(0.0))).into_any())
    } else {
        let integers = items.iter().map(Value::as_i64).collect::<Option<_>>();
        integers.map_or_else(
            || object(py, value),
            |it| Ok(PyArray1::<i64>::from_vec(py, it).into_any()),
        )
    }
}

/// What `json.loads` would give.
fn object<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => items
            .iter()
            .map(|item| object(py, item))
            .collect::<PyResult<Vec<_>>>()?
            .into_bound_py_any(py),
        Value::Object(entries) => {
            let dict = PyDict::new(py);
            entries.iter().try_for_each(|(key, entry)| dict.set_item(key, object(py, entry)?))?;
            Ok(dict.into_any())
        }
    }
}

/// The inverse of [`array_or_object`].
pub(crate) fn value(given: &Bound<PyAny>) -> PyResult<Value> {
    Ok(if let Ok(number) = given.cast::<PyFloat>() {
        number.value().into()
    } else if let Ok(truth) = given.cast::<PyBool>() {
        truth.is_true().into()
    } else if let Ok(text) = given.cast::<PyString>() {
        text.to_cow()?.into()
    } else if let Ok(items) = given.cast::<PyList>() {
        items.iter().map(|item| value(&item)).collect::<PyResult<_>>()?
    } else if let Ok(entries) = given.cast::<PyDict>() {
        let entries = entries.iter().map(|(key, entry)| Ok((key.extract()?, value(&entry)?)));
        entries.collect::<PyResult<Map<_, _>>>()?.into()
    } else if let Ok(reals) = given.cast::<PyArray1<f64>>() {
        reals.readonly().as_array().iter().copied().collect()
    } else if let Ok(integers) = given.cast::<PyArray1<i64>>() {
        integers.readonly().as_array().iter().copied().collect()
    } else if given.is_none() {
        Value::Null
    } else if let Ok(whole) = given.extract::<i64>() {
        whole.into()
    } else {
        given
            .extract::<u64>()
            .map(Value::from)
            .or_else(|_| given.extract::<f64>().map(Value::from))?
    })
}
