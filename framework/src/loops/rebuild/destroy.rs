//! The usual ways to take items out.

use heurikit_macros::plugin;

use super::{Rebuild, kind};
use crate::base::Rng;
use crate::base::elementary::power;
use crate::maths::pareto::{lexicographic_order, ordered_bits};
use crate::runtime::Worker;

/// Takes some items out of a solution.
pub trait Destroy: Send + Sync + 'static {
    /// Calls [`Rebuild::remove`] for each.
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker);
}

/// How many items to remove: from 2 up to `size`.
fn how_many(size: usize, rebuild: &Rebuild, rng: &mut Rng) -> usize {
    let most = size.min(rebuild.items());
    most - rng.below(most.saturating_sub(1))
}

/// A rank below `count`, the more surely a low one the greater the `greed`.
fn low_rank(count: usize, greed: f64, rng: &mut Rng) -> usize {
    ((power(rng.unit(), greed) * count as f64) as usize).min(count - 1)
}

/// Removes every item, so that the repair builds a solution from nothing. It makes a start.
#[plugin(kind::Destroy, "all")]
#[non_exhaustive]
pub struct TotalRemoval;

impl Destroy for TotalRemoval {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        (0..rebuild.items()).for_each(|item| rebuild.remove(item, worker));
    }
}

/// Removes items from anywhere.
#[plugin(kind::Destroy, "random")]
pub struct RandomRemoval {
    /// The most items removed. Their number is drawn from 2 up to this.
    #[param(default = 15, min = 1, tune = [3, 60], log)]
    pub size: usize,
}

impl Destroy for RandomRemoval {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        for _ in 0..how_many(self.size, rebuild, worker.rng()) {
            let Some(item) = rebuild.any_in_place(worker.rng()) else { return };
            rebuild.remove(item, worker);
        }
    }
}

/// Removes a random item, and then items that are near to one already removed (Shaw, 1998).
#[plugin(kind::Destroy, "related")]
pub struct RelatedRemoval {
    /// The most items removed. Their number is drawn from 2 up to this.
    #[param(default = 50, min = 1, tune = [3, 100], log)]
    pub size: usize,
    /// How surely the nearest is taken, of the ten nearest. At 1, any of them.
    #[param(default = 3.0, min = 1, max = 100, tune = [1, 10], log)]
    pub greed: f64,
}

impl Destroy for RelatedRemoval {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        for _ in 0..how_many(self.size, rebuild, worker.rng()) {
            let rng = worker.rng();
            let near = rng
                .pick(rebuild.removed())
                .and_then(|&item| rebuild.related_in_place(item, low_rank(10, self.greed, rng)));
            let Some(item) = near.or_else(|| rebuild.any_in_place(rng)) else { return };
            rebuild.remove(item, worker);
        }
    }
}

/// Removes the items whose removal saves most (Ropke and Pisinger, 2006). It ranks a sample of the
/// items once, where the paper ranks all of them again after each removal.
#[plugin(kind::Destroy, "worst")]
pub struct WorstRemoval {
    /// The most items removed. Their number is drawn from 2 up to this.
    #[param(default = 15, min = 1, tune = [3, 60], log)]
    pub size: usize,
    /// The items that are priced for each that is removed, at an evaluation each.
    #[param(default = 5, min = 1, max = 10_000, tune = [2, 20], log)]
    pub sample: usize,
    /// How surely the worst is taken. At 1, any of the sample.
    #[param(default = 3.0, min = 1, max = 100, tune = [1, 10], log)]
    pub greed: f64,
}

