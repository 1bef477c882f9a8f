//! The two-objective functions of Zitzler, Deb and Thiele (2000). The first variable sets the place
//! along the front; the others set `g`, which is 1 on the front.

use heurikit_framework::Evaluation;
use heurikit_framework::elementary::{cos_pi, exp, power, sin_pi, square};
use heurikit_framework::simd::{plain_sum, sum, vectorised};
use heurikit_operators::RealVector;

fn mean_of_rest(x: &[f64]) -> f64 {
    sum(&x[1..], |x| x) / (x.len() - 1) as f64
}

fn linear(x: &[f64]) -> f64 {
    1.0 + 9.0 * mean_of_rest(x)
}

#[inline(always)]
pub(super) fn convex(first: f64, g: f64) -> [f64; 2] {
    [first, g * (1.0 - (first / g).sqrt())]
}

#[inline(always)]
pub(super) fn concave(first: f64, g: f64) -> [f64; 2] {
    [first, g * (1.0 - square(first / g))]
}

#[inline(always)]
pub(super) fn disconnected(first: f64, g: f64) -> [f64; 2] {
    [first, convex(first, g)[1] - first * sin_pi(10.0 * first)]
}

pub(crate) fn zdt1(x: &[f64]) -> [f64; 2] {
    convex(x[0], linear(x))
}

pub(crate) fn zdt2(x: &[f64]) -> [f64; 2] {
    concave(x[0], linear(x))
}

pub(crate) fn zdt3(x: &[f64]) -> [f64; 2] {
    disconnected(x[0], linear(x))
}

/// ZDT1 to ZDT3, by their `shape`, for many solutions. For one, the divisions and the root wait on
/// each other and take most of the time; here they run side by side.
#[inline(always)]
pub(super) fn batch(
    batch: &[&RealVector],
    shape: impl Fn(f64, f64) -> [f64; 2],
) -> Vec<Evaluation> {
    let mut values = vec![0.0; 2 * batch.len()];
    let (firsts, seconds) = values.split_at_mut(batch.len());
    let rest = batch.first().map_or(1, |x| x.len() - 1) as f64;
    vectorised(
        #[inline(always)]
        || {
            for ((first, sum), x) in firsts.iter_mut().zip(&mut *seconds).zip(batch) {
                (*first, *sum) = (x[0], plain_sum(&x[1..], |x| x));
            }
            for (&first, second) in firsts.iter().zip(&mut *seconds) {
                *second = shape(first, 1.0 + 9.0 * (*second / rest))[1];
            }
        },
    );
    firsts.iter().zip(&*seconds).map(|(&first, &second)| Evaluation::new([first, second])).collect()
}

pub(crate) fn zdt4(x: &[f64]) -> [f64; 2] {
    convex(
        x[0],
        1.0 + sum(
            &x[1..],
            #[inline(always)]
            |x| x * x + 10.0 * (1.0 - cos_pi(4.0 * x)),
        ),
    )
}

pub(crate) fn zdt6(x: &[f64]) -> [f64; 2] {
    let first = 1.0 - exp(-4.0 * x[0]) * power(sin_pi(6.0 * x[0]), 6.0);
    concave(first, 1.0 + 9.0 * mean_of_rest(x).sqrt().sqrt())
}
