//! The neighbourhoods as a recipe names them.

use heurikit_framework::prelude::*;

use super::chain::MOST_STEPS;
use super::deep::{DeepMoves, DeepSearch};
use super::swap::MOST_EDGES;
use super::{MoveFamily, ShortMoves};
use crate::nearness::{NearnessKind, check_candidates};

macro_rules! neighbourhood {
    (
        $(#[$doc:meta])* $spec:ident ($name:literal) { $($keys:tt)* }
        $family:ident, $finish:expr
    ) => {
        $(#[$doc])*
        #[plugin(kind::Neighbourhood, $name)]
        struct $spec {
            /// How many near cities each city may be joined to. With as many as there are cities,
            /// the neighbourhood is complete.
            #[param(default = 8, min = 0, max = 100_000, tune = [4, 20], log)]
            candidates: usize,
            /// What makes a city near.
            #[param(default = "distance")]
            nearness: Slot<NearnessKind>,
            /// Whether the edges of other good tours are candidates too: those nearby on the front
            /// in Pareto local search, otherwise a sample of the population or archive.
            #[param(default = false)]
            archive_edges: bool,
            /// Each search sees every edge's cost changed at random by up to this share, which
            /// leads it to other local optima. The objectives stay exact.
            #[param(default = 0.0, min = 0, max = 1)]
            noise: f64,
            $($keys)*
        }

        impl Spec<kind::Neighbourhood> for $spec {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
                let Self { candidates, archive_edges, noise, .. } = *self;
                let (tsp, nearness) = (problem.typed()?, self.nearness.bind(problem)?);
                let moves = ShortMoves { tsp, family: MoveFamily::$family, candidates, nearness, archive_edges, noise };
                check(&moves)?;
                BoundNeighbourhood::new($finish(self, moves), problem)
            }
        }
    };
}

fn check(moves: &ShortMoves) -> Result<()> {
    if moves.candidates == 0 && !moves.archive_edges {
        return Err(Error::parameter(
            "candidates",
            "with 0 candidates, `archive_edges` has to be true",
        ));
    }
    check_candidates(&moves.tsp, moves.candidates)
}

neighbourhood! {
    /// Reverses a part of a TSP tour, which exchanges two edges.
    TwoOpt("two_opt") {}
    TwoOpt, |_, moves| moves
}

neighbourhood! {
    /// Moves a run of one to three cities elsewhere in a TSP tour, either way round.
    OrOpt("or_opt") {}
    OrOpt, |_, moves| moves
}

neighbourhood! {
    /// Exchanges two or three edges of a TSP tour, which takes in 2-opt and Or-opt. With asymmetric
    /// distances, it makes only the exchange that reverses nothing.
    ThreeOpt("three_opt") {}
    ThreeOpt, |_, moves| moves
}

neighbourhood! {
    /// Lin-Kernighan moves on a TSP tour: chains of 2-opt, Or-opt and other 3-opt steps, which go on
    /// while they could still gain. With asymmetric distances, no step reverses anything. Its random
    /// moves and its kick are those of `three_opt`.
    LinKernighan("lin_kernighan") {
        /// The most steps of a chain. Each exchanges two more edges.
        #[param(default = 10, min = 1, max = MOST_STEPS, tune = [2, 15])]
        depth: usize,
    }
    ThreeOpt, |spec: &LinKernighan, short| DeepMoves { short, search: DeepSearch::Chains { depth: spec.depth } }
}

neighbourhood! {
    /// The sequential exchanges of edges of a TSP tour that could be of use, as far as `effort`
    /// allows, and pairs of them. It is made for Pareto local search, and goes deepest on matrices
    /// with no geometry. Its random moves and its kick are those of `three_opt`.
    KOpt("k_opt") {
        /// The most edges of one sequential exchange.
        #[param(default = 12, min = 2, max = MOST_EDGES, tune = [4, 16])]
        depth: usize,
        /// The most steps of the search from one city, which its branches share.
        #[param(default = 1000, min = 4, max = 1_000_000_000, tune = [30, 3000], log)]
        effort: usize,
        /// A tour is not searched if its misfit is above this: about 0.15 on random matrices and 1
        /// in the plane, where most deep exchanges leave subtours. All are, if left out.
        #[param(min = 0)]
        most_misfit: Option<f64>,
    }
    ThreeOpt, |&KOpt { depth, effort, most_misfit, .. }: &KOpt, short| {
        let most_misfit = most_misfit.unwrap_or(f64::INFINITY);
        DeepMoves { short, search: DeepSearch::Wide { depth, effort, most_misfit } }
    }
}
