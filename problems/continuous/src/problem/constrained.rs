//! Two-objective functions under constraints. The violation is the sum of the amounts by which the
//! constraints are missed.

use heurikit_framework::Evaluation;
use heurikit_framework::elementary::{atan2, cos, square};

/// A constraint holds when its slack is at least 0.
fn violation<const N: usize>(slacks: [f64; N]) -> f64 {
    slacks.iter().map(|slack| (-slack).max(0.0)).sum()
}

/// Tanaka, Watanabe, Furukawa and Tanino (1995).
pub(crate) fn tnk(x: &[f64]) -> Evaluation {
    let (a, b) = (x[0], x[1]);
    Evaluation::new([a, b]).with_violation(violation([
        a * a + b * b - 1.0 - 0.1 * cos(16.0 * atan2(a, b)),
        0.5 - square(a - 0.5) - square(b - 0.5),
    ]))
}

/// Osyczka and Kundu (1995), with the constraints scaled to like sizes.
pub(crate) fn osy(x: &[f64]) -> Evaluation {
    let from = |index: usize, centre: f64| square(x[index] - centre);
    let spread = 25.0 * from(0, 2.0) + from(1, 2.0) + from(2, 1.0) + from(3, 4.0) + from(4, 1.0);
    Evaluation::new([-spread, super::single::sphere(x)]).with_violation(violation([
        (x[0] + x[1] - 2.0) / 2.0,
        (6.0 - x[0] - x[1]) / 6.0,
        (2.0 - x[1] + x[0]) / 2.0,
        (2.0 - x[0] + 3.0 * x[1]) / 2.0,
        (4.0 - from(2, 3.0) - x[3]) / 4.0,
        (from(4, 3.0) + x[5] - 4.0) / 4.0,
    ]))
}
