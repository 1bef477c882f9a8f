//! The moves of each kind of variable: drawn at random, or all those of one variable.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{exp2, exp10};

use super::{Move, Tally};
use crate::model::Domain;

impl Tally {
    /// The share of moves that should change two variables. Those keep sums and sizes as they are.
    pub(crate) fn pair_share(&self) -> f64 {
        match self.domain() {
            _ if self.has_fixed_sizes() => 1.0,
            Domain::Subset(_) => 0.5,
            _ if self.rows.is_empty() && self.layout.sums.is_empty() => 0.0,
            _ => 0.7,
        }
    }

    /// Whether each value has to be taken as often as it is, so that only swaps are moves.
    pub(crate) fn has_fixed_sizes(&self) -> bool {
        match self.domain() {
            Domain::Subset(space) => space.least == space.most,
            domain => matches!(domain, Domain::Permutation(_)),
        }
    }

    /// About how many of the simplest moves there are for each variable.
    pub(crate) fn alternatives(&self) -> f64 {
        let variables = self.values.len() as f64;
        let alternatives = match (self.domain(), self.groups()) {
            (Domain::Permutation(_), _) => variables / 2.0,
            (Domain::Subset(_), _) if self.has_fixed_sizes() => {
                (self.chosen.members().len() * self.chosen.others().len()) as f64 / variables
            }
            (domain, Some((_, used))) if domain.is_uncounted() => used.members().len() as f64,
            _ => self.width as f64 - 1.0,
        };
        alternatives.max(1.0)
    }

    /// Whether `variable` may take `value` by itself.
    #[inline(always)]
    fn may_set(&self, variable: usize, value: i64) -> bool {
        value != self.values[variable]
            && match self.domain() {
                Domain::Subset(space) if value == 1 => self.chosen.members().len() < space.most,
                Domain::Subset(space) => self.chosen.members().len() > space.least,
                Domain::Permutation(_) => false,
                domain => domain.allows(variable, value as usize),
            }
    }

    #[inline(always)]
    pub(crate) fn set(&self, variable: usize, value: i64) -> Option<Move> {
        self.may_set(variable, value).then(|| Move::set(variable, value))
    }

    #[inline(always)]
    pub(crate) fn swap(&self, a: usize, b: usize) -> Option<Move> {
        let allows = |(at, value): (usize, i64)| self.domain().allows(at, value as usize);
        Move::swap(a, b, &self.values).filter(|step| step.changes().all(allows))
    }

    /// A random value for `variable`, which is seldom the one that it has.
    #[inline(always)]
    pub(crate) fn draw_value(&self, variable: usize, rng: &mut Rng) -> i64 {
        let value = self.values[variable];
        let other_of = |count: usize, rng: &mut Rng| {
            let drawn = rng.below(count - 1) as i64;
            (drawn + i64::from(drawn >= value)).min(count as i64 - 1)
        };
        match self.domain() {
            Domain::Bits(_) | Domain::Subset(_) => 1 - value,
            Domain::Labels(counts) => other_of(counts[variable], rng),
            Domain::Integers(_) | Domain::Reals(_) | Domain::Shares(_) => {
                self.draw_number(variable, rng)
            }
            Domain::Groups(space) if space.count.is_none() => {
                let Some(used) = self.ledger.as_ref().map(|it| &it.used) else { return value };
                let drawn = used.members().get(rng.below(used.members().len() + 1));
                drawn.or(used.others().first()).map_or(value, |&group| group.into())
            }
            Domain::Groups(_) | Domain::Permutation(_) => other_of(self.width, rng),
        }
    }

    /// Steps of all sizes, the least of them most often.
    #[inline(never)]
    fn draw_number(&self, variable: usize, rng: &mut Rng) -> i64 {
        let (value, sign) = (self.values[variable], if rng.chance(0.5) { 1.0 } else { -1.0 });
        match self.domain() {
            Domain::Integers(ranges) => {
                let (lower, upper) = ranges[variable];
                let doublings = (upper.abs_diff(lower) | 1).ilog2() as f64 + 1.0;
                let size = exp2(doublings * (2.0 * rng.unit() - 1.0).max(0.0));
                value.saturating_add((sign * size) as i64).clamp(lower, upper)
            }
            Domain::Reals(ranges) => {
                let ((lower, upper), number) = (ranges[variable], self.domain().number(value));
                let span = Some(upper - lower)
                    .filter(|it| it.is_finite())
                    .unwrap_or(number.abs().max(1.0));
                let moved = number + sign * span * exp10(-6.0 * rng.unit() * rng.unit());
                moved.clamp(lower.max(-1e300), upper.min(1e300)).to_bits() as i64
            }
            _ => value,
        }
    }

