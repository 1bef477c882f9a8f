//! Algorithms that take turns, and of which the one that pays gets more of the budget.

use heurikit_framework::AnyState;
use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::numeric::Record;

/// Runs algorithms in turns, on one archive and one budget, and gives more evaluations to the one
/// that last improved the best solution. One that finishes leaves its share to the others.
///
/// Each starts from what the archive holds at its first turn, and then goes its own way. With
/// several objectives, the best solution is that with the least sum.
#[plugin(kind::Algorithm, "portfolio")]
pub struct Portfolio {
    /// The algorithms.
    #[param(non_empty, toml = "[\"cma_es\", \"de\"]")]
    pub of: Vec<Slot<kind::Algorithm>>,
    /// The share of the evaluations of each, in any unit. Equal if left out.
    #[param(min = 0.001, max = 1000)]
    pub shares: Option<Vec<f64>>,
    /// The factor on the share of the algorithm that last improved the best solution.
    #[param(default = 4.0, min = 1, max = 1000, tune = [1, 20], log)]
    pub favour: f64,
}

impl Spec<kind::Algorithm> for Portfolio {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let shares = self.shares.clone().unwrap_or_else(|| vec![1.0; self.of.len()]);
        if shares.len() != self.of.len() {
            return Err(Error::parameter("shares", "the list needs one share for each algorithm"));
        }
        let algorithms = self.of.iter().map(|it| it.bind(problem)).collect::<Result<_>>()?;
        Ok(BoundAlgorithm::new(Turns { algorithms, shares, favour: self.favour }))
    }
}

struct Turns {
    algorithms: Vec<BoundAlgorithm>,
    shares: Vec<f64>,
    favour: f64,
}

#[derive(Serialize, Deserialize)]
struct State {
    runs: Vec<Run>,
    record: Record,
    /// The algorithm that set it.
    leader: Option<usize>,
}

#[derive(Default, Serialize, Deserialize)]
struct Run {
    /// `None` before its first turn.
    state: Option<AnyState>,
    /// Its evaluations, each over its share at the time. The least charged has the next turn.
    charge: f64,
    is_finished: bool,
}

impl Turns {
    fn started<'a>(
        &'a self,
        state: &'a mut State,
    ) -> impl Iterator<Item = (&'a BoundAlgorithm, &'a mut AnyState)> {
        let runs = self.algorithms.iter().zip(&mut state.runs);
        runs.filter_map(|(algorithm, run)| Some((algorithm, run.state.as_mut()?)))
    }
}

impl Algorithm for Turns {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let runs = self.algorithms.iter().map(|_| Run::default()).collect();
        let mut state = State { runs, record: Record::of(search), leader: None };
        self.step(&mut state, search).map(|_| state)
    }

    fn step(
        &self,
        State { runs, record, leader }: &mut State,
        search: &mut Search,
    ) -> Result<Step> {
        let open = runs.iter_mut().enumerate().filter(|(_, run)| !run.is_finished);
        let Some((turn, run)) = open.min_by(|a, b| a.1.charge.total_cmp(&b.1.charge)) else {
            return Ok(Step::Finished);
        };
        let (algorithm, before) = (&self.algorithms[turn], search.evaluations());
        match &mut run.state {
            Some(state) => run.is_finished = algorithm.step(state, search)? == Step::Finished,
            None => run.state = Some(algorithm.init(search)?),
        }
        if record.is_broken(search) {
            *leader = Some(turn);
        }
        let share = self.shares[turn] * if *leader == Some(turn) { self.favour } else { 1.0 };
        run.charge += (search.evaluations() - before).max(1) as f64 / share;
        Ok(Step::Continue)
    }

    fn members(&self, state: &mut State, search: &Search) -> Result<Vec<Individual>> {
        let members =
            self.started(state).map(|(algorithm, state)| algorithm.members(state, search));
        Ok(members.collect::<Result<Vec<_>>>()?.concat())
    }

    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        self.started(state).try_for_each(|(algorithm, state)| algorithm.admit(state, new, search))
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.algorithms.iter().map(|it| it.memory(problem, evaluations)).sum()
    }
}
