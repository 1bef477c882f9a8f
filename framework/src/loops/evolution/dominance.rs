//! Fitness by dominance alone: the category and range of Villagra, Barán and Gómez.

use heurikit_macros::plugin;

use super::{Fitness, Pool, kind};
use crate::maths::pareto;

/// A member's category: how many others dominate it. It does nothing to spread the population.
#[plugin(kind::Fitness, "category")]
#[non_exhaustive]
pub struct Category;

impl Fitness for Category {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let scores = pool.members.iter().map(|member| member.score());
        let points: Vec<f64> = scores.clone().flat_map(|score| score.costs()).copied().collect();
        let violations: Vec<f64> = scores.map(|score| score.violation()).collect();
        let objectives = points.len().checked_div(violations.len()).unwrap_or(1);
        let counts =
            pareto::cancellable_dominator_counts(&points, objectives, &violations, pool.cancelled);
        counts.into_iter().map(f64::from).collect()
    }
}

/// A member's range: its non-dominated layer, from 0. It does nothing to spread the population.
#[plugin(kind::Fitness, "range")]
#[non_exhaustive]
pub struct Range;

impl Fitness for Range {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        let Some(layers) = pool.layers() else { return pool.unrated() };
        layers.ranks.iter().copied().map(f64::from).collect()
    }
}
