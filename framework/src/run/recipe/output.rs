//! What a recipe asks of its result folder.

use heurikit_macros::parameters;

use crate::plugin::Either;

/// The `[output]` table of a recipe.
#[parameters]
pub(crate) struct Output {
    /// How many solutions, spread over the front, get files in `solutions/`: a number, or "all".
    #[param(default = 100)]
    solutions: Either<usize, All>,
    /// The least time between checkpoints, in seconds.
    #[param(default = 1.0, min = 0, max = 1e9)]
    pub(crate) checkpoint_seconds: f64,
    /// Whether to log every evaluation in `evaluations.csv`.
    #[param(default = false)]
    pub(crate) evaluations: bool,
    /// How many of the first evaluations are kept as trials. If left out, they are kept while they
    /// are few or slow.
    pub(crate) trials: Option<u64>,
}

#[parameters]
enum All {
    /// Every solution of the front.
    All,
}

impl Output {
    /// The most solutions that get files.
    pub(crate) fn solution_count(&self) -> usize {
        match self.solutions {
            Either::First(count) => count,
            Either::Second(All::All) => usize::MAX,
        }
    }
}
