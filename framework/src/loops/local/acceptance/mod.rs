//! Which worsening moves a search makes.
//!
//! A rule from one crate has to work with a neighbourhood from another, so the move loop cannot be
//! compiled for both. A rule therefore states a [`Limit`] for the next few moves, as plain numbers,
//! and the loop holds each move to it inline.

mod rules;

pub use rules::{Improving, LateAcceptance, Metropolis, RecordToRecord, Threshold};
use serde::{Deserialize, Serialize};

use super::Change;
use crate::base::Rng;

/// The most moves that one limit is for.
pub(crate) const MOVES_PER_LIMIT: u64 = 64;
/// A move that costs this many temperatures is refused without a draw: its chance is 2e-9.
const HOPELESS: f64 = 20.0;

/// Decides how much worse a solution annealing or iterated local search may go on from. One that is
/// no worse is always taken.
pub trait Acceptance: Send + Sync + 'static {
    /// The limit for the next 64 moves of annealing, or for the next kick of iterated search.
    fn limit(&self, stage: &Stage, rng: &mut Rng) -> Limit;

    /// Whether it reads the temperature. If not, the search spends nothing on finding one.
    fn needs_temperature(&self) -> bool {
        true
    }
}

/// Where a search stands. Costs are weighted sums, with the price of violation if it has one.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The temperature of the cooling schedule, in units of cost.
    pub temperature: f64,
    /// How much of the cooling is done, from 0 to 1.
    pub progress: f64,
    /// The cost of the current solution.
    pub cost: f64,
    /// The cost of the best so far.
    pub record: f64,
}

/// The worsening moves to accept.
#[derive(Clone, Debug)]
#[must_use]
pub struct Limit {
    temperature: f64,
    rise: f64,
    cost: f64,
    above_record: f64,
    moves_ago: usize,
    /// A rise for each move, from the last.
    drawn: Vec<f64>,
}

impl Limit {
    /// None.
    #[inline]
    pub fn none() -> Self {
        let never = f64::NEG_INFINITY;
        Self {
            temperature: 0.0,
            rise: never,
            cost: never,
            above_record: never,
            moves_ago: 0,
            drawn: Vec::new(),
        }
    }

    /// Each with the probability exp(-rise / `temperature`).
    #[inline]
    pub fn boltzmann(temperature: f64) -> Self {
        Self { temperature, ..Self::none() }
    }

    /// Those that raise the cost by at most `rise`.
    pub fn rise(rise: f64) -> Self {
        Self { rise, ..Self::none() }
    }

    /// As [`rise`](Self::rise), with one drawn for each move. This makes any rule of chance: draw a
    /// probability, and give the rise that is accepted with it.
    pub fn drawn(rise: impl FnMut() -> f64) -> Self {
        Self {
            drawn: std::iter::repeat_with(rise).take(MOVES_PER_LIMIT as usize).collect(),
            ..Self::none()
        }
    }

    /// Those that lead to a cost of at most `cost`.
    pub fn cost(cost: f64) -> Self {
        Self { cost, ..Self::none() }
    }

    /// Those that lead to at most `margin` above the best cost so far.
    pub fn above_record(margin: f64) -> Self {
        Self { above_record: margin, ..Self::none() }
    }

    /// Those that lead to less than the cost that the search had so many `moves` ago.
    pub fn cost_ago(moves: usize) -> Self {
        Self { moves_ago: moves, ..Self::none() }
    }

    /// Those that either limit accepts.
    pub fn or(self, other: Self) -> Self {
        let drawn = match (self.drawn, other.drawn) {
            (only, none) | (none, only) if none.is_empty() => only,
            (some, others) => some.into_iter().zip(others).map(|(a, b)| a.max(b)).collect(),
        };
        Self {
            temperature: self.temperature.max(other.temperature),
            rise: self.rise.max(other.rise),
            cost: self.cost.max(other.cost),
            above_record: self.above_record.max(other.above_record),
            moves_ago: self.moves_ago.max(other.moves_ago),
            drawn,
        }
    }
}

/// The costs after the latest moves, as a ring.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PastCosts {
    costs: Vec<f64>,
    oldest: usize,
}

/// The priced violation of a failed start is infinite, which a checkpoint cannot hold.
#[inline]
fn finite(cost: f64) -> f64 {
    if cost.is_finite() { cost } else { f64::MAX }
}

/// What a unit of violation counts as, in units of cost. Without one, violation comes first.
#[derive(Clone, Copy)]
pub(crate) struct ViolationCost(pub(crate) Option<f64>);

impl ViolationCost {
    /// `change`, with its violation turned into cost if that has a price.
    #[inline(always)]
    pub(crate) fn charge(self, change: Change) -> Change {
        let charged =
            |price| Change { violation: 0.0, cost: change.cost + price * change.violation };
        self.0.map_or(change, charged)
    }
}

/// Holds moves to a limit.
pub(crate) struct Criterion<'a> {
    limit: Limit,
    /// Whether the limit is by temperature alone, and needs no costs.
    is_boltzmann: bool,
    pub(crate) violation_cost: ViolationCost,
    past: &'a mut PastCosts,
}

impl<'a> Criterion<'a> {
    #[inline]
    pub(crate) fn new(
        limit: Limit,
        stage: &Stage,
        violation_cost: ViolationCost,
        past: &'a mut PastCosts,
    ) -> Self {
        if limit.moves_ago != past.costs.len() {
            past.costs.resize(limit.moves_ago, finite(stage.cost));
            past.oldest = 0;
        }
        let is_boltzmann = limit.rise.max(limit.cost).max(limit.above_record) == f64::NEG_INFINITY
            && limit.moves_ago + limit.drawn.len() == 0;
        Self { limit, is_boltzmann, violation_cost, past }
    }

