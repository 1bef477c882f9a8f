//! The two-objective functions of Zitzler, Deb and Thiele (2000). The first variable sets the place
//! along the front; the others set `g`, which is 1 on the front.

use std::f64::consts::PI;

fn mean_of_rest(x: &[f64]) -> f64 {
    // Four sums, so that each addition need not wait for the last.
    let (fours, rest) = x[1..].as_chunks::<4>();
    let sums =
        fours.iter().fold([0.0; 4], |sums, x| std::array::from_fn(|lane| sums[lane] + x[lane]));
    (rest.iter().sum::<f64>() + (sums[0] + sums[2]) + (sums[1] + sums[3])) / (x.len() - 1) as f64
}

fn convex(first: f64, g: f64) -> [f64; 2] {
    [first, g * (1.0 - (first / g).sqrt())]
}

fn concave(first: f64, g: f64) -> [f64; 2] {
    [first, g * (1.0 - (first / g).powi(2))]
}

pub(crate) fn zdt1(x: &[f64]) -> [f64; 2] {
    convex(x[0], 1.0 + 9.0 * mean_of_rest(x))
}

pub(crate) fn zdt2(x: &[f64]) -> [f64; 2] {
    concave(x[0], 1.0 + 9.0 * mean_of_rest(x))
}

pub(crate) fn zdt3(x: &[f64]) -> [f64; 2] {
    let [first, second] = zdt1(x);
    [first, second - first * (10.0 * PI * first).sin()]
}

pub(crate) fn zdt4(x: &[f64]) -> [f64; 2] {
    let ripples = x[1..].iter().map(|x| x * x + 10.0 * (1.0 - (4.0 * PI * x).cos()));
    convex(x[0], 1.0 + ripples.sum::<f64>())
}

pub(crate) fn zdt6(x: &[f64]) -> [f64; 2] {
    let first = 1.0 - (-4.0 * x[0]).exp() * (6.0 * PI * x[0]).sin().powi(6);
    concave(first, 1.0 + 9.0 * mean_of_rest(x).sqrt().sqrt())
}
