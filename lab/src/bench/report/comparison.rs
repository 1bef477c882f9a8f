//! Compares the algorithms by one indicator: within each instance, and across them.
//!
//! Runs are ordered by the indicator, then infeasible ones by their violation, then failed ones.
//! Only runs that have not been made are left out.

use super::results::{MeasuredRun, Results, Status};
use crate::bench::indicator::Indicator;
use crate::bench::manifest::Manifest;
use crate::statistics::{Friedman, a12, friedman, holm, median, rank_sum, signed_rank};

/// The level of significance.
pub(super) const LEVEL: f64 = 0.05;
/// With more algorithms, all pairs would leave Holm's correction no power, so each is tested
/// against the first.
const MOST_PAIRED: usize = 16;

pub(super) struct IndicatorComparison {
    pub indicator: Indicator,
    /// The instances that the indicator suits.
    pub blocks: Vec<Block>,
    /// The pairs of algorithms that are tested.
    pub pairs: Vec<(usize, usize)>,
}

/// The algorithms on one instance.
pub(super) struct Block {
    pub instance: usize,
    /// Each algorithm's values; a run that has none counts as infinitely bad.
    pub values: Vec<Vec<f64>>,
    /// The same runs by their place in the order of all runs, 0 being the best.
    places: Vec<Vec<f64>>,
    /// The factor that makes less better.
    pub sign: f64,
    /// A test for each pair.
    pub tests: Vec<PairTest>,
}

pub(super) struct PairTest {
    pub p: f64,
    /// With Holm's correction over the pairs.
    pub adjusted: f64,
    /// The chance that a run of the first algorithm beats a run of the second.
    pub a12: f64,
}

impl PairTest {
    /// `+` if the first algorithm is better, `−` if it is worse, `≈` if the runs cannot tell.
    pub fn verdict(&self) -> char {
        match self.adjusted < LEVEL {
            true if self.a12 > 0.5 => '+',
            true => '−',
            false => '≈',
        }
    }
}

impl IndicatorComparison {
    /// By the indicator at `index` in the manifest.
    pub fn new(manifest: &Manifest, results: &[Results], index: usize) -> Self {
        let (indicator, count) = (manifest.indicators[index], manifest.algorithms.len());
        let pairs: Vec<_> = match manifest.baseline.or((count > MOST_PAIRED).then_some(0)) {
            Some(baseline) => (0..count)
                .filter(|&other| other != baseline)
                .map(|other| (other, baseline))
                .collect(),
            None => (0..count)
                .flat_map(|second| (second + 1..count).map(move |first| (first, second)))
                .collect(),
        };
        let suited =
            results.iter().enumerate().filter(|(_, results)| results.plan.suits(indicator));
        let block = |(instance, results): (usize, &Results)| {
            Block::new(
                instance,
                &results.cells,
                index,
                results.plan.sense(indicator).sign(),
                matches!(indicator, Indicator::Evaluations | Indicator::Seconds),
                &pairs,
            )
        };
        Self { indicator, blocks: suited.map(block).collect(), pairs }
    }

    /// The instances on which every algorithm has a run.
    fn full_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(|block| block.places.iter().all(|places| !places.is_empty()))
    }

    /// The algorithms ranked by their medians on each instance or, with one instance, by their runs
    /// seed by seed. Also the number of such rankings.
    pub fn ranking(&self) -> Option<(Friedman, usize)> {
        let rows: Vec<Vec<f64>> = match self.blocks.as_slice() {
            [Block { places, .. }] => {
                let seeds = places.iter().map(Vec::len).min()?;
                (0..seeds).map(|seed| places.iter().map(|runs| runs[seed]).collect()).collect()
            }
            _ => self.full_blocks().map(Block::standings).collect(),
        };
        Some((friedman(&rows)?, rows.len()))
    }

    /// Whether no pair is decided, and none would be if each of its runs on so many `seeds` beat all
    /// of the other's.
    pub fn lacks_power(&self, seeds: usize) -> bool {
        let places = Vec::from_iter((0..2 * seeds).map(|place| place as f64));
        let least = rank_sum(&places[..seeds], &places[seeds..]).p;
        let mut tests = self.blocks.iter().flat_map(|block| &block.tests);
        least * self.pairs.len() as f64 >= LEVEL && tests.all(|test| test.verdict() == '≈')
    }

    /// For each pair, the signed-rank test of their medians over the instances, with Holm's correction.
    pub fn across_instances(&self) -> Vec<f64> {
        let test = |&(first, second): &(usize, usize)| {
            let medians = |block: &Block| (block.median_cost(first), block.median_cost(second));
            signed_rank(&self.full_blocks().map(medians).collect::<Vec<_>>()).p
        };
        holm(&self.pairs.iter().map(test).collect::<Vec<_>>())
    }
}

