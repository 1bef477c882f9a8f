//! Operators and crossovers for any problem: those made of others, and the standard ones.

mod adaptive;
mod choice;
mod novel;
mod part;

pub(super) use adaptive::Pursuit;
use heurikit_macros::plugin;

use crate::base::Result;
use crate::model::{BoundCrossover, BoundOperator, kind};
use crate::plugin::{Slot, Spec, bind_all};
use crate::runtime::BoundProblem;

/// Applies operators one after another. A list in a slot is short for this.
#[plugin(kind::Operator, "sequence")]
struct Sequence {
    /// The operators, in order.
    of: Vec<Slot<kind::Operator>>,
    /// How often to run through them.
    #[param(default = 1, min = 1, max = 1_000_000)]
    times: usize,
}

impl Spec<kind::Operator> for Sequence {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let (operators, times) = (bind_all(&self.of, problem)?, self.times);
        Ok(BoundOperator::from_fn(move |draft, worker| {
            for _ in 0..times {
                operators.iter().for_each(|operator| operator.apply(draft, worker));
                if worker.is_exhausted() {
                    break;
                }
            }
        }))
    }
}

/// Applies crossovers one after another. A list in a slot is short for this.
#[plugin(kind::Crossover, "sequence")]
struct CrossoverSequence {
    /// The crossovers, in order.
    of: Vec<Slot<kind::Crossover>>,
}

impl Spec<kind::Crossover> for CrossoverSequence {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        let crossovers = bind_all(&self.of, problem)?;
        Ok(BoundCrossover::from_fn(move |a, b, worker| {
            crossovers.iter().for_each(|each| each.cross(a, b, worker))
        }))
    }
}

/// Leaves the solution as it is.
#[plugin(kind::Operator, "none")]
struct NoOperator;

impl Spec<kind::Operator> for NoOperator {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        Ok(BoundOperator::from_fn(|_, _| {}))
    }
}

/// Leaves the parents as they are.
#[plugin(kind::Crossover, "none")]
struct NoCrossover;

impl Spec<kind::Crossover> for NoCrossover {
    fn bind(&self, _: &BoundProblem) -> Result<BoundCrossover> {
        Ok(BoundCrossover::from_fn(|_, _, _| {}))
    }
}

/// Replaces the solution with a random one.
#[plugin(kind::Operator, "random")]
struct Random;

impl Spec<kind::Operator> for Random {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        Ok(BoundOperator::from_fn(|draft, worker| *draft = worker.random()))
    }
}

/// Replaces the solution with a member of the archive, drawn at random. Ahead of a mutation, it
/// explores around the whole front, however little of it the population holds.
#[plugin(kind::Operator, "archive_member")]
struct ArchiveMember;

impl Spec<kind::Operator> for ArchiveMember {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        Ok(BoundOperator::from_fn(|draft, worker| {
            let members = worker.archive().members();
            if let Some(member) = worker.rng().pick(members) {
                *draft = member.draft();
            }
        }))
    }
}

/// The usual mutation for the problem's representation.
#[plugin(kind::Operator, "standard")]
struct StandardMutation;

impl Spec<kind::Operator> for StandardMutation {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let mutate = BoundOperator::from_fn(|draft, worker| {
            worker.problem().erased().mutate(draft.edit(), worker.rng())
        });
        Ok(mutate.or_batch(problem.erased().batch_mutation()))
    }
}

/// The usual crossover for the problem's representation.
#[plugin(kind::Crossover, "standard")]
struct StandardCrossover;

impl Spec<kind::Crossover> for StandardCrossover {
    fn bind(&self, _: &BoundProblem) -> Result<BoundCrossover> {
        Ok(BoundCrossover::from_fn(|a, b, worker| {
            worker.problem().erased().cross(a.edit(), b.edit(), worker.rng())
        }))
    }
}
