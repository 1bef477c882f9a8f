//! Moves on pairs that have paid before. A specialist's search tries a city beside its nearest
//! neighbours; with `evaluate` alone, the pairs that have brought a gain stand in for those.

use heurikit_framework::prelude::*;

use super::Permutation;

/// The longest of the short runs that a join moves.
const SHORT_RUN: usize = 8;

/// Declares an operator that learns partners for each item or place.
macro_rules! paired {
    ($($(#[$doc:meta])* $operator:ident $name:literal => $apply:expr;)*) => {$(
        $(#[$doc])*
        #[plugin(kind::Operator, $name)]
        pub struct $operator {
            /// How many of the latest partners that brought a gain are remembered for each.
            #[param(default = 8, min = 1, max = 1000)]
            pub partners: usize,
            /// The chance of trying any partner, and not a remembered one.
            #[param(default = 0.2, above = 0, max = 1)]
            pub exploration: f64,
        }

        impl Spec<kind::Operator> for $operator {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
                let count = *problem.space::<Permutation>()?;
                let learner = Partners { count, most: self.partners, exploration: self.exploration };
                BoundOperator::learning(learner, problem, |&[a, b], items: &mut Permutation, _, worker| {
                    if a != b {
                        let apply: fn(&mut [u32], u32, u32, &mut Rng) = $apply;
                        apply(items, a, b, worker.rng());
                    }
                })
            }
        }
    )*};
}

paired! {
    /// Puts an item of a permutation beside another that it has gained by before: by an inversion, a
    /// swap, or by moving or exchanging runs. For tours and routes.
    Join "join" => join;
    /// Exchanges two items of a permutation whose exchange has gained before.
    SwapItems "swap_items" => |items, a, b, _| items.swap(place(items, a), place(items, b));
    /// Exchanges what stands in two places of a permutation whose exchange has gained before.
    SwapPlaces "swap_places" => |items, a, b, _| items.swap(a as usize, b as usize);
}

struct Partners {
    count: usize,
    most: usize,
    exploration: f64,
}

impl Learner for Partners {
    /// For each, its partners from the oldest.
    type Memory = Vec<Vec<u32>>;
    type Trial = [u32; 2];

    fn first_memory(&self) -> Vec<Vec<u32>> {
        vec![Vec::new(); self.count]
    }

    fn choose(&self, partners: &Vec<Vec<u32>>, rng: &mut Rng) -> [u32; 2] {
        let (one, any) = rng.two_below(self.count);
        let known = partners.get(one).filter(|_| !rng.chance(self.exploration));
        [one as u32, known.and_then(|known| rng.pick(known).copied()).unwrap_or(any as u32)]
    }

    fn learn(&self, partners: &mut Vec<Vec<u32>>, &[a, b]: &[u32; 2], feedback: Feedback) {
        if feedback.improved && a != b {
            for (one, other) in [(a, b), (b, a)] {
                let known = &mut partners[one as usize];
                known.retain(|&partner| partner != other);
                known.drain(..(known.len() + 1).saturating_sub(self.most));
                known.push(other);
            }
        }
    }
}

fn place(items: &[u32], item: u32) -> usize {
    items.iter().position(|&other| other == item).unwrap_or(0)
}

/// Makes `a` and `b` neighbours, on either side; or turns them round, if they are.
fn join(items: &mut [u32], a: u32, b: u32, rng: &mut Rng) {
    let (at, from) = (place(items, a), place(items, b));
    if at.abs_diff(from) == 1 {
        items.swap(at, from);
    } else if rng.chance(0.5) {
        bring_after(items, at, from, rng);
    } else {
        items.reverse();
        bring_after(items, items.len() - 1 - at, items.len() - 1 - from, rng);
        items.reverse();
    }
}

/// Makes the items at `at` and `from`, which are apart, neighbours; what follows the first makes room.
fn bring_after(items: &mut [u32], at: usize, from: usize, rng: &mut Rng) {
    let (next, end) = (at + 1, items.len());
    // The most items that a run can have which starts at `from`, which ends there, and which starts at `next`.
    let [onward, backward, displaced] = if from < at {
        [at - from, from + 1, end - next]
    } else {
        [end - from, from - at, from - next]
    };
    let style = rng.below(10);
    let longest = if style < 3 { end / 2 } else { SHORT_RUN };
    let length = if rng.chance(0.5) { 1 } else { 1 + rng.below(longest) };
    match style {
        0..=5 if rng.chance(0.5) => exchange_runs(items, [next, 0], [from, length.min(onward)]),
        0..=5 => {
            let start = from + 1 - length.min(backward);
            items[start..=from].reverse();
            exchange_runs(items, [next, 0], [start, from + 1 - start]);
        }
        6 | 7 => items[at.min(from) + 1..=at.max(from)].reverse(),
        8 => exchange_runs(items, [next, displaced.min(1)], [from, 1]),
        _ => exchange_runs(
            items,
            [next, (1 + rng.below(SHORT_RUN)).min(displaced)],
            [from, length.min(onward)],
        ),
    }
}

/// Exchanges two runs that do not overlap, each given as its start and its length.
fn exchange_runs(items: &mut [u32], a: [usize; 2], b: [usize; 2]) {
    let ([start, first], [later, second]) = (a.min(b), a.max(b));
    let span = &mut items[start..later + second];
    span.rotate_left(first);
    let rest = span.len() - first;
    span[..rest].rotate_right(second);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_always_changes_the_order_and_leaves_the_pair_side_by_side() {
        let rng = &mut Rng::new(1);
        for length in (2..14).cycle().take(20_000) {
            let before = Permutation::random(&length, rng);
            let (mut items, (a, b)) = (before.clone(), rng.two_below(length));
            join(&mut items, a as u32, b as u32, rng);
            assert!(items.check(&length).is_ok() && items != before);
            assert_eq!(place(&items, a as u32).abs_diff(place(&items, b as u32)), 1);
        }
    }
}
