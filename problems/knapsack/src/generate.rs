//! Seeded random instances.

use heurikit_framework::{Result, Rng};

use crate::instance::{Item, Knapsack, check_size};

impl Knapsack {
    /// An instance made as Zitzler and Thiele made theirs: weights and profits from 10 to 100, and
    /// room for half of the total weight.
    pub fn random(items: usize, knapsacks: usize, seed: u64) -> Result<Self> {
        check_size(items, knapsacks)?;
        let mut rng = Rng::new(seed);
        let mut draw = || 10 + rng.below(91) as u32;
        let knapsack = |_| {
            let items: Vec<Item> = (0..items).map(|_| Item::new(draw(), draw())).collect();
            (items.iter().map(|item| f64::from(item.weight)).sum::<f64>() / 2.0, items)
        };
        Self::new(&(0..knapsacks).map(knapsack).collect::<Vec<_>>())
    }
}
