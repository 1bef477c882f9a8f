//! The knapsack as a problem, and its recipe keys.

use std::path::PathBuf;
use std::sync::Arc;

use heurikit_framework::text::Text;
use heurikit_framework::{
    BoundProblem, Capabilities, Error, Evaluation, Objective, Problem, Result, Setup, Spec, kind,
    plugin,
};
use heurikit_operators::{BitVector, Hamming};
use serde_json::{Map, Value};

use crate::Knapsack;
use crate::graph::Packing;
use crate::instance::{MOST_ITEMS, MOST_KNAPSACKS, excess};
use crate::moves::Flips;

/// The multi-objective 0/1 knapsack problem (Zitzler and Thiele, 1999), from a file or generated.
#[plugin(kind::Problem, "knapsack")]
struct Settings {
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

impl Spec<kind::Problem> for Settings {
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

impl Problem for Knapsack {
    type Solution = BitVector;

    fn objectives(&self) -> Vec<Objective> {
        let numbers = 1..=self.capacities.len();
        numbers.map(|number| Objective::maximise(format!("profit{number}"))).collect()
    }

    fn space(&self) -> usize {
        self.item_count()
    }

    fn evaluate(&self, packed: &BitVector) -> Evaluation {
        let profits = self.totals(packed, |item| item.profit);
        Evaluation::new(profits).with_violation(excess(self.room(packed)))
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<BitVector> {
        let (moves, graph) = (Flips(Arc::clone(self)), Packing(Arc::clone(self)));
        Capabilities::new().neighbourhood(moves).graph(graph).distance(Hamming)
    }

    fn facts(&self) -> Map<String, Value> {
        let (items, capacities) = (self.item_count().into(), self.capacities.clone().into());
        Map::from_iter([("items".into(), items), ("capacities".into(), capacities)])
    }

    fn details(&self, packed: &BitVector) -> Map<String, Value> {
        Map::from_iter([
            ("packed".into(), packed.iter().filter(|&&packed| packed).count().into()),
            ("weights".into(), self.totals(packed, |item| item.weight).into()),
        ])
    }
}
