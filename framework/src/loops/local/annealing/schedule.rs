//! The cooling schedule: the length of each cycle, its temperatures and the cost of violation.

use super::{Linger, Pressure, Thermostat};
use crate::base::elementary::{pow, powi};
use crate::base::{Error, Result};
use crate::loops::local::{Acceptance, Moves, Trajectory, falling};
use crate::runtime::Worker;

/// The length of the first cycle where neither the recipe nor the budget gives one. Each later
/// cycle is twice as long.
const OPEN_ENDED_CYCLE: u64 = 100_000;
/// The moves sampled to find temperatures that the recipe leaves out.
const CALIBRATION_MOVES: usize = 100;

pub(crate) struct Schedule {
    pub(super) acceptance: Box<dyn Acceptance>,
    pub(super) start: Option<f64>,
    pub(super) end: Option<f64>,
    /// What a unit of violation costs at the start and at the end, if it may rise at all.
    pub(super) violation_costs: Option<[f64; 2]>,
    /// It takes the place of the temperatures and the costs of violation.
    pub(super) thermostat: Option<Thermostat>,
    pub(super) pressure: Option<Pressure>,
    pub(super) linger: Option<Linger>,
    pub(super) scaled: bool,
    pub(super) moves: Option<u64>,
    pub(super) growth: f64,
    /// For an operator, the most of the budget that its cooling takes.
    pub(super) share: Option<f64>,
    /// Whether this is a whole search, which cools with its budget.
    pub(super) is_algorithm: bool,
}

impl Schedule {
    /// Plain cooling between two temperatures.
    pub(super) fn between(
        start: Option<f64>,
        end: Option<f64>,
        acceptance: Box<dyn Acceptance>,
        thermostat: Option<Thermostat>,
    ) -> Result<Self> {
        falling(start, end)?;
        if thermostat.is_some() && start.or(end).is_some() {
            return Err(Error::parameter(
                "thermostat",
                "it sets the temperatures, so leave those out",
            ));
        }
        Ok(Self {
            acceptance,
            start,
            end,
            violation_costs: None,
            thermostat,
            pressure: None,
            linger: None,
            scaled: false,
            moves: None,
            growth: 1.0,
            share: None,
            is_algorithm: false,
        })
    }

    fn scales(&self, moves: &impl Moves) -> [f64; 2] {
        if self.scaled { moves.scales() } else { [1.0; 2] }
    }

    /// The temperature and the cost of violation, once the part `cooled` of the cooling is done.
    #[inline]
    pub(super) fn geometric(
        &self,
        [hot, cold]: [f64; 2],
        cooled: f64,
        moves: &impl Moves,
    ) -> (f64, Option<f64>) {
        // A cheap violation keeps the search fluid, so its cost rises only once it has begun to freeze.
        let cost = |[start, end]: [f64; 2]| {
            start * pow(end / start, powi(cooled, 4)) * self.scales(moves)[1]
        };
        (hot * pow(cold / hot, cooled), self.violation_costs.map(cost))
    }

    /// How much is done of a cycle of `length` moves, which began with `spent_before` of the budget
    /// spent: by its moves or by the budget, whichever is further. `None` once an operator has had
    /// its share.
    #[inline]
    pub(super) fn cooled(
        &self,
        tried: u64,
        length: u64,
        spent_before: f64,
        worker: &Worker,
    ) -> Option<f64> {
        let share = if self.is_algorithm { Some(1.0) } else { self.share };
        let spent =
            share.and_then(|share| Some((worker.progress()?, share.min(1.0 - spent_before))));
        let by_budget = spent.map_or(0.0, |(spent, share)| (spent - spent_before) / share);
        let is_over = by_budget >= 1.0 && !self.is_algorithm;
        (!is_over).then(|| (tried as f64 / length as f64).max(by_budget).min(1.0))
    }

    /// The moves of cycle number `cycle`.
    pub(super) fn length(&self, cycle: i32, has_budget: bool) -> u64 {
        match self.moves {
            Some(moves) => (moves as f64 * powi(self.growth, cycle)) as u64,
            None if has_budget => u64::MAX,
            None => (OPEN_ENDED_CYCLE as f64 * powi(2.0, cycle)) as u64,
        }
    }

    /// Hot enough to take many worsening moves, and cold enough to refuse nearly all.
    pub(super) fn temperatures<N: Moves>(
        &self,
        walk: &mut Trajectory<'_, N>,
        worker: &mut Worker,
    ) -> [f64; 2] {
        let [first, last] = self.scales(walk.moves);
        let (start, end) = (self.start.map(|it| it * first), self.end.map(|it| it * last));
        if let (Some(start), Some(end)) = (start, end) {
            return [start, end];
        }
        if !self.acceptance.needs_temperature() || self.thermostat.is_some() {
            return [1.0; 2];
        }
        let mut sizes = Vec::new();
        for _ in 0..CALIBRATION_MOVES {
            if !worker.is_exhausted()
                && let Some(step) = walk.moves.propose(&mut walk.here.state, worker)
            {
                walk.moves.known_end(&step).inspect(|sampled| worker.offer(sampled));
                sizes.extend(
                    Some(walk.measure(&step).cost.abs())
                        .filter(|&size| size > walk.scalariser.rounding && size.is_finite()),
                );
            }
        }
        sizes.sort_by(f64::total_cmp);
        let (least, median) = (
            sizes.first().copied().unwrap_or(1.0),
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0),
        );
        let start = start.unwrap_or(median / 3.0).max(end.unwrap_or(0.0));
        [start, end.unwrap_or((least / 8.0).clamp(start / 1e4, start / 10.0))]
    }
}
