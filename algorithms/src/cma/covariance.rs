//! The covariance matrix, full or diagonal, with the factor that samples are drawn through.
//!
//! The factor is Cholesky's, which serves as well as the symmetric root and takes a small part of
//! its time (Krause, Arbonès and Igel, 2016).

use serde::{Deserialize, Serialize};

use super::triangle;
use crate::numeric::add_scaled;

/// Both matrices are lower triangles, held column after column from the diagonal down. In the
/// diagonal form a column is one number.
#[derive(Serialize, Deserialize)]
pub(super) struct Covariance {
    size: usize,
    is_diagonal: bool,
    matrix: Vec<f64>,
    factor: Vec<f64>,
}

impl Covariance {
    pub(super) fn identity(size: usize, is_diagonal: bool) -> Self {
        let mut this = Self { size, is_diagonal, matrix: Vec::new(), factor: Vec::new() };
        for column in 0..size {
            this.matrix.push(1.0);
            this.matrix.resize(this.span(column).end, 0.0);
        }
        Self { factor: this.matrix.clone(), ..this }
    }

    #[inline]
    fn span(&self, column: usize) -> std::ops::Range<usize> {
        if self.is_diagonal {
            return column..column + 1;
        }
        triangle::span(self.size, column)
    }

    pub(super) fn deviation(&self, variable: usize) -> f64 {
        self.matrix[self.span(variable).start].sqrt()
    }

    /// Turns each standard normal vector of `normals` into a step, in `steps`, which are zeros.
    pub(super) fn shape(&self, normals: &[f64], steps: &mut [f64]) {
        if !self.is_diagonal {
            return triangle::multiply(self.size, &self.factor, normals, steps);
        }
        for ((step, normal), factor) in
            steps.iter_mut().zip(normals).zip(self.factor.iter().cycle())
        {
            *step += normal * factor;
        }
    }

    /// The normal vector that [`shape`](Self::shape) turns into `step`.
    pub(super) fn whiten(&self, mut step: Vec<f64>) -> Vec<f64> {
        for column in 0..self.size {
            let (entries, (own, below)) =
                (&self.factor[self.span(column)], step[column..].split_at_mut(1));
            own[0] /= entries[0];
            add_scaled(below, -own[0], &entries[1..]);
        }
        step
    }

    /// Keeps the share `kept` of the matrix, and adds each vector's outer product at its weight.
    pub(super) fn update(&mut self, kept: f64, terms: &[(f64, &[f64])]) {
        if !self.is_diagonal {
            return triangle::update(self.size, &mut self.matrix, kept, terms);
        }
        let (fours, rest) = terms.as_chunks::<4>();
        self.matrix.iter_mut().for_each(|entry| *entry *= kept);
        for four in fours {
            let [(p, a), (q, b), (r, c), (s, d)] = *four;
            for ((((entry, a), b), c), d) in self.matrix.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *entry += (p * a * a + q * b * b) + (r * c * c + s * d * d);
            }
        }
        for (weight, vector) in rest {
            self.matrix.iter_mut().zip(*vector).for_each(|(entry, x)| *entry += weight * x * x);
        }
    }

    /// Renews the factor. False if rounding has left the matrix without one.
    pub(super) fn factorise(&mut self) -> bool {
        let is_sound = |column| (1e-60..1e60).contains(&self.deviation(column));
        if !(0..self.size).all(is_sound) {
            return false;
        }
        if self.is_diagonal {
            self.factor = self.matrix.iter().map(|variance| variance.sqrt()).collect();
            return true;
        }
        triangle::factorise(self.size, &self.matrix).map(|factor| self.factor = factor).is_some()
    }
}
