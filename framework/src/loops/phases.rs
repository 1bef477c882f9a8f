//! Algorithms run one after another, on one archive and one budget.

use std::any::TypeId;

use heurikit_macros::{parameters, plugin};
use serde::{Deserialize, Serialize};

use super::archive::Unbounded;
use crate::base::{Error, Result};
use crate::model::{Algorithm, Step, kind};
use crate::plugin::{Slot, Spec};
use crate::runtime::stop::Mark;
use crate::runtime::{AnyState, BoundAlgorithm, BoundProblem, Individual, Search, Stop};

/// Runs algorithms one after another. They share the archive and the budget, and each starts from
/// what the archive holds and from the last population before it.
///
/// A phase ends when its algorithm finishes, its `share` is spent or its `stop` is met. The
/// `archive` keys of the inner algorithms are not used, but that cells take the place of `unbounded`.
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
    /// Whether it starts from the archive alone, without the last population. A lone phase that
    /// repeats always does.
    #[param(default = false)]
    pub fresh: bool,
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
        let algorithm = Slot::new(algorithm);
        Self { share: None, stop: Stop::default(), fresh: false, only: None, algorithm }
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
        if self.archive.spec_type() == TypeId::of::<Unbounded>()
            && let Some(cells) = algorithms.iter().find_map(|it| it.archive_of_cells(problem))
        {
            spec.archive = cells;
        }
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
    /// The last population, while a phase runs that has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    waiting: Vec<Individual>,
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

    fn begin(
        &self,
        phase: usize,
        mut members: Vec<Individual>,
        search: &mut Search,
    ) -> Result<CurrentPhase> {
        let (since, algorithm) = (search.mark(), &self.algorithms[phase]);
        let mut state =
            self.within(phase, since, search, |search| algorithm.init_from(&members, search))?;
        if !members.is_empty() && !algorithm.members(&mut state, search)?.is_empty() {
            members.clear();
        }
        Ok(CurrentPhase { phase, since, state, finished: false, waiting: members })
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
        let mut first = self.begin(0, Vec::new(), search)?;
        if !search.inherited().is_empty() && self.members(&mut first, search)?.is_empty() {
            first.waiting = search.inherited().to_vec();
        }
        Ok(first)
    }

    fn step(&self, current: &mut CurrentPhase, search: &mut Search) -> Result<Step> {
        if self.has_ended(current, search) {
            let next = (current.phase + 1) % self.algorithms.len();
            if next == 0 && !self.spec.repeat {
                return Ok(Step::Finished);
            }
            let is_fresh = self.spec.phases[next].fresh || next == current.phase;
            let members = if is_fresh { Vec::new() } else { self.members(current, search)? };
            *current = self.begin(next, members, search)?;
        } else {
            let CurrentPhase { phase, since, state, finished, .. } = current;
            *finished = self.within(*phase, *since, search, |search| {
                self.algorithms[*phase].step(state, search)
            })? == Step::Finished;
        }
        Ok(Step::Continue)
    }

    fn members(&self, current: &mut CurrentPhase, search: &Search) -> Result<Vec<Individual>> {
        let own = self.algorithms[current.phase].members(&mut current.state, search)?;
        Ok(if own.is_empty() { current.waiting.clone() } else { own })
    }

    fn admit(
        &self,
        CurrentPhase { phase, since, state, .. }: &mut CurrentPhase,
        newcomers: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        let algorithm = &self.algorithms[*phase];
        self.within(*phase, *since, search, |search| algorithm.admit(state, newcomers, search))
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }

    fn is_asynchronous(&self) -> bool {
        self.algorithms.iter().all(BoundAlgorithm::is_asynchronous)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.algorithms.iter().map(|it| it.memory(problem, evaluations)).fold(0.0, f64::max)
    }
}
