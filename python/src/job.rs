//! A recipe that is bound to the user's functions, and its run.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use heurikit::prelude::*;
use heurikit::{__embedded, Progress, StoppedBy};
use heurikit_framework::folder::{RunFolder, RunResult};
use heurikit_framework::recipe::Document;
use pyo3::intern;
use pyo3::prelude::*;

use crate::arrays::{self, Columns};
use crate::ask_tell::AskTell;
use crate::errors::{ARGUMENTS, exception, released};
use crate::host::{Ending, Host, REPORTS, binding};
use crate::results::{Step, Texts, texts};
use crate::start::Start;

/// How long a step may go on after Ctrl-C, which is to answer within a second.
const GRACE: Duration = Duration::from_millis(250);

/// Ends a run or a benchmark from another thread.
#[pyclass(frozen, module = "heurikit._heurikit")]
#[derive(Default)]
pub(crate) struct Flag(pub(crate) Arc<AtomicBool>);

#[pymethods]
impl Flag {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.store(true, Relaxed);
    }
}

/// A checked recipe, and where its search begins.
#[pyclass(frozen, module = "heurikit._heurikit")]
pub(crate) struct Job {
    recipe: Recipe,
    /// The folder of a run that is to go on, and the overrides.
    resumed: Option<(PathBuf, Vec<String>)>,
}

#[pymethods]
impl Job {
    /// The recipe that a call has described.
    #[staticmethod]
    fn parse(py: Python, toml: &str, overrides: Vec<String>) -> PyResult<Self> {
        released(py, || Self::new(|| Document::parse(Text::new(ARGUMENTS, toml)), &overrides))
    }

    #[staticmethod]
    fn read(py: Python, path: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        let read = || Document::read(&path).map_err(|error| __embedded::hint(&path, error));
        released(py, || Self::new(read, &overrides))
    }

    #[staticmethod]
    fn resume(py: Python, folder: PathBuf, overrides: Vec<String>) -> PyResult<Self> {
        released(py, || {
            let recipe = RunFolder::new(&folder).recipe_to_resume(&overrides)?;
            Ok(Self { recipe, resumed: Some((folder, overrides)) })
        })
    }

    #[getter]
    fn is_resumed(&self) -> bool {
        self.resumed.is_some()
    }

    #[getter]
    fn is_asynchronous(&self) -> bool {
        self.recipe.is_asynchronous()
    }

    #[getter]
    fn workers(&self) -> Option<usize> {
        self.recipe.workers()
    }

    /// The recipe with its defaults, and without the file to start from, whose solutions a checkpoint holds.
    #[getter]
    fn text(&self, py: Python) -> PyResult<String> {
        released(py, || {
            let mut document = Document::parse(Text::new(ARGUMENTS, self.recipe.to_toml()))?;
            document.take("warm_start");
            Ok(Recipe::new(document)?.to_toml())
        })
    }

    /// A table of the recipe, with its defaults, as JSON.
    fn table(&self, py: Python, key: &str) -> PyResult<String> {
        released(py, || table_of(&self.recipe, key))
    }

    /// Fails if the search could not start.
    fn check(&self, py: Python, host: Py<PyAny>) -> PyResult<()> {
        let host = Host::new(host, Arc::default());
        released(py, || binding(Some(&host), || self.recipe.solver().map(drop)))
    }

