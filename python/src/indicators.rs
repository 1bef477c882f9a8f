//! Quality indicators on arrays, whose objectives are all minimised.

use heurikit::Error;
use heurikit_lab::indicators::{self, Points};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::errors::{exception, released};

fn points(array: &PyReadonlyArray2<f64>) -> PyResult<Points> {
    let values = array.as_array().iter().copied().collect();
    Points::new(array.shape()[1], values).map_err(|error| exception(&error))
}

/// The indicator `name` of `front`. `other` is the reference front, or the reference point as a row.
#[pyfunction]
pub(crate) fn indicator(
    py: Python,
    name: &str,
    front: PyReadonlyArray2<f64>,
    other: PyReadonlyArray2<f64>,
) -> PyResult<f64> {
    let (front, other) = (&points(&front)?, &points(&other)?);
    released(py, || match name {
        "hypervolume" => indicators::hypervolume(front, other.values()),
        "igd" => indicators::igd(front, other),
        "igd_plus" => indicators::igd_plus(front, other),
        "epsilon_additive" => indicators::epsilon_additive(front, other),
        "epsilon_mult" => indicators::epsilon_mult(front, other),
        "coverage" => indicators::coverage(front, other),
        "share_found" => indicators::share_found(front, other),
        "spacing" => indicators::spacing(front),
        _ => Err(Error::input(format!("there is no indicator `{name}`"))),
    })
}

/// The values of the non-dominated points, row after row.
#[pyfunction]
pub(crate) fn non_dominated(py: Python, front: PyReadonlyArray2<f64>) -> PyResult<Vec<f64>> {
    let front = points(&front)?;
    released(py, || Ok(front.non_dominated().values().to_vec()))
}

#[pyfunction]
pub(crate) fn gap(value: f64, best_known: f64, maximize: bool) -> f64 {
    indicators::gap(value, best_known, maximize)
}
