//! Errors and panics as exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use heurikit::{Error, Result};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(heurikit, InputError, PyValueError, "A fault in a call, recipe or file.");
pyo3::create_exception!(heurikit, RunError, PyRuntimeError, "A failure while running.");

/// The name of a recipe that is made from the arguments of a call.
pub(crate) const ARGUMENTS: &str = "<arguments>";

pub(crate) fn exception(error: &Error) -> PyErr {
    let mut message = error.to_string();
    // The user has never seen that recipe, so its lines would only confuse.
    if message.starts_with(ARGUMENTS)
        && let Some((_, cause)) = message.split_once(": ")
    {
        let lines = cause.lines().filter(|line| !line.starts_with("  line "));
        message = Vec::from_iter(lines).join("\n");
    }
    if error.is_input() { InputError::new_err(message) } else { RunError::new_err(message) }
}

/// Does `work` without the lock of the interpreter. A panic in it becomes a `RunError`.
pub(crate) fn released<T: Send>(
    py: Python,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    let caught = py.detach(|| {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown");
            Err(Error::failure(format!("a fault in heurikit itself: {cause}")))
        })
    });
    caught.map_err(|error| exception(&error))
}
