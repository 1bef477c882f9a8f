//! Moves on pairs that have paid before. A specialist's search tries a city beside its nearest
//! neighbours; with `evaluate` alone, the pairs that have brought a gain stand in for those.

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::permutation::join::{Joins, join, place};
use crate::{GroupSpace, Groups, Permutation, Subset, groups};

/// How often a pair is drawn before a subset is given any swap.
const TRIES: usize = 8;

/// Declares an operator that learns partners for each item or place.
macro_rules! paired {
    ($($(#[$doc:meta])* $operator:ident $name:literal { $($own:tt)* } => $bind:expr;)*) => {$(
        $(#[$doc])*
        #[plugin(kind::Operator, $name)]
        pub struct $operator {
            /// How many of the latest partners that brought a gain are remembered for each.
            #[param(default = 8, min = 1, max = 1000)]
            pub partners: usize,
            /// The chance of trying any partner, and not a remembered one.
            #[param(default = 0.2, above = 0, max = 1)]
            pub exploration: f64,
            /// A pair is also remembered if it has lost less than so many usual gains.
            #[param(default = 0, min = 0, max = 1000)]
            pub tolerance: f64,
            /// The chance of going on from a partner to one of its own, which finds new ones far sooner
            /// than exploration does.
            #[param(default = 0, min = 0, max = 1, tune = [0, 0.5])]
            pub second_hand: f64,
            $($own)*
        }

        impl Spec<kind::Operator> for $operator {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
                let Self { partners: most, exploration, tolerance, second_hand, .. } = *self;
                let bind: fn(&Self, Partners, &BoundProblem) -> Result<BoundOperator> = $bind;
                bind(self, Partners { count: 0, most, exploration, tolerance, second_hand }, problem)
            }
        }
    )*};
}

paired! {
    /// Puts an item beside another that it has gained by before, in a permutation or in groups: by an
    /// inversion, a swap, or by moving or exchanging runs. For tours, routes and clusters.
    Join "join" {
        /// The longest of the short runs that are moved.
        #[param(default = 8, min = 1, max = 1000, tune = [2, 10])]
        pub run: usize,
        /// A further share of the joins that exchange two runs, which keeps loads level.
        #[param(default = 0, min = 0, max = 1, tune = [0, 0.6])]
        pub exchanges: f64,
    } => |&Join { run, exchanges, .. }, partners, problem| partners.joining(Joins { run, exchanges }, problem);
    /// Exchanges two items whose exchange has gained before: in a permutation, between groups, or one
    /// in a subset for one outside it.
    SwapItems "swap_items" {} => |_, partners, problem| partners.swapping(problem);
    /// Exchanges what stands in two places of a permutation whose exchange has gained before.
    SwapPlaces "swap_places" {} => |_, partners, problem| {
        partners.on(problem, |items: &mut Permutation, _, [a, b], _| items.swap(a, b))
    };
}

#[derive(Clone, Copy)]
struct Partners {
    count: usize,
    most: usize,
    exploration: f64,
    tolerance: f64,
    second_hand: f64,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Stored")]
struct Known {
    /// For each, its partners from the oldest.
    partners: Vec<Vec<u32>>,
    usual_gain: f64,
}

/// Checkpoints may hold the partners alone.
#[derive(Deserialize)]
#[serde(untagged)]
enum Stored {
    Partners(Vec<Vec<u32>>),
    Whole { partners: Vec<Vec<u32>>, usual_gain: f64 },
}

impl From<Stored> for Known {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Partners(partners) => Self { partners, usual_gain: 0.0 },
            Stored::Whole { partners, usual_gain } => Self { partners, usual_gain },
        }
    }
}

impl Partners {
    /// Binds `apply`, which gets two different ones of as many as a solution's size.
    fn on<S: Representation>(
        self,
        problem: &BoundProblem,
        apply: impl Fn(&mut S, &Space<S>, [usize; 2], &mut Rng) + Send + Sync + 'static,
    ) -> Result<BoundOperator> {
        let learner = Self { count: S::size(&*problem.space::<S>()?), ..self };
        BoundOperator::learning(
            learner,
            problem,
            move |&[a, b], solution: &mut S, space, worker| {
                if a != b {
                    apply(solution, space, [a as usize, b as usize], worker.rng());
                }
            },
        )
    }

