//! A crossover, a selection and a replacement for the built-in evolutions.

use heurikit::evolution::{Generation, Pool, Replacement, Selection, Survivors};
use heurikit::prelude::*;

/// Exchanges the values of one variable.
#[plugin(kind::Crossover, "one_variable")]
struct OneVariable;

impl Crossover for OneVariable {
    type Solution = RealVector;

    fn cross(&self, a: &mut RealVector, b: &mut RealVector, _: &Bounds<f64>, worker: &mut Worker) {
        let variable = worker.rng().below(a.len());
        std::mem::swap(&mut a[variable], &mut b[variable]);
    }
}

/// Draws parents from the fitter half.
#[plugin(kind::Selection, "fitter_half")]
struct FitterHalf;

impl Selection for FitterHalf {
    fn select(&self, _: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize> {
        let mut order = Vec::from_iter(0..fitness.len());
        order.sort_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
        (0..count).map(|_| order[rng.below(order.len().div_ceil(2))]).collect()
    }
}

/// Drops the least fit member and rates the others again, until few enough are left.
#[plugin(kind::Replacement, "one_by_one")]
struct OneByOne;

impl Replacement for OneByOne {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let mut left = generation.members.to_vec();
        let mut indices = Vec::from_iter(0..left.len());
        while left.len() > generation.size && !(generation.cancelled)() {
            let fitness = generation.fitness.assess(Pool::new(&left));
            let worst = (0..left.len()).max_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
            left.remove(worst.unwrap_or(0));
            indices.remove(worst.unwrap_or(0));
        }
        Survivors::new(indices)
    }
}
