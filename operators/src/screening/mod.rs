//! Moves that are screened by a surrogate. A specialist's search knows what a move costs before it
//! makes it; with `evaluate` alone, a model that is fitted to the moves tried so far stands in for that.

mod steps;
mod surrogate;

use heurikit_framework::prelude::*;
use steps::{Assignment, MoveKind, Step};
use surrogate::{Fitting, Surrogate};

use crate::{ChoiceVector, Groups, IntegerVector, Permutation, Subset};

/// Declares an operator that screens moves of one kind.
macro_rules! screened {
    ($($(#[$doc:meta])* $operator:ident $name:literal => $kind:expr;)*) => {$(
        $(#[$doc])*
        ///
        /// Of some random moves it makes the one that a model expects most of. The model gives a cost to
        /// each item in each place or group, and is fitted to the changes that earlier moves brought. It
        /// suits one objective and a search that keeps one solution, such as annealing.
        #[plugin(kind::Operator, $name)]
        pub struct $operator {
            /// How many random moves it chooses among.
            #[param(default = 6, min = 1, max = 10_000, tune = [2, 32], log)]
            pub candidates: usize,
            /// For how many tries a move is passed over once it has been tried, as a share of all the moves.
            #[param(default = 0.1, min = 0, max = 100, tune = [0, 1])]
            pub rest: f64,
            /// How quickly the model follows changes: the least weight of a new reading.
            #[param(default = 0.1, above = 0, max = 1, tune = [0.02, 0.5], log)]
            pub rate: f64,
        }

        impl Spec<kind::Operator> for $operator {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
                let Self { candidates, rest, rate } = *self;
                Screen { kind: $kind, candidates, rest, rate }.bind(problem)
            }
        }
    )*};
}

screened! {
    /// Exchanges two items of a permutation or of groups, the values of two choices or integers, or an
    /// item of a subset for one outside it.
    ScreenedSwap "screened_swap" => MoveKind::Swap;
    /// Moves one item of a permutation or of groups, gives one choice or integer another value, or adds
    /// an item to a subset or drops one.
    ScreenedShift "screened_shift" => MoveKind::Shift;
}

#[derive(Clone, Copy)]
struct Screen {
    kind: MoveKind,
    candidates: usize,
    rest: f64,
    rate: f64,
}

impl Screen {
    fn bind(self, problem: &BoundProblem) -> Result<BoundOperator> {
        (self.on::<Permutation>(problem))
            .or_else(|_| self.on::<Subset>(problem))
            .or_else(|_| self.on::<Groups>(problem))
            .or_else(|_| self.on::<ChoiceVector>(problem))
            .or_else(|_| self.on::<IntegerVector>(problem))
            .map_err(|_| {
                Error::misfit(
                    "it works on permutation, subset, groups, choice and integer solutions",
                )
            })
    }

    fn on<S: Assignment>(self, problem: &BoundProblem) -> Result<BoundOperator> {
        let space = problem.space::<S>()?;
        let (width, moves) = (S::width(&space), S::moves(self.kind, &space));
        let fitting =
            Fitting::new(S::items(&space).saturating_mul(width), moves, self.rest, self.rate);
        let apply = move |model: &Surrogate, solution: &mut S, space: &Space<S>, rng: &mut Rng| {
            let mut best: Option<(f64, Step, _)> = None;
            for step in (0..self.candidates).filter_map(|_| solution.draw(self.kind, space, rng)) {
                let trial = fitting.trial(&step, width);
                let rank = fitting.rank(model, &trial);
                if best.as_ref().is_none_or(|best| rank < best.0) {
                    best = Some((rank, step, trial));
                }
            }
            match &best {
                Some((_, step, _)) => solution.make(self.kind, step, space, rng),
                None => solution.mutate(space, rng),
            }
            best.map(|(.., trial)| trial)
        };
        BoundOperator::learning_by_doing(fitting, problem, apply)
    }
}
