//! The covariance matrix, full or diagonal, with the factor that samples are drawn through.
//!
//! The factor is Cholesky's, which serves as well as the symmetric root and takes a small part of
//! its time (Krause, Arbonès and Igel, 2016).

use serde::{Deserialize, Serialize};

use crate::numeric::{Cholesky, add_scaled};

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
        let start = column * (2 * self.size + 1 - column) / 2;
        start..start + self.size - column
    }

    pub(super) fn deviation(&self, variable: usize) -> f64 {
        self.matrix[self.span(variable).start].sqrt()
    }

    /// Turns each standard normal vector of `normals` into a step, in `steps`, which are zeros.
    pub(super) fn shape(&self, normals: &[f64], steps: &mut [f64]) {
        let size = self.size.max(1);
        for (normal, step) in normals.chunks_exact(size).zip(steps.chunks_exact_mut(size)) {
            for (column, &draw) in normal.iter().enumerate() {
                add_scaled(&mut step[column..], draw, &self.factor[self.span(column)]);
            }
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
        let (fours, rest) = terms.as_chunks::<4>();
        for column in 0..self.size {
            let span = self.span(column);
            let (rows, entries) = (column..column + span.len(), &mut self.matrix[span]);
            entries.iter_mut().for_each(|entry| *entry *= kept);
            // Four terms to a pass spare most of the loads and stores of the matrix.
            for four in fours {
                let [p, q, r, s] = four.map(|(weight, vector)| weight * vector[column]);
                let [a, b, c, d] = four.map(|(_, vector)| &vector[rows.clone()]);
                for ((((entry, a), b), c), d) in entries.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *entry += (p * a + q * b) + (r * c + s * d);
                }
            }
            for (weight, vector) in rest {
                add_scaled(entries, weight * vector[column], &vector[column..]);
            }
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
        let entry = |row, column| self.matrix[self.span(column).start + row - column];
        let Some(factor) = Cholesky::of(self.size, entry) else { return false };
        self.factor.clear();
        for column in 0..self.size {
            self.factor.extend((column..self.size).map(|row| factor.row(row)[column]));
        }
        true
    }
}
