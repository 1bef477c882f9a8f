//! Iterated local search (Lourenço, Martin and Stützle, 2003): kick, descend, keep or undo.

use heurikit_macros::plugin;

use super::descent::Descender;
use super::{Accept, Method, Moves, Pick, Walk, descent, fresh, improver, kind, start};
use crate::base::{Result, Values};
use crate::model::{
    Algorithm, BoundAlgorithm, BoundOperator, BoundProblem, Individual, Search, Step, Worker,
    given_weights,
};
use crate::plugin::{Slot, Spec, bind_some};

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    kicks_per_site: f64,
    strength: usize,
}

/// Descends, then repeatedly kicks the solution and descends again, keeping the result unless it is
/// worse. With several objectives, every local optimum is offered to the archive.
#[plugin(kind::Operator, "iterated_local_search")]
struct IteratedOperator {
    /// The moves and the kick.
    #[param(default = "standard")]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// The kicks, per site of the neighbourhood (per city, for a tour).
    #[param(default = 1.0, above = 0, max = 1e9)]
    kicks_per_site: f64,
    /// The random moves that make up one kick.
    #[param(default = 1, min = 1, max = 100_000)]
    strength: usize,
}

impl Spec<kind::Operator> for IteratedOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let rules = Rules { kicks_per_site: self.kicks_per_site, strength: self.strength };
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            moves.search(Method::Iterate(rules), &start, worker)
        }))
    }
}

/// Iterated local search: kicks the solution and descends, and keeps the result unless it is worse.
#[plugin(kind::Algorithm, "iterated_local_search")]
pub struct IteratedLocalSearch {
    /// The moves and the kick.
    #[param(default = "standard")]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The kicks of one iteration, per site of the neighbourhood (per city, for a tour).
    #[param(default = 1.0, above = 0, max = 1e9)]
    pub kicks_per_site: f64,
    /// The random moves that make up one kick.
    #[param(default = 1, min = 1, max = 100_000)]
    pub strength: usize,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for IteratedLocalSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let Self { neighbourhood, kicks_per_site, strength, weights, initialise, archive } =
            self.clone();
        Ok(BoundAlgorithm::new(Iterating {
            iterate: IteratedOperator { neighbourhood, kicks_per_site, strength }.bind(problem)?,
            weights: given_weights(&weights, problem)?,
            initialise: bind_some(&initialise, problem)?,
            archive,
        }))
    }
}

struct Iterating {
    iterate: BoundOperator,
    weights: Values,
    initialise: Option<BoundOperator>,
    archive: Slot<kind::Archive>,
}

impl Algorithm for Iterating {
    type State = Option<Individual>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(start(search, &self.weights, self.initialise.as_ref()))
    }

    fn step(&self, current: &mut Self::State, search: &mut Search) -> Result<Step> {
        *current = search.single(|worker| {
            let mut draft = current
                .take()
                .or_else(|| fresh(&self.weights, self.initialise.as_ref(), worker))?
                .into();
            worker.set_weights(&self.weights);
            self.iterate.apply(&mut draft, worker);
            worker.evaluate(draft)
        });
        search.offer(&*current);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

pub(super) fn iterate<N: Moves>(walk: &mut Walk<'_, N>, rules: Rules, worker: &mut Worker) {
    let several_objectives = walk.gauge.weights.len() > 1;
    let mut descender = Descender::new(
        walk,
        descent::Rules { accept: Accept::Weighted, pick: Pick::First },
        worker,
    );
    descender.wake_all();
    descender.settle(walk, worker);
    let mut kept = walk.here.clone();
    for _ in 0..(rules.kicks_per_site * walk.sites() as f64).ceil() as u64 {
        for _ in 0..rules.strength {
            if worker.is_exhausted() {
                walk.here = kept;
                return;
            }
            if let Some(kick) = walk.moves.kick(&mut walk.here.state, worker) {
                descender.make(walk, &kick, worker);
            }
        }
        descender.settle(walk, worker);
        if several_objectives {
            walk.offer(worker);
        }
        if walk.here.level.less(kept.level).is_below(walk.gauge.rounding) {
            kept.clone_from(&walk.here);
        } else {
            walk.here.clone_from(&kept);
        }
    }
}
