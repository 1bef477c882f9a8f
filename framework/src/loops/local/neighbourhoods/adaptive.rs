//! Several neighbourhoods in turn. Each keeps a state of its own type, so the choice falls between
//! runs of moves, and the moves stay monomorphic.

use std::sync::Arc;

use heurikit_macros::plugin;

use super::bound::Searchable;
use crate::base::Result;
use crate::loops::compose::Pursuit;
use crate::loops::local::annealing::{Epoch, MarkovChain, Schedule};
use crate::loops::local::{BoundNeighbourhood, Method, Walker, kind};
use crate::model::Feedback;
use crate::model::learning::Learning;
use crate::plugin::{Slot, Spec, bind_all};
use crate::runtime::{BoundProblem, Individual, Worker};

/// What annealing tries of one neighbourhood: enough to pay for building its state.
const TURN: Epoch = Epoch { least: 256, per_site: 4, gain: 0.0 };

/// Several neighbourhoods, of which a search learns to favour those that gain most for their
/// evaluations.
///
/// Annealing chooses every few hundred moves, and iterated and tabu search once an iteration. A
/// descent goes on until none of them improves, and Pareto local search explores them all. To choose
/// among mutations at every move, use `mutation` with an `adaptive` operator.
#[plugin(kind::Neighbourhood, "adaptive")]
struct Adaptive {
    /// The neighbourhoods to choose among.
    #[param(non_empty)]
    of: Vec<Slot<kind::Neighbourhood>>,
    /// The share of the evaluations that is spread evenly, whatever has been learnt.
    #[param(default = 0.15, min = 0, max = 1)]
    exploration: f64,
    /// About how many of the latest successful turns it judges by.
    #[param(default = 20, min = 2, max = 1_000_000)]
    memory: u32,
}

impl Spec<kind::Neighbourhood> for Adaptive {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        let learning =
            Learning::new(Pursuit::new(&self.of, self.exploration, self.memory), problem);
        Ok(BoundNeighbourhood::of(Portfolio { learning, options: bind_all(&self.of, problem)? }))
    }
}

struct Portfolio {
    options: Vec<BoundNeighbourhood>,
    learning: Arc<Learning<Pursuit>>,
}

impl Portfolio {
    /// Runs `method` on one option, and gives where it ends and whether that is better.
    fn turn(
        &self,
        option: usize,
        method: Method<'_>,
        start: &Individual,
        worker: &mut Worker,
    ) -> (Individual, bool) {
        let before = worker.spent();
        let end = self.options[option].search(method, start, worker);
        let baseline = worker.baseline([start.score().clone()].into_iter().collect());
        let feedback =
            Feedback::new(baseline.gain(end.score(), worker.archive()), worker.spent() - before);
        self.learning.hear(option, feedback, worker);
        (end, feedback.improved)
    }

    fn anneal(
        &self,
        schedule: &Schedule,
        chain: &mut MarkovChain,
        whole: &mut Epoch,
        start: &Individual,
        worker: &mut Worker,
    ) -> Individual {
        let (mut current, cycle, pause) =
            (start.clone(), chain.cycle, chain.tried.saturating_add(whole.least));
        while chain.cycle == cycle
            && chain.tried < pause
            && !chain.awaits_repair()
            && !worker.is_exhausted()
        {
            let (option, before, mut turn) = (self.learning.choose(worker), worker.spent(), TURN);
            let end = self.options[option].search(
                Method::Anneal(schedule, chain, &mut turn),
                &current,
                worker,
            );
            // It is rewarded for every fall on its way, and has a success only if it ends lower.
            let improved = end.score().compare(current.score(), worker.weights()).is_lt();
            self.learning.hear(
                option,
                Feedback { improved, ..Feedback::new(turn.gain, worker.spent() - before) },
                worker,
            );
            current = end;
            whole.gain += turn.gain;
        }
        current
    }
}

impl Searchable for Portfolio {
    fn search(&self, method: Method<'_>, start: &Individual, worker: &mut Worker) -> Individual {
        match method {
            Method::Anneal(schedule, chain, epoch) => {
                self.anneal(schedule, chain, epoch, start, worker)
            }
            Method::Explore { slack, mut filter } => {
                for option in &self.options {
                    let method = Method::Explore { slack, filter: filter.as_deref_mut() };
                    option.search(method, start, worker);
                }
                start.clone()
            }
            Method::Descend(rules) => {
                let (mut current, mut is_spent) = (start.clone(), vec![false; self.options.len()]);
                while !worker.is_exhausted()
                    && let Some(next) = is_spent.iter().position(|spent| !spent)
                {
                    let option = Some(self.learning.choose(worker))
                        .filter(|&option| !is_spent[option])
                        .unwrap_or(next);
                    let (end, improved) =
                        self.turn(option, Method::Descend(rules), &current, worker);
                    if improved {
                        is_spent.fill(false);
                    }
                    (current, is_spent[option]) = (end, true);
                }
                current
            }
            method => self.turn(self.learning.choose(worker), method, start, worker).0,
        }
    }

    fn walk(&self, start: &Individual, worker: &mut Worker) -> Walker<'_> {
        self.options[self.learning.choose(worker)].walk(start, worker)
    }
}
