//! Calls the function of a `PerGroup` or of `Terms`.

use std::sync::Arc;

use heurikit::parts::Charge;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::host::Host;
use crate::native::Native;
use crate::plain::Plain;
use crate::words::{Forms, Word, write_array};

/// Ends the run. The host has the exception that says why.
const FAILED: Charge = Charge { cost: f64::NAN, violation: 0.0 };

/// A `heurikit._in_parts.Part`.
pub(crate) struct Part {
    native: Option<Native>,
    plain: Plain,
    forms: Forms,
    host: Arc<Host>,
    object: Py<PyAny>,
}

impl Part {
    pub(crate) fn new(host: &Arc<Host>, object: &Bound<PyAny>) -> PyResult<Self> {
        let compiled: Option<Bound<PyAny>> = object.getattr("compiled")?.extract()?;
        Ok(Self {
            native: compiled.as_ref().map(Native::new).transpose()?,
            plain: Plain::new(object)?,
            forms: Forms::new(&object.getattr("forms")?)?,
            host: Arc::clone(host),
            object: object.clone().unbind(),
        })
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.native.is_none()
    }

    #[inline]
    pub(crate) fn call<T: Word>(&self, values: &[T], index: usize) -> Charge {
        let Some(native) = &self.native else { return self.call_plainly(values, index) };
        match native.call_on(values, index) {
            Ok(answer @ [cost, violation]) if is_sound(answer) => Charge { cost, violation },
            called => self.refuse(called, values, index),
        }
    }

    #[inline(never)]
    fn call_plainly<T: Word>(&self, values: &[T], index: usize) -> Charge {
        let words = words_of(values);
        let call = |host: &Bound<PyAny>| {
            let py = host.py();
            let own = [self.forms.solution(py, &words)?, index.into_bound_py_any(py)?];
            match self.plain.call(&own) {
                Ok(answer) => match usual(&answer) {
                    Some([cost, violation]) => Ok(Charge { cost, violation }),
                    None => self.read(py, Ok(answer), &words, index),
                },
                Err(raised) => self.read(py, Err(raised), &words, index),
            }
        };
        self.host.call_despite_interrupt(call).unwrap_or(FAILED)
    }

    #[cold]
    #[inline(never)]
    fn refuse<T: Word>(&self, called: PyResult<[f64; 2]>, values: &[T], index: usize) -> Charge {
        let read = |host: &Bound<PyAny>| {
            let answer = called.and_then(|answer| answer.into_bound_py_any(host.py()));
            self.read(host.py(), answer, &words_of(values), index)
        };
        self.host.call(read).unwrap_or(FAILED)
    }

    /// Has Python read an unusual answer, or say which call an exception came from.
    #[cold]
    fn read(
        &self,
        py: Python,
        called: PyResult<Bound<PyAny>>,
        words: &[u64],
        index: usize,
    ) -> PyResult<Charge> {
        let (part, values) = (self.object.bind(py), self.forms.solution(py, words)?);
        match called {
            Ok(answer) => {
                let read = part.call_method1("read", (answer, values, index))?;
                read.extract::<(f64, f64)>().map(Charge::from)
            }
            Err(raised) => {
                if raised.is_instance_of::<PyException>(py) {
                    part.call_method1("blame", (raised.value(py), values, index))?;
                }
                Err(raised)
            }
        }
    }
}

fn words_of<T: Word>(values: &[T]) -> Vec<u64> {
    let mut words = Vec::with_capacity(values.len() + 1);
    write_array(values, &mut words);
    words
}

#[inline]
fn is_sound([cost, violation]: [f64; 2]) -> bool {
    cost.is_finite() && (0.0..f64::INFINITY).contains(&violation)
}

/// A sound answer that is a number, or a tuple of two.
fn usual(answer: &Bound<PyAny>) -> Option<[f64; 2]> {
    let pair = match answer.cast::<PyTuple>() {
        Ok(pair) => pair.extract::<(f64, f64)>().ok()?.into(),
        Err(_) => [answer.extract().ok()?, 0.0],
    };
    is_sound(pair).then_some(pair)
}
