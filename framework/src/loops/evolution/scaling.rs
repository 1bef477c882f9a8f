//! How MOEA/D measures costs: from the ideal point, and in units that make the objectives alike.

use heurikit_macros::parameters;

use super::normalisation::Normalisation;
use crate::base::Values;
use crate::model::Extent;
use crate::plugin::Either;
use crate::runtime::Individual;

/// Leaves it to the search whether to scale the objectives.
#[parameters]
pub(super) enum Auto {
    /// Scales them while their ranges differ more than threefold, both in the population and over
    /// the whole run.
    Auto,
}

/// Ranges within this ratio count as alike. Scaling them would only add the noise of estimates.
const ALIKE: f64 = 3.0;
/// The generations before the widest ranges are trusted. On a biased problem, such as DTLZ4, the
/// first population shows only a sliver of some objectives.
const WARM_UP: f64 = 10.0;

/// The costs of `members`, of which the first are `parents`, row-major, from the ideal point and scaled.
///
/// Once a member is feasible, `memory` holds the ideal point and, for [`Auto`], each objective's
/// widest range and the number of generations, to which so many `generations` are added.
pub(super) fn points(
    normalise: &Either<bool, Auto>,
    members: &[Individual],
    parents: usize,
    generations: f64,
    memory: &mut Vec<f64>,
) -> Vec<f64> {
    let objectives = members[0].score().costs().len();
    let scores = members.iter().map(Individual::score);
    let feasible = scores.clone().any(|score| score.is_feasible());
    let counted = scores.clone().filter(|score| score.is_feasible() == feasible);
    let mut extent = Extent::of(counted, objectives);
    extent.include(&memory[..objectives.min(memory.len())]);
    if feasible {
        memory.resize(memory.len().max(objectives), 0.0);
        memory[..objectives].copy_from_slice(&extent.least);
    }
    let units = match normalise {
        Either::First(true) => (0..objectives).map(|objective| extent.range(objective)).collect(),
        Either::Second(Auto::Auto) if feasible => {
            memory.resize(2 * objectives + 1, 0.0);
            unlike_ranges(&extent, &members[..parents], generations, &mut memory[objectives..])
        }
        _ => Values::new(),
    };
    let unit = |objective| units.get(objective).copied().filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let scale = Normalisation { ideal: extent.least, units: (0..objectives).map(unit).collect() };
    let mut points = Vec::with_capacity(members.len() * objectives);
    scores.for_each(|score| points.extend(scale.scaled(score.costs())));
    points
}

/// The ranges of the `parents` if the objectives are in unlike units; otherwise none.
///
/// The children are left out, as a wild one would widen a range many times over. The widest ranges
/// tell unlike units from a population that has merely shrunk in one objective, which scaling would
/// keep from spreading again.
fn unlike_ranges(extent: &Extent, parents: &[Individual], more: f64, memory: &mut [f64]) -> Values {
    let [widest @ .., generations] = memory else { return Values::new() };
    *generations += more;
    for (objective, widest) in widest.iter_mut().enumerate() {
        *widest = widest.max(extent.range(objective)).min(f64::MAX);
    }
    let differ = |ranges: &[f64]| {
        let varying = ranges.iter().copied().filter(|&range| range > 0.0);
        varying.clone().fold(0.0, f64::max) > ALIKE * varying.fold(f64::INFINITY, f64::min)
    };
    if *generations <= WARM_UP || !differ(widest) {
        return Values::new();
    }
    let feasible = parents.iter().map(Individual::score).filter(|score| score.is_feasible());
    let mut population = Extent { least: extent.least.clone(), greatest: extent.least.clone() };
    feasible.for_each(|score| population.include(score.costs()));
    let range = |(objective, &widest): (usize, &f64)| {
        Some(population.range(objective)).filter(|range| range.is_normal()).unwrap_or(widest)
    };
    let ranges: Values = widest.iter().enumerate().map(range).collect();
    if differ(&ranges) { ranges } else { Values::new() }
}
