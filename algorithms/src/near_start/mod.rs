//! A search of numbers at the scale of its start, within a window that grows.

mod window;

use heurikit_framework::prelude::*;
use heurikit_framework::{AnyState, Axis, Mark};
use serde::{Deserialize, Serialize};
pub(crate) use window::{Window, is_unbounded};

use crate::numeric::{self, Record};

/// The first window is left after this share of the budget without a gain, and each further one
/// after twice as long.
const PATIENCE: f64 = 0.15;
/// So many steps in a row that evaluate nothing show that a window is used up.
const MOST_IDLE: u32 = 5;
/// With no budget, that share is taken of so many evaluations for each variable.
const OPEN_BUDGET: f64 = 5000.0;

/// Runs an algorithm for numbers near the archive's best member first, however wide the bounds.
///
/// A variable is narrowed to its own size on each side of that start, or to 1 where the start is 0,
/// if its bounds are over 20 times as wide. The algorithm begins again in a wider window when the
/// best solution reaches an edge, and within the whole bounds when it has long gained nothing.
#[plugin(kind::Algorithm, "near_start")]
pub struct NearStart {
    /// The search.
    #[param(default = "cma_es")]
    pub algorithm: Slot<kind::Algorithm>,
}

impl Spec<kind::Algorithm> for NearStart {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Windowed::bind(self.algorithm.clone(), problem, true)
    }
}

/// `spec` within a window, if it needs one because a variable of `problem` has no bounds.
pub(crate) fn within_window(
    spec: &(impl Spec<kind::Algorithm> + Clone),
    problem: &BoundProblem,
) -> Option<Result<BoundAlgorithm>> {
    let is_needed = problem.axes().ok()?.iter().any(is_unbounded);
    is_needed.then(|| Windowed::bind(Slot::new(spec.clone()), problem, false))
}

struct Windowed {
    algorithm: Slot<kind::Algorithm>,
    problem: BoundProblem,
    axes: Vec<Axis>,
    narrows_bounds: bool,
    /// The algorithm in a window like any other, which has shown that it fits.
    specimen: BoundAlgorithm,
}

#[derive(Serialize, Deserialize)]
struct State {
    window: Window,
    #[serde(skip)]
    algorithm: Option<BoundAlgorithm>,
    inner: AnyState,
    /// When it began. It plans for the budget from there.
    #[serde(default)]
    since: Mark,
    record: Record,
    /// The progress at the last gain, and how much more may pass without one.
    gained_at: f64,
    patience: f64,
    /// The steps in a row that have evaluated nothing.
    idle: u32,
}

/// The point of `axes` that is nearest to 0.
fn origin(axes: &[Axis]) -> Vec<f64> {
    axes.iter().map(|axis| 0f64.clamp(axis.range().0, axis.range().1)).collect()
}

impl Windowed {
    fn bind(
        algorithm: Slot<kind::Algorithm>,
        problem: &BoundProblem,
        narrows_bounds: bool,
    ) -> Result<BoundAlgorithm> {
        let axes = problem.axes()?;
        let window = Window::where_unbounded(&axes, &origin(&axes));
        let specimen = algorithm.bind(&problem.narrowed_to(&window.narrow(&axes)))?;
        Ok(BoundAlgorithm::new(Self {
            algorithm,
            problem: problem.clone(),
            axes,
            narrows_bounds,
            specimen,
        }))
    }

    fn within(&self, window: &Window) -> Result<BoundAlgorithm> {
        self.algorithm.bind(&self.problem.narrowed_to(&window.narrow(&self.axes)))
    }

    /// The algorithm of `state`, which is bound again after a resume.
    fn running(&self, state: &mut State) -> Result<BoundAlgorithm> {
        let algorithm = state.algorithm.take().map_or_else(|| self.within(&state.window), Ok)?;
        Ok(state.algorithm.insert(algorithm).clone())
    }

    fn best(&self, search: &Search) -> Option<Vec<f64>> {
        Record::leader(search).map(|best| self.problem.numbers(best.solution()))
    }

    fn progress(&self, search: &Search) -> f64 {
        let open = || search.evaluations() as f64 / (OPEN_BUDGET * self.axes.len().max(1) as f64);
        search.progress().unwrap_or_else(open)
    }

    fn begin(&self, window: Window, patience: f64, search: &mut Search) -> Result<State> {
        let (algorithm, since) = (self.within(&window)?, search.mark());
        let inner = search.since(since, |search| algorithm.init(search))?;
        let (record, gained_at) = (Record::of(search), self.progress(search));
        Ok(State {
            window,
            algorithm: Some(algorithm),
            inner,
            since,
            record,
            gained_at,
            patience,
            idle: 0,
        })
    }
}

impl Algorithm for Windowed {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        // A random solution that scaled the constraints may beat a start that only just breaks one.
        let weights = vec![1.0; self.problem.objectives().len()];
        let given =
            search.warm_start().iter().min_by(|a, b| a.score().compare(b.score(), &weights));
        let given = given.map(|start| self.problem.numbers(start.solution()));
        let window = match given.or_else(|| self.best(search)) {
            Some(start) if self.narrows_bounds => Window::about(&self.axes, &start),
            Some(start) => Window::about(&self.axes, &start).bounds_opened(&self.axes),
            None => Window::where_unbounded(&self.axes, &origin(&self.axes)),
        };
        let others = numeric::given(search).map(|it| self.problem.numbers(it.solution()));
        let window = others.fold(window, |window, numbers| window.including(&self.axes, &numbers));
        self.begin(window, PATIENCE, search)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let (before, algorithm) = (search.evaluations(), self.running(state)?);
        let step = search.since(state.since, |search| algorithm.step(&mut state.inner, search))?;
        if state.window.is_open() || search.is_exhausted() {
            return Ok(step);
        }
        let has_gained = state.record.is_broken(search);
        if has_gained {
            state.gained_at = self.progress(search);
        }
        // A window on whole numbers can be used up.
        state.idle = if search.evaluations() == before { state.idle + 1 } else { 0 };
        let is_used_up = (step == Step::Finished || state.idle >= MOST_IDLE)
            && state.window != state.window.clone().bounds_opened(&self.axes);
        let best = self.best(search).unwrap_or_else(|| origin(&self.axes));
        if let Some(window) = state.window.following(&self.axes, &best).filter(|_| has_gained) {
            *state = self.begin(window, state.patience, search)?;
        } else if is_used_up || self.progress(search) - state.gained_at > state.patience {
            *state =
                self.begin(state.window.widened(&self.axes, &best), 2.0 * state.patience, search)?;
        } else {
            return Ok(step);
        }
        Ok(Step::Continue)
    }

    fn members(&self, state: &mut State, search: &Search) -> Result<Vec<Individual>> {
        self.running(state)?.members(&mut state.inner, search)
    }

    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        let algorithm = self.running(state)?;
        search.since(state.since, |search| algorithm.admit(&mut state.inner, new, search))
    }

    fn is_asynchronous(&self) -> bool {
        self.specimen.is_asynchronous()
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.specimen.memory(problem, evaluations)
    }
}
