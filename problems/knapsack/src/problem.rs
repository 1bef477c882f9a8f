//! How packings are scored.

use heurikit_framework::prelude::*;
use heurikit_operators::{BitVector, Hamming};
use serde_json::{Map, Value};

use crate::ants::Packing;
use crate::instance::{Knapsack, excess};
use crate::moves::ItemMoves;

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
        let (moves, graph) = (ItemMoves(Arc::clone(self)), Packing(Arc::clone(self)));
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