    /// Some random solutions, which are no part of the search.
    fn sample<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Columns<'py>> {
        let solutions = released(py, || {
            let (problem, mut rng) = (binding(None, || self.recipe.problem())?, Rng::new(0));
            Ok(Vec::from_iter((0..count).map(|_| problem.random(&mut rng))))
        })?;
        arrays::columns(py, &solutions)
    }

    /// Runs the search. An exception that ended it comes back beside the result.
    #[expect(clippy::too_many_arguments)]
    fn run(
        &self,
        py: Python,
        host: Py<PyAny>,
        flag: &Flag,
        start: Start,
        out: Option<(PathBuf, bool)>,
        threads: Option<usize>,
        every_step: bool,
    ) -> PyResult<(Texts, Option<PyErr>)> {
        let host = Host::new(host, Arc::clone(&flag.0));
        let ran = released(py, || {
            let (recipe, mut solver, folder) = self.open(&host, &start, out)?;
            host.note(solver.problem().notes());
            if let Some(threads) = threads {
                solver = solver.threads(threads);
            }
            let solver = solver.interrupt_on(Arc::clone(&flag.0)).grace(GRACE);
            let outcome = solver.observe(observer(&host, every_step)).run();
            let raised = host.take_exception();
            let mut outcome = match (outcome, &raised) {
                // The function has raised in the check that it is unchanged.
                (Err(_), Some((raised, _))) => {
                    return Ok(Err(Python::attach(|py| raised.clone_ref(py))));
                }
                (outcome, _) => outcome?,
            };
            if let Some((_, ending)) = &raised {
                (outcome.stopped_by, outcome.error) = match ending {
                    Ending::Interrupt => (StoppedBy::Interrupted, None),
                    Ending::Failure(error) => (StoppedBy::Failure, Some(error.clone())),
                };
            }
            let result = RunResult::new(&outcome);
            let saved = folder
                .map_or(Ok(()), |folder| __embedded::save(&folder, &recipe, &outcome, &result));
            let error = outcome.error.clone().or(saved.err()).as_ref().map(exception);
            Ok(Ok((texts(&result, &outcome)?, raised.map(|(raised, _)| raised).or(error))))
        });
        // One that is left has come before the search began.
        host.take_exception().map_or(ran, |(raised, _)| Err(raised))?
    }

    /// Starts the search for ask and tell, or takes it up from its folder or a named checkpoint.
    fn ask_tell(
        &self,
        py: Python,
        host: Py<PyAny>,
        start: Start,
        saved: Option<(String, String)>,
        out: Option<PathBuf>,
    ) -> PyResult<AskTell> {
        let host = Host::new(host, Arc::default());
        let search = released(py, || {
            let (recipe, mut solver, folder) =
                self.open(&host, &start, out.map(|it| (it, false)))?;
            if let Some((name, text)) = saved {
                solver = solver.resume_from(&Text::new(name, text))?;
            }
            Ok((solver.ask_tell()?, folder.map(|folder| (folder, recipe))))
        });
        AskTell::new(search, host)
    }
}

impl Job {
    fn new(read: impl FnOnce() -> Result<Document>, overrides: &[String]) -> Result<Self> {
        let mut document = read()?;
        overrides.iter().try_for_each(|assignment| document.set(assignment))?;
        Ok(Self { recipe: Recipe::new(document)?, resumed: None })
    }

    /// `out` is a folder, and whether a run in it may be replaced.
    fn open(
        &self,
        host: &Arc<Host>,
        start: &Start,
        out: Option<(PathBuf, bool)>,
    ) -> Result<(Recipe, Solver<'static>, Option<RunFolder>)> {
        if let Some((path, overrides)) = &self.resumed {
            let folder = RunFolder::new(path);
            let (recipe, solver) = binding(Some(host), || folder.resume(overrides))?;
            return Ok((recipe, solver, Some(folder)));
        }
        // The time for the search begins here, after any compiling.
        let (recipe, started) = (self.recipe.clone(), Instant::now());
        let solver =
            start.apply(binding(Some(host), || recipe.solver())?.started_at(started), host)?;
        let Some((path, force)) = out else { return Ok((recipe, solver, None)) };
        let folder = RunFolder::new(&path);
        let solver = folder.start(&recipe, solver, force)?;
        Ok((recipe, solver, Some(folder)))
    }
}

pub(crate) fn table_of(recipe: &Recipe, key: &str) -> Result<String> {
    Ok(Document::parse(Text::new(ARGUMENTS, recipe.to_toml()))?.to_json()[key].to_string())
}

fn observer(host: &Host, every_step: bool) -> impl FnMut(&Progress) {
    let mut due = Instant::now() + REPORTS;
    move |progress| {
        if (every_step || Instant::now() >= due) && !host.has_raised() {
            due = Instant::now() + REPORTS;
            let step = Step::new(progress);
            let observe = |host: &Bound<PyAny>| {
                host.call_method1(intern!(host.py(), "observe"), (step,))?.is_truthy()
            };
            if host.call(observe).unwrap_or(true) {
                host.interrupt.store(true, Relaxed);
            }
        }
    }
}
