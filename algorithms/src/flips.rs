//! An elitist climb on bits, which flips a heavy-tailed number of them (Doerr, Le, Makhmara and
//! Nguyen, 2017).

use heurikit_framework::AnySolution;
use heurikit_framework::elementary::pow;
use heurikit_framework::prelude::*;
use heurikit_operators::BitVector;
use serde::{Deserialize, Serialize};

/// The share of the children that flip several bits, while single flips gain and once they do not.
const SEVERAL: [f64; 2] = [0.05, 0.5];
/// The most batches of an iteration.
const MOST_ROUNDS: usize = 100;

/// The (1+λ) evolutionary algorithm on bits: a child replaces its parent unless it is worse.
///
/// Single bits are flipped in turn for as long as that gains, and otherwise a number of them that
/// follows a power law. It starts at the archive's best member, and sums several objectives.
#[plugin(kind::Algorithm, "flips")]
pub struct Flips {
    /// The exponent of the power law (β). The greater it is, the fewer bits are flipped.
    #[param(default = 2.5, above = 1, max = 10, tune = [1.2, 4])]
    pub exponent: f64,
    /// It finishes after this many children for each bit without a gain. Never, if left out.
    #[param(min = 1)]
    pub patience: Option<u64>,
    /// How many children are evaluated at once (λ).
    #[param(default = 1, min = 1, max = 100_000)]
    pub batch: usize,
}

impl Spec<kind::Algorithm> for Flips {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let (bits, weights) =
            (*problem.space::<BitVector>()?, vec![1.0; problem.objectives().len()]);
        Ok(BoundAlgorithm::new(Climb { spec: self.clone(), bits, weights }))
    }
}

/// A copy of `solution`, which is a row of bits, with those at `places` flipped.
pub(crate) fn flipped(solution: &AnySolution, places: impl IntoIterator<Item = usize>) -> Draft {
    let Some(mut bits) = solution.get::<BitVector>().cloned() else {
        return solution.clone().into();
    };
    places.into_iter().for_each(|place| bits[place] = !bits[place]);
    AnySolution::new(bits).into()
}

struct Climb {
    spec: Flips,
    bits: usize,
    weights: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct State {
    parent: Option<Individual>,
    /// The order of the single flips, and how many of this sweep are done.
    order: Vec<usize>,
    swept: usize,
    /// The children since the last gain, and the single flips since the parent changed.
    idle: u64,
    refused: usize,
}

impl Climb {
    /// The places that the next child flips.
    fn draw(&self, state: &mut State, rng: &mut Rng) -> Vec<usize> {
        let is_stalled = state.idle >= self.bits as u64;
        if state.refused >= 2 * self.bits
            || rng.chance(if is_stalled { SEVERAL[1] } else { SEVERAL[0] })
        {
            let count = 2.0 * pow(1.0 - rng.unit(), -(self.spec.exponent - 1.0).recip());
            let mut places = Vec::from_iter(
                (0..(count as usize).min(2 * self.bits)).map(|_| rng.below(self.bits)),
            );
            places.sort_unstable();
            places.dedup();
            return places;
        }
        if state.swept == self.bits {
            state.swept = 0;
            // The same order would go round in circles on a plateau.
            if is_stalled {
                rng.shuffle(&mut state.order);
            }
        }
        (state.swept, state.refused) = (state.swept + 1, state.refused + 1);
        vec![state.order[state.swept - 1]]
    }

    /// Breeds a batch, and keeps its best unless that is worse. `None` if the budget has ended.
    fn round(&self, state: &mut State, rng: &mut Rng, search: &mut Search) -> Option<()> {
        let parent = state.parent.clone()?;
        let drafts =
            (0..self.spec.batch).map(|_| flipped(parent.solution(), self.draw(state, rng)));
        let children = Vec::from_iter(search.evaluate(drafts.collect()).into_iter().flatten());
        state.idle += children.len() as u64;
        let best =
            children.into_iter().min_by(|a, b| a.score().compare(b.score(), &self.weights))?;
        let order = best.score().compare(parent.score(), &self.weights);
        if order.is_le() {
            search.offer([&best]);
            (state.parent, state.refused) = (Some(best), 0);
            state.idle *= u64::from(order.is_eq());
        }
        (!search.is_exhausted()).then_some(())
    }
}

impl Algorithm for Climb {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut order = Vec::from_iter(0..self.bits);
        search.stream().shuffle(&mut order);
        let parent = search.best(&self.weights).cloned().or_else(|| search.starts(1, None).pop());
        Ok(State { parent, order, swept: 0, idle: 0, refused: 0 })
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        if state.parent.is_none() {
            *state = self.init(search)?;
        }
        let (rounds, rng) =
            (self.bits.div_ceil(self.spec.batch).min(MOST_ROUNDS), &mut search.stream());
        (0..rounds).try_for_each(|_| self.round(state, rng, search));
        let patience = self.spec.patience.unwrap_or(u64::MAX).saturating_mul(self.bits as u64);
        Ok(if state.idle >= patience { Step::Finished } else { Step::Continue })
    }

    fn admit(&self, state: &mut State, new: &[Individual], _: &mut Search) -> Result<()> {
        for member in new {
            if state
                .parent
                .as_ref()
                .is_none_or(|it| member.score().compare(it.score(), &self.weights).is_lt())
            {
                (state.parent, state.idle, state.refused) = (Some(member.clone()), 0, 0);
            }
        }
        Ok(())
    }

    fn memory(&self, problem: &BoundProblem, _: u64) -> f64 {
        (self.spec.batch + 1) as f64 * problem.solution_bytes()
            + (self.bits * size_of::<usize>()) as f64
    }
}