impl Block {
    fn new(
        instance: usize,
        cells: &[Vec<MeasuredRun>],
        index: usize,
        sign: f64,
        is_effort: bool,
        pairs: &[(usize, usize)],
    ) -> Self {
        let value = |run: &MeasuredRun| run.values[index].unwrap_or(sign * f64::INFINITY);
        let key = |run: &MeasuredRun| match (&run.status, &run.effort) {
            (Status::Ok, _) => (0, value(run) * sign),
            (_, Some(effort)) => (1, effort.violation.unwrap_or(f64::INFINITY)),
            (_, None) => (2, 0.0),
        };
        let is_made = |run: &&MeasuredRun| match run.status {
            Status::Missing => false,
            // Another tool's file need not say what the run took.
            Status::Ok => run.values[index].is_some() || run.own().is_some() || !is_effort,
            _ => true,
        };
        let mut order: Vec<(u8, f64)> = cells.iter().flatten().filter(is_made).map(key).collect();
        order.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let place = |run: &MeasuredRun| order.partition_point(|other| *other < key(run)) as f64;
        let each = |measure: &dyn Fn(&MeasuredRun) -> f64| -> Vec<Vec<f64>> {
            cells.iter().map(|runs| runs.iter().filter(is_made).map(measure).collect()).collect()
        };
        let places = each(&place);

        let p: Vec<f64> = pairs
            .iter()
            .map(|&(first, second)| rank_sum(&places[first], &places[second]).p)
            .collect();
        let test = |((&(first, second), &p), adjusted): ((&(usize, usize), &f64), f64)| PairTest {
            p,
            adjusted,
            a12: a12(&places[second], &places[first]),
        };
        let tests = pairs.iter().zip(&p).zip(holm(&p)).map(test).collect();
        Self { instance, values: each(&value), places, sign, tests }
    }

    /// The algorithm with the best median, the next, and the p-value between them, if the runs cannot
    /// tell those two apart. That of a tested pair has Holm's correction.
    pub fn undecided_lead(&self, pairs: &[(usize, usize)]) -> Option<(usize, usize, f64)> {
        let standings = self.standings();
        let mut order =
            Vec::from_iter((0..standings.len()).filter(|&it| !self.places[it].is_empty()));
        order.sort_by(|&a, &b| standings[a].total_cmp(&standings[b]));
        let &[best, next, ..] = order.as_slice() else { return None };
        let tested = pairs.iter().position(|&pair| pair == (best, next) || pair == (next, best));
        let p = tested.map_or_else(
            || rank_sum(&self.places[best], &self.places[next]).p,
            |pair| self.tests[pair].adjusted,
        );
        (p >= LEVEL && self.median_cost(best).is_finite()).then_some((best, next, p))
    }

    fn median_cost(&self, algorithm: usize) -> f64 {
        median(&self.values[algorithm]) * self.sign
    }

    /// A number for each algorithm that orders them by their medians, the best being least. Where
    /// medians are infeasible, the places of the runs still tell them apart.
    pub fn standings(&self) -> Vec<f64> {
        let key = |algorithm: usize| match self.median_cost(algorithm) {
            cost if cost.is_finite() => (0, cost),
            _ if self.places[algorithm].is_empty() => (2, 0.0),
            _ => (1, median(&self.places[algorithm])),
        };
        let keys: Vec<(u8, f64)> = (0..self.places.len()).map(key).collect();
        keys.iter().map(|key| keys.iter().filter(|other| *other < key).count() as f64).collect()
    }
}
