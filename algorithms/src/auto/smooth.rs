//! The plans for one objective of real numbers alone.
//!
//! A descent comes first. It solves a smooth cost, and soon gives up on any other. Restarts of it
//! then compete with the population methods, and another descent polishes what they have found.

use super::Plan;
use super::numbers::{self, MODERATE, SCARCE, cma, de, each, variables};
use super::parts::{AlgorithmSpec, Name};
use super::traits::Traits;
use crate::cma::usual_population;

/// The evaluations for each variable below which a model gets further than a descent, and below
/// which a descent gets nowhere.
const LEAST_BESIDE_A_MODEL: u64 = 15;
const LEAST: u64 = 4;
/// With more variables than this, one gradient is too long a step.
const MOST_VARIABLES: u64 = 10_000;
/// A quadratic program cannot be cut short. This bounds the operations that factorising one takes.
const LARGEST_PROGRAM: u64 = 20_000_000;
/// The rounds without a gain that the probe may take of a scarce budget.
const SHORT_PATIENCE: u64 = 15;
/// The share of the budget that is kept for the polish.
const POLISH: f64 = 0.05;
/// Under constraints, where other methods are slow, so many descents in a row may find nothing better.
const CONSTRAINED_RESTARTS: u64 = 50;
/// The evaluations for each variable that those descents take of a large budget, within these shares.
const RESTARTING: f64 = 600.0;
const RESTARTING_SHARES: (f64, f64) = (0.15, 0.8);
/// CMA-ES starts with up to so many times its usual population, since the descent has seen to what a
/// small one is best at.
const MOST_ENLARGED: f64 = 5.0;
/// The evaluations for each variable from which a small share is of use to differential evolution.
const LEAST_FOR_DE: u64 = 4000;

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
    let (reals, constraints) = (numbers::reals(traits), traits.constraints as u64);
    (1..=MOST_VARIABLES).contains(&reals)
        && traits.axes.iter().any(|axis| !axis.is_discrete())
        && reals * constraints * reals.min(constraints) <= LARGEST_PROGRAM
        && !traits.starts_as_saved
}

/// Whether gradients outweigh the searches along a line, in which all workers but one are idle.
fn keeps_busy(traits: &Traits) -> bool {
    traits.chains() == 1 || variables(traits) >= 2 * traits.parallel as u64
}

pub(super) fn descent() -> AlgorithmSpec {
    AlgorithmSpec::Sqp { restarts: Some(0), hopping: None }
}

/// Descents from one start after another, if they are the best hope.
fn restarts(traits: &Traits) -> Option<AlgorithmSpec> {
    let restarts = AlgorithmSpec::Sqp { restarts: Some(CONSTRAINED_RESTARTS), hopping: Some(0.1) };
    (traits.is_constrained && keeps_busy(traits)).then_some(restarts)
}

pub(super) fn descent_first(traits: &Traits) -> Plan {
    if each(traits) > MODERATE {
        return descent_portfolio_polish(traits);
    }
    if (numbers::LEAST..=SCARCE).contains(&each(traits)) && !traits.is_constrained {
        return descent_and_probe(traits);
    }
    let (rest, what) = numbers::plan(traits);
    let phases = [restarts(traits).unwrap_or_else(descent).for_the_rest(), rest.for_the_rest()];
    (AlgorithmSpec::phases(phases), format!("sqp, then {what}"))
}

/// One descent may take most of such a budget. So the probe has its turn after the descent's first
/// step, which goes on once the probe has finished.
fn descent_and_probe(traits: &Traits) -> Plan {
    let (first, what) = match numbers::can_probe(traits) && !traits.has_warm_start {
        true => {
            let of = vec![descent(), AlgorithmSpec::CoordinateProbe { patience: SHORT_PATIENCE }];
            (AlgorithmSpec::Portfolio { of, shares: vec![1.0, 1000.0] }, "sqp and coordinate_probe")
        }
        false => (descent(), "sqp"),
    };
    let phases = [first.for_the_rest(), cma(traits, 0.2).for_the_rest()];
    (AlgorithmSpec::phases(phases), format!("{what}, then cma_es"))
}

fn descent_portfolio_polish(traits: &Traits) -> Plan {
    let share = (RESTARTING / each(traits) as f64).clamp(RESTARTING_SHARES.0, RESTARTING_SHARES.1);
    let probe = numbers::probe(traits);
    let probed = if probe.is_some() { "coordinate_probe, then " } else { "" };
    let mut search = vec![descent().for_the_rest()];
    search.extend(restarts(traits).map(|it| it.for_share((100.0 * share).round() / 100.0)));
    search.extend(probe);
    search.push(portfolio(traits).for_the_rest());
    let phases = [
        AlgorithmSpec::phases(search).for_share(1.0 - POLISH),
        descent().for_the_rest(),
        cma(traits, 0.001).for_the_rest(),
    ];
    (AlgorithmSpec::phases(phases), format!("sqp, then {probed}a portfolio, then a polish"))
}

fn portfolio(traits: &Traits) -> AlgorithmSpec {
    let sqp =
        |hopping| keeps_busy(traits).then_some(AlgorithmSpec::Sqp { restarts: None, hopping });
    let members = match traits.is_constrained {
        true => [(Some(cma(traits, 0.2)), 1.0), (Some(de(traits)), 4.0), (sqp(None), 0.5)],
        false => [
            (Some(enlarged_cma(traits)), 2.0),
            ((each(traits) >= LEAST_FOR_DE).then(|| de(traits)), 0.5),
            (sqp(Some(0.2)), 1.0),
        ],
    };
    let (of, shares) = members.into_iter().filter_map(|(it, share)| Some((it?, share))).unzip();
    AlgorithmSpec::Portfolio { of, shares }
}

fn enlarged_cma(traits: &Traits) -> AlgorithmSpec {
    if traits.evaluations.is_none() || traits.halvings > 0 {
        return cma(traits, 0.2);
    }
    let size = variables(traits);
    let factor = (each(traits) as f64 / (20 * size.max(20)) as f64).clamp(1.0, MOST_ENLARGED);
    let population = (factor * usual_population(size as usize) as f64) as usize;
    AlgorithmSpec::Ipop { population, restarts: Name::Ipop, growth: 1.5, batch: traits.parallel }
}
