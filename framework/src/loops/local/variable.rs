//! Basic variable neighbourhood search (Mladenović and Hansen, 1997).

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use super::{better_than, fresh, kind, start};
use crate::base::{Result, Values};
use crate::model::{Algorithm, BoundOperator, Step, given_weights};
use crate::plugin::{Slot, Spec, bind_all, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Individual, Search, Worker};

/// Variable neighbourhood search (Mladenović and Hansen, 1997): shakes the solution and improves it.
/// It goes on to the next shake if that gains nothing, and back to the first if it does.
///
/// Unlike the paper's, it also moves to a solution that is just as good.
#[plugin(kind::Algorithm, "vns")]
pub struct Vns {
    /// The shakes, from the mildest.
    #[param(toml = "[\"standard\"]", non_empty)]
    shake: Vec<Slot<kind::Operator>>,
    /// After the last shake come the same ones twice over, and so on up to so many times.
    #[param(default = 5, min = 1, max = 10_000, tune = [1, 30], log)]
    pub strength: usize,
    /// Improves the start, and each shaken solution.
    #[param(default = "descent")]
    pub local_search: Slot<kind::Operator>,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Vns {
    /// Sets the shakes, from the mildest. With none, they stay as they are.
    #[must_use]
    pub fn shake(self, shakes: impl IntoIterator<Item = Slot<kind::Operator>>) -> Self {
        let shake = Vec::from_iter(shakes);
        if shake.is_empty() { self } else { Self { shake, ..self } }
    }
}

impl Spec<kind::Algorithm> for Vns {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Shaking {
            shakes: bind_all(&self.shake, problem)?,
            strength: self.strength,
            local_search: self.local_search.bind(problem)?,
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            archive: self.archive.clone(),
        }))
    }
}

struct Shaking {
    shakes: Vec<BoundOperator>,
    strength: usize,
    local_search: BoundOperator,
    weights: Values,
    initialise: Option<BoundOperator>,
    archive: Slot<kind::Archive>,
}

#[derive(Serialize, Deserialize)]
struct State {
    current: Option<Individual>,
    /// The shakes since the last gain (k); `None` until the start has been improved.
    failures: Option<usize>,
}

impl Shaking {
    /// `current`, shaken as is due after so many `failures`, and improved.
    fn next(
        &self,
        current: &Individual,
        failures: Option<usize>,
        worker: &mut Worker,
    ) -> Option<Individual> {
        let (mut draft, count) = (current.draft(), self.shakes.len());
        worker.set_weights(&self.weights);
        if let Some(failures) = failures {
            for _ in 0..=failures / count % self.strength {
                self.shakes[failures % count].apply(&mut draft, worker);
            }
        }
        self.local_search.apply(&mut draft, worker);
        worker.evaluate(draft)
    }
}

impl Algorithm for Shaking {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        Ok(State {
            current: start(search, &self.weights, self.initialise.as_ref()),
            failures: None,
        })
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let Some(current) = &mut state.current else {
            state.current = search.single(|it| fresh(&self.weights, self.initialise.as_ref(), it));
            return Ok(Step::Continue);
        };
        if let Some(next) = search.single(|worker| self.next(current, state.failures, worker)) {
            search.offer([&next]);
            let order = next.score().compare(current.score(), &self.weights);
            state.failures = Some(state.failures.filter(|_| order.is_ge()).map_or(0, |it| it + 1));
            if order.is_le() {
                *current = next;
            }
        }
        Ok(Step::Continue)
    }

    fn admit(&self, state: &mut State, newcomers: &[Individual], _: &mut Search) -> Result<()> {
        let own = state.current.as_ref();
        if let Some(better) = own.and_then(|own| better_than(own, newcomers, &self.weights)) {
            *state = State { current: Some(better.clone()), failures: None };
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}
