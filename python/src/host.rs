//! The Python side of one run, which holds the user's functions.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use heurikit::{Answer, Error, Evaluation};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

/// How often Python hears of a run that has no callback.
pub(crate) const REPORTS: Duration = Duration::from_millis(100);

/// A `heurikit._host.Host`, and the first exception that it has raised.
pub(crate) struct Host {
    object: Py<PyAny>,
    raised: Mutex<Option<(PyErr, Ending)>>,
    has_raised: AtomicBool,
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
    static BINDING: RefCell<Option<Option<Arc<Host>>>> = const { RefCell::new(None) };
}

/// Where they find them on the threads of a benchmark.
static BENCHMARK: Mutex<Option<Arc<Host>>> = Mutex::new(None);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `bind` find `host`, or none.
pub(crate) fn binding<T>(host: Option<&Arc<Host>>, bind: impl FnOnce() -> T) -> T {
    struct Restore(Option<Option<Arc<Host>>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            BINDING.set(self.0.take());
        }
    }
    let _outer = Restore(BINDING.replace(Some(host.cloned())));
    bind()
}

impl Host {
    pub(crate) fn new(object: Py<PyAny>, interrupt: Arc<AtomicBool>) -> Arc<Self> {
        Arc::new(Self {
            object,
            raised: Mutex::new(None),
            has_raised: AtomicBool::new(false),
            interrupt,
        })
    }

    /// The host of the recipe that is being bound; none on the command line.
    pub(crate) fn current() -> Option<Arc<Self>> {
        BINDING.with_borrow(Clone::clone).unwrap_or_else(|| lock(&BENCHMARK).clone())
    }

    /// Has every thread of `benchmark` find this host.
    pub(crate) fn in_benchmark<T>(
        self: &Arc<Self>,
        benchmark: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        struct Leave;
        impl Drop for Leave {
            fn drop(&mut self) {
                lock(&BENCHMARK).take();
            }
        }
        if !Arc::ptr_eq(lock(&BENCHMARK).get_or_insert_with(|| Arc::clone(self)), self) {
            return Err(Error::input(
                "a process runs one benchmark with Python functions at a time",
            ));
        }
        let _leave = Leave;
        benchmark()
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
                self.has_raised.store(true, Relaxed);
                self.interrupt.store(true, Relaxed);
                ending
            })
        });
        called.unwrap_or(Err(Ending::Interrupt))
    }

    /// As [`call`](Self::call), for an answer that the search needs even to end in good order. So it
    /// is made again after a first Ctrl-C, but not after a failure.
    pub(crate) fn call_despite_interrupt<T>(
        &self,
        call: impl Fn(&Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Ending> {
        if self.has_raised() {
            let ending = self.raised().as_ref().map(|raised| raised.1.clone());
            return match ending {
                Some(failure @ Ending::Failure(_)) => Err(failure),
                _ => self.call(call),
            };
        }
        match self.call(&call) {
            Err(Ending::Interrupt) => self.call(call),
            called => called,
        }
    }

    /// What `read` makes of one of the host's objects.
    pub(crate) fn read<T>(
        self: &Arc<Self>,
        object: &Py<PyAny>,
        read: impl FnOnce(&Arc<Self>, &Bound<PyAny>) -> PyResult<T>,
    ) -> Result<T, Error> {
        self.call(|host| read(self, object.bind(host.py()))).map_err(Ending::into_error)
    }

    /// Gives the user `notes`, as warnings.
    pub(crate) fn note(&self, notes: Vec<String>) {
        self.call(|host| host.call_method1("note", (notes,)).map(drop)).ok();
    }

    pub(crate) fn has_raised(&self) -> bool {
        self.has_raised.load(Relaxed)
    }

    pub(crate) fn take_exception(&self) -> Option<(PyErr, Ending)> {
        self.has_raised.store(false, Relaxed);
        self.raised().take()
    }

    fn raised(&self) -> MutexGuard<'_, Option<(PyErr, Ending)>> {
        lock(&self.raised)
    }
}

/// Keeps the line of progress going during a long step.
pub(crate) struct Tally {
    answered: usize,
    /// When Python is next to hear that number.
    due: Instant,
}

impl Tally {
    pub(crate) fn new() -> Self {
        Self { answered: 0, due: Instant::now() + REPORTS }
    }

    pub(crate) fn add(&mut self, answers: usize, now: Instant, host: &Host) {
        self.answered += answers;
        if now >= self.due {
            self.due = now + REPORTS;
            host.call(|host| host.call_method1("count", (self.answered,)).map(drop)).ok();
        }
    }
}

impl Ending {
    pub(crate) fn into_evaluation(self) -> Evaluation {
        match self {
            Self::Interrupt => Evaluation::interrupted(),
            Self::Failure(error) => Evaluation::failed(error),
        }
    }

    /// Answers for all the `tickets` that wait. A failure counts as one evaluation.
    pub(crate) fn answer(self, tickets: impl Iterator<Item = usize>, answers: &mut Vec<Answer>) {
        let mut first = Some(self.into_evaluation());
        answers.extend(tickets.map(|ticket| Answer {
            ticket,
            evaluation: first.take().unwrap_or_else(Evaluation::interrupted),
            took: Duration::ZERO,
        }));
    }

    pub(crate) fn into_error(self) -> Error {
        match self {
            Self::Interrupt => Error::failure("interrupted"),
            Self::Failure(error) => error,
        }
    }
}
