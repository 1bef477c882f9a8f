//! The evolution loop, its slots and its presets.

mod angles;
mod association;
mod children;
mod contribution;
mod contribution_bounds;
mod crowding;
mod decomposition;
mod directions;
mod diversity;
mod dominance;
mod eda;
mod fitness;
mod generation;
mod indicator;
pub(crate) mod kind;
mod layers;
mod map_elites;
mod niching;
mod normalisation;
mod plane;
mod population;
mod preference;
mod presets;
mod raw_fitness;
mod replacement;
mod reproduction;
mod scaling;
mod selection;
mod steady_state;
mod strength;
#[cfg(test)]
mod tests;

pub use angles::AnglePenalty;
pub use contribution::Contribution;
pub use crowding::RankCrowding;
pub use decomposition::{Decomposition, Neighbours, Scalarising};
pub use diversity::Diverse;
pub use dominance::{Category, Range};
pub use eda::Eda;
pub use fitness::{Violation, WeightedSum};
pub use indicator::{BinaryIndicator, Indicator};
pub use map_elites::MapElites;
pub use niching::Niching;
pub use preference::Preference;
pub use presets::{Genetic, Ibea, Moead, Nsga2, Nsga3, RNsga2, Rvea, SmsEmoa, Spea, Spea2};
pub use replacement::{Elitist, Fittest, Generational, OneByOne, Pairwise, Truncation};
pub use reproduction::Reproduction;
pub use selection::{InTurn, Proportional, Rank, Tournament};
pub use strength::{Strength, StrengthDensity};

use self::fitness::Wanted;
use crate::base::Rng;
use crate::maths::pareto;
use crate::maths::pareto::{Cancelled, NEVER};
use crate::runtime::{Individual, Search, Worker};

/// Individuals that are rated or chosen together.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Pool<'a> {
    /// The individuals.
    pub members: &'a [Individual],
    /// How many of them, at the end, come from the archive: SPEA's external set.
    pub external: usize,
    /// Whether the run is over. Long work asks now and then; on `true` its answer is not used, and
    /// only has to have the right length.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    layers: Option<&'a layers::Layers>,
}

impl<'a> Pool<'a> {
    /// A pool with no external set.
    pub fn new(members: &'a [Individual]) -> Self {
        Self { members, external: 0, cancelled: NEVER, layers: None }
    }

    fn cancellable(members: &'a [Individual], cancelled: Cancelled<'a>) -> Self {
        Self { cancelled, ..Self::new(members) }
    }

    /// The answer of a fitness that is cancelled.
    fn unrated(&self) -> Vec<f64> {
        vec![0.0; self.members.len()]
    }
}

/// Rates the members of a pool against each other.
pub trait Fitness: Send + Sync + 'static {
    /// One finite number per member; less is better.
    fn assess(&self, pool: Pool<'_>) -> Vec<f64>;

    /// As [`assess`](Self::assess), where only the numbers of the `wanted` have to be exact.
    #[doc(hidden)]
    fn assess_some(&self, pool: Pool<'_>, _wanted: Wanted<'_>) -> Vec<f64> {
        self.assess(pool)
    }

    /// What the replacement `fittest` would choose, if there is a quicker way to it for these members.
    #[doc(hidden)]
    fn shortcut(&self, _members: &[Individual], _wanted: Wanted<'_>) -> Option<Survivors> {
        None
    }

    /// The `size` that stay if the least fit leaves and the others are rated again, time after time.
    #[doc(hidden)]
    fn thin(&self, pool: Pool<'_>, size: usize) -> Survivors {
        let (mut members, mut indices) =
            (pool.members.to_vec(), Vec::from_iter(0..pool.members.len()));
        loop {
            let fitness = self.assess(Pool::cancellable(&members, pool.cancelled));
            let worst = (0..members.len()).max_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
            let Some(worst) = worst.filter(|_| members.len() > size && !(pool.cancelled)()) else {
                return Survivors { fitness: Some(fitness), ..Survivors::new(indices) };
            };
            members.remove(worst);
            indices.remove(worst);
        }
    }
}

