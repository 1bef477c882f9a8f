//! Shares of a whole, such as a portfolio, a blend or a budget.

use std::slice::Iter;

use heurikit_framework::elementary::{ln, pow};
use heurikit_framework::{Axis, Capabilities, Error, Representation, Result, Rng};

use crate::distance::measured_by;
use crate::real::clip;
use crate::vector::{check_length, check_size, vector};

/// How far a sum may be from the total by rounding, as a share of it.
const ROUNDING: f64 = 1e-12;
/// The same for shares that people have written down.
const WRITTEN: f64 = 1e-4;

vector! {
    /// Numbers from 0 up that sum to a total. Its space is a [`ShareSpace`].
    ///
    /// The standard mutation moves an amount from one share to another, and the standard crossover
    /// takes points on the line through the parents. Numeric algorithms see a weight for each share.
    Shares of f64
}

/// The ways to divide a total into [`Shares`].
#[derive(Clone, Debug, PartialEq)]
pub struct ShareSpace {
    /// How many shares there are.
    pub items: usize,
    /// What they sum to.
    pub total: f64,
}

impl ShareSpace {
    /// `items` shares that sum to `total`.
    pub fn new(items: usize, total: f64) -> Result<Self> {
        check_size("items", items)?;
        if !(1e-100..=1e100).contains(&total) {
            let message = format!("the total must lie from 1e-100 to 1e100, and is {total}");
            return Err(Error::parameter("total", message));
        }
        Ok(Self { items, total })
    }
}

impl Shares {
    /// How far the sum is from the total, as a share of it.
    fn error(&self, space: &ShareSpace) -> f64 {
        (self.iter().sum::<f64>() / space.total - 1.0).abs()
    }

    /// Scales weights from 0 up to the total.
    fn normalise(&mut self, space: &ShareSpace) {
        let sum: f64 = self.iter().sum();
        if sum == 0.0 {
            self.fill(space.total / space.items as f64);
        } else if self.error(space) > ROUNDING {
            self.iter_mut().for_each(|share| *share = *share / sum * space.total);
        }
    }
}

impl Representation for Shares {
    const NAME: &'static str = "shares";
    type Space = ShareSpace;

    fn random(space: &ShareSpace, rng: &mut Rng) -> Self {
        // Exponential weights are uniform on the simplex.
        let mut shares: Self = (0..space.items).map(|_| ln(1.0 - rng.unit()).abs()).collect();
        shares.normalise(space);
        shares
    }

    fn check(&self, space: &ShareSpace) -> Result<(), String> {
        check_length(self.len(), space.items)?;
        if let Some(at) = self.iter().position(|share| !(0.0..f64::INFINITY).contains(share)) {
            return Err(format!("share {} is {}, and must be at least 0", at + 1, self[at]));
        }
        if self.error(space) > 1e3 * ROUNDING {
            let sum: f64 = self.iter().sum();
            return Err(format!("the shares sum to {sum}, and should sum to {}", space.total));
        }
        Ok(())
    }

    fn adopt(&mut self, space: &ShareSpace) -> Result<(), String> {
        if self.error(space) <= WRITTEN {
            self.normalise(space);
        }
        Ok(())
    }

    fn mutate(&mut self, space: &ShareSpace, rng: &mut Rng) {
        let start = rng.below(self.len());
        let giver = (start..self.len()).chain(0..start).find(|&at| self[at] > 0.0);
        if let Some(from) = giver.filter(|_| self.len() > 1) {
            let to = (from + 1 + rng.below(self.len() - 1)) % self.len();
            // Amounts beyond the share empty it, since many optima lie on a face of the simplex.
            let amount = (space.total * pow(1e-5, rng.unit())).min(self[from]);
            (self[from], self[to]) = (self[from] - amount, self[to] + amount);
            self.normalise(space);
        }
    }

    fn cross(&mut self, other: &mut Self, space: &ShareSpace, rng: &mut Rng) {
        let along = 2.0 * rng.unit() - 0.5;
        for (a, b) in self.iter_mut().zip(other.iter_mut()) {
            let step = along * (*b - *a);
            (*a, *b) = ((*a + step).max(0.0), (*b - step).max(0.0));
        }
        self.normalise(space);
        other.normalise(space);
    }

    fn capabilities(&ShareSpace { total, .. }: &ShareSpace) -> Capabilities<Self> {
        Capabilities::new().distance(measured_by(move |a: &Self, b: &Self| {
            a.iter().zip(b.iter()).map(|(a, b)| (a - b).abs()).sum::<f64>() / (2.0 * total)
        }))
    }

    fn size(space: &ShareSpace) -> usize {
        space.items
    }

    fn axes(space: &ShareSpace) -> Option<Vec<Axis>> {
        Some(vec![Axis::Real { lower: 0.0, upper: space.total }; space.items])
    }

    fn read_numbers(&self, _: &ShareSpace, numbers: &mut Vec<f64>) {
        numbers.extend_from_slice(self);
    }

    fn write_numbers(&mut self, space: &ShareSpace, numbers: &mut Iter<'_, f64>) {
        for (share, &number) in self.iter_mut().zip(numbers) {
            *share = clip(number, (0.0, space.total));
        }
        self.normalise(space);
    }
}