impl Destroy for WorstRemoval {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        let (count, items) = (how_many(self.size, rebuild, worker.rng()), rebuild.items());
        let mut sample = match count.saturating_mul(self.sample) {
            size if size < items => distinct_draws(size, items, worker.rng()),
            _ => Vec::from_iter(0..items),
        };
        worker.rng().shuffle(&mut sample);
        let (mut costs, mut violations) =
            (Vec::with_capacity(sample.len()), Vec::with_capacity(sample.len()));
        sample.retain(|&item| {
            let Some(change) = rebuild.removal(item, worker) else { return false };
            costs.push(change.cost);
            violations.push(change.violation);
            true
        });
        let mut ranked = lexicographic_order(&costs, 1);
        ranked.sort_by_key(|&at| ordered_bits(violations[at as usize]));
        for _ in 0..count.min(ranked.len()) {
            let at = ranked.remove(low_rank(ranked.len(), self.greed, worker.rng()));
            rebuild.remove(sample[at as usize], worker);
        }
    }
}

/// The numbers below `count` that come up in so many `draws`, rising.
fn distinct_draws(draws: usize, count: usize, rng: &mut Rng) -> Vec<usize> {
    let (mut words, mut numbers) = (vec![0u64; count.div_ceil(64)], Vec::with_capacity(draws));
    for number in (0..draws).map(|_| rng.below(count)) {
        words[number / 64] |= 1 << (number % 64);
    }
    for (index, mut word) in words.into_iter().enumerate() {
        while word != 0 {
            numbers.push(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
    numbers
}

/// Removes a string of consecutive items from each of a few routes that pass near a random item
/// (Christiaens and Vanden Berghe, 2020).
#[plugin(kind::Destroy, "string")]
pub struct StringRemoval {
    /// About how many items are removed, on average.
    #[param(default = 10, min = 1, max = 1_000_000, tune = [3, 30], log)]
    pub size: usize,
    /// The longest string.
    #[param(default = 10, min = 1, max = 1_000_000, tune = [3, 30], log)]
    pub length: usize,
    /// The chance that a string spares some items in its middle.
    #[param(default = 0.5, min = 0, max = 1, tune)]
    pub split: f64,
}

impl StringRemoval {
    /// Removes up to `longest` items in a row of `sequence`, at or round `item`.
    fn cut(
        &self,
        (item, sequence): (usize, &[usize]),
        longest: usize,
        rebuild: &mut Rebuild,
        worker: &mut Worker,
    ) {
        let rng = worker.rng();
        let length = 1 + rng.below(longest.min(sequence.len()));
        let splits = 1 < length && length < sequence.len() && rng.chance(self.split);
        let spared = if splits { 1 + rng.below(sequence.len() - length) } else { 0 };
        let (span, at) = (length + spared, sequence.iter().position(|&it| it == item).unwrap_or(0));
        let earliest = (at + 1).saturating_sub(span);
        let start = earliest + rng.below(at.min(sequence.len() - span) + 1 - earliest);
        let (before, after) = sequence[start..][..span].split_at(1 + rng.below(length - 1));
        before.iter().chain(&after[spared..]).for_each(|&item| rebuild.remove(item, worker));
    }
}

impl Destroy for StringRemoval {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        let Some(seed) = rebuild.any_in_place(worker.rng()) else { return };
        let (mut sequence, mut ruined) = (Vec::new(), Vec::new());
        rebuild.sequence(seed, self.length, &mut sequence);
        let longest = self.length.min(sequence.len()).max(2.min(self.length));
        let most_strings = 4.0 * self.size as f64 / (1 + longest) as f64 - 1.0;
        let strings = 1 + (worker.rng().unit() * most_strings) as usize;
        for rank in 0..rebuild.items() {
            let near =
                rank.checked_sub(1).map_or(Some(seed), |it| rebuild.partial.related(seed, it));
            let Some(item) = near.or_else(|| rebuild.any_in_place(worker.rng())) else { return };
            sequence.clear();
            match rebuild.sequence(item, self.length, &mut sequence) {
                Some(route) if !ruined.contains(&route) => ruined.push(route),
                _ if near.is_none() => return,
                _ => continue,
            }
            self.cut((item, &sequence), longest, rebuild, worker);
            if ruined.len() == strings {
                return;
            }
        }
    }
}
