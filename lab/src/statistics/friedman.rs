//! Several algorithms over several instances: Friedman's test (1937) and Nemenyi's critical
//! difference, as Demšar (2006) applies them.

use std::f64::consts::{SQRT_2, TAU};

use heurikit_framework::elementary::{erfc, exp, powi, square};

use super::distributions::chi_squared_above;
use super::order::{ranks, tie_term};
use super::significance::Significance;

/// Algorithms ranked within each instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Friedman {
    /// Each algorithm's mean rank; 1 is the least value in every block.
    pub mean_ranks: Vec<f64>,
    /// The chi-squared test of whether any differ, corrected for ties.
    pub test: Significance,
    blocks: usize,
}

/// Ranks the algorithms within each block (an instance), which has a value for each of them.
///
/// `None` if there is no block, there are fewer than two algorithms, or blocks differ in length.
pub fn friedman(blocks: &[impl AsRef<[f64]>]) -> Option<Friedman> {
    let width = blocks.first()?.as_ref().len();
    let freedom = width.checked_sub(1).filter(|&freedom| freedom > 0)?;
    let (mut sums, mut ties) = (vec![0.0; width], 0.0);
    for block in blocks.iter().map(AsRef::as_ref) {
        if block.len() != width {
            return None;
        }
        sums.iter_mut().zip(ranks(block)).for_each(|(sum, rank)| *sum += rank);
        ties += tie_term(block);
    }
    let (count, width) = (blocks.len() as f64, width as f64);
    let spread: f64 = sums.iter().map(|sum| square(sum - count * (width + 1.0) / 2.0)).sum();
    let variance = (count * width * (width + 1.0) - ties / (width - 1.0)) / 12.0;
    let statistic = if spread > 0.0 { spread / variance } else { 0.0 };
    Some(Friedman {
        mean_ranks: sums.iter().map(|sum| sum / count).collect(),
        test: Significance { statistic, p: chi_squared_above(statistic, freedom) },
        blocks: blocks.len(),
    })
}

impl Friedman {
    /// How far apart two mean ranks must be to differ at the significance `level`, such as 0.05.
    pub fn critical_difference(&self, level: f64) -> f64 {
        let (mut low, mut high) = (0.0, 20.0);
        for _ in 0..40 {
            let middle = f64::midpoint(low, high);
            if range_within(middle, self.mean_ranks.len()) < 1.0 - level {
                low = middle;
            } else {
                high = middle;
            }
        }
        let width = self.mean_ranks.len() as f64;
        high * (width * (width + 1.0) / (12.0 * self.blocks as f64)).sqrt()
    }
}

/// The chance that `count` standard normal values lie within `range` of each other, by the
/// trapezium rule over the position of the greatest.
fn range_within(range: f64, count: usize) -> f64 {
    const STEP: f64 = 0.1;
    let below = |z: f64| erfc(-z / SQRT_2) / 2.0;
    let density = |z: f64| exp(-z * z / 2.0) / TAU.sqrt();
    let greatest_at = |z: f64| density(z) * powi(below(z) - below(z - range), count as i32 - 1);
    (-90..=90).map(|step| greatest_at(f64::from(step) * STEP)).sum::<f64>() * STEP * count as f64
}
