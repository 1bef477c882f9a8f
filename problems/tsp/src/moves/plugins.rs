//! The neighbourhoods as a recipe names them.

use heurikit_framework::prelude::*;

use super::{Family, Moves};

/// The most candidate edges over all cities.
const MOST_CANDIDATES: usize = 100_000_000;

macro_rules! neighbourhood {
    ($(#[$doc:meta])* $family:ident $name:literal) => {
        $(#[$doc])*
        #[plugin(kind::Neighbourhood, $name)]
        struct $family {
            /// How many near cities each city may be joined to. With as many as there are cities,
            /// the neighbourhood is complete.
            #[param(default = 8, min = 0, max = 100_000, tune = [4, 20], log)]
            candidates: usize,
            /// Whether the edges of other good tours are candidates too: those nearby on the front
            /// in Pareto local search, otherwise a sample of the population or archive.
            #[param(default = false)]
            archive_edges: bool,
            /// Each search sees every edge's cost changed at random by up to this share, which
            /// leads it to other local optima. The objectives stay exact.
            #[param(default = 0.0, min = 0, max = 1)]
            noise: f64,
        }

        impl Spec<kind::Neighbourhood> for $family {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
                let Self { candidates, archive_edges, noise } = *self;
                bind(Moves { tsp: problem.typed()?, family: Family::$family, candidates, archive_edges, noise }, problem)
            }
        }
    };
}

fn bind(moves: Moves, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
    if moves.candidates == 0 && !moves.archive_edges {
        return Err(Error::parameter(
            "candidates",
            "with 0 candidates, `archive_edges` has to be true",
        ));
    }
    if moves.candidates.min(moves.tsp.cities) * moves.tsp.cities > MOST_CANDIDATES {
        return Err(Error::parameter(
            "candidates",
            format!("over all cities, that is above the limit of {MOST_CANDIDATES}"),
        ));
    }
    BoundNeighbourhood::new(moves, problem)
}

neighbourhood! {
    /// Reverses a part of a TSP tour, which exchanges two edges.
    TwoOpt "two_opt"
}

neighbourhood! {
    /// Moves a run of one to three cities elsewhere in a TSP tour, either way round.
    OrOpt "or_opt"
}

neighbourhood! {
    /// Exchanges two or three edges of a TSP tour, which takes in 2-opt and Or-opt. With asymmetric
    /// distances, it makes only the exchange that reverses nothing.
    ThreeOpt "three_opt"
}
