//! A polynomial of degree one or two, fitted by weighted least squares.

use heurikit_framework::elementary::square;

use crate::numeric::{Cholesky, add_scaled, dot};

/// With more variables than this, a fit with every product of two would take many milliseconds.
const MOST_WITH_PRODUCTS: usize = 20;

/// Its terms are a constant, the variables, their squares and their products, as far as the
/// coefficients go.
pub(super) struct Quadratic {
    variables: usize,
    coefficients: Vec<f64>,
}

impl Quadratic {
    /// The terms of each form of model, from the plainest.
    pub(super) fn sizes(variables: usize) -> [usize; 3] {
        let (linear, squares) = (variables + 1, 2 * variables + 1);
        let full = linear * (variables + 2) / 2;
        [linear, squares, if variables <= MOST_WITH_PRODUCTS { full } else { squares }]
    }

    /// The richest form that `data` can bear. They stand from the most weighty to the least.
    pub(super) fn fit(data: &[(&[f64], f64)]) -> Option<Self> {
        let (variables, least) = data.first().map(|(point, value)| (point.len(), value))?;
        let is_borne = |&size: &usize| 10 * data.len() >= 11 * size;
        let size = Self::sizes(variables).into_iter().rfind(is_borne).unwrap_or(variables + 1);
        let (mut gram, mut moments) = (vec![0.0; size * size], vec![0.0; size]);
        for (rank, (point, value)) in data.iter().enumerate() {
            let weight = square(20.0 - 19.0 * rank as f64 / data.len() as f64);
            let terms = terms(point, size);
            add_scaled(&mut moments, weight * (value - least), &terms);
            for (row, entries) in gram.chunks_exact_mut(size).enumerate() {
                add_scaled(&mut entries[..=row], weight * terms[row], &terms);
            }
        }
        // The ridge settles the terms that the data leave open.
        let entry = |row: usize, column: usize| match gram[row * size + column] {
            entry if row == column => entry * (1.0 + 1e-11) + 1e-30,
            entry => entry,
        };
        let coefficients = Cholesky::of(size, entry)?.solve(moments);
        coefficients.iter().all(|each| each.is_finite()).then_some(Self { variables, coefficients })
    }

    /// The value at `point`, less that of the first datum.
    pub(super) fn value(&self, point: &[f64]) -> f64 {
        dot(&self.coefficients, &terms(point, self.coefficients.len()))
    }

    /// Where it is least, if it is a bowl.
    pub(super) fn minimum(&self) -> Option<Vec<f64>> {
        let (slopes, rest) = self.coefficients[1..].split_at(self.variables);
        let (squares, products) = rest.split_at_checked(self.variables)?;
        let curvature = |row: usize, column: usize| match row == column {
            true => 2.0 * squares[row],
            false => products.get(row * (row - 1) / 2 + column).copied().unwrap_or(0.0),
        };
        let downhill = slopes.iter().map(|slope| -slope).collect();
        Some(Cholesky::of(self.variables, curvature)?.solve(downhill))
    }
}

fn terms(point: &[f64], size: usize) -> Vec<f64> {
    let mut terms = Vec::with_capacity(size);
    terms.push(1.0);
    terms.extend(point);
    if terms.len() < size {
        terms.extend(point.iter().map(|x| x * x));
    }
    if terms.len() < size {
        for (row, x) in point.iter().enumerate() {
            terms.extend(point[..row].iter().map(|y| x * y));
        }
    }
    terms
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    #[test]
    fn the_minimum_of_a_quadratic_is_found_from_its_values() {
        let rng = &mut Rng::new(1);
        let points: Vec<_> = (0..12).map(|_| [(); 3].map(|()| rng.normal())).collect();
        let bowl =
            |&[x, y, z]: &[f64; 3]| square(x - 1.0) + 9.0 * square(x + y) + square(z - 2.0 * y);
        let data: Vec<_> = points.iter().map(|point| (&point[..], bowl(point))).collect();
        let minimum = Quadratic::fit(&data).unwrap().minimum().unwrap();
        assert!(minimum.iter().zip([1.0, -1.0, -2.0]).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}
