//! The plans for one objective of numbers alone.
//!
//! The fewer the evaluations, the more time each is worth: first a Gaussian process, then CMA-ES
//! with a quadratic model, and with plenty CMA-ES alone and differential evolution.

use heurikit_framework::Axis;

use super::Plan;
use super::parts::{AlgorithmSpec, PhaseSpec};
use super::smooth;
use super::traits::Traits;
use crate::cma::screening_seconds;
use crate::de::usual_population;
use crate::near_start::is_unbounded;
use crate::probe::MOST_PROBED;

/// Whole numbers with no more values than this are searched by moves, as choices are.
const FEW_VALUES: f64 = 32.0;
/// Up to this many evaluations moves get nowhere, and a model does better even on those.
const TOO_FEW_FOR_MOVES: u64 = 250;
/// The most variables that a model is fitted to.
const MOST_MODELLED: u64 = 30;
/// The most evaluations that a Gaussian process chooses.
pub(super) const MOST_BAYESIAN: u64 = 1000;

/// The evaluations for each variable that CMA-ES and the probe need to be of use.
pub(super) const LEAST: u64 = 30;
/// Those up to which a Gaussian process leads, and a quadratic model.
pub(super) const SCARCE: u64 = 100;
pub(super) const MODERATE: u64 = 400;

/// The seconds that screening may add to each evaluation of a budget, on average. Below
/// `FEW_EVALUATIONS` the model is taken to be costly, and they rise evenly towards `MOST_SCREENING`.
const SCREENING: f64 = 30e-6;
const MOST_SCREENING: f64 = 4e-3;
const FEW_EVALUATIONS: f64 = 2000.0;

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

/// `plan`, at the scale of the start if there is one, or if the bounds give none.
pub(super) fn near_start(traits: &Traits, (algorithm, what): Plan) -> Plan {
    if traits.starts_as_saved || !(traits.has_warm_start || traits.axes.iter().any(is_unbounded)) {
        return (algorithm, what);
    }
    (
        AlgorithmSpec::NearStart { algorithm: Box::new(algorithm) },
        format!("{what}, near the start first"),
    )
}

pub(super) fn is_scarce(traits: &Traits) -> bool {
    each(traits) <= SCARCE && traits.has_less_than(MOST_BAYESIAN + 1)
}

pub(super) fn plan(traits: &Traits) -> Plan {
    let suits_cma =
        reals(traits) == variables(traits) && !traits.is_constrained && each(traits) >= LEAST;
    if !(is_scarce(traits) && can_model(traits)) {
        probe_cma_de(traits)
    } else if suits_cma {
        let phases = [bayesian(traits).for_share(0.3), cma(traits, 0.05).for_the_rest()];
        (AlgorithmSpec::phases(phases), "bayesian, then cma_es".into())
    } else {
        (bayesian(traits), "bayesian".into())
    }
}

fn probe_cma_de(traits: &Traits) -> Plan {
    let mut phases = Vec::from_iter(probe(traits).map(|probe| ("coordinate_probe", probe)));
    if each(traits) <= MODERATE {
        phases.push(("cma_es", cma(traits, 0.2).for_the_rest()));
    } else {
        phases.push(("cma_es", cma(traits, 0.2).for_share(0.7)));
        phases.push(("de", de(traits).for_share(0.2)));
        phases
            .extend(smooth::can_descend(traits).then(|| ("sqp", smooth::descent().for_the_rest())));
        phases.push(("cma_es", cma(traits, 0.001).for_the_rest()));
    }
    let (names, phases): (Vec<_>, Vec<_>) = phases.into_iter().unzip();
    (AlgorithmSpec::phases(phases), names.join(", then "))
}

pub(super) fn can_probe(traits: &Traits) -> bool {
    let fits = reals(traits) > 0 && variables(traits) <= MOST_PROBED as u64;
    fits && !traits.is_constrained && each(traits) >= LEAST
}

pub(super) fn probe(traits: &Traits) -> Option<PhaseSpec> {
    let probe = AlgorithmSpec::CoordinateProbe { patience: (each(traits) / 8).clamp(5, 250) };
    can_probe(traits).then(|| probe.for_share(0.3))
}

pub(super) fn bayesian(traits: &Traits) -> AlgorithmSpec {
    AlgorithmSpec::Bayesian { batch: if traits.is_asynchronous { 1 } else { traits.parallel } }
}

pub(super) fn cma(traits: &Traits, step: f64) -> AlgorithmSpec {
    let screening = can_model(traits) && each(traits) <= MODERATE && !traits.is_constrained;
    let screened = screened(traits).filter(|_| screening && !traits.starts_as_saved);
    AlgorithmSpec::CmaEs { step, screening, screened, batch: traits.parallel }
}

/// The evaluations that there is time to screen, unless that is all.
fn screened(traits: &Traits) -> Option<u64> {
    let budget = traits.evaluations? as f64;
    let allowed = SCREENING.max(MOST_SCREENING * (1.0 - budget / FEW_EVALUATIONS));
    let share = allowed.max(traits.seconds_each()) / screening_seconds(traits.cube.ordered());
    (share < 1.0).then_some((share * budget) as u64)
}

pub(super) fn de(traits: &Traits) -> AlgorithmSpec {
    let halved = (usual_population(traits.cube.dimensions()) >> traits.halvings).max(4);
    AlgorithmSpec::De {
        population: (traits.halvings > 0).then_some(halved),
        batch: traits.parallel,
    }
}

pub(super) fn can_model(traits: &Traits) -> bool {
    variables(traits) <= MOST_MODELLED && traits.has_time_to_model()
}

pub(super) fn variables(traits: &Traits) -> u64 {
    traits.cube.dimensions().max(1) as u64
}

pub(super) fn reals(traits: &Traits) -> u64 {
    traits.cube.sides().iter().filter(|side| side.cells.is_none()).count() as u64
}

/// The evaluations for each variable.
pub(super) fn each(traits: &Traits) -> u64 {
    traits.evaluations.unwrap_or(u64::MAX) / variables(traits)
}
