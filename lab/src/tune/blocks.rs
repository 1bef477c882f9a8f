//! A set of instances as a sequence of blocks, each an instance with a seed.

use heurikit_framework::{Error, Result, Rng};

use super::cost::{HypervolumeFrame, RunCost};
use super::runner::{PlannedRun, Runner, all_failed};
use super::space::{ParameterSpace, Setting};
use crate::bench::Benchmark;
use crate::bench::manifest::InstancePlan;
use crate::indicators::scale::{CORNER, Ranges};

/// The corner on the scale of a run of the starting recipe. Better fronts tend to be wider.
const PILOT_CORNER: f64 = 1.5;

/// What a block is for. No seed serves both.
#[derive(Clone, Copy)]
pub(super) enum BlockPurpose {
    Race = 0,
    Test = 1,
}

pub(super) struct RaceBlocks<'a> {
    pub benchmark: &'a Benchmark,
    space: &'a ParameterSpace,
    seed: u64,
    /// The instances in the order of the blocks, each with its scale if it has several objectives.
    order: Vec<(usize, Option<HypervolumeFrame>)>,
}

/// Whether only a run can say where the instance's fronts lie.
pub(super) fn needs_pilot(plan: &InstancePlan) -> bool {
    plan.objectives.len() > 1 && plan.reference_point.is_none() && plan.reference_front.is_none()
}

impl<'a> RaceBlocks<'a> {
    /// Runs the starting recipe once on each instance that needs it.
    pub fn new(
        benchmark: &'a Benchmark,
        space: &'a ParameterSpace,
        seed: u64,
        runner: &Runner,
    ) -> Result<Self> {
        let plans = &benchmark.manifest.instances;
        let pilot = |instance: usize| {
            PlannedRun::new(benchmark, instance, benchmark.document(instance, 0, seed)?, None)
        };
        let pilots = (0..plans.len()).filter(|&index| needs_pilot(&plans[index])).map(pilot);
        let pilots = pilots.collect::<Result<Vec<_>>>()?;
        let mut pilots =
            if pilots.is_empty() { Vec::new() } else { runner.lines(&pilots)? }.into_iter();
        let mut order = Vec::new();
        for (index, plan) in plans.iter().enumerate() {
            let count = plan.objectives.len();
            let scaled = |ranges, corner| HypervolumeFrame {
                ranges: Some(ranges),
                corner: vec![corner; count],
            };
            let scale = match (&plan.reference_point, &plan.reference_front) {
                _ if count == 1 => None,
                (Some(point), _) => {
                    let corner = plan.costs(std::slice::from_ref(point))?.values().to_vec();
                    Some(HypervolumeFrame { ranges: None, corner })
                }
                (None, Some(front)) => Some(scaled(Ranges::of(&plan.costs(front)?), CORNER)),
                (None, None) => {
                    let line = pilots.next().filter(|line| line.ranges.len() == count).ok_or_else(
                        || {
                            let cause = format!(
                                "the starting recipe found nothing on `{}`",
                                plan.label.name
                            );
                            Error::failure(cause).help("give the instance a `reference_point`")
                        },
                    )?;
                    // A front of one point has no width, and its size gives the unit.
                    let widened = |(best, worst): (f64, f64)| {
                        (best, if worst > best { worst } else { best + best.abs() })
                    };
                    Some(scaled(
                        Ranges(line.ranges.into_iter().map(widened).collect()),
                        PILOT_CORNER,
                    ))
                }
            };
            order.push((index, scale));
        }
        Rng::at(seed, &[1]).shuffle(&mut order);
        Ok(Self { benchmark, space, seed, order })
    }

    /// The index of the instance of `block`.
    pub fn instance(&self, block: usize) -> usize {
        self.order[block % self.order.len()].0
    }

    /// The corner of the hypervolume on `instance`, in the objectives' own units and signs.
    pub fn corner(&self, instance: usize) -> Option<Vec<f64>> {
        let scale = self.order.iter().find(|it| it.0 == instance)?.1.as_ref()?;
        let costs = scale.ranges.as_ref().map_or(scale.corner.clone(), |it| it.at(scale.corner[0]));
        let objectives = &self.benchmark.manifest.instances[instance].objectives;
        Some(costs.iter().zip(objectives).map(|(cost, it)| cost * it.sense.sign()).collect())
    }

    /// The cost of each setting on its block.
    pub fn costs(
        &self,
        runs: &[(&Setting, usize)],
        purpose: BlockPurpose,
        runner: &Runner,
    ) -> Result<Vec<RunCost>> {
        let trial = |&(setting, block): &(&Setting, usize)| {
            let (instance, scale) = &self.order[block % self.order.len()];
            let first = Rng::at(self.seed, &[2]).bits() >> 36;
            let seed = 2 * (first + block as u64) + purpose as u64;
            let document =
                self.space.apply(setting, self.benchmark.document(*instance, 0, seed)?)?;
            PlannedRun::new(self.benchmark, *instance, document, scale.as_ref())
        };
        let trials = runs.iter().map(trial).collect::<Result<Vec<_>>>()?;
        let lines = runner.lines(&trials)?;
        if matches!(purpose, BlockPurpose::Test) && lines.iter().all(|line| line.error.is_some()) {
            return Err(all_failed(&lines));
        }
        Ok(lines.iter().map(|line| line.cost).collect())
    }
}
