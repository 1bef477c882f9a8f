//! What the numeric algorithms share: the unit cube that they search, the evaluation of its points,
//! and the treatments of constraints.

mod cholesky;
mod cube;
mod landscape;
mod one_by_one;
mod penalty;
mod record;
mod tolerance;

pub(crate) use cholesky::Cholesky;
pub(crate) use cube::{Cube, Side};
use heurikit_framework::elementary::{ln, square};
use heurikit_framework::simd::{LANES, vectorised};
use heurikit_framework::{Individual, Rng, Search};
pub(crate) use landscape::{KnownPoints, LARGEST, Landscape, Reading, Sample};
pub(crate) use one_by_one::{OneByOne, SteadyState};
pub(crate) use penalty::Penalty;
pub(crate) use record::Record;
pub(crate) use tolerance::Tolerance;

/// During an `init`, the results that the search starts with, but for its own random ones.
pub(crate) fn given(search: &Search) -> impl Iterator<Item = &Individual> {
    let is_given =
        |it: &&Individual| search.opening_sample().iter().all(|own| own.score() != it.score());
    search.archive().members().iter().chain(search.inherited()).filter(is_given)
}

/// Fills `values` with standard normal draws, two at a time (Marsaglia's polar method).
pub(crate) fn fill_normal(values: &mut [f64], rng: &mut Rng) {
    const BATCH: usize = 32;
    for values in values.chunks_mut(2 * BATCH) {
        // A point outside the circle is written over, which costs less than a mispredicted branch.
        let (mut points, mut found) = ([[0.0; 3]; BATCH], 0);
        while 2 * found < values.len() {
            let (x, y) = (2.0 * rng.unit() - 1.0, 2.0 * rng.unit() - 1.0);
            let square = x * x + y * y;
            points[found] = [x, y, square];
            found += usize::from((square < 1.0) & (square > 0.0));
        }
        let mut scales = [1.0; BATCH];
        scales.iter_mut().zip(&points[..found]).for_each(|(scale, point)| *scale = point[2]);
        vectorised(
            #[inline(always)]
            || {
                for block in &mut scales.as_chunks_mut::<LANES>().0[..found.div_ceil(LANES)] {
                    for square in block {
                        *square = (-2.0 * ln(*square) / *square).sqrt();
                    }
                }
            },
        );
        for (at, value) in values.iter_mut().enumerate() {
            *value = points[at / 2][at % 2] * scales[at / 2];
        }
    }
}

/// Adds `factor` times `source` to `target`.
#[inline]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The mean and the standard deviation; zeros if there are no values.
pub(crate) fn moments(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.clone().count().max(1) as f64;
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| square(value - mean)).sum::<f64>() / count).sqrt())
}

/// The value that the `share` least of `values` end at; 0 if there are none.
pub(crate) fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}

/// The indices of `values`, from the least to the greatest; ties keep their order.
pub(crate) fn least_first(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}