    /// A move in which `variable` takes `value`, and another variable makes up for it.
    #[inline(always)]
    pub(crate) fn draw_pair(&self, variable: usize, value: i64, rng: &mut Rng) -> Option<Move> {
        let other = match (&self.ledger, self.domain()) {
            (Some(ledger), _) => match rng.pick(&ledger.members[value as usize]) {
                Some(&other) => other,
                None => return self.set(variable, value),
            },
            (_, Domain::Bits(_) | Domain::Subset(_)) => {
                *rng.pick(if value == 1 { self.chosen.members() } else { self.chosen.others() })?
                    as usize
            }
            (_, Domain::Integers(ranges)) => {
                let other = Some(rng.below(ranges.len())).filter(|&other| other != variable)?;
                let (lower, upper) = ranges[other];
                let change = self.values[variable].saturating_sub(value);
                let theirs = self.values[other].saturating_add(change).clamp(lower, upper);
                return Some(Move { second: Some((other, theirs)), ..self.set(variable, value)? });
            }
            (_, Domain::Reals(_) | Domain::Shares(_)) => return self.set(variable, value),
            _ => rng.below(self.values.len()),
        };
        self.swap(variable, other)
    }

    /// A random move of `variable`, which changes two with the chance `pair_share`.
    #[inline(always)]
    pub(crate) fn draw(&self, variable: usize, pair_share: f64, rng: &mut Rng) -> Option<Move> {
        let value = self.draw_value(variable, rng);
        if rng.chance(pair_share) {
            self.draw_pair(variable, value, rng)
        } else {
            self.set(variable, value)
        }
    }

    /// Appends the moves of `variable` alone: all, or a run of `most` of them from where `lot` says.
    #[inline]
    pub(crate) fn single_moves(
        &self,
        variable: usize,
        (most, lot): (usize, u64),
        moves: &mut Vec<Move>,
    ) {
        let value = self.values[variable];
        let mut add = |value: i64| moves.extend(self.set(variable, value));
        match (self.domain(), &self.ledger) {
            (Domain::Bits(_) | Domain::Subset(_), _) => add(1 - value),
            (Domain::Permutation(_), _) => {}
            (Domain::Integers(ranges), _) => {
                let (lower, upper) = ranges[variable];
                let sizes = (0..62).map(|doublings| 1 << doublings);
                for size in sizes.take_while(|&size| size as u64 <= upper.abs_diff(lower)) {
                    let values =
                        [value.checked_sub(size), value.checked_add(size)].into_iter().flatten();
                    values.filter(|it| (lower..=upper).contains(it)).for_each(&mut add);
                }
            }
            (Domain::Reals(_) | Domain::Shares(_), _) => {
                let rng = &mut Rng::new(lot);
                (0..8).for_each(|_| add(self.draw_number(variable, rng)));
            }
            (domain, Some(ledger)) if domain.is_uncounted() => {
                let used = ledger.used.members();
                let groups = run(used.len(), most, lot).map(|at| &used[at]);
                groups.chain(ledger.used.others().first()).for_each(|&group| add(group.into()));
            }
            _ => run(self.width, most, lot).for_each(|value| add(value as i64)),
        }
    }

    /// The same for its swaps.
    #[inline]
    pub(crate) fn swaps(&self, variable: usize, (most, lot): (usize, u64), moves: &mut Vec<Move>) {
        match self.domain() {
            Domain::Bits(_) | Domain::Subset(_) => {
                let others = if self.values[variable] == 0 {
                    self.chosen.members()
                } else {
                    self.chosen.others()
                };
                moves.extend(
                    run(others.len(), most, lot)
                        .filter_map(|at| self.swap(variable, others[at] as usize)),
                );
            }
            domain if domain.is_numeric() => {}
            _ => moves.extend(
                run(self.values.len(), most, lot).filter_map(|other| self.swap(variable, other)),
            ),
        }
    }
}

/// Up to `most` of the numbers below `count` in a ring, from where `lot` says.
#[inline(always)]
pub(crate) fn run(count: usize, most: usize, lot: u64) -> impl Iterator<Item = usize> {
    let start = ((u128::from(lot) * count as u128) >> 64) as usize;
    (start..start + most.min(count)).map(move |at| if at < count { at } else { at - count })
}
