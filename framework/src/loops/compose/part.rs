//! Operators and crossovers for the parts of a solution: named variables, or the fields of a struct
//! or a tuple.

use std::collections::BTreeMap;

use heurikit_macros::plugin;

use crate::base::text::normalised;
use crate::base::{Error, Result};
use crate::model::composite::{ANOTHER_PART, odds};
use crate::model::{BoundCrossover, BoundOperator, kind};
use crate::plugin::{Kind, Slot, Spec};
use crate::runtime::{BoundPart, BoundProblem};

/// Applies an operator to one part of the solution, such as a named variable. A variable on a log
/// scale is shown to it as its logarithm. A solution in which the variable is inactive gets the
/// standard mutation.
#[plugin(kind::Operator, "part")]
struct PartOperator {
    /// The name of the part.
    name: String,
    /// Any operator for the part's representation.
    #[param(default = "standard")]
    operator: Slot<kind::Operator>,
}

impl Spec<kind::Operator> for PartOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        on_part(&self.name, &self.operator, problem)
    }
}

/// Applies a crossover to one part of the solutions, such as a named variable.
#[plugin(kind::Crossover, "part")]
struct PartCrossover {
    /// The name of the part.
    name: String,
    /// Any crossover for the part's representation.
    #[param(default = "standard")]
    crossover: Slot<kind::Crossover>,
}

impl Spec<kind::Crossover> for PartCrossover {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        on_part(&self.name, &self.crossover, problem)
    }
}

/// Changes one part of the solution, and now and then more, each with its own operator. Larger
/// parts are drawn more often.
#[plugin(kind::Operator, "parts")]
struct PartsOperator {
    /// An operator for each part, by its name. Those left out have `standard`.
    of: BTreeMap<String, Slot<kind::Operator>>,
}

impl Spec<kind::Operator> for PartsOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let operators = on_each_part(&self.of, problem)?;
        let odds: Vec<f64> = problem.parts().iter().map(|part| odds(part.size)).collect();
        let parts = problem.projections();
        Ok(BoundOperator::from_fn(move |draft, worker| {
            loop {
                let drawn = worker.rng().weighted(&odds);
                if !parts[drawn].is_active(draft.solution()) {
                    continue;
                }
                operators[drawn].apply(draft, worker);
                if operators.len() == 1 || !worker.rng().chance(ANOTHER_PART) {
                    return;
                }
            }
        }))
    }
}

/// Crosses every part of the solutions, each with its own crossover.
#[plugin(kind::Crossover, "parts")]
struct PartsCrossover {
    /// A crossover for each part, by its name. Those left out have `standard`.
    of: BTreeMap<String, Slot<kind::Crossover>>,
}

impl Spec<kind::Crossover> for PartsCrossover {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        let crossovers = on_each_part(&self.of, problem)?;
        Ok(BoundCrossover::from_fn(move |a, b, worker| {
            crossovers.iter().for_each(|each| each.cross(a, b, worker));
        }))
    }
}

/// A kind whose plugins can be put to work on a part.
trait Variation: Kind<Context = BoundProblem> {
    fn on(part: BoundPart, bound: Self::Bound) -> Self::Bound;
}

impl Variation for kind::Operator {
    fn on(part: BoundPart, operator: BoundOperator) -> BoundOperator {
        BoundOperator::from_fn(move |draft, worker| {
            if part.is_active(draft.solution()) {
                part.vary([draft], worker, |[draft], worker| operator.apply(draft, worker));
            } else {
                worker.problem().erased().mutate(draft.edit(), worker.rng());
            }
        })
    }
}

impl Variation for kind::Crossover {
    fn on(part: BoundPart, crossover: BoundCrossover) -> BoundCrossover {
        BoundCrossover::from_fn(move |a, b, worker| {
            if part.is_active(a.solution()) && part.is_active(b.solution()) {
                part.vary([a, b], worker, |[a, b], worker| crossover.cross(a, b, worker));
            }
        })
    }
}

fn bind<K: Variation>(part: BoundPart, slot: &Slot<K>) -> Result<K::Bound> {
    slot.bind(&part.problem).map(|bound| K::on(part, bound))
}

fn on_part<K: Variation>(name: &str, slot: &Slot<K>, problem: &BoundProblem) -> Result<K::Bound> {
    let mut parts = problem.projections();
    if parts.is_empty() && name.is_empty() {
        return slot.bind(problem);
    }
    bind(BoundPart::new(parts.swap_remove(index_of(name, "name", problem)?), problem)?, slot)
}

fn on_each_part<K: Variation>(
    given: &BTreeMap<String, Slot<K>>,
    problem: &BoundProblem,
) -> Result<Vec<K::Bound>> {
    let (parts, standard) = (problem.projections(), Slot::parse("standard")?);
    if parts.is_empty() {
        return Err(no_parts());
    }
    let mut slots = vec![&standard; parts.len()];
    for (name, slot) in given {
        slots[index_of(name, &format!("of.{name}"), problem)?] = slot;
    }
    let parts = parts.into_iter().zip(slots);
    parts.map(|(part, slot)| bind(BoundPart::new(part, problem)?, slot)).collect()
}

fn index_of(name: &str, key: &str, problem: &BoundProblem) -> Result<usize> {
    if !problem.has_parts() {
        return Err(no_parts());
    }
    let parts = problem.parts();
    parts.iter().position(|part| normalised(&part.name) == normalised(name)).ok_or_else(|| {
        Error::parameter(key, format!("a solution has no part `{name}`"))
            .suggest(name, parts.iter().map(|part| &part.name))
    })
}

fn no_parts() -> Error {
    Error::misfit("it works on solutions that have parts, such as named variables")
}
