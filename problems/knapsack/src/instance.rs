//! The items and the capacities.

use heurikit_framework::{Error, Result};

pub(crate) const MOST_ITEMS: usize = 1_000_000;
pub(crate) const MOST_KNAPSACKS: usize = 32;

/// What an item weighs and is worth in one knapsack. Totals of `u32`s are exact in a float, so
/// deltas are too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// How much of the capacity it takes.
    pub weight: u32,
    /// What it adds to the objective.
    pub profit: u32,
}

impl Item {
    /// An item of this weight and profit.
    pub fn new(weight: u32, profit: u32) -> Self {
        Self { weight, profit }
    }
}

/// An instance. Its solutions have a bit for each item, and its objectives are the knapsacks'
/// profits, maximised. The violation is the total weight above the capacities.
#[derive(Clone, Debug, PartialEq)]
pub struct Knapsack {
    pub(crate) capacities: Vec<f64>,
    /// Item by item, and within an item knapsack by knapsack.
    items: Vec<Item>,
}

impl Knapsack {
    /// An instance from the capacity and the items of each knapsack.
    pub fn new(knapsacks: &[(f64, Vec<Item>)]) -> Result<Self> {
        let count = knapsacks.first().map_or(0, |(_, items)| items.len());
        check_size(count, knapsacks.len())?;
        if knapsacks.iter().any(|(_, items)| items.len() != count) {
            return Err(Error::input("the knapsacks differ in their number of items"));
        }
        if !knapsacks.iter().all(|(capacity, _)| (0.0..f64::INFINITY).contains(capacity)) {
            return Err(Error::input("a capacity must be finite and at least 0"));
        }
        let in_each = |item| knapsacks.iter().map(move |(_, items)| items[item]);
        Ok(Self {
            capacities: knapsacks.iter().map(|(capacity, _)| capacity.floor()).collect(),
            items: (0..count).flat_map(in_each).collect(),
        })
    }

    /// The capacity of each knapsack.
    pub fn capacities(&self) -> &[f64] {
        &self.capacities
    }

    /// The number of items.
    pub fn item_count(&self) -> usize {
        self.items.len() / self.capacities.len()
    }

    /// The item numbered `item`, from 0, in each knapsack.
    #[inline]
    pub fn item(&self, item: usize) -> &[Item] {
        &self.items[item * self.capacities.len()..][..self.capacities.len()]
    }

    /// For each knapsack, the total of `value` over the `packed` items.
    pub(crate) fn totals(&self, packed: &[bool], value: impl Fn(&Item) -> u32) -> Vec<f64> {
        let total = |knapsack| {
            let items = self.items.chunks_exact(self.capacities.len()).zip(packed);
            items
                .map(|(item, &packed)| u64::from(value(&item[knapsack])) * u64::from(packed))
                .sum::<u64>()
        };
        (0..self.capacities.len()).map(|knapsack| total(knapsack) as f64).collect()
    }

    /// How much of each knapsack's capacity the `packed` items leave; negative where it is exceeded.
    pub fn room(&self, packed: &[bool]) -> Vec<f64> {
        let mut room = self.totals(packed, |item| item.weight);
        room.iter_mut().zip(&self.capacities).for_each(|(room, capacity)| *room = capacity - *room);
        room
    }

    pub(crate) fn fits(&self, item: usize, room: &[f64]) -> bool {
        self.item(item).iter().zip(room).all(|(item, &room)| f64::from(item.weight) <= room)
    }

    /// Packs or unpacks `item`, and keeps `room` right.
    pub(crate) fn flip(&self, item: usize, packed: &mut [bool], room: &mut [f64]) {
        packed[item] ^= true;
        let sign = if packed[item] { -1.0 } else { 1.0 };
        for (room, item) in room.iter_mut().zip(self.item(item)) {
            *room += sign * f64::from(item.weight);
        }
    }

    /// The profit of `item` under `weights` on the objectives, over its total weight.
    pub(crate) fn worth(&self, item: usize, weights: &[f64]) -> f64 {
        let item = self.item(item).iter();
        let profit: f64 =
            item.clone().zip(weights).map(|(item, w)| w * f64::from(item.profit)).sum();
        profit / item.map(|item| f64::from(item.weight)).sum::<f64>().max(f64::MIN_POSITIVE)
    }
}

pub(crate) fn check_size(items: usize, knapsacks: usize) -> Result<()> {
    if (1..=MOST_ITEMS).contains(&items) && (1..=MOST_KNAPSACKS).contains(&knapsacks) {
        return Ok(());
    }
    Err(Error::input(format!(
        "an instance has 1 to {MOST_KNAPSACKS} knapsacks and 1 to {MOST_ITEMS} items, \
         not {knapsacks} and {items}"
    )))
}

/// The total weight above the capacities.
pub(crate) fn excess(room: impl IntoIterator<Item = f64>) -> f64 {
    room.into_iter().map(|room| (-room).max(0.0)).sum()
}
