//! The `knapsack` plugin: how a recipe names an instance.

use std::path::PathBuf;

use heurikit_framework::prelude::*;

use crate::instance::{Knapsack, MOST_ITEMS, MOST_KNAPSACKS};

/// The multi-objective 0/1 knapsack problem (Zitzler and Thiele, 1999), from a file or generated.
#[plugin(kind::Problem, "knapsack")]
struct KnapsackSpec {
    /// A file in Zitzler and Thiele's format. Give this or `items`.
    instance: Option<PathBuf>,
    /// The number of items of a generated instance.
    #[param(min = 1, max = MOST_ITEMS)]
    items: Option<usize>,
    /// Its number of knapsacks, and so of objectives; 2 if left out.
    #[param(min = 1, max = MOST_KNAPSACKS)]
    knapsacks: Option<usize>,
    /// The seed of its weights and profits; 1 if left out.
    seed: Option<u64>,
}

impl Spec<kind::Problem> for KnapsackSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        BoundProblem::new(match (&self.instance, self.items, self.knapsacks, self.seed) {
            (Some(path), None, None, None) => Knapsack::read(&Text::read(path)?)?,
            (None, Some(items), knapsacks, seed) => {
                Knapsack::random(items, knapsacks.unwrap_or(2), seed.unwrap_or(1))?
            }
            (Some(_), ..) => {
                let message =
                    "`items`, `knapsacks` and `seed` are for a generated instance, not a file";
                return Err(Error::parameter("instance", message));
            }
            (None, None, ..) => {
                let message = "give an `instance` file, or a number of `items` to generate";
                return Err(Error::parameter("instance", message));
            }
        })
    }
}
