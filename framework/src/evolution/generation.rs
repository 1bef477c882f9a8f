//! One generation after another: rate, select, vary, replace, archive.

use serde::{Deserialize, Serialize};

use super::{Fitness, Generation, Pool, Replacement, Selection};
use crate::{
    Algorithm, BoundCrossover, BoundOperator, Individual, Result, Search, Slot, Step, Worker, kind,
};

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
}

impl Algorithm for Evolution {
    type State = Population;

    fn init(&self, search: &mut Search) -> Result<Population> {
        let mut population = Population::default();
        let starts = search.starts(self.population, self.initialise.as_ref());
        self.replace(&mut population, starts, search);
        Ok(population)
    }

    fn step(&self, population: &mut Population, search: &mut Search) -> Result<Step> {
        let mut offspring = self.breed(population, search);
        // A start that the budget cut short is made up when the run is resumed with more.
        let newcomers = self.immigrants + self.population.saturating_sub(population.members.len());
        if newcomers > 0 {
            offspring.extend(
                search
                    .parallel(newcomers, |_, worker| worker.fresh(self.initialise.as_ref()))
                    .into_iter()
                    .flatten(),
            );
        }
        self.replace(population, offspring, search);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

impl Evolution {
    fn breed(&self, population: &mut Population, search: &mut Search) -> Vec<Individual> {
        let with_archive;
        let (pool, known_fitness) = if self.mate_with_archive {
            with_archive = [&population.members, search.archive().members()].concat();
            (Pool { members: &with_archive, external: search.archive().members().len() }, None)
        } else {
            (Pool::new(&population.members), population.fitness.take())
        };
        if pool.members.is_empty() {
            return Vec::new();
        }
        let fitness = known_fitness.unwrap_or_else(|| self.fitness.assess(pool));
        let pairs = self.offspring.div_ceil(2);
        let parents = self.selection.select(pool, &fitness, 2 * pairs, &mut search.stream());
        let children = search.parallel_among(pool.members, pairs, |pair, worker| {
            let mates = [&pool.members[parents[2 * pair]], &pool.members[parents[2 * pair + 1]]];
            self.mate(mates, 2 * pair + 1 < self.offspring, worker)
        });
        children.into_iter().flatten().flatten().collect()
    }

    fn mate(
        &self,
        [a, b]: [&Individual; 2],
        twins: bool,
        worker: &mut Worker,
    ) -> [Option<Individual>; 2] {
        // Every child is evaluated, changed or not, so that a generation has a fixed cost.
        let (mut a, mut b) = (a.solution().clone().into(), b.solution().clone().into());
        self.crossover.cross(&mut a, &mut b, worker);
        let mut raise = |mut child| {
            self.mutation.apply(&mut child, worker);
            if let Some(local_search) = &self.local_search {
                local_search.apply(&mut child, worker);
            }
            worker.evaluate(child)
        };
        [raise(a), if twins { raise(b) } else { None }]
    }

    fn replace(
        &self,
        population: &mut Population,
        offspring: Vec<Individual>,
        search: &mut Search,
    ) {
        let parents = population.members.len();
        let mut members = std::mem::take(&mut population.members);
        members.extend(offspring);
        if members.is_empty() {
            return;
        }
        let survivors = self.replacement.replace(Generation {
            members: &members,
            parents,
            size: self.population,
            fitness: &*self.fitness,
            memory: &mut population.memory,
            rng: &mut search.stream(),
        });
        population.members =
            survivors.indices.iter().map(|&index| members[index].clone()).collect();
        population.fitness = survivors.fitness;
        search.offer_generation(&members[parents..], &population.members);
    }
}
