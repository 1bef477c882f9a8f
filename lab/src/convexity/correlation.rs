//! The paper's six Pearson correlations, over a subset of the population.

use serde::{Deserialize, Serialize};

use super::population::AnalysedPopulation;

pub(super) const MEASURES: [&str; 4] = ["category", "range", "mean_distance", "front_distance"];
/// The pairs of [`MEASURES`] that are correlated, in the paper's order.
pub(super) const PAIRS: [[usize; 2]; 6] = [[0, 2], [0, 3], [2, 3], [1, 2], [1, 3], [1, 0]];
/// A measure that varies by less than this share of its size is constant but for rounding.
const ROUNDING: f64 = 1e-12;

/// The name and size of each subset, the whole population first.
pub(super) fn subsets(size: usize) -> [(&'static str, usize); 4] {
    let all_but_one = size.saturating_sub(1);
    [("all", size), ("all_but_one", all_but_one), ("half", size / 2), ("quarter", size / 4)]
}

/// What was found for the best `size` members.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Subset {
    pub(super) size: usize,
    /// The mean distance between two members.
    pub(super) spread: Option<f64>,
    /// One for each of [`PAIRS`]; `None` where a measure is constant.
    pub(super) correlations: [Option<f64>; 6],
}

/// The distances of the members, by index. `mean` is within some subset.
#[derive(Clone, Copy)]
pub(super) struct MemberDistances<'a> {
    pub(super) mean: &'a [f64],
    pub(super) front: &'a [f64],
}

impl MemberDistances<'_> {
    /// The [`MEASURES`] of a member.
    #[inline]
    pub(super) fn measures(self, population: &AnalysedPopulation, member: usize) -> [f64; 4] {
        let (category, range) = (population.category[member], population.range[member]);
        [category.into(), range.into(), self.mean[member], self.front[member]]
    }
}

impl Subset {
    pub(super) fn of(
        population: &AnalysedPopulation,
        size: usize,
        distances: MemberDistances,
    ) -> Self {
        let rows = population.best(size).map(|member| distances.measures(population, member));
        let Some(first) = rows.clone().next().filter(|_| size > 1) else {
            return Self { size, ..Self::default() };
        };
        // Without one solution in millions, mean distances differ in their eighth digit. Taking
        // the first row from all of them keeps that digit through the sums.
        let shifted = rows.map(|row| minus(row, first));
        let sums =
            shifted.clone().fold([0.0; 4], |sums, row| [0, 1, 2, 3].map(|i| sums[i] + row[i]));
        let means = sums.map(|sum| sum / size as f64);
        let (mut squares, mut products) = ([0.0; 4], [0.0; 6]);
        for row in shifted.map(|row| minus(row, means)) {
            squares.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * value);
            products.iter_mut().zip(PAIRS).for_each(|(sum, [a, b])| *sum += row[a] * row[b]);
        }
        let varies = |i: usize| (squares[i] / size as f64).sqrt() > ROUNDING * first[i].abs();
        let correlations = std::array::from_fn(|pair| {
            let [a, b] = PAIRS[pair];
            (varies(a) && varies(b))
                .then(|| (products[pair] / squares[a].sqrt() / squares[b].sqrt()).clamp(-1.0, 1.0))
        });
        Self { size, spread: Some(first[2] + means[2]), correlations }
    }
}

#[inline]
fn minus(a: [f64; 4], b: [f64; 4]) -> [f64; 4] {
    std::array::from_fn(|index| a[index] - b[index])
}

/// The key of one of [`PAIRS`], such as `range~category`.
pub(super) fn key([a, b]: [usize; 2]) -> String {
    format!("{}~{}", MEASURES[a], MEASURES[b])
}

/// All that the distances have shown so far.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct DistanceFindings {
    /// Each member's least distance to the front.
    pub(super) front: Vec<f64>,
    /// Each member's mean distance in the whole population, and in its better half.
    pub(super) means: [Vec<f64>; 2],
    /// The subsets that are done, the smallest first.
    pub(super) subsets: Vec<Subset>,
}

impl DistanceFindings {
    /// The size of the next subset to be recorded, if there is one.
    pub(super) fn next_size(&self, population: &AnalysedPopulation) -> Option<usize> {
        subsets(population.size).iter().rev().nth(self.subsets.len()).map(|&(_, size)| size)
    }

    /// Records the next subset, of `size` members whose mean distances are in `mean`.
    pub(super) fn record(&mut self, population: &AnalysedPopulation, size: usize, mean: Vec<f64>) {
        let distances = MemberDistances { mean: &mean, front: &self.front };
        self.subsets.push(Subset::of(population, size, distances));
        match self.subsets.len() {
            2 => self.means[1] = mean,
            4 => self.means[0] = mean,
            _ => {}
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.subsets.len() == 4
    }
}
