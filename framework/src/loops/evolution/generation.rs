//! One generation after another: rate, select, vary, evaluate, replace, archive.

use std::borrow::Cow;
use std::sync::Arc;

use super::children::Children;
use super::layers::Layers;
use super::population::Population;
use super::{Fitness, Generation, Pool, Replacement, Selection, Survivors, kind};
use crate::base::Result;
use crate::model::{Algorithm, BoundCrossover, BoundOperator, Step};
use crate::plugin::Slot;
use crate::runtime::{BoundProblem, Draft, Individual, Search, Worker};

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

impl Algorithm for Arc<Evolution> {
    type State = Population;

    fn init(&self, search: &mut Search) -> Result<Population> {
        let members = search.starts(self.population, self.initialise.as_ref());
        let mut population = Population { members, ..Population::default() };
        self.renew(&mut population, 0, search);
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
        let parents = self.select(pool, &fitness, self.offspring, search);
        population.children.copy(pool.members, &parents, search.problem());
        self.vary(Some(pool), &parents, self.offspring, &mut population.children, search);
        self.evaluate(&parents, population, search);
        self.renew(population, size, search);
        Ok(Step::Continue)
    }

    fn members(&self, population: &mut Population, _: &Search) -> Result<Vec<Individual>> {
        Ok(population.members.clone())
    }

    /// Newcomers are offspring without parents.
    fn admit(
        &self,
        population: &mut Population,
        newcomers: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        let size = population.members.len();
        population.members.extend_from_slice(newcomers);
        population.children.origins.clear();
        self.renew(population, size, search);
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }

    fn memory(&self, problem: &BoundProblem, evaluations: u64) -> f64 {
        // Where a pair has one child, its other draft is a copy all the same.
        let drafts = self.offspring * if self.selection.has_twins() { 1 } else { 2 };
        let members = (self.population as u64).min(evaluations);
        let children = if evaluations > members { drafts + self.immigrants } else { 0 };
        let all = members as usize + children;
        all as f64 * problem.solution_bytes() + self.replacement.memory(all)
    }
}