    fn joining(self, joins: Joins, problem: &BoundProblem) -> Result<BoundOperator> {
        let in_order =
            move |items: &mut Permutation, _: &usize, pair: [usize; 2], rng: &mut Rng| {
                let [at, from] = pair.map(|item| place(items, item as u32));
                join(items, at, from, joins, rng);
            };
        let in_groups = move |all: &mut Groups, space: &GroupSpace, pair, rng: &mut Rng| {
            groups::moves::join(all, space, pair, joins, rng);
        };
        (self.on(problem, in_order))
            .or_else(|_| self.on(problem, in_groups))
            .map_err(|_| Error::misfit("it works on permutation and groups solutions"))
    }

    fn swapping(self, problem: &BoundProblem) -> Result<BoundOperator> {
        let in_order = |items: &mut Permutation, _: &usize, pair: [usize; 2], _: &mut Rng| {
            let [a, b] = pair.map(|item| place(items, item as u32));
            items.swap(a, b);
        };
        (self.on(problem, in_order))
            .or_else(|_| self.on::<Groups>(problem, groups::moves::swap_items))
            .or_else(|_| self.swapping_in_subset(problem))
            .map_err(|_| Error::misfit("it works on permutation, groups and subset solutions"))
    }

    /// Only a pair with one item on each side can be swapped, so the choice needs the solution.
    fn swapping_in_subset(self, problem: &BoundProblem) -> Result<BoundOperator> {
        let learner = Self { count: problem.space::<Subset>()?.items, ..self };
        BoundOperator::learning_by_doing(
            learner,
            problem,
            move |known, subset: &mut Subset, space, rng| {
                let tries = if rng.chance(self.exploration) { 0 } else { TRIES };
                let remembered = (0..tries).find_map(|_| {
                    let &dropped = rng.pick(subset)?;
                    let added =
                        self.partner_of(dropped, known, rng).filter(|&added| !subset.has(added))?;
                    Some((Some(added), Some(dropped)))
                });
                let Some(swap @ (Some(added), Some(dropped))) =
                    remembered.or_else(|| subset.draw_swap(space, rng))
                else {
                    subset.mutate(space, rng);
                    return [0, 0];
                };
                subset.change(swap);
                [added as u32, dropped as u32]
            },
        )
    }

    #[inline]
    fn partner_of(&self, one: usize, known: &Known, rng: &mut Rng) -> Option<usize> {
        let &partner = rng.pick(known.partners.get(one)?)?;
        let goes_on = self.second_hand > 0.0 && rng.chance(self.second_hand);
        let further = goes_on.then(|| rng.pick(&known.partners[partner as usize])).flatten();
        Some(*further.filter(|&&further| further as usize != one).unwrap_or(&partner) as usize)
    }
}

impl Learner for Partners {
    type Memory = Known;
    type Trial = [u32; 2];

    fn first_memory(&self) -> Known {
        Known { partners: vec![Vec::new(); self.count], usual_gain: 0.0 }
    }

    fn choose(&self, known: &Known, rng: &mut Rng) -> [u32; 2] {
        let (one, any) = rng.two_below(self.count);
        let partner =
            if rng.chance(self.exploration) { None } else { self.partner_of(one, known, rng) };
        [one as u32, partner.unwrap_or(any) as u32]
    }

    fn learn(&self, known: &mut Known, &[a, b]: &[u32; 2], feedback: Feedback) {
        if feedback.improved {
            known.usual_gain += 0.05 * (feedback.gain - known.usual_gain);
        }
        if a != b && (feedback.improved || feedback.loss < self.tolerance * known.usual_gain) {
            for (one, other) in [(a, b), (b, a)] {
                let partners = &mut known.partners[one as usize];
                partners.retain(|&partner| partner != other);
                partners.drain(..(partners.len() + 1).saturating_sub(self.most));
                partners.push(other);
            }
        }
    }
}
