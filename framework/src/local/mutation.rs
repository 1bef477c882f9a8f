//! Neighbourhoods for any problem: its own standard one, or one made from a mutation.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::{Delta, Neighbourhood, Visitor};
use crate::engine::Control;
use crate::{
    AnySolution, BoundNeighbourhood, BoundOperator, BoundProblem, Individual, Result, Rng, Score,
    Slot, Spec, Worker, kind, plugin,
};

/// The neighbourhood that the problem offers as its usual one; if it offers none, `mutation`.
#[plugin(kind::Neighbourhood, "standard")]
struct Standard;

impl Spec<kind::Neighbourhood> for Standard {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        problem.neighbourhood().map_or_else(|| Mutation::default().bind(problem), Ok)
    }
}

/// The results of a mutation, each evaluated in full. It gives local search to a problem that has
/// no delta evaluation.
#[plugin(kind::Neighbourhood, "mutation")]
struct Mutation {
    /// Makes a neighbour.
    #[param(default = "standard")]
    operator: Slot<kind::Operator>,
    /// How many neighbours stand for the whole neighbourhood in a scan.
    #[param(default = 100, min = 1, max = 10_000_000)]
    samples: usize,
}

impl Spec<kind::Neighbourhood> for Mutation {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        let mutants = Mutants {
            operator: self.operator.bind(problem)?,
            samples: self.samples,
            problem: problem.clone(),
        };
        BoundNeighbourhood::new(mutants, problem)
    }
}

struct Mutants {
    operator: BoundOperator,
    samples: usize,
    problem: BoundProblem,
}

#[derive(Clone)]
struct Current {
    individual: Individual,
    /// Seeds the neighbours that a scan shows; it changes with each move.
    key: u64,
    control: Arc<Control>,
}

impl Mutants {
    fn mutant(&self, current: &Current, rng: Rng) -> Option<Individual> {
        Worker::detached(&self.problem, &current.control, rng, |worker| {
            let mut draft = current.individual.draft();
            self.operator.apply(&mut draft, worker);
            worker.evaluate(draft)
        })
    }
}

impl Neighbourhood for Mutants {
    type Solution = AnySolution;
    type State = Current;
    type Move = Individual;

    fn open(&self, solution: &AnySolution, worker: &mut Worker) -> Current {
        self.open_scored(&Individual::new(solution.clone(), worker.rescore(solution)), worker)
    }

    fn open_scored(&self, start: &Individual, worker: &mut Worker) -> Current {
        Current {
            individual: start.clone(),
            key: worker.rng().bits(),
            control: Arc::clone(worker.control()),
        }
    }

    fn known_score<'a>(&self, current: &'a Current) -> Option<&'a Score> {
        Some(current.individual.score())
    }

    fn solution(&self, current: &Current) -> AnySolution {
        current.individual.solution().clone()
    }

    fn propose(&self, current: &mut Current, rng: &mut Rng) -> Option<Individual> {
        current.key = rng.bits();
        self.mutant(current, Rng::new(current.key))
    }

    fn sites(&self, _: &Current) -> usize {
        self.samples
    }

    fn scan(
        &self,
        current: &Current,
        site: usize,
        visitor: &mut impl Visitor<Individual>,
    ) -> ControlFlow<()> {
        let mutant = self.mutant(current, Rng::at(current.key, &[site as u64]));
        mutant.map_or(ControlFlow::Continue(()), |mutant| visitor.visit(mutant))
    }

    fn delta(&self, current: &Current, mutant: &Individual, delta: &mut Delta) {
        let (old, new) = (current.individual.score(), mutant.score());
        for (objective, sign) in self.problem.signs().iter().enumerate() {
            delta.set(objective, (new.costs()[objective] - old.costs()[objective]) * sign);
        }
        delta.set_violation(new.violation() - old.violation());
    }

    fn apply(&self, current: &mut Current, mutant: &Individual) -> bool {
        let evaluated = !mutant.score().is_failed();
        if evaluated {
            (current.individual, current.key) = (mutant.clone(), crate::random::mix(current.key));
        }
        evaluated
    }
}
