//! The weights and learning rates of a run, which follow from its sizes (Hansen, 2016, table 1).

use heurikit_framework::elementary::{ln, square};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Rates {
    /// By rank. Those of the better half sum to 1, and the others are at most 0.
    pub(super) weights: Vec<f64>,
    /// The effective number of parents (μ_eff).
    pub(super) parents: f64,
    /// c_σ and d_σ.
    pub(super) step_path: f64,
    pub(super) damping: f64,
    /// c_c, c_1 and c_μ.
    pub(super) path: f64,
    pub(super) rank_one: f64,
    pub(super) rank_many: f64,
    pub(super) is_diagonal: bool,
}

impl Rates {
    pub(super) fn new(variables: usize, population: usize, active: bool, diagonal: bool) -> Self {
        let n = variables.max(1) as f64;
        let middle = (population as f64 + 1.0) / 2.0;
        let mut weights: Vec<f64> = (1..=population).map(|rank| ln(middle / rank as f64)).collect();
        let (good, bad) = weights.split_at_mut(population / 2);
        let sum = |weights: &[f64]| weights.iter().sum::<f64>();
        let effective = |weights: &[f64]| {
            square(sum(weights)) / weights.iter().map(|weight| weight * weight).sum::<f64>()
        };
        let parents = effective(good);

        // A diagonal has fewer numbers to learn, and so can learn faster (Ros and Hansen, 2008).
        let haste = if diagonal { (n + 2.0) / 3.0 } else { 1.0 };
        let rank_one = haste * 2.0 / (square(n + 1.3) + parents);
        let rank_many = 2.0 * (parents - 1.75 + 1.0 / parents) / (square(n + 2.0) + parents);
        let rank_many = (haste * rank_many).min(1.0 - rank_one);

        let limits = [
            1.0 + rank_one / rank_many,
            1.0 + 2.0 * effective(bad) / (parents + 2.0),
            (1.0 - rank_one - rank_many).max(0.0) / (n * rank_many),
        ];
        let against = if active { limits.into_iter().fold(f64::MAX, f64::min) } else { 0.0 };
        for (half, total) in [(good, 1.0), (bad, against)] {
            let scale = total / sum(half).abs();
            half.iter_mut().for_each(|weight| *weight *= scale);
        }

        let step_path = (parents + 2.0) / (n + parents + 3.0);
        let path = (4.0 + parents / n) / (n + 4.0 + 2.0 * parents / n);
        Self {
            weights,
            parents,
            step_path,
            damping: 1.0 + step_path + 2.0 * (((parents - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            path,
            rank_one,
            rank_many,
            is_diagonal: diagonal,
        }
    }

    /// The weights of the better half.
    pub(super) fn positive(&self) -> &[f64] {
        &self.weights[..self.weights.len() / 2]
    }
}
