//! Fitness assignments that look at each member alone. All give less to the better.

use heurikit_macros::plugin;

use super::{Fitness, Pool, kind};
use crate::base::{Result, Values};
use crate::model::{Score, given_weights};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// The members whose fitness a replacement will keep. It has no public path.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// So many of the fittest. The others have to come out less fit.
    Fittest(usize),
    These(&'a [usize]),
}

/// The violation alone, so that feasible members are all alike, as in NSGA-III's mating.
#[plugin(kind::Fitness, "violation")]
#[non_exhaustive]
pub struct Violation;

impl Fitness for Violation {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        pool.members.iter().map(|member| member.score().violation()).collect()
    }
}

/// The objective itself, or a weighted sum of several, with maximised ones negated. Infeasible
/// members follow the worst feasible one, in order of violation.
#[plugin(kind::Fitness, "weighted_sum")]
pub struct WeightedSum {
    /// The weight of each objective. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Fitness> for WeightedSum {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Fitness>> {
        Ok(Box::new(Scalarised(given_weights(&self.weights, problem)?)))
    }
}

struct Scalarised(Values);

impl Fitness for Scalarised {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores: Vec<&Score> = pool.members.iter().map(Individual::score).collect();
        let feasible = scores.iter().filter(|score| score.is_feasible());
        let worst = feasible.map(|score| score.weighted(&self.0)).reduce(f64::max).unwrap_or(0.0);
        let evaluated = scores.iter().filter(|score| !score.is_failed());
        let failed = evaluated.map(|score| score.violation()).fold(0.0, f64::max) + 1.0;
        let rate = |score: &&Score| match score.is_feasible() {
            true => score.weighted(&self.0),
            false => (worst + score.violation().min(failed)).max(worst.next_up()),
        };
        scores.iter().map(rate).collect()
    }
}
