//! The Python side of one run, which holds the user's functions.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use heurikit::Error;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

/// How often Python hears of a run that has no callback.
pub(crate) const REPORTS: Duration = Duration::from_millis(100);

/// A `heurikit._host.Host`, and the first exception that it has raised.
pub(crate) struct Host {
    object: Py<PyAny>,
    raised: Mutex<Option<(PyErr, Ending)>>,
    /// Ends the run. Any exception sets it.
    pub(crate) interrupt: Arc<AtomicBool>,
}

/// Why a call into Python has ended the run.
#[derive(Clone)]
pub(crate) enum Ending {
    /// Ctrl-C, `sys.exit` and the like.
    Interrupt,
    Failure(Error),
}

thread_local! {
    /// A recipe is text, so its plugins find their functions here while they are bound.
    static BINDING: RefCell<Option<Arc<Host>>> = const { RefCell::new(None) };
}

impl Host {
    pub(crate) fn new(object: Py<PyAny>, interrupt: Arc<AtomicBool>) -> Arc<Self> {
        Arc::new(Self { object, raised: Mutex::new(None), interrupt })
    }

    /// The host of the recipe that is being bound; none on the command line.
    pub(crate) fn current() -> Option<Arc<Self>> {
        BINDING.with_borrow(Clone::clone)
    }

    pub(crate) fn while_binding<T>(self: &Arc<Self>, bind: impl FnOnce() -> T) -> T {
        struct Restore(Option<Arc<Host>>);
        impl Drop for Restore {
            fn drop(&mut self) {
                BINDING.set(self.0.take());
            }
        }
        let _outer = Restore(BINDING.replace(Some(Arc::clone(self))));
        bind()
    }

    /// Takes the lock of the interpreter for `call`. An exception is kept, to be raised as itself
    /// once the run has ended.
    pub(crate) fn call<T>(
        &self,
        call: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Ending> {
        let called = Python::try_attach(|py| {
            call(self.object.bind(py)).map_err(|exception| {
                let ending = if exception.is_instance_of::<PyException>(py) {
                    Ending::Failure(Error::failure(exception.to_string()))
                } else {
                    Ending::Interrupt
                };
                self.raised().get_or_insert((exception, ending.clone()));
                self.interrupt.store(true, Relaxed);
                ending
            })
        });
        called.unwrap_or(Err(Ending::Interrupt))
    }

    pub(crate) fn has_raised(&self) -> bool {
        self.raised().is_some()
    }

    pub(crate) fn take_exception(&self) -> Option<(PyErr, Ending)> {
        self.raised().take()
    }

    fn raised(&self) -> MutexGuard<'_, Option<(PyErr, Ending)>> {
        self.raised.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ending {
    pub(crate) fn into_error(self) -> Error {
        match self {
            Self::Interrupt => Error::failure("interrupted"),
            Self::Failure(error) => error,
        }
    }
}
