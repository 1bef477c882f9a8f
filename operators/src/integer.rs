//! Integer vectors, and their mutation.

use std::slice::Iter;

use heurikit_framework::elementary::pow;
use heurikit_framework::{Axis, Capabilities, Operator, Representation, Rng, Worker, kind, plugin};

use crate::Bounds;
use crate::distance::measured_by;
use crate::vector::{exchange_uniformly, for_some, vector};

vector! {
    /// A row of whole numbers within [`Bounds`].
    ///
    /// The standard mutation is `creep`, and the standard crossover `uniform`.
    IntegerVector of i64
}

impl Representation for IntegerVector {
    const NAME: &'static str = "integer";
    type Space = Bounds<i64>;

    fn random(bounds: &Bounds<i64>, rng: &mut Rng) -> Self {
        bounds.ranges().iter().map(|&range| draw(range, rng)).collect()
    }

    fn check(&self, bounds: &Bounds<i64>) -> Result<(), String> {
        bounds.check(self)
    }

    fn mutate(&mut self, bounds: &Bounds<i64>, rng: &mut Rng) {
        Creep { step: None, rate: None }.creep(self, bounds, rng);
    }

    fn cross(&mut self, other: &mut Self, _: &Bounds<i64>, rng: &mut Rng) {
        exchange_uniformly(self, other, 0.5, rng);
    }

    fn capabilities(bounds: &Bounds<i64>) -> Capabilities<Self> {
        let widths =
            Vec::from_iter(bounds.ranges().iter().map(|it| it.1.abs_diff(it.0).max(1) as f64));
        Capabilities::new().distance(measured_by(move |a: &Self, b: &Self| {
            let gaps = a.iter().zip(b.iter()).map(|(a, &b)| a.abs_diff(b) as f64);
            gaps.zip(&widths).map(|(gap, width)| gap / width).sum()
        }))
    }

    fn size(bounds: &Bounds<i64>) -> usize {
        bounds.ranges().len()
    }

    fn axes(bounds: &Bounds<i64>) -> Option<Vec<Axis>> {
        Some(bounds.ranges().iter().map(|&(lower, upper)| Axis::Integer { lower, upper }).collect())
    }

    fn read_numbers(&self, _: &Bounds<i64>, numbers: &mut Vec<f64>) {
        numbers.extend(self.iter().map(|&value| value as f64));
    }

    fn write_numbers(&mut self, bounds: &Bounds<i64>, numbers: &mut Iter<'_, f64>) {
        for ((value, range), number) in self.iter_mut().zip(bounds.ranges()).zip(numbers) {
            *value = (number.round() as i64).clamp(range.0, range.1);
        }
    }
}

/// A value of the range, each as likely as the next.
pub(crate) fn draw((lower, upper): (i64, i64), rng: &mut Rng) -> i64 {
    let values = u128::from(upper.abs_diff(lower)) + 1;
    lower.saturating_add_unsigned(((u128::from(rng.bits()) * values) >> 64) as u64)
}

/// Moves some variables of an integer vector up or down, to another value within their bounds.
#[plugin(kind::Operator, "creep")]
pub struct Creep {
    /// The longest move. If left out, it is drawn for each move from 1 to the variable's range,
    /// with every order of magnitude equally likely.
    #[param(min = 1, tune)]
    pub step: Option<u64>,
    /// The chance that a variable moves. One over their number if left out.
    #[param(min = 0, max = 1, tune = [0.005, 0.5], log)]
    pub rate: Option<f64>,
}

impl Creep {
    fn creep(&self, genes: &mut [i64], bounds: &Bounds<i64>, rng: &mut Rng) {
        for_some(genes.len(), self.rate, rng, |index, rng| {
            creep(&mut genes[index], bounds.ranges()[index], self.step, rng);
        });
    }
}

/// Moves `value` to another in its range, if there is one.
#[inline]
pub(crate) fn creep(value: &mut i64, (lower, upper): (i64, i64), step: Option<u64>, rng: &mut Rng) {
    if lower < upper {
        let values = upper.abs_diff(lower) as f64 + 1.0;
        let step = step.unwrap_or_else(|| pow(values, rng.unit()) as u64);
        let least = value.saturating_sub_unsigned(step).max(lower);
        let greatest = value.saturating_add_unsigned(step).min(upper);
        let drawn = draw((least, greatest - 1), rng);
        *value = drawn + i64::from(drawn >= *value);
    }
}

impl Operator for Creep {
    type Solution = IntegerVector;

    fn apply(&self, genes: &mut IntegerVector, bounds: &Bounds<i64>, worker: &mut Worker) {
        self.creep(genes, bounds, worker.rng());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn creeping_always_moves_and_stays_in_bounds() {
        let bounds = Bounds::integer([(3, 3), (0, 1), (-5, 5), (i64::MIN, i64::MAX)]).unwrap();
        let rng = &mut Rng::new(1);
        for step in [None, Some(2), Some(u64::MAX)] {
            let mut genes = IntegerVector::from(vec![3, 0, 5, i64::MAX]);
            let mut seen = std::collections::BTreeSet::new();
            for _ in 0..1000 {
                let before = genes.clone();
                Creep { step, rate: Some(1.0) }.creep(&mut genes, &bounds, rng);
                assert_eq!(genes.check(&bounds), Ok(()));
                let moves = 1..=step.unwrap_or(u64::MAX);
                assert!((1..4).all(|at| moves.contains(&genes[at].abs_diff(before[at]))));
                seen.insert(genes[2]);
            }
            assert_eq!(seen.len(), 11);
        }
    }
}
