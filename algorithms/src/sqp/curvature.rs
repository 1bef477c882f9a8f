//! The quasi-Newton model of the second derivatives: BFGS updates of a multiple of the identity, by
//! the latest steps (Nocedal, 1980).

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::numeric::{add_scaled, dot};

/// A damped update keeps at least this share of the curvature along its step (Powell, 1978).
const DAMPING: f64 = 0.1;
/// The most that the multiple of the identity grows by with one step, once steps are forgotten.
const RISE: f64 = 1.25;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Curvature {
    /// The multiple of the identity; 0 until it is set.
    pub(super) scale: f64,
    /// The greatest curvature that a step has shown.
    pub(super) steepest: f64,
    /// Steps (s) and the changes of the gradient over them (y), the oldest first.
    pairs: VecDeque<[Vec<f64>; 2]>,
}

impl Curvature {
    /// Whether it has learnt nothing.
    pub(super) fn is_blank(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Learns that the gradient changes by `change` over `step`, and keeps `memory` such pairs.
    pub(super) fn learn(&mut self, step: Vec<f64>, change: Vec<f64>, memory: usize) {
        let along = dot(&step, &change);
        let (gentle, steep) = (along / dot(&step, &step), dot(&change, &change) / along);
        if !(gentle > 1e-10 * steep && steep > 0.0 && gentle.is_finite()) {
            return;
        }
        self.steepest = self.steepest.max(steep);
        // Too low a guess costs a few trials along the line, and too high a one many gradients.
        let rise = if self.pairs.len() < memory { 1.0 } else { RISE };
        self.scale = if self.is_blank() { gentle } else { gentle.min(rise * self.scale) };
        self.pairs.push_back([step, change]);
        self.pairs.drain(..self.pairs.len().saturating_sub(memory));
    }

    /// The step to the least of the model with this `gradient`, in the variables that are `free`.
    pub(super) fn newton_step(&self, gradient: &[f64], free: &[bool]) -> Vec<f64> {
        let masked = |vector: &[f64]| {
            Vec::from_iter(vector.iter().zip(free).map(|(&it, &free)| if free { it } else { 0.0 }))
        };
        let pairs = self.pairs.iter().map(|[step, change]| (masked(step), masked(change)));
        let pairs = pairs.map(|(step, change)| (dot(&step, &change), step, change));
        let pairs = Vec::from_iter(pairs.filter(|(along, step, change)| {
            *along > 1e-8 * dot(step, step).sqrt() * dot(change, change).sqrt()
        }));
        let (mut result, mut shares) = (masked(gradient), Vec::new());
        for (along, step, change) in pairs.iter().rev() {
            let share = dot(step, &result) / along;
            add_scaled(&mut result, -share, change);
            shares.push(share);
        }
        result.iter_mut().for_each(|entry| *entry /= self.scale);
        for ((along, step, change), share) in pairs.iter().zip(shares.iter().rev()) {
            let back = dot(change, &result) / along;
            add_scaled(&mut result, share - back, step);
        }
        result.iter_mut().for_each(|entry| *entry = -*entry);
        result
    }

    /// The matrix, as the product of a factor with itself (Dennis and Schnabel, 1983).
    pub(super) fn factor(&self) -> Factor {
        let mut factor = Factor { diagonal: self.scale.sqrt(), terms: Vec::new() };
        for [step, change] in &self.pairs {
            let (mut image, along) = (factor.times(step), dot(step, change));
            let stretch = (along / dot(&image, &image)).sqrt();
            image.iter_mut().for_each(|entry| *entry *= stretch / along);
            let mut row = change.clone();
            add_scaled(&mut row, -along, &factor.transposed_times(&image));
            let size = dot(&row, &row).sqrt();
            if size > 0.0 && size.is_finite() {
                image.iter_mut().for_each(|entry| *entry *= size);
                row.iter_mut().for_each(|entry| *entry /= size);
                factor.terms.push([image, row]);
            }
        }
        factor
    }
}

/// The R of a matrix RᵀR: a multiple of the identity, plus products of a column and a row.
pub(super) struct Factor {
    pub(super) diagonal: f64,
    pub(super) terms: Vec<[Vec<f64>; 2]>,
}

impl Factor {
    pub(super) fn times(&self, vector: &[f64]) -> Vec<f64> {
        self.product(vector, 0)
    }

    fn transposed_times(&self, vector: &[f64]) -> Vec<f64> {
        self.product(vector, 1)
    }

    fn product(&self, vector: &[f64], column: usize) -> Vec<f64> {
        let mut result = Vec::from_iter(vector.iter().map(|entry| self.diagonal * entry));
        for term in &self.terms {
            add_scaled(&mut result, dot(&term[1 - column], vector), &term[column]);
        }
        result
    }

    /// Mixes what the matrix expects into the `change` over `step`, as far as it takes to keep the
    /// matrix positive. A Lagrangian may well curve downwards.
    pub(super) fn damp(&self, step: &[f64], change: &mut [f64]) {
        let expected = self.transposed_times(&self.times(step));
        let (modelled, seen) = (dot(step, &expected), dot(step, change));
        if seen < DAMPING * modelled {
            let kept = (1.0 - DAMPING) * modelled / (modelled - seen);
            change.iter_mut().for_each(|entry| *entry *= kept);
            add_scaled(change, 1.0 - kept, &expected);
        }
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    #[test]
    fn the_factor_meets_the_secant_equation_and_undoes_the_newton_step() {
        let (mut curvature, rng) = (Curvature::default(), &mut Rng::new(1));
        for _ in 0..6 {
            let step = Vec::from_iter((0..4).map(|_| rng.normal()));
            let change = Vec::from_iter(step.iter().zip([1.0, 3.0, 9.0, 50.0]).map(|(a, b)| a * b));
            curvature.learn(step.clone(), change.clone(), 5);
            let factor = curvature.factor();
            let times = |vector: &[f64]| factor.transposed_times(&factor.times(vector));
            assert!(times(&step).iter().zip(&change).all(|(a, b)| (a - b).abs() < 1e-9));
            let back = times(&curvature.newton_step(&[1.0; 4], &[true; 4]));
            assert!(back.iter().all(|entry| (entry + 1.0).abs() < 1e-9));
        }
    }
}
