//! Functions with one objective. The least value of each is 0.

use std::f64::consts::TAU;

pub(crate) fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

pub(crate) fn rastrigin(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x + 10.0 * (1.0 - (TAU * x).cos())).sum()
}

pub(crate) fn rosenbrock(x: &[f64]) -> f64 {
    x.array_windows().map(|[x, next]| 100.0 * (next - x * x).powi(2) + (1.0 - x).powi(2)).sum()
}
