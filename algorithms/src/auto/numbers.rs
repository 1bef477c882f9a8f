//! The plans for one objective of numbers alone.
//!
//! The fewer the evaluations, the more time each is worth: first a Gaussian process, then CMA-ES
//! with a quadratic model, and with plenty CMA-ES alone and differential evolution.

use heurikit_framework::Axis;

use super::Plan;
use super::parts::AlgorithmSpec;
use super::traits::Traits;
use crate::de::usual_population;
use crate::probe::MOST_PROBED;

/// Whole numbers with no more values than this are searched by moves, as choices are.
const FEW_VALUES: f64 = 32.0;
/// Up to this many evaluations moves get nowhere, and a model does better even on those.
const TOO_FEW_FOR_MOVES: u64 = 250;
/// The most variables that a model is fitted to.
const MOST_MODELLED: u64 = 30;
/// The most evaluations that a Gaussian process chooses.
const MOST_BAYESIAN: u64 = 1000;

/// The evaluations for each variable that CMA-ES and the probe need to be of use.
const LEAST: u64 = 30;
/// Those up to which a Gaussian process leads, and a quadratic model.
const SCARCE: u64 = 100;
const MODERATE: u64 = 400;

/// Whether the variables are better searched as numbers than by moves.
pub(super) fn suits(traits: &Traits) -> bool {
    let is_wide = |axis: &&Axis| match axis {
        Axis::Choice { .. } => false,
        axis => !axis.is_discrete() || axis.range().1 - axis.range().0 >= FEW_VALUES,
    };
    let (size, wide) = (traits.size(), traits.axes.iter().filter(is_wide).count() as u64);
    let is_small = !traits.axes.is_empty() && size <= MOST_MODELLED;
    (wide > 0 && (4 * wide >= size || is_small))
        || (is_small && traits.has_less_than(TOO_FEW_FOR_MOVES + 1) && traits.has_time_to_model())
}

pub(super) fn suits_a_model(traits: &Traits) -> bool {
    let is_scarce = each(traits) <= SCARCE && traits.has_less_than(MOST_BAYESIAN + 1);
    suits(traits) && can_model(traits) && is_scarce
}

pub(super) fn suits_a_model_throughout(traits: &Traits) -> bool {
    let suits_cma =
        reals(traits) == variables(traits) && !traits.is_constrained && each(traits) >= LEAST;
    suits_a_model(traits) && !suits_cma
}

pub(super) fn bayesian_alone(traits: &Traits) -> Plan {
    (bayesian(traits), "bayesian".into())
}

pub(super) fn bayesian_then_cma(traits: &Traits) -> Plan {
    let phases = [bayesian(traits).for_share(0.3), cma(traits, 0.05).for_the_rest()];
    (AlgorithmSpec::phases(phases), "bayesian, then cma_es".into())
}

pub(super) fn probe_cma_de(traits: &Traits) -> Plan {
    let (each, mut phases) = (each(traits), Vec::new());
    let can_probe = reals(traits) > 0 && variables(traits) <= MOST_PROBED as u64;
    if can_probe && !traits.is_constrained && each >= LEAST {
        let probe = AlgorithmSpec::CoordinateProbe { patience: (each / 8).clamp(5, 250) };
        phases.push(("coordinate_probe", probe.for_share(0.3)));
    }
    if each <= MODERATE {
        phases.push(("cma_es", cma(traits, 0.2).for_the_rest()));
    } else {
        phases.push(("cma_es", cma(traits, 0.2).for_share(0.7)));
        phases.push(("de", de(traits).for_share(0.2)));
        phases.push(("cma_es", cma(traits, 0.001).for_the_rest()));
    }
    let (names, phases): (Vec<_>, Vec<_>) = phases.into_iter().unzip();
    (AlgorithmSpec::phases(phases), names.join(", then "))
}

fn bayesian(traits: &Traits) -> AlgorithmSpec {
    AlgorithmSpec::Bayesian { batch: traits.parallel }
}

fn cma(traits: &Traits, step: f64) -> AlgorithmSpec {
    let screening = can_model(traits) && each(traits) <= MODERATE && !traits.is_constrained;
    AlgorithmSpec::CmaEs { step, screening, batch: traits.parallel }
}

fn de(traits: &Traits) -> AlgorithmSpec {
    let halved = (usual_population(traits.cube.dimensions()) >> traits.halvings).max(4);
    AlgorithmSpec::De {
        population: (traits.halvings > 0).then_some(halved),
        batch: traits.parallel,
    }
}

fn can_model(traits: &Traits) -> bool {
    variables(traits) <= MOST_MODELLED && traits.has_time_to_model()
}

fn variables(traits: &Traits) -> u64 {
    traits.cube.dimensions().max(1) as u64
}

fn reals(traits: &Traits) -> u64 {
    traits.cube.sides().iter().filter(|side| side.cells.is_none()).count() as u64
}

/// The evaluations for each variable.
fn each(traits: &Traits) -> u64 {
    traits.evaluations.unwrap_or(u64::MAX) / variables(traits)
}
