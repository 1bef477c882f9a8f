//! Construction rules.

use heurikit_macros::plugin;

use super::{Choice, Pheromone, Rule, kind};
use crate::base::Rng;
use crate::base::elementary::powers;
use crate::base::simd::{LANES, vectorised};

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
    if [alpha, beta].iter().all(|exponent| [0.0, 1.0, 2.0, 3.0].contains(exponent)) {
        let attraction = |choice: &Choice| {
            small_power(pheromone.on(choice), alpha) * small_power(choice.heuristic(), beta)
        };
        scratch.extend(choices.iter().map(attraction));
        return scratch;
    }
    vectorised(
        #[inline(always)]
        || {
            for block in choices.chunks(LANES) {
                let (mut levels, mut heuristics) = ([1.0; LANES], [1.0; LANES]);
                for (lane, choice) in block.iter().enumerate() {
                    (levels[lane], heuristics[lane]) = (pheromone.on(choice), choice.heuristic());
                }
                let (levels, heuristics) = (powers(levels, alpha), powers(heuristics, beta));
                scratch.extend((0..block.len()).map(|lane| levels[lane] * heuristics[lane]));
            }
        },
    );
    scratch
}

#[inline]
fn small_power(base: f64, exponent: f64) -> f64 {
    match exponent {
        0.0 => 1.0,
        1.0 => base,
        2.0 => base * base,
        _ => base * base * base,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::elementary::pow;

    #[test]
    fn an_attraction_is_the_product_of_two_powers_for_any_exponents() {
        let pheromone = Pheromone { levels: Vec::from_iter((1..12).map(f64::from)), initial: 1.0 };
        let choices =
            Vec::from_iter((0..11).map(|at| Choice::new(at, at).with_heuristic(0.3 * at as f64)));
        for (alpha, beta) in [(1.0, 3.0), (1.0, 5.0), (0.0, 0.5), (1.7, 0.0)] {
            let found = attractions(&choices, &pheromone, alpha, beta, &mut Vec::new()).to_vec();
            assert_eq!(found.len(), choices.len());
            for (choice, found) in choices.iter().zip(found) {
                let expected = pow(pheromone.on(choice), alpha) * pow(choice.heuristic(), beta);
                assert!((found - expected).abs() <= 1e-13 * expected);
            }
        }
    }
}
