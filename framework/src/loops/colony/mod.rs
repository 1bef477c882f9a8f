//! The ant colony loop and its slots. Ant System, Ant Colony System, Max-Min, the hypercube
//! framework and a multi-objective colony are choices of those slots.

mod deposit;
mod iteration;
pub(crate) mod kind;
mod rule;
mod update;

pub use crate::model::{Choice, ConstructionGraph};
pub use deposit::{AllAnts, Alternating, FromArchive, GlobalBest, IterationBest};
pub use iteration::{Aco, Improve};
pub use rule::{Proportional, PseudoRandom};
use serde::{Deserialize, Serialize};
pub use update::{AntSystem, ColonySystem, Hypercube, MaxMin};

use crate::base::Rng;
use crate::model::Score;
use crate::runtime::Individual;

/// One colony's pheromone level on each component of the construction graph.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pheromone {
    /// The level of each component.
    pub levels: Vec<f64>,
    /// The level at which all began, which a choice without a component also has.
    pub initial: f64,
}

impl Pheromone {
    /// The level behind `choice`.
    #[inline]
    pub fn on(&self, choice: &Choice) -> f64 {
        choice.component().map_or(self.initial, |component| self.levels[component])
    }
}

/// How an ant chooses among its options.
pub trait Rule: Send + Sync + 'static {
    /// The index of the choice to take, of at least two. `scratch` is the ant's to reuse.
    fn choose(
        &self,
        choices: &[Choice],
        pheromone: &Pheromone,
        scratch: &mut Vec<f64>,
        rng: &mut Rng,
    ) -> usize;

    /// How far taking a component moves its pheromone back to the initial level, from 0 to 1.
    /// Above 0, the ants build one after another.
    fn local_decay(&self) -> f64 {
        0.0
    }
}

/// What a colony knows at the end of an iteration.
#[non_exhaustive]
pub struct Round<'a> {
    /// This iteration's ants, at least one, each with the weights it worked under.
    pub ants: &'a [(Individual, Vec<f64>)],
    /// The best of them.
    pub iteration_best: &'a Individual,
    /// The colony's best since its pheromone was last reset.
    pub restart_best: &'a Individual,
    /// The colony's best so far.
    pub global_best: &'a Individual,
    /// The archive's members.
    pub archive: &'a [Individual],
    /// The weights by which the colony judges what is best.
    pub weights: &'a [f64],
    /// The iterations since the pheromone was last reset, from 1.
    pub iteration: u64,
}

impl Round<'_> {
    /// How good `score` is beside the best so far, above 0 and at most 1. For a positive cost this
    /// is the usual 1 / cost, in units of the best; it also serves zero, negative and infeasible ones.
    pub fn quality(&self, score: &Score) -> f64 {
        let best = self.global_best.score();
        let (cost, least) = (score.weighted(self.weights), best.weighted(self.weights));
        let excess = (cost - least).max(0.0) / if least == 0.0 { 1.0 } else { least.abs() };
        (1.0 / (1.0 + excess + (score.violation() - best.violation()).max(0.0)))
            .max(f64::MIN_POSITIVE)
    }
}

/// Which solutions lay pheromone.
pub trait Deposit: Send + Sync + 'static {
    /// The solutions, each with the amount that it lays on every one of its components.
    fn depositors<'a>(&self, round: &Round<'a>, rng: &mut Rng) -> Vec<(&'a Individual, f64)>;
}

/// The pheromone that one solution lays.
#[non_exhaustive]
pub struct Trail {
    /// The solution's components.
    pub components: Vec<usize>,
    /// The amount for each.
    pub amount: f64,
}

/// The sizes that pheromone levels are set by.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scale {
    /// The ants of one colony.
    pub ants: usize,
    /// The decisions that an ant takes, at least 1.
    pub decisions: usize,
}

/// How pheromone evaporates, grows and is bounded.
pub trait Update: Send + Sync + 'static {
    /// The level that every component starts at.
    fn initial(&self, scale: Scale) -> f64;

    /// Updates `levels` with one iteration's `trails`.
    fn update(&self, levels: &mut [f64], trails: &[Trail], scale: Scale);

    /// The iterations without improvement after which the pheromone is reset.
    fn restart(&self) -> Option<u64> {
        None
    }
}
