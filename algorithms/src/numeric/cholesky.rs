//! Symmetric positive definite matrices, by their Cholesky factors.

use linfa_linalg::cholesky::CholeskyInplace;
use ndarray::ArrayViewMut2;

use super::{add_scaled, dot};

/// The lower triangle L of a matrix L Lᵀ.
pub(crate) struct Cholesky {
    size: usize,
    entries: Vec<f64>,
}

impl Cholesky {
    /// Factorises the matrix that has `entry(row, column)` on and below its diagonal; `None` if it
    /// is not positive definite.
    pub(crate) fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut entries = vec![0.0; size * size];
        for row in 0..size {
            (0..=row).for_each(|column| entries[row * size + column] = entry(row, column));
        }
        ArrayViewMut2::from_shape((size, size), &mut entries)
            .ok()?
            .cholesky_inplace_dirty()
            .ok()?;
        let is_finite = entries.iter().step_by(size + 1).all(|entry| entry.is_finite());
        is_finite.then_some(Self { size, entries })
    }

    /// L⁻¹ times `vector`.
    pub(crate) fn forward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for at in 0..self.size {
            let row = self.row(at);
            vector[at] = (vector[at] - dot(&row[..at], &vector)) / row[at];
        }
        vector
    }

    /// The matrix's inverse times `vector`.
    pub(crate) fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut vector = self.forward(vector);
        for at in (0..self.size).rev() {
            let (row, (before, own)) = (self.row(at), vector.split_at_mut(at));
            own[0] /= row[at];
            add_scaled(before, -own[0], row);
        }
        vector
    }

    /// A row of L, up to the diagonal.
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..=row]
    }
}
