//! Construction rules.

use heurikit_macros::plugin;

use super::{Choice, Pheromone, Rule, kind};
use crate::base::Rng;
use crate::base::elementary::pow;

/// Ant System's rule: chances in proportion to pheromone^alpha times heuristic^beta.
#[plugin(kind::Rule, "proportional")]
pub struct Proportional {
    /// The exponent of the pheromone.
    #[param(default = 1.0, min = 0, max = 10, tune = [0.25, 3])]
    pub alpha: f64,
    /// The exponent of the heuristic; 0 ignores it.
    #[param(default = 2.0, min = 0, max = 20, tune = [0, 10])]
    pub beta: f64,
}

impl Rule for Proportional {
    fn choose(
        &self,
        choices: &[Choice],
        pheromone: &Pheromone,
        scratch: &mut Vec<f64>,
        rng: &mut Rng,
    ) -> usize {
        rng.weighted(attractions(choices, pheromone, self.alpha, self.beta, scratch))
    }
}

/// Ant Colony System's rule (Dorigo and Gambardella, 1997): mostly the most attractive option,
/// otherwise the proportional rule; and a component loses pheromone as it is taken.
#[plugin(kind::Rule, "pseudo_random")]
pub struct PseudoRandom {
    /// The exponent of the heuristic; 0 ignores it.
    #[param(default = 2.0, min = 0, max = 20, tune = [0, 10])]
    pub beta: f64,
    /// The chance of taking the most attractive option outright (q0).
    #[param(default = 0.9, min = 0, max = 1, tune = [0, 1])]
    pub exploitation: f64,
    /// How far taking a component moves its pheromone back to the initial level (xi).
    #[param(default = 0.1, min = 0, max = 1, tune = [0.01, 0.5], log)]
    pub local_decay: f64,
}

impl Rule for PseudoRandom {
    fn choose(
        &self,
        choices: &[Choice],
        pheromone: &Pheromone,
        scratch: &mut Vec<f64>,
        rng: &mut Rng,
    ) -> usize {
        attractions(choices, pheromone, 1.0, self.beta, scratch);
        if rng.chance(self.exploitation) {
            // Options tie where there is no heuristic, and the first must not always win.
            let greatest = scratch.iter().copied().fold(0.0, f64::max);
            scratch
                .iter_mut()
                .for_each(|attraction| *attraction = f64::from(*attraction == greatest));
        }
        rng.weighted(scratch)
    }

    fn local_decay(&self) -> f64 {
        self.local_decay
    }
}

fn attractions<'a>(
    choices: &[Choice],
    pheromone: &Pheromone,
    alpha: f64,
    beta: f64,
    scratch: &'a mut Vec<f64>,
) -> &'a [f64] {
    scratch.clear();
    scratch.extend(
        choices
            .iter()
            .map(|choice| power(pheromone.on(choice), alpha) * power(choice.heuristic(), beta)),
    );
    scratch
}

#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.0 => 1.0,
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ => pow(base, exponent),
    }
}
