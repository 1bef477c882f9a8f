//! One generation after another: rate, select, vary, replace, archive.

use serde::{Deserialize, Serialize};

use super::layers::Layers;
use super::{Fitness, Generation, Pool, Replacement, Selection, kind};
use crate::base::Result;
use crate::model::{
    Algorithm, AnySolution, BoundCrossover, BoundOperator, Draft, Individual, Search, Step, Worker,
    recycling,
};
use crate::plugin::Slot;

pub(super) struct Evolution {
    pub(super) population: usize,
    pub(super) offspring: usize,
    pub(super) immigrants: usize,
    pub(super) mate_with_archive: bool,
    pub(super) initialise: Option<BoundOperator>,
    pub(super) fitness: Box<dyn Fitness>,
    pub(super) selection: Box<dyn Selection>,
    pub(super) crossover: BoundCrossover,
    pub(super) mutation: BoundOperator,
    pub(super) local_search: Option<BoundOperator>,
    pub(super) replacement: Box<dyn Replacement>,
    pub(super) archive: Slot<kind::Archive>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Population {
    members: Vec<Individual>,
    fitness: Option<Vec<f64>>,
    memory: Vec<f64>,
    /// The solutions of the dead, for the next children to be copied into.
    #[serde(skip)]
    spares: Vec<AnySolution>,
}

/// The newcomers of a generation, each with the member that it began as.
#[derive(Default)]
struct Brood {
    children: Vec<Individual>,
    origins: Vec<Option<usize>>,
}

impl Algorithm for Evolution {
    type State = Population;

    fn init(&self, search: &mut Search) -> Result<Population> {
        let mut population = Population::default();
        let children = search.starts(self.population, self.initialise.as_ref());
        self.replace(&mut population, Brood { children, origins: Vec::new() }, search);
        Ok(population)
    }

    fn step(&self, population: &mut Population, search: &mut Search) -> Result<Step> {
        let spares = std::mem::take(&mut population.spares);
        let mut brood = recycling(spares, || self.breed(population, search));
        // A start that the budget cut short is made up when the run is resumed with more.
        let newcomers = self.immigrants + self.population.saturating_sub(population.members.len());
        if newcomers > 0 {
            let fresh =
                search.parallel(newcomers, |_, worker| worker.fresh(self.initialise.as_ref()));
            brood.children.extend(fresh.into_iter().flatten());
        }
        self.replace(population, brood, search);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

impl Evolution {
    fn breed(&self, population: &mut Population, search: &mut Search) -> Brood {
        let (with_archive, cancelled);
        let (pool, known_fitness) = if self.mate_with_archive {
            with_archive = [&population.members, search.archive().members()].concat();
            (Pool { external: search.archive().members().len(), ..Pool::new(&with_archive) }, None)
        } else {
            (Pool::new(&population.members), population.fitness.take())
        };
        cancelled = search.overtime();
        let pool = Pool { cancelled: &cancelled, ..pool };
        if pool.members.is_empty() {
            return Brood::default();
        }
        let fitness = known_fitness.unwrap_or_else(|| self.fitness.assess(pool));
        let litter = 1 + usize::from(self.selection.has_twins());
        let pairs = self.offspring.div_ceil(litter);
        let parents = self.selection.select(pool, &fitness, 2 * pairs, &mut search.stream());
        let litters = search.parallel_among(pool.members, pairs, |pair, worker| {
            let mates = [parents[2 * pair], parents[2 * pair + 1]];
            self.selection.prepare(pool, mates[0], worker);
            self.replacement.prepare(pool, mates[0], worker);
            let twins = litter == 2 && 2 * pair + 1 < self.offspring;
            (mates, self.mate(mates.map(|mate| &pool.members[mate]), twins, worker))
        });
        let (mut children, mut origins) =
            (Vec::with_capacity(self.offspring), Vec::with_capacity(self.offspring));
        for (mates, litter) in litters {
            for (mate, child) in mates.into_iter().zip(litter) {
                if let Some(child) = child {
                    children.push(child);
                    origins.push(Some(mate).filter(|&mate| mate < population.members.len()));
                }
            }
        }
        Brood { children, origins }
    }

    #[inline]
    fn mate(
        &self,
        [a, b]: [&Individual; 2],
        twins: bool,
        worker: &mut Worker,
    ) -> [Option<Individual>; 2] {
        // Every child is evaluated, changed or not, so that a generation has a fixed cost.
        let (mut a, mut b) = (a.solution().offspring().into(), b.solution().offspring().into());
        self.crossover.cross(&mut a, &mut b, worker);
        // Mutating both before evaluating either lets the processor overlap their work.
        self.mutation.apply(&mut a, worker);
        if twins {
            self.mutation.apply(&mut b, worker);
        }
        [self.raise(a, worker), if twins { self.raise(b, worker) } else { None }]
    }

    #[inline(always)]
    fn raise(&self, mut child: Draft, worker: &mut Worker) -> Option<Individual> {
        if let Some(local_search) = &self.local_search {
            local_search.apply(&mut child, worker);
        }
        worker.evaluate(child)
    }

    fn replace(&self, population: &mut Population, mut brood: Brood, search: &mut Search) {
        let parents = population.members.len();
        let mut members = std::mem::take(&mut population.members);
        brood.origins.resize(brood.children.len(), None);
        members.append(&mut brood.children);
        if members.is_empty() {
            return;
        }
        let cancelled = search.overtime();
        let survivors = self.replacement.replace(Generation {
            members: &members,
            parents,
            origins: &brood.origins,
            size: self.population,
            fitness: &*self.fitness,
            memory: &mut population.memory,
            rng: &mut search.stream(),
            cancelled: &cancelled,
        });
        if cancelled() {
            // The choice is unfinished, so the parents stay, and the archive saves the best children.
            search.offer(&members[parents..]);
            members.truncate(self.population);
            return (population.members, population.fitness) = (members, None);
        }
        population.fitness = survivors.fitness;
        let mirrored = search.archive().mirrors_population();
        if !mirrored {
            search.offer(&members[parents..]);
        }
        population.keep(members, &survivors.indices);
        if mirrored {
            let sorted = || Some(Layers::of(&population.members, &cancelled)?.leaders());
            match survivors.leaders.or_else(sorted) {
                Some(leaders) => search.mirror(&population.members, &leaders),
                None => search.offer(&population.members),
            }
        }
    }
}

impl Population {
    /// Becomes the `candidates` at `indices`, which may repeat.
    fn keep(&mut self, candidates: Vec<Individual>, indices: &[usize]) {
        let mut uses = vec![0u32; candidates.len()];
        indices.iter().for_each(|&index| uses[index] += 1);
        let mut candidates: Vec<_> = candidates.into_iter().map(Some).collect();
        self.members = Vec::with_capacity(candidates.len());
        self.members.extend(indices.iter().filter_map(|&index| {
            uses[index] -= 1;
            if uses[index] == 0 { candidates[index].take() } else { candidates[index].clone() }
        }));
        self.spares = Vec::with_capacity(candidates.len());
        self.spares.extend(candidates.into_iter().flatten().map(Individual::into_solution));
    }
}
