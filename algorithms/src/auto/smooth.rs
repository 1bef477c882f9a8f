//! The plans for one objective of real numbers alone.
//!
//! A descent comes first. It solves a smooth cost, and soon gives up on any other. Restarts of it
//! then compete with the population methods, and another descent polishes what they have found.

use super::Plan;
use super::numbers::{self, MODERATE, cma, de, each, variables};
use super::parts::AlgorithmSpec;
use super::traits::Traits;
use crate::cma::usual_population;

/// The evaluations for each variable below which a model gets further than a descent, and below
/// which a descent gets nowhere.
const LEAST_BESIDE_A_MODEL: u64 = 15;
const LEAST: u64 = 4;
/// With more variables than this, one gradient is too long a step.
const MOST_VARIABLES: u64 = 10_000;
/// The share of the budget that is kept for the polish.
const POLISH: f64 = 0.05;
/// The descents in a row that may find nothing better under constraints, where other methods are slow.
const CONSTRAINED_RESTARTS: u64 = 15;
/// CMA-ES starts with up to so many times its usual population, since the descent has seen to what a
/// small one is best at.
const MOST_ENLARGED: f64 = 5.0;
/// The shares of `cma_es`, `de` and `sqp` in the portfolio.
const SHARES: [f64; 3] = [3.0, 0.3, 1.0];
const CONSTRAINED_SHARES: [f64; 3] = [1.0, 4.0, 0.5];

pub(super) fn suits(traits: &Traits) -> bool {
    let least = if numbers::can_model(traits) { LEAST_BESIDE_A_MODEL } else { LEAST };
    numbers::suits(traits)
        && can_descend(traits)
        && numbers::reals(traits) == variables(traits)
        && each(traits) >= least
        && (keeps_busy(traits) || each(traits) > MODERATE)
}

/// Whether there are slopes to follow.
pub(super) fn can_descend(traits: &Traits) -> bool {
    (1..=MOST_VARIABLES).contains(&numbers::reals(traits)) && !traits.starts_as_saved
}

/// Whether gradients outweigh the searches along a line, in which all workers but one are idle.
fn keeps_busy(traits: &Traits) -> bool {
    traits.chains() == 1 || variables(traits) >= 2 * traits.parallel as u64
}

pub(super) fn descent() -> AlgorithmSpec {
    AlgorithmSpec::Sqp { restarts: Some(0) }
}

pub(super) fn descent_first(traits: &Traits) -> Plan {
    let restarts =
        if traits.is_constrained && keeps_busy(traits) { CONSTRAINED_RESTARTS } else { 0 };
    let first = AlgorithmSpec::Sqp { restarts: Some(restarts) }.for_the_rest();
    if each(traits) <= MODERATE {
        let (rest, what) = numbers::plan(traits);
        return (AlgorithmSpec::phases([first, rest.for_the_rest()]), format!("sqp, then {what}"));
    }
    let (probe, (portfolio, members)) = (numbers::probe(traits), portfolio(traits));
    let probed = if probe.is_some() { "coordinate_probe, then " } else { "" };
    let search = Vec::from_iter([first].into_iter().chain(probe).chain([portfolio.for_the_rest()]));
    let phases = [
        AlgorithmSpec::phases(search).for_share(1.0 - POLISH),
        descent().for_the_rest(),
        cma(traits, 0.001, None).for_the_rest(),
    ];
    (
        AlgorithmSpec::phases(phases),
        format!("sqp, then {probed}a portfolio of {members}, then a polish"),
    )
}

fn portfolio(traits: &Traits) -> (AlgorithmSpec, &'static str) {
    let (size, each) = (variables(traits), each(traits));
    let factor = (each as f64 / (20 * size.max(20)) as f64).clamp(1.0, MOST_ENLARGED);
    let is_enlarged =
        !traits.is_constrained && traits.evaluations.is_some() && traits.halvings == 0;
    let population =
        is_enlarged.then(|| (factor * usual_population(size as usize) as f64) as usize);
    let shares = if traits.is_constrained { CONSTRAINED_SHARES } else { SHARES };
    let mut of = vec![cma(traits, 0.2, population), de(traits)];
    of.extend(keeps_busy(traits).then_some(AlgorithmSpec::Sqp { restarts: None }));
    let (shares, names) =
        (shares[..of.len()].to_vec(), ["cma_es and de", "cma_es, de and sqp"][of.len() - 2]);
    (AlgorithmSpec::Portfolio { of, shares }, names)
}