impl Evolution {
    /// Those that can become parents.
    pub(super) fn candidates<'a>(
        &self,
        members: &'a [Individual],
        search: &Search,
    ) -> Cow<'a, [Individual]> {
        if self.mate_with_archive {
            [members, search.archive().members()].concat().into()
        } else {
            members.into()
        }
    }

    pub(super) fn rate(&self, pool: Pool<'_>, known: Option<Vec<f64>>) -> Vec<f64> {
        match known.filter(|_| !self.mate_with_archive) {
            _ if pool.members.is_empty() => Vec::new(),
            Some(known) => known,
            None => self.fitness.assess(pool),
        }
    }

    /// The parents of so many `offspring`, as indices into the pool; each two in a row are mates.
    pub(super) fn select(
        &self,
        pool: Pool<'_>,
        fitness: &[f64],
        offspring: usize,
        search: &mut Search,
    ) -> Vec<usize> {
        if pool.members.is_empty() {
            return Vec::new();
        }
        let pairs = offspring.div_ceil(1 + usize::from(self.selection.has_twins()));
        self.selection.select(pool, fitness, 2 * pairs, &mut search.stream())
    }

    /// Turns the copies of `parents` into so many `offspring`. With no `pool`, the parents are members
    /// of the archive.
    pub(super) fn vary(
        &self,
        pool: Option<Pool<'_>>,
        parents: &[usize],
        offspring: usize,
        children: &mut Children,
        search: &mut Search,
    ) {
        if children.drafts.is_empty() {
            return;
        }
        let twins = if self.selection.has_twins() { offspring / 2 } else { 0 };
        // A mutation that takes batches, and is the last operator, waits until all are crossed.
        let batch = self.mutation.batch.as_deref().filter(|_| !search.is_always_parallel());
        let batch = batch.filter(|_| self.local_search.is_none() && children.fill_a_batch());
        let (peers, tasks) = (pool.map(|pool| pool.members), children.pairs());
        search.for_each(peers, tasks, |index, ([a, b], is_born, stream), worker| {
            let (mates, has_twins) = ([parents[2 * index], parents[2 * index + 1]], index < twins);
            if let Some(pool) = pool {
                self.selection.prepare(pool, mates[0], worker);
                self.replacement.prepare(pool, mates[0], worker);
            }
            worker.set_parents(mates);
            self.crossover.cross(a, b, worker);
            for child in [&mut *a, b].into_iter().take(1 + usize::from(has_twins)) {
                match batch {
                    Some(_) => _ = child.edit(),
                    None => self.mutation.apply(child, worker),
                }
            }
            stream.clone_from(worker.rng());
            **is_born = [self.improve(a, worker), has_twins && self.improve(b, worker)];
        });
        if let Some(batch) = batch {
            children.mutate_together(batch, twins, search);
        }
    }

    /// False if there is no evaluation left for `child`.
    #[inline(always)]
    fn improve(&self, child: &mut Draft, worker: &mut Worker) -> bool {
        if let Some(local_search) = &self.local_search {
            local_search.apply(child, worker);
        }
        worker.reserve(child)
    }

    /// Scores the children of `parents`, and adds them and the immigrants to the members.
    pub(super) fn evaluate(
        &self,
        parents: &[usize],
        population: &mut Population,
        search: &mut Search,
    ) {
        let Population { members, children, .. } = population;
        let Children { drafts, is_born, origins, spares, .. } = children;
        let mut born = Vec::with_capacity(self.offspring);
        born.extend(drafts.iter_mut().zip(&*is_born).filter(|it| *it.1).map(|it| it.0));
        search.score(born);

        let (size, mut kept) = (members.len(), 0);
        origins.clear();
        for (at, (&is_born, &parent)) in is_born.iter().zip(parents).enumerate() {
            if is_born && drafts[at].is_scored() {
                if kept < at {
                    drafts.swap(kept, at);
                }
                origins.push((parent < size).then_some(parent));
                kept += 1;
            }
        }
        spares.clear();
        spares.extend(drafts.drain(kept..).map(Draft::into_solution));
        Draft::join(drafts, members);
        // A start that the budget cut short is made up when the run is resumed with more.
        let immigrants = self.immigrants + self.population.saturating_sub(size);
        if immigrants > 0 {
            members.extend(search.fresh(immigrants, self.initialise.as_ref()));
        }
    }

    /// Lets the offspring after the first `parents` members compete with those. The archive is offered
    /// the offspring, or follows the survivors.
    fn renew(&self, population: &mut Population, parents: usize, search: &mut Search) {
        let survivors = self.replace(population, parents, 1.0, search);
        if !search.archive().follows_population() || survivors.is_none() {
            search.offer(&population.members[parents..]);
        }
        self.narrow(population, survivors, search);
    }

    /// Chooses who is to stay, of the first `parents` members and the offspring after them; `None`
    /// if the run ends first. That counts as this `length` of a generation.
    pub(super) fn replace(
        &self,
        population: &mut Population,
        parents: usize,
        length: f64,
        search: &mut Search,
    ) -> Option<Survivors> {
        population.children.origins.resize(population.members.len() - parents, None);
        population.members.first()?;
        let cancelled = search.overtime();
        let survivors = self.replacement.replace(Generation {
            members: &population.members,
            parents,
            origins: &population.children.origins,
            size: self.population,
            progress: search.progress().or_else(|| search.share_of_iterations()),
            fitness: &*self.fitness,
            memory: &mut population.memory,
            rng: &mut search.stream(),
            cancelled: &cancelled,
            length,
        });
        (!cancelled()).then_some(survivors)
    }

    /// Narrows the population to the survivors, which an archive that follows it is shown.
    pub(super) fn narrow(
        &self,
        population: &mut Population,
        survivors: Option<Survivors>,
        search: &mut Search,
    ) {
        let Some(Survivors { indices, fitness, leaders }) = survivors else {
            return population.members.truncate(self.population);
        };
        population.keep(&indices);
        population.fitness = fitness;
        if search.archive().follows_population() {
            let members = &population.members;
            match leaders.or_else(|| Some(Layers::of(members, &search.overtime())?.leaders())) {
                Some(leaders) => search.follow(leaders.iter().map(|&leader| &members[leader])),
                None => search.offer(members),
            }
        }
    }
}
