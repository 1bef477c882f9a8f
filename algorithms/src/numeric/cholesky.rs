//! Symmetric positive definite matrices, by Cholesky factors that grow a row at a time.

use heurikit_framework::simd::vectorised;

use super::{add_scaled, dot};

/// The lower triangle L of a matrix L Lᵀ.
pub(crate) struct Cholesky {
    size: usize,
    /// The most rows, and the distance from one column to the next.
    capacity: usize,
    /// By columns, so that a substitution runs in vectors.
    entries: Vec<f64>,
}

impl Cholesky {
    /// That of an empty matrix, which may grow to `capacity` rows.
    pub(crate) fn with_capacity(capacity: usize) -> Self {
        Self { size: 0, capacity, entries: vec![0.0; capacity * capacity] }
    }

    /// Factorises the matrix that has `entry(row, column)` on and below its diagonal; `None` if it
    /// is not positive definite.
    pub(crate) fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        let mut factor = Self::with_capacity(size);
        for row in 0..size {
            factor.push((0..row).map(|column| entry(row, column)).collect(), entry(row, row))?;
        }
        Some(factor)
    }

    /// Adds a `row` and its `diagonal` entry to the matrix; `None`, and no change, if that would
    /// not be positive definite.
    pub(crate) fn push(&mut self, row: Vec<f64>, diagonal: f64) -> Option<()> {
        let mut row = self.forward(row);
        let rest = diagonal - dot(&row, &row);
        row.push((rest > 0.0 && rest.is_finite()).then(|| rest.sqrt())?);
        for (column, entry) in row.into_iter().enumerate() {
            self.entries[column * self.capacity + self.size] = entry;
        }
        self.size += 1;
        Some(())
    }

    /// L⁻¹ times `vector`.
    pub(crate) fn forward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let mut sums = vec![0.0; self.size];
        vectorised(
            #[inline(always)]
            || {
                for at in 0..self.size {
                    let column = self.column(at);
                    vector[at] = (vector[at] - sums[at]) / column[0];
                    add_scaled(&mut sums[at + 1..], vector[at], &column[1..]);
                }
            },
        );
        vector
    }

    /// The matrix's inverse times `vector`.
    pub(crate) fn solve(&self, vector: Vec<f64>) -> Vec<f64> {
        let mut vector = self.forward(vector);
        for at in (0..self.size).rev() {
            let column = self.column(at);
            let later = column[1..].iter().zip(&vector[at + 1..]).rev();
            vector[at] = later.fold(vector[at], |rest, (entry, it)| rest - it * entry) / column[0];
        }
        vector
    }

    pub(crate) fn diagonal(&self) -> impl Iterator<Item = f64> {
        (0..self.size).map(|at| self.column(at)[0])
    }

    /// A column of L, from the diagonal down.
    #[inline(always)]
    fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * self.capacity..][column..self.size]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_is_solved_and_a_singular_row_is_refused() {
        let entry = |row: usize, column: usize| (row.min(column) + 1) as f64;
        let wanted = Vec::from_iter((0..21).map(|at| f64::from(at % 5) - 2.0));
        let product = |row| (0..21).map(|column| entry(row, column) * wanted[column]).sum();
        assert_eq!(Cholesky::of(21, entry).unwrap().solve((0..21).map(product).collect()), wanted);

        let mut factor = Cholesky::with_capacity(2);
        factor.push(Vec::new(), 4.0).unwrap();
        assert!(factor.push(vec![4.0], 4.0).is_none() && factor.push(vec![4.0], 13.0).is_some());
        assert_eq!(Vec::from_iter(factor.diagonal()), [2.0, 3.0]);
    }
}
