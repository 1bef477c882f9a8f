//! An algorithm that runs another, and remembers every score for it.

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use crate::base::Result;
use crate::model::{Algorithm, Step, kind};
use crate::plugin::{Slot, Spec};
use crate::runtime::asynchronous::MOST_REPEATS;
use crate::runtime::scored::Scored;
use crate::runtime::{AnyState, BoundAlgorithm, BoundProblem, Individual, Search};

/// Runs an algorithm and remembers every score, so that a solution which comes up again is neither
/// evaluated nor counted. It finishes after 2,000 such repeats in a row.
///
/// It is for costly models and small budgets. Local searches that run side by side, such as the
/// chains of `annealing`, learn of each other's solutions only between iterations.
#[plugin(kind::Algorithm, "no_repeats")]
struct NoRepeats {
    /// The search.
    #[param(default = "genetic")]
    algorithm: Slot<kind::Algorithm>,
}

impl Spec<kind::Algorithm> for NoRepeats {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Remembering(self.algorithm.bind(problem)?)))
    }
}

struct Remembering(BoundAlgorithm);

#[derive(Serialize, Deserialize)]
struct State {
    inner: AnyState,
    scored: Scored,
    /// Those since the last step that evaluated anything.
    repeats: u64,
}

impl Algorithm for Remembering {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut scored = Scored::of(search);
        let inner = search.remembering(&mut scored, |search| self.0.init(search))?;
        Ok(State { inner, repeats: scored.take_repeats(), scored })
    }

    fn step(
        &self,
        State { inner, scored, repeats }: &mut State,
        search: &mut Search,
    ) -> Result<Step> {
        let before = search.evaluations();
        let step = search.remembering(scored, |search| self.0.step(inner, search))?;
        *repeats += scored.take_repeats();
        if search.evaluations() > before {
            *repeats = 0;
        }
        Ok(if *repeats < MOST_REPEATS as u64 { step } else { Step::Finished })
    }

    fn members(&self, state: &mut State, search: &Search) -> Result<Vec<Individual>> {
        self.0.members(&mut state.inner, search)
    }

    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        state.scored.learn(new);
        search.remembering(&mut state.scored, |search| self.0.admit(&mut state.inner, new, search))
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        self.0.archive()
    }

    fn is_asynchronous(&self) -> bool {
        self.0.is_asynchronous()
    }

    fn progress(&self, state: &State) -> Option<f64> {
        self.0.progress(&state.inner)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        self.0.memory(problem, evaluations)
    }
}
