//! The ways to choose each city's candidates, as a recipe names them.

use heurikit_framework::Kind;
use heurikit_framework::prelude::*;

use crate::instance::Tsp;
use crate::instance::candidates::Nearness;

/// The most candidate edges over all cities.
const MOST_CANDIDATES: usize = 100_000_000;

pub(crate) enum NearnessKind {}

impl Kind for NearnessKind {
    const NAME: &'static str = "nearness";
    const SUMMARY: &'static str = "Chooses the cities that a city of a TSP tour may be joined to.";
    type Context = BoundProblem;
    type Bound = Nearness;
}

/// The nearest cities, and some that lie behind none of those, so that clusters get edges out.
#[plugin(NearnessKind, "distance")]
struct ByDistance;

impl Spec<NearnessKind> for ByDistance {
    fn bind(&self, problem: &BoundProblem) -> Result<Nearness> {
        problem.typed::<Tsp>().map(|_| Nearness::Distance)
    }
}

/// Alpha-nearness: the edges that lengthen the least 1-tree least. Fewer candidates hold an optimal
/// tour, and it needs no geometry, but it takes longer to work out.
#[plugin(NearnessKind, "alpha")]
struct ByAlpha {
    /// The rounds in which penalties on the cities bend the tree towards a tour. There are at most
    /// two million over the number of cities.
    #[param(default = 50, min = 0, max = 100_000)]
    rounds: usize,
}

impl Spec<NearnessKind> for ByAlpha {
    fn bind(&self, problem: &BoundProblem) -> Result<Nearness> {
        problem.typed::<Tsp>().map(|_| Nearness::Alpha { rounds: self.rounds })
    }
}

/// Refuses more `candidates` for each city than memory holds.
pub(crate) fn check_candidates(tsp: &Tsp, candidates: usize) -> Result<()> {
    if candidates.min(tsp.cities) * tsp.cities > MOST_CANDIDATES {
        return Err(Error::parameter(
            "candidates",
            format!("over all cities, that is above the limit of {MOST_CANDIDATES}"),
        ));
    }
    Ok(())
}
