//! What `auto` runs on one objective of numbers alone.
//!
//! The fewer the evaluations, the more time each is worth: first a Gaussian process, then CMA-ES
//! with a quadratic model, and with plenty CMA-ES alone and differential evolution.

use heurikit_framework::Axis;

use crate::numeric::Cube;
use crate::probe::MOST_PROBED;

/// The most variables that a model is fitted to.
const MOST_MODELLED: u64 = 30;
/// The evaluations for each variable up to which a Gaussian process leads, and a quadratic model.
const SCARCE: u64 = 100;
const MODERATE: u64 = 400;
/// The most evaluations that a Gaussian process chooses.
const MOST_BAYESIAN: u64 = 1000;

/// The inline TOML of an algorithm for these variables. `evaluations` is `None` under a limit on
/// time alone, and `parallel` evaluations can run at once.
pub(crate) fn plan(
    axes: &[Axis],
    is_constrained: bool,
    evaluations: Option<u64>,
    parallel: usize,
) -> String {
    let cube = Cube::new(axes);
    let variables = cube.dimensions().max(1) as u64;
    let reals = cube.sides().iter().filter(|side| side.cells.is_none()).count() as u64;
    let budget = evaluations.unwrap_or(u64::MAX);
    let (each, is_modelled) = (budget / variables, variables <= MOST_MODELLED);

    let batched = |name: &str, keys: &str| match parallel {
        1 => format!("{{ type = \"{name}\"{keys} }}"),
        _ => format!("{{ type = \"{name}\"{keys}, batch = {parallel} }}"),
    };
    let share =
        |share: f64, algorithm: String| format!("{{ share = {share}, algorithm = {algorithm} }}");
    let rest = |algorithm: String| format!("{{ algorithm = {algorithm} }}");
    let screening =
        if is_modelled && each <= MODERATE && !is_constrained { ", screening = true" } else { "" };
    let refine = |step: f64| batched("cma_es", &format!(", step = {step}{screening}"));

    let mut phases = Vec::new();
    if is_modelled && each <= SCARCE && budget <= MOST_BAYESIAN {
        // One algorithm alone remembers every point, and so repeats none.
        if reals < variables || is_constrained || each < 30 {
            return batched("bayesian", "");
        }
        phases.push(share(0.3, batched("bayesian", "")));
        phases.push(rest(refine(0.05)));
    } else {
        if !is_constrained && reals > 0 && each >= 30 && variables <= MOST_PROBED as u64 {
            let patience = (each / 8).clamp(5, 250);
            phases.push(share(
                0.3,
                format!("{{ type = \"coordinate_probe\", patience = {patience} }}"),
            ));
        }
        if each <= MODERATE {
            phases.push(rest(refine(0.2)));
        } else {
            phases.push(share(0.7, refine(0.2)));
            phases.push(share(0.2, batched("de", "")));
            phases.push(rest(refine(0.001)));
        }
    }
    format!("{{ type = \"phases\", phases = [{}] }}", phases.join(", "))
}

#[cfg(test)]
mod tests {
    use heurikit_framework::{Slot, kind};

    use super::*;

    #[test]
    fn every_plan_is_a_valid_algorithm() {
        let real = Axis::Real { lower: 0.0, upper: 1.0 };
        for axes in [vec![], vec![real; 3], vec![real, Axis::Choice { options: 4 }], vec![real; 99]]
        {
            for evaluations in [Some(1), Some(200), Some(1_000), Some(1_000_000), None] {
                for (is_constrained, parallel) in [(false, 1), (false, 1024), (true, 8)] {
                    let toml = plan(&axes, is_constrained, evaluations, parallel);
                    assert!(Slot::<kind::Algorithm>::parse(&toml).is_ok(), "{toml}");
                }
            }
        }
    }
}