/// Picks parents.
pub trait Selection: Send + Sync + 'static {
    /// `count` indices into the pool, which is not empty; each two in a row are mates.
    fn select(&self, pool: Pool<'_>, fitness: &[f64], count: usize, rng: &mut Rng) -> Vec<usize>;

    /// Whether both children of a pair are kept, as by default, or only the first.
    fn has_twins(&self) -> bool {
        true
    }

    /// Sets the weights or the peers of the worker that breeds a pair whose first member is
    /// `parent`. By default it leaves them alone.
    fn prepare(&self, _pool: Pool<'_>, _parent: usize, _worker: &mut Worker) {}
}

/// What a replacement chooses from.
#[non_exhaustive]
pub struct Generation<'a> {
    /// The current population, and after it the offspring.
    pub members: &'a [Individual],
    /// How many of the members are the current population.
    pub parents: usize,
    /// For each of the offspring, the member that it began as a copy of; `None` for an immigrant,
    /// or for the child of an archive's member. In an asynchronous search another member may have
    /// taken that place since.
    pub origins: &'a [Option<usize>],
    /// The size that the population is to have.
    pub size: usize,
    /// The share of the evaluations or time that is spent, or else of the iterations, if there is a
    /// limit on any.
    pub progress: Option<f64>,
    /// The loop's fitness.
    pub fitness: &'a dyn Fitness,
    /// Numbers that the replacement keeps from one generation to the next; empty at first.
    pub memory: &'a mut Vec<f64>,
    /// A random stream.
    pub rng: &'a mut Rng,
    /// Whether the run is over. Long work asks now and then; on `true` the survivors are not used.
    pub cancelled: &'a (dyn Fn() -> bool + Sync),
    /// The share of a generation that it counts for, which is less than 1 in a steady state.
    length: f64,
}

/// Lets `replacement` choose `size` of `members`, for an algorithm that has populations of its own.
/// `memory` is the replacement's, to be kept between calls. `None` if the run ends first.
pub fn survivors(
    (replacement, fitness): (&dyn Replacement, &dyn Fitness),
    (members, size): (&[Individual], usize),
    memory: &mut Vec<f64>,
    search: &mut Search,
) -> Option<Survivors> {
    let (parents, cancelled) = (size.min(members.len()), &search.overtime());
    let (origins, rng) = (&vec![None; members.len() - parents], &mut search.stream());
    let (progress, length) = (search.progress(), 1.0);
    let generation = Generation {
        members,
        parents,
        origins,
        size,
        fitness,
        memory,
        rng,
        cancelled,
        progress,
        length,
    };
    Some(replacement.replace(generation)).filter(|_| !cancelled())
}

/// The next population.
#[non_exhaustive]
pub struct Survivors {
    /// Indices into the generation's members.
    pub indices: Vec<usize>,
    /// Their fitness, where choosing them has found it; the loop assesses them otherwise.
    pub fitness: Option<Vec<f64>>,
    /// The places of their front, where choosing them has found it.
    leaders: Option<Vec<usize>>,
}

impl Survivors {
    /// The members at `indices`.
    pub fn new(indices: Vec<usize>) -> Self {
        Self { indices, fitness: None, leaders: None }
    }

    /// The members at `indices`, which keep the `fitness` that they had among all the members.
    pub fn rated(indices: Vec<usize>, fitness: &[f64]) -> Self {
        Self::new(indices).keeping(fitness)
    }

    /// The answer of a replacement that is cancelled.
    fn none() -> Self {
        Self::new(Vec::new())
    }

    fn keeping(self, fitness: &[f64]) -> Self {
        Self { fitness: Some(self.indices.iter().map(|&index| fitness[index]).collect()), ..self }
    }
}

/// Picks the next population from parents and offspring.
pub trait Replacement: Send + Sync + 'static {
    /// Chooses the survivors. There may be fewer members than `size`, and no offspring.
    fn replace(&self, generation: Generation<'_>) -> Survivors;

    /// How many children a generation has, unless the recipe says. By default, `population`.
    fn offspring(&self, population: usize) -> usize {
        population
    }

    /// Whether it also suits one child at a time. An asynchronous search then calls it for each
    /// answer; by default, it waits until it has those of a whole generation.
    fn has_steady_state(&self) -> bool {
        false
    }

    /// About the most bytes that it needs to choose among so many `members`. By default, none.
    fn memory(&self, _members: usize) -> f64 {
        0.0
    }

    /// As [`Selection::prepare`], and after it, for a replacement that judges a child by weights
    /// of its own. By default it does nothing.
    fn prepare(&self, _pool: Pool<'_>, _parent: usize, _worker: &mut Worker) {}
}

/// The indices of `fitness` from the best to the worst; ties keep their order.
fn best_first(fitness: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..fitness.len()).collect();
    order.sort_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
    order
}

/// The indices of the `count` fittest, rising; of those that tie, the first.
fn fittest(fitness: &[f64], count: usize) -> Vec<usize> {
    if count >= fitness.len() {
        return (0..fitness.len()).collect();
    }
    let mut keys: Vec<u64> = fitness.iter().map(|&value| pareto::ordered_bits(value)).collect();
    let (fitter, &mut limit, _) = keys.select_nth_unstable(count);
    let mut ties = fitter.iter().filter(|&&key| key == limit).count();
    let (mut indices, mut taken) = (vec![0; count + 1], 0);
    for (index, &value) in fitness.iter().enumerate() {
        let key = pareto::ordered_bits(value);
        let tie = (key == limit) & (ties > 0);
        ties -= usize::from(tie);
        indices[taken] = index;
        taken += usize::from((key < limit) | tie);
    }
    indices.truncate(count);
    indices
}
