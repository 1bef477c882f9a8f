//! Functions with one objective. The least value of each is 0.

use heurikit_framework::elementary::{cos_pi, square};
use heurikit_framework::simd::sum;

pub(crate) fn sphere(x: &[f64]) -> f64 {
    sum(x, |x| x * x)
}

pub(crate) fn rastrigin(x: &[f64]) -> f64 {
    sum(
        x,
        #[inline(always)]
        |x| x * x + 10.0 * (1.0 - cos_pi(2.0 * x)),
    )
}

pub(crate) fn rosenbrock(x: &[f64]) -> f64 {
    x.array_windows().map(|[x, next]| 100.0 * square(next - x * x) + square(1.0 - x)).sum()
}
