//! Destroy and repair that are written in Python.

use std::ptr::{from_mut, with_exposed_provenance_mut};
use std::thread::{self, ThreadId};

use heurikit::prelude::*;
use heurikit::rebuild::{Destroy, Place, Rebuild, Repair};
use pyo3::prelude::*;

use crate::errors::InputError;
use crate::function::Function;

/// A Python function of a solution that is being rebuilt and a NumPy generator, which returns the
/// items to take out.
#[plugin(kind::Destroy, "python")]
struct DestroySpec {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Destroy> for DestroySpec {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Destroy>> {
        Ok(Box::new(Function::named(&self.function)?))
    }
}

/// A Python function of a solution that is being rebuilt and a NumPy generator, which inserts the
/// removed items, or returns the order in which they are to go to their cheapest places.
#[plugin(kind::Repair, "python")]
struct RepairSpec {
    /// The name of the function, among those that Python has passed.
    function: String,
}

impl Spec<kind::Repair> for RepairSpec {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Repair>> {
        Ok(Box::new(Function::named(&self.function)?))
    }
}

impl Destroy for Function {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        lend(self, "destroy", rebuild, worker);
    }
}

impl Repair for Function {
    fn repair(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        lend(self, "repair", rebuild, worker);
    }
}

fn lend(function: &Function, method: &str, rebuild: &mut Rebuild, worker: &mut Worker) {
    /// Ends the loan, also in a panic.
    struct Recall<'py>(Bound<'py, Loan>);
    impl Drop for Recall<'_> {
        fn drop(&mut self) {
            self.0.borrow_mut().lent = None;
        }
    }
    let seed = worker.rng().bits();
    let called = function.call(|prototype| {
        let addresses =
            [from_mut(rebuild).expose_provenance(), from_mut(worker).expose_provenance()];
        let lent = Some((thread::current().id(), addresses));
        let loan = Recall(Bound::new(prototype.py(), Loan { lent, places: Vec::new() })?);
        prototype.call_method1(method, (&loan.0, seed)).map(drop)
    });
    called.unwrap_or_else(|error| worker.fail(error));
}

/// The engine's side of a `heurikit.Rebuild`, for the length of one call.
#[pyclass(module = "heurikit._heurikit")]
pub(crate) struct Loan {
    /// The thread of the call, and the addresses of its `Rebuild` and `Worker`.
    lent: Option<(ThreadId, [usize; 2])>,
    /// Those found since the last removal or insertion.
    places: Vec<Place>,
}

impl Loan {
    #[expect(unsafe_code, reason = "a Python object cannot hold a borrow")]
    fn with<T>(&mut self, work: impl FnOnce(&mut Rebuild, &mut Worker) -> T) -> PyResult<T> {
        let late =
            || InputError::new_err("a `Rebuild` can be used only during the call that got it");
        let lent = self.lent.filter(|lent| lent.0 == thread::current().id());
        let (_, [rebuild, worker]) = lent.ok_or_else(late)?;
        // SAFETY: these are what `lend` has borrowed mutably on this thread, and leaves alone until it
        // has taken them back. `&mut self` rules out a second use at once. `work` is generic over their
        // lifetimes, so nothing that is borrowed gets out.
        let (rebuild, worker) = unsafe {
            (&mut *with_exposed_provenance_mut(rebuild), &mut *with_exposed_provenance_mut(worker))
        };
        Ok(work(rebuild, worker))
    }
}

#[pymethods]
impl Loan {
    fn items(&mut self) -> PyResult<usize> {
        self.with(|rebuild, _| rebuild.items())
    }

    fn removed(&mut self) -> PyResult<Vec<usize>> {
        self.with(|rebuild, _| rebuild.removed().to_vec())
    }

    fn is_in_place(&mut self, item: usize) -> PyResult<bool> {
        self.with(|rebuild, _| rebuild.is_in_place(item))
    }

    /// As JSON, while no item is out.
    fn solution(&mut self) -> PyResult<Option<String>> {
        self.with(|rebuild, worker| Some(worker.problem().encode(&rebuild.solution()?).to_string()))
    }

    fn related(&mut self, item: usize, count: usize) -> PyResult<Vec<usize>> {
        self.with(|rebuild, _| rebuild.related(item).take(count).collect())
    }

    /// The changes in violation and in cost; none if the budget is spent.
    fn removal(&mut self, item: usize) -> PyResult<Option<(f64, f64)>> {
        self.with(|rebuild, worker| rebuild.removal(item, worker).map(|it| (it.violation, it.cost)))
    }

    fn remove(&mut self, item: usize) -> PyResult<()> {
        self.places.clear();
        self.with(|rebuild, worker| rebuild.remove(item, worker))
    }

    /// The same changes for each place, and the number to insert by.
    fn places(&mut self, item: usize, count: usize) -> PyResult<Vec<(f64, f64, usize)>> {
        let found =
            self.with(|rebuild, worker| Vec::from_iter(rebuild.places(item, count, worker)))?;
        let numbered = found.iter().zip(self.places.len()..);
        let shown =
            numbered.map(|(it, number)| (it.change.violation, it.change.cost, number)).collect();
        self.places.extend(found);
        Ok(shown)
    }

    fn insert(&mut self, number: usize) -> PyResult<()> {
        let place = std::mem::take(&mut self.places).get(number).copied();
        let place = place.ok_or_else(|| InputError::new_err("there is no such place"))?;
        self.with(|rebuild, worker| rebuild.insert(place, worker))
    }
}
