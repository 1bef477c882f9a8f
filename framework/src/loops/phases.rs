//! Algorithms run one after another, on one archive and one budget.

use heurikit_macros::{parameters, plugin};
use serde::{Deserialize, Serialize};

use super::archive::Unbounded;
use crate::base::{Error, Result};
use crate::model::{Algorithm, Step, kind};
use crate::plugin::{Slot, Spec};
use crate::runtime::stop::Mark;
use crate::runtime::{AnyState, BoundAlgorithm, BoundProblem, Search, Stop};

/// Runs algorithms one after another. They share the archive and the budget, and each starts from
/// what the archive holds.
///
/// A phase ends when its algorithm finishes, its `share` is spent or its `stop` is met. The
/// `archive` keys of the inner algorithms are not used.
#[plugin(kind::Algorithm, "phases")]
pub struct Phases {
    /// The phases, in order.
    #[param(non_empty)]
    phases: Vec<Phase>,
    /// Start again from the first phase when the last one ends.
    #[param(default = false)]
    pub repeat: bool,
    /// The archive that the phases share.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

/// One of the [`Phases`]: an algorithm, and when it ends.
#[parameters]
pub struct Phase {
    /// The most that the phase takes of the whole budget of seconds, evaluations or iterations.
    /// With no such budget, it ends after this share of the run's `stagnation`, or of 200.
    #[param(above = 0, max = 1)]
    pub share: Option<f64>,
    /// Rules that end the phase, counted from its start.
    #[param(toml = "{}")]
    pub stop: Stop,
    /// The problems that the phase is for; others pass it over. All, if left out.
    only: Option<Only>,
    /// The algorithm of the phase.
    algorithm: Slot<kind::Algorithm>,
}

/// The problems that a [`Phase`] is for.
#[parameters]
#[non_exhaustive]
pub enum Only {
    /// Those with one objective.
    OneObjective,
    /// Those with two or more.
    SeveralObjectives,
}

impl Phases {
    /// Begins with the phase `first`.
    pub fn new(first: Phase) -> Self {
        Self { phases: vec![first], repeat: false, archive: Slot::new(Unbounded) }
    }

    /// Adds a phase after the others.
    #[must_use]
    pub fn then(mut self, phase: Phase) -> Self {
        self.phases.push(phase);
        self
    }
}

impl Phase {
    /// A phase that runs `algorithm` until it or the run ends.
    pub fn new(algorithm: impl Spec<kind::Algorithm>) -> Self {
        Self { share: None, stop: Stop::default(), only: None, algorithm: Slot::new(algorithm) }
    }

    fn is_for(&self, problem: &BoundProblem) -> bool {
        self.only
            .is_none_or(|only| (only == Only::OneObjective) == (problem.objectives().len() == 1))
    }
}

impl Spec<kind::Algorithm> for Phases {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let bind = |(index, phase): (usize, &Phase)| {
            phase.stop.check(&format!("phases.{index}.stop"), problem)?;
            phase.algorithm.bind(problem)
        };
        let phases = self.phases.iter().enumerate().filter(|(_, phase)| phase.is_for(problem));
        let algorithms: Vec<_> = phases.map(bind).collect::<Result<_>>()?;
        if algorithms.is_empty() {
            return Err(Error::parameter("phases", "`only` leaves no phase for this problem"));
        }
        let mut spec = self.clone();
        spec.phases.retain(|phase| phase.is_for(problem));
        Ok(BoundAlgorithm::new(PhaseSequence { spec, algorithms }))
    }
}

struct PhaseSequence {
    spec: Phases,
    algorithms: Vec<BoundAlgorithm>,
}

#[derive(Serialize, Deserialize)]
struct CurrentPhase {
    phase: usize,
    since: Mark,
    state: AnyState,
    finished: bool,
}

impl PhaseSequence {
    fn within<T>(
        &self,
        phase: usize,
        since: Mark,
        search: &mut Search,
        work: impl FnOnce(&mut Search) -> T,
    ) -> T {
        let Phase { share, stop, .. } = &self.spec.phases[phase];
        search.within(search.window.part(since, *share, stop), work)
    }

    fn begin(&self, phase: usize, search: &mut Search) -> Result<CurrentPhase> {
        let since = search.mark();
        let state =
            self.within(phase, since, search, |search| self.algorithms[phase].init(search))?;
        Ok(CurrentPhase { phase, since, state, finished: false })
    }

    fn has_ended(&self, current: &CurrentPhase, search: &mut Search) -> bool {
        let CurrentPhase { phase, since, .. } = *current;
        let stop = &self.spec.phases[phase].stop;
        let met = self
            .within(phase, since, search, |search| stop.met(search, since, search.iteration_start));
        current.finished || met.is_some()
    }
}

impl Algorithm for PhaseSequence {
    type State = CurrentPhase;

    fn init(&self, search: &mut Search) -> Result<CurrentPhase> {
        self.begin(0, search)
    }

    fn step(&self, current: &mut CurrentPhase, search: &mut Search) -> Result<Step> {
        if self.has_ended(current, search) {
            let next = (current.phase + 1) % self.algorithms.len();
            if next == 0 && !self.spec.repeat {
                return Ok(Step::Finished);
            }
            *current = self.begin(next, search)?;
        } else {
            let CurrentPhase { phase, since, state, finished } = current;
            *finished = self.within(*phase, *since, search, |search| {
                self.algorithms[*phase].step(state, search)
            })? == Step::Finished;
        }
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.algorithms.iter().map(|it| it.memory(problem, evaluations)).fold(0.0, f64::max)
    }
}
