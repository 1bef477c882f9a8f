//! What a recipe asks of its result folder.

use heurikit_macros::parameters;

use crate::plugin::Either;

/// The `[output]` table of a recipe.
#[parameters]
pub(crate) struct Output {
    /// How many solutions, spread over the front, get files in `solutions/`.
    #[param(default = "auto")]
    solutions: Either<usize, Count>,
    /// The least time between checkpoints, in seconds.
    #[param(default = 10.0, min = 0, max = 1e9)]
    pub(crate) checkpoint_seconds: f64,
    /// Whether to log every evaluation in `evaluations.csv`.
    #[param(default = false)]
    pub(crate) evaluations: bool,
}

#[parameters]
enum Count {
    /// 100, or as many as fit in 20 MB, and at least one.
    Auto,
    /// Every solution of the front.
    All,
}

const USUAL_SOLUTIONS: usize = 100;
const USUAL_BYTES: usize = 20_000_000;

impl Output {
    /// The most solutions that get files, where those of one take `bytes`.
    pub(crate) fn solution_count(&self, bytes: impl FnOnce() -> usize) -> usize {
        match self.solutions {
            Either::First(count) => count,
            Either::Second(Count::Auto) => (USUAL_BYTES / bytes().max(1)).clamp(1, USUAL_SOLUTIONS),
            Either::Second(Count::All) => usize::MAX,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_default_count_of_solution_files_gives_way_to_their_size() {
        let counts = |solutions| {
            let output = Output { solutions, checkpoint_seconds: 10.0, evaluations: false };
            [0, 500, 2_000_000, 90_000_000].map(|bytes| output.solution_count(|| bytes))
        };
        assert_eq!(counts(Either::Second(Count::Auto)), [100, 100, 10, 1]);
        assert_eq!(counts(Either::First(100)), [100; 4]);
    }
}