    /// `costs` gives the current cost and the record.
    #[inline(always)]
    pub(crate) fn accepts(
        &mut self,
        change: Change,
        costs: impl FnOnce() -> [f64; 2],
        rng: &mut Rng,
    ) -> bool {
        let change = self.violation_cost.charge(change);
        if self.is_boltzmann {
            return self.by_chance(change, rng);
        }
        let ([cost, record], limit) = (costs(), &mut self.limit);
        let drawn = limit.drawn.pop().unwrap_or(f64::NEG_INFINITY);
        let level = limit.cost.max(record + limit.above_record);
        let at_most = limit.rise.max(drawn).max(level - cost).next_up();
        let late =
            self.past.costs.get(self.past.oldest).map_or(f64::NEG_INFINITY, |past| past - cost);
        let is_accepted = change.is_below(at_most.max(late)) || self.by_chance(change, rng);
        let PastCosts { costs, oldest } = &mut *self.past;
        if let Some(past) = costs.get_mut(*oldest) {
            *past = finite(if is_accepted { cost + change.cost } else { cost });
            *oldest = if *oldest + 1 == costs.len() { 0 } else { *oldest + 1 };
        }
        is_accepted
    }

    #[inline(always)]
    fn by_chance(&self, change: Change, rng: &mut Rng) -> bool {
        if change.is_below(f64::MIN_POSITIVE) {
            return true;
        }
        change.is_below(HOPELESS * self.limit.temperature)
            && Metropolis::accepts(change.cost, self.limit.temperature, rng.unit())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::elementary::{exp, ln};

    const STAGE: Stage = Stage { temperature: 0.0, progress: 0.0, cost: 10.0, record: 7.0 };

    fn share_accepted(
        limit: impl Fn(&mut Rng) -> Limit,
        price: Option<f64>,
        violation: f64,
        cost: f64,
    ) -> f64 {
        let (rng, past) = (&mut Rng::new(1), &mut PastCosts::default());
        let accepted = (0..1000).map(|_| {
            let mut criterion = Criterion::new(limit(rng), &STAGE, ViolationCost(price), past);
            (0..64)
                .filter(|_| criterion.accepts(Change { violation, cost }, || [10.0, 7.0], rng))
                .count()
        });
        accepted.sum::<usize>() as f64 / 64e3
    }

    #[test]
    fn a_rise_is_accepted_with_its_boltzmann_probability() {
        for cost in [0.0, 0.2, 2.0, 8.0] {
            let drawn =
                share_accepted(|rng| Limit::drawn(|| -2.0 * ln(1.0 - rng.unit())), None, 0.0, cost);
            for share in [drawn, share_accepted(|_| Limit::boltzmann(2.0), None, 0.0, cost)] {
                assert!((share - exp(-cost / 2.0)).abs() < 0.006);
            }
        }
    }

    #[test]
    fn violation_comes_first_unless_it_has_a_cost() {
        let share = |price, violation, cost| {
            share_accepted(|_| Limit::boltzmann(2.0), price, violation, cost)
        };
        assert_eq!(
            [share(None, 1.0, -99.0), share(None, -1.0, 99.0), share(Some(3.0), -1.0, 99.0)],
            [0.0, 1.0, 0.0]
        );
        assert!((share(Some(3.0), 1.0, -1.0) - exp(-1.0)).abs() < 0.006);
    }

    #[test]
    fn each_limit_accepts_up_to_its_edge() {
        let either = Limit::rise(1.0).or(Limit::cost(12.0));
        for (limit, edge) in [
            (Limit::none(), 0.0),
            (Limit::rise(1.5), 1.5),
            (Limit::cost(14.0), 4.0),
            (Limit::above_record(5.0), 2.0),
            (either, 2.0),
        ] {
            assert_eq!(
                [edge, edge + 0.01].map(|cost| share_accepted(|_| limit.clone(), None, 0.0, cost)),
                [1.0, 0.0]
            );
        }
    }

    #[test]
    fn past_costs_can_be_saved_after_a_failed_start() {
        let (past, stage) = (&mut PastCosts::default(), Stage { cost: f64::INFINITY, ..STAGE });
        let mut criterion =
            Criterion::new(Limit::cost_ago(3), &stage, ViolationCost(Some(9.0)), past);
        assert!(criterion.accepts(
            Change { violation: f64::MIN, cost: 1.0 },
            || [stage.cost; 2],
            &mut Rng::new(1)
        ));
        assert!(past.costs.iter().all(|cost| cost.is_finite()));
    }

    #[test]
    fn late_acceptance_compares_with_the_cost_of_so_many_moves_ago() {
        let (past, mut cost) = (&mut PastCosts::default(), 10.0);
        let mut criterion = Criterion::new(Limit::cost_ago(2), &STAGE, ViolationCost(None), past);
        let visited = [4.0, 9.0, 8.0, 5.0, 7.0, 6.0, 6.5].map(|next| {
            if criterion.accepts(
                Change { violation: 0.0, cost: next - cost },
                || [cost, 0.0],
                &mut Rng::new(1),
            ) {
                cost = next;
            }
            cost
        });
        assert_eq!(visited, [4.0, 9.0, 8.0, 5.0, 7.0, 6.0, 6.5]);
        assert!(!criterion.accepts(
            Change { violation: 0.0, cost: 0.1 },
            || [cost, 0.0],
            &mut Rng::new(1)
        ));
    }
}
