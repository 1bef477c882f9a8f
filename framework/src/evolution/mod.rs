//! The evolution loop, its slots and its presets.

mod fitness;
mod generation;
mod presets;
mod replacement;
mod selection;

pub use presets::{Genetic, Nsga2, Spea, Spea2};

use crate::{Individual, Rng};

/// Individuals that are rated or chosen together.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Pool<'a> {
    /// The individuals.
    pub members: &'a [Individual],
    /// How many of them, at the end, come from the archive: SPEA's external set.
    pub external: usize,
}

impl<'a> Pool<'a> {
    /// A pool with no external set.
    pub fn new(members: &'a [Individual]) -> Self {
        Self { members, external: 0 }
    }
}

/// Rates the members of a pool against each other.
pub trait Fitness: Send + Sync + 'static {
    /// One finite number per member; less is better.
    fn assess(&self, pool: Pool<'_>) -> Vec<f64>;
}

/// Picks parents.
pub trait Selection: Send + Sync + 'static {
    /// `count` indices into the pool, which is not empty; each two in a row are mates.
    fn select(&self, pool: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize>;
}

/// What a replacement chooses from.
#[non_exhaustive]
pub struct Generation<'a> {
    /// The current population, and after it the offspring.
    pub members: &'a [Individual],
    /// How many of the members are the current population.
    pub parents: usize,
    /// The size that the population is to have.
    pub size: usize,
    /// The loop's fitness.
    pub fitness: &'a dyn Fitness,
    /// Numbers that the replacement keeps from one generation to the next; empty at first.
    pub memory: &'a mut Vec<f64>,
    /// A random stream.
    pub rng: &'a mut Rng,
}

/// The next population.
#[non_exhaustive]
pub struct Survivors {
    /// Indices into the generation's members.
    pub indices: Vec<usize>,
    /// Their fitness, where choosing them has found it; the loop assesses them otherwise.
    pub fitness: Option<Vec<f64>>,
}

impl Survivors {
    /// The members at `indices`.
    pub fn new(indices: Vec<usize>) -> Self {
        Self { indices, fitness: None }
    }

    /// The members at `indices`, which keep the `fitness` that they had among all the members.
    pub fn rated(indices: Vec<usize>, fitness: &[f64]) -> Self {
        Self { fitness: Some(indices.iter().map(|&index| fitness[index]).collect()), indices }
    }
}

/// Picks the next population from parents and offspring.
pub trait Replacement: Send + Sync + 'static {
    /// Chooses the survivors. There may be fewer members than `size`, and no offspring.
    fn replace(&self, generation: Generation<'_>) -> Survivors;
}

/// The indices of `fitness` from the best to the worst; ties keep their order.
fn best_first(fitness: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..fitness.len()).collect();
    order.sort_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
    order
}
