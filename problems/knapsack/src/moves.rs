//! The standard neighbourhood: pack or unpack an item, or trade a packed one for another.

use std::ops::ControlFlow;
use std::sync::Arc;

use heurikit_framework::local::{Attributes, Delta, Visitor};
use heurikit_framework::{Neighbourhood, Rng, Worker};
use heurikit_operators::BitVector;

use crate::instance::{Knapsack, excess};

pub(crate) struct ItemMoves(pub(crate) Arc<Knapsack>);

/// A packing, with the capacity that it leaves in each knapsack.
#[derive(Clone)]
pub(crate) struct Load {
    pub(crate) packed: BitVector,
    pub(crate) room: Vec<f64>,
}

/// The one or two items that change sides.
#[derive(Clone)]
pub(crate) struct ItemMove(usize, Option<usize>);

impl ItemMove {
    fn items(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.0).chain(self.1)
    }
}

impl Neighbourhood for ItemMoves {
    type Solution = BitVector;
    type State = Load;
    type Move = ItemMove;

    fn open(&self, packed: &BitVector, _: &mut Worker) -> Load {
        Load { packed: packed.clone(), room: self.0.room(packed) }
    }

    fn solution(&self, load: &Load) -> BitVector {
        load.packed.clone()
    }

    fn propose(&self, load: &mut Load, rng: &mut Rng) -> Option<ItemMove> {
        let (item, other) = rng.two_below(load.packed.len());
        Some(ItemMove(item, Some(other).filter(|&other| load.packed[other] != load.packed[item])))
    }

    fn sites(&self, load: &Load) -> usize {
        load.packed.len()
    }

    fn scan(
        &self,
        load: &Load,
        item: usize,
        visitor: &mut impl Visitor<ItemMove>,
    ) -> ControlFlow<()> {
        visitor.visit(ItemMove(item, None))?;
        if load.packed[item] {
            for other in (0..load.packed.len()).filter(|&other| !load.packed[other]) {
                visitor.visit(ItemMove(item, Some(other)))?;
            }
        }
        ControlFlow::Continue(())
    }

    fn delta(&self, load: &Load, flip: &ItemMove, delta: &mut Delta) {
        let room_after = load.room.iter().enumerate().map(|(knapsack, &room)| {
            let (mut room, mut profit) = (room, 0.0);
            for item in flip.items() {
                let sign = if load.packed[item] { -1.0 } else { 1.0 };
                profit += sign * f64::from(self.0.item(item)[knapsack].profit);
                room -= sign * f64::from(self.0.item(item)[knapsack].weight);
            }
            delta.set(knapsack, profit);
            room
        });
        let change = excess(room_after) - excess(load.room.iter().copied());
        delta.set_violation(change);
    }

    fn apply(&self, load: &mut Load, flip: &ItemMove) -> bool {
        flip.items().for_each(|item| self.0.flip(item, &mut load.packed, &mut load.room));
        true
    }

    fn attributes(&self, load: &Load, flip: &ItemMove, attributes: &mut Attributes) {
        for item in flip.items() {
            let side = 2 * item as u64 + u64::from(load.packed[item]);
            attributes.removes(side);
            attributes.adds(side ^ 1);
        }
    }
}
