//! The final test: the winner of the races against the starting recipe, on blocks that no race saw.

use std::collections::BTreeMap;

use heurikit_framework::Result;
use serde::Serialize;

use super::blocks::{BlockPurpose, RaceBlocks};
use super::cost::RunCost;
use super::runner::Runner;
use super::space::Setting;
use crate::report::{Cell, Table, number};
use crate::statistics::{median, ranks, signed_rank};

const LEVEL: f64 = 0.05;

/// What a test says of the winner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum TestVerdict {
    Better,
    Undecided,
    Worse,
}

#[derive(Serialize)]
pub(super) struct FinalTest {
    /// What it was run on, in words.
    pub on: &'static str,
    pub verdict: TestVerdict,
    wins: usize,
    losses: usize,
    pairs: usize,
    p: f64,
    /// By how much the winner's median beats the start's; of several instances, the median of that.
    pub gain_percent: Option<f64>,
    /// By instance, the corner of the hypervolume.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub corners: BTreeMap<String, Vec<f64>>,
    #[serde(skip)]
    pub table: Table,
}

impl FinalTest {
    /// Wilcoxon's signed-rank test on the relative differences within so many `pairs` of runs.
    pub fn run(
        on: &'static str,
        blocks: &RaceBlocks,
        winner: &Setting,
        pairs: usize,
        runner: &Runner,
    ) -> Result<Self> {
        let start = Setting::new();
        let runs = Vec::from_iter((0..pairs).flat_map(|block| [(&start, block), (winner, block)]));
        let costs = blocks.costs(&runs, BlockPurpose::Test, runner)?;
        let costs: &[[RunCost; 2]] = costs.as_chunks().0;
        let excesses = Vec::from_iter(costs.iter().map(|[start, winner]| winner.excess(*start)));
        let p = signed_rank(&Vec::from_iter(excesses.iter().map(|&excess| (excess, 0.0)))).p;
        let unequal = Vec::from_iter(excesses.iter().filter(|&&excess| excess != 0.0));
        let sizes = ranks(&Vec::from_iter(unequal.iter().map(|excess| excess.abs())));
        let balance: f64 =
            unequal.iter().zip(sizes).map(|(excess, rank)| excess.signum() * rank).sum();
        let verdict = match p < LEVEL {
            true if balance < 0.0 => TestVerdict::Better,
            true => TestVerdict::Worse,
            false => TestVerdict::Undecided,
        };
        let wins = unequal.iter().filter(|&&&excess| excess < 0.0).count();
        let plans = blocks.benchmark.manifest.instances.iter().enumerate();
        let corners =
            plans.filter_map(|(at, plan)| Some((plan.label.name.clone(), blocks.corner(at)?)));
        let (table, gains) = table(blocks, costs);
        Ok(Self {
            gain_percent: Some(median(&gains)).filter(|gain| gain.is_finite()),
            corners: corners.collect(),
            on,
            verdict,
            wins,
            losses: unequal.len() - wins,
            pairs,
            p,
            table,
        })
    }

    pub fn sentence(&self) -> String {
        let Self { on, wins, losses, pairs, .. } = self;
        let verdict = match self.verdict {
            TestVerdict::Better => "the winner is better than the starting recipe",
            TestVerdict::Undecided => "there is no gain that the test can show",
            TestVerdict::Worse => {
                "there is no gain, and the winner is worse than the starting recipe"
            }
        };
        let p = number(self.p);
        let gain = self.gain_percent.map_or(String::new(), |gain| {
            let way = if gain < 0.0 { "worse" } else { "better" };
            format!(" Its median is {}% {way}.", percent(gain.abs()))
        });
        format!(
            "On {on} {verdict}: it won {wins} and lost {losses} of {pairs} pairs of runs, p = {p}.{gain}"
        )
    }
}

/// A gain to three digits.
pub(super) fn percent(gain: f64) -> String {
    number(format!("{gain:.2e}").parse().unwrap_or(gain))
}

/// The median of each recipe on each instance; and the gains in percent, where there are any.
fn table(blocks: &RaceBlocks, costs: &[[RunCost; 2]]) -> (Table, Vec<f64>) {
    let mut by_instance = BTreeMap::<usize, Vec<[RunCost; 2]>>::new();
    for (block, pair) in costs.iter().enumerate() {
        by_instance.entry(blocks.instance(block)).or_default().push(*pair);
    }
    let mut table = Table::new(["instance", "median of", "pairs", "start", "winner", "gain, %"]);
    let mut gains = Vec::new();
    for (instance, pairs) in by_instance {
        let plan = &blocks.benchmark.manifest.instances[instance];
        let (measure, sign) = match plan.objectives.as_slice() {
            [objective] => (objective.name.as_str(), objective.sense.sign()),
            _ => ("hypervolume", -1.0),
        };
        let medians =
            [0, 1].map(|side| RunCost::median(pairs.iter().map(|pair| pair[side]).collect()));
        let gain = medians[1].gain_percent(medians[0]);
        gains.extend(gain);
        let cell = |side: usize| {
            match medians[side] {
                RunCost::Reached(count) => {
                    Cell::figure(format!("solved in {} evaluations", number(count)))
                }
                RunCost::Value(cost) => Cell::number(cost * sign),
                RunCost::Outside(gap) => {
                    Cell::figure(format!("none: {} beyond the corner", number(gap)))
                }
                RunCost::Infeasible(violation) => {
                    Cell::figure(format!("violation {}", number(violation)))
                }
                RunCost::Failed => Cell::figure("failed"),
            }
            .best(medians[side] < medians[1 - side])
        };
        let about =
            [Cell::text(&plan.label.name), Cell::text(measure), Cell::number(pairs.len() as f64)];
        table.row(about.into_iter().chain([
            cell(0),
            cell(1),
            Cell::figure(percent(gain.unwrap_or(f64::NAN))),
        ]));
    }
    (table, gains)
}
