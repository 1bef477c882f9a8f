//! Neighbourhoods for any problem: its own standard one, or one made from a mutation.

use std::ops::ControlFlow;

use heurikit_macros::plugin;

use super::moves::Scanner;
use crate::base::{Result, Rng, Values};
use crate::loops::local::{BoundNeighbourhood, Delta, Moves, kind};
use crate::model::{BoundOperator, Score};
use crate::plugin::{Slot, Spec};
use crate::runtime::{AnySolution, BoundProblem, Individual, Worker};

/// The neighbourhood that the problem offers as its usual one; if it offers none, `mutation`.
#[plugin(kind::Neighbourhood, "standard")]
struct Standard;

impl Spec<kind::Neighbourhood> for Standard {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        problem.offered().cloned().map_or_else(|| Mutation::default().bind(problem), Ok)
    }
}

/// The results of a mutation, each evaluated in full. It gives local search to a problem that has
/// no delta evaluation.
#[plugin(kind::Neighbourhood, "mutation")]
struct Mutation {
    /// Makes a neighbour.
    #[param(default = "standard", tune)]
    operator: Slot<kind::Operator>,
    /// How many neighbours stand for the whole neighbourhood in a scan.
    #[param(default = 100, min = 1, max = 10_000_000)]
    samples: usize,
    /// How many random neighbours are evaluated together, for a model that takes a batch. They are
    /// tried in turn, and those left over when one is accepted are dropped.
    #[param(default = 1, min = 1, max = 100_000)]
    batch: usize,
}

impl Spec<kind::Neighbourhood> for Mutation {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        Ok(BoundNeighbourhood::of(Mutants {
            operator: self.operator.bind(problem)?,
            samples: self.samples,
            batch: self.batch,
            signs: Values::from_slice(problem.signs()),
        }))
    }
}

struct Mutants {
    operator: BoundOperator,
    samples: usize,
    batch: usize,
    signs: Values,
}

#[derive(Clone)]
struct Current {
    individual: Individual,
    /// Seeds the neighbours that a scan shows; it changes with each move.
    key: u64,
    /// Neighbours that were evaluated in a batch, and are yet to be proposed.
    ahead: Vec<Individual>,
}

impl Mutants {
    /// A neighbour, for all that the operator spends and, unless repeats are free, at least one
    /// evaluation.
    fn mutant(&self, current: &Current, rng: Rng, worker: &mut Worker) -> Option<Individual> {
        if worker.is_exhausted() {
            return None;
        }
        let (mut draft, before) = (current.individual.draft(), worker.spent());
        worker.with_stream(rng, |worker| self.operator.apply(&mut draft, worker));
        worker
            .evaluate(draft)
            .filter(|_| worker.spent() > before || worker.remembers() || worker.spend())
    }

    /// The next of a batch of neighbours.
    #[inline(never)]
    fn next_of_batch(&self, current: &mut Current, worker: &mut Worker) -> Option<Individual> {
        if current.ahead.is_empty() && !worker.is_exhausted() {
            let before = worker.spent();
            let mut drafts = Vec::from_iter((0..self.batch).map(|_| current.individual.draft()));
            drafts.iter_mut().for_each(|draft| self.operator.apply(draft, worker));
            current.ahead = worker.evaluate_all(drafts);
            // One that is dropped may be the best so far.
            current.ahead.iter().for_each(|mutant| worker.offer(mutant));
            if worker.spent() == before && !worker.remembers() {
                worker.spend();
            }
        }
        current.ahead.pop()
    }
}

impl Moves for Mutants {
    type State = Current;
    type Move = Individual;

    fn open(&self, start: &Individual, worker: &mut Worker) -> Current {
        Current { individual: start.clone(), key: worker.rng().bits(), ahead: Vec::new() }
    }

    fn known_score<'a>(&self, current: &'a Current) -> Option<&'a Score> {
        Some(current.individual.score())
    }

    fn known_end<'a>(&self, mutant: &'a Individual) -> Option<&'a Individual> {
        Some(mutant)
    }

    fn solution(&self, current: &Current) -> AnySolution {
        current.individual.solution().clone()
    }

    fn propose(&self, current: &mut Current, worker: &mut Worker) -> Option<Individual> {
        current.key = worker.rng().bits();
        if self.batch > 1 {
            return self.next_of_batch(current, worker);
        }
        self.mutant(current, Rng::new(current.key), worker)
    }

    fn sites(&self, _: &Current) -> usize {
        self.samples
    }

    fn scan<'w>(
        &self,
        current: &Current,
        site: usize,
        scanner: &mut impl Scanner<'w, Individual>,
    ) -> ControlFlow<()> {
        let mutant = self.mutant(current, Rng::at(current.key, &[site as u64]), scanner.worker());
        mutant.map_or(ControlFlow::Continue(()), |mutant| scanner.visit_counted(mutant))
    }

    fn delta(&self, current: &Current, mutant: &Individual, delta: &mut Delta) {
        let (old, new) = (current.individual.score(), mutant.score());
        for (objective, sign) in self.signs.iter().enumerate() {
            delta.set(objective, (new.costs()[objective] - old.costs()[objective]) * sign);
        }
        delta.set_violation(new.violation() - old.violation());
    }

    fn apply(&self, current: &mut Current, mutant: &Individual) -> bool {
        let evaluated = !mutant.score().is_failed();
        if evaluated {
            (current.individual, current.key) =
                (mutant.clone(), crate::base::random::mix(current.key));
            current.ahead.clear();
        }
        evaluated
    }
}
