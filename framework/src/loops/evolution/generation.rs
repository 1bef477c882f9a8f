//! One generation after another: rate, select, vary, evaluate, replace, archive.

use std::borrow::Cow;

use super::layers::Layers;
use super::population::Population;
use super::{Fitness, Generation, Pool, Replacement, Selection, Survivors, kind};
use crate::base::Result;
use crate::model::{
    Algorithm, AnySolution, BoundCrossover, BoundOperator, Draft, Individual, Search, Step, Worker,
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

/// Two parents, and the children that begin as copies of them.
struct Pair {
    parents: [usize; 2],
    children: [Draft; 2],
    /// Whether each child is wanted, and within the budget.
    is_born: [bool; 2],
}

/// The newcomers of a generation, each with the member that it began as.
#[derive(Default)]
struct Offspring {
    children: Vec<Individual>,
    origins: Vec<Option<usize>>,
}

impl Algorithm for Evolution {
    type State = Population;

    fn init(&self, search: &mut Search) -> Result<Population> {
        let mut population = Population::default();
        let children = search.starts(self.population, self.initialise.as_ref());
        let survivors =
            self.replace(&mut population, Offspring { children, origins: Vec::new() }, search);
        self.archive(&mut population, 0, survivors, search);
        Ok(population)
    }

    fn step(&self, population: &mut Population, search: &mut Search) -> Result<Step> {
        let (size, cancelled) = (population.members.len(), search.overtime());
        let candidates = self.candidates(&population.members, search);
        let pool = Pool {
            external: candidates.len() - size,
            ..Pool::cancellable(&candidates, &cancelled)
        };

        let fitness = self.rate(pool, population.fitness.take());
        let parents = self.select(pool, &fitness, search);
        let pairs = self.vary(pool, &parents, &mut population.spares, search);
        let offspring = self.evaluate(pairs, size, search);
        let survivors = self.replace(population, offspring, search);
        self.archive(population, size, survivors, search);
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

impl Evolution {
    /// Those that can become parents.
    fn candidates<'a>(&self, members: &'a [Individual], search: &Search) -> Cow<'a, [Individual]> {
        if self.mate_with_archive {
            [members, search.archive().members()].concat().into()
        } else {
            members.into()
        }
    }

    fn rate(&self, pool: Pool<'_>, known: Option<Vec<f64>>) -> Vec<f64> {
        match known.filter(|_| !self.mate_with_archive) {
            _ if pool.members.is_empty() => Vec::new(),
            Some(known) => known,
            None => self.fitness.assess(pool),
        }
    }

    /// Indices into the pool, of which each two in a row are mates.
    fn select(&self, pool: Pool<'_>, fitness: &[f64], search: &mut Search) -> Vec<usize> {
        if pool.members.is_empty() {
            return Vec::new();
        }
        let pairs = self.offspring.div_ceil(1 + usize::from(self.selection.has_twins()));
        self.selection.select(pool, fitness, 2 * pairs, &mut search.stream())
    }

    fn vary(
        &self,
        pool: Pool<'_>,
        parents: &[usize],
        spares: &mut Vec<AnySolution>,
        search: &mut Search,
    ) -> Vec<Pair> {
        if parents.is_empty() {
            return Vec::new();
        }
        // A copy has no score, changed or not, so that a generation has a fixed cost.
        let mut copy =
            |parent: usize| pool.members[parent].solution().clone_into_spare(spares.pop()).into();
        let pair = |&[a, b]: &[usize; 2]| Pair {
            parents: [a, b],
            children: [copy(a), copy(b)],
            is_born: [false; 2],
        };
        let mut pairs: Vec<Pair> = parents.as_chunks().0.iter().map(pair).collect();
        let twins = if self.selection.has_twins() { self.offspring / 2 } else { 0 };
        search.for_each(Some(pool.members), &mut pairs, |index, pair, worker| {
            self.selection.prepare(pool, pair.parents[0], worker);
            self.replacement.prepare(pool, pair.parents[0], worker);
            worker.set_parents(pair.parents);
            let ([a, b], has_twins) = (&mut pair.children, index < twins);
            self.crossover.cross(a, b, worker);
            self.mutation.apply(a, worker);
            if has_twins {
                self.mutation.apply(b, worker);
            }
            pair.is_born = [self.improve(a, worker), has_twins && self.improve(b, worker)];
        });
        pairs
    }

    /// False if there is no evaluation left for `child`.
    #[inline(always)]
    fn improve(&self, child: &mut Draft, worker: &mut Worker) -> bool {
        if let Some(local_search) = &self.local_search {
            local_search.apply(child, worker);
        }
        worker.reserve(child)
    }

    /// Scores the children of a population of `size`, and adds the immigrants.
    fn evaluate(&self, mut pairs: Vec<Pair>, size: usize, search: &mut Search) -> Offspring {
        let mut born = Vec::with_capacity(self.offspring);
        for Pair { children, is_born, .. } in &mut pairs {
            born.extend(
                children
                    .iter_mut()
                    .zip(*is_born)
                    .filter_map(|(child, is_born)| is_born.then_some(child)),
            );
        }
        search.score(born);

        let (mut children, mut origins) =
            (Vec::with_capacity(self.offspring), Vec::with_capacity(self.offspring));
        for Pair { parents, children: [a, b], is_born } in pairs {
            for (index, child) in [(0, a), (1, b)] {
                if is_born[index]
                    && let Some(child) = child.into_individual()
                {
                    children.push(child);
                    origins.push(Some(parents[index]).filter(|&parent| parent < size));
                }
            }
        }
        // A start that the budget cut short is made up when the run is resumed with more.
        let immigrants = self.immigrants + self.population.saturating_sub(size);
        if immigrants > 0 {
            children.extend(search.fresh(immigrants, self.initialise.as_ref()));
        }
        Offspring { children, origins }
    }

    /// Adds the offspring to the population, and chooses who is to stay; `None` if the run ends first.
    fn replace(
        &self,
        population: &mut Population,
        offspring: Offspring,
        search: &mut Search,
    ) -> Option<Survivors> {
        let (Offspring { mut children, mut origins }, parents) =
            (offspring, population.members.len());
        origins.resize(children.len(), None);
        population.members.append(&mut children);
        population.members.first()?;
        let cancelled = search.overtime();
        let survivors = self.replacement.replace(Generation {
            members: &population.members,
            parents,
            origins: &origins,
            size: self.population,
            fitness: &*self.fitness,
            memory: &mut population.memory,
            rng: &mut search.stream(),
            cancelled: &cancelled,
        });
        (!cancelled()).then_some(survivors)
    }

    /// Narrows the population to the survivors. The archive is offered the members after the first
    /// `parents`, or follows those that survive.
    fn archive(
        &self,
        population: &mut Population,
        parents: usize,
        survivors: Option<Survivors>,
        search: &mut Search,
    ) {
        let follows = search.archive().follows_population();
        if !follows || survivors.is_none() {
            search.offer(&population.members[parents..]);
        }
        let Some(Survivors { indices, fitness, leaders }) = survivors else {
            return population.members.truncate(self.population);
        };
        population.keep(&indices);
        population.fitness = fitness;
        if follows {
            let members = &population.members;
            match leaders.or_else(|| Some(Layers::of(members, &search.overtime())?.leaders())) {
                Some(leaders) => search.follow(leaders.iter().map(|&leader| &members[leader])),
                None => search.offer(members),
            }
        }
    }
}
