//! Pareto local search (Paquete, Chiarandini and Stützle, 2004): every neighbour of every archive
//! member is offered to the archive.

mod exploration;
mod near_misses;
mod surroundings;
mod wandering;

pub(super) use exploration::explore;
use heurikit_macros::plugin;
pub(super) use near_misses::NearMissFilter;
use near_misses::NearMisses;
use surroundings::Surroundings;
use wandering::Wanderer;
pub use wandering::Wandering;
pub(super) use wandering::wander;

use super::{BoundNeighbourhood, Method, kind};
use crate::base::Result;
use crate::base::random::Rng;
use crate::model::{Algorithm, BoundCrossover, BoundOperator, Step};
use crate::plugin::{Slot, Spec, bind_all, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Draft, Individual, Search, Worker};

/// With `wandering`, the share of the iterations that explore near misses, while any wait.
const EXPLORING: f64 = 0.8;
/// The share of the walks that start from a local optimum behind the front, while any wait.
const FROM_OPTIMA: f64 = 0.7;

/// Pareto local search: offers the archive every neighbour of every member, oldest first.
///
/// Each member is handled under the weights of the front's slope around it. When all are explored
/// it finishes or, given a `perturbation` or `wandering`, perturbs random members and explores what
/// that brings.
#[plugin(kind::Algorithm, "pareto_local_search")]
pub struct ParetoLocalSearch {
    /// The moves, cheapest first. Each neighbourhood is used once those before it are exhausted.
    #[param(toml = "[\"standard\"]", non_empty)]
    pub neighbourhoods: Vec<Slot<kind::Neighbourhood>>,
    /// With two objectives: for each neighbourhood, over how many members on each side the slope
    /// and the widest gap are measured. More prunes fewer moves. One more entry is for perturbed
    /// solutions and near misses, and the last holds for the rest.
    #[param(toml = "[12]", non_empty, min = 1, max = 1_000_000)]
    pub reach: Vec<usize>,
    /// Mixes each new member, and each perturbed one, with members near it on the front.
    pub crossover: Option<Slot<kind::Crossover>>,
    /// The members that each is mixed with.
    #[param(default = 4, min = 1, max = 1_000)]
    pub mates: usize,
    /// Makes a new solution from a member, when all are explored.
    pub perturbation: Option<Slot<kind::Operator>>,
    /// When all are explored, also searches among the solutions just behind the front; `{}` for its
    /// defaults.
    pub wandering: Option<Wandering>,
    /// The member to perturb is the newest of so many drawn at random. More than 1 favours the
    /// parts of the front where the search still finds something.
    #[param(default = 1, min = 1, max = 1_000)]
    pub newest_of: usize,
    /// The most members that one iteration explores, side by side. It perturbs an eighth as many.
    #[param(default = 128, min = 1, max = 100_000)]
    pub batch: usize,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl ParetoLocalSearch {
    fn reach_at(&self, level: usize) -> usize {
        self.reach.get(level).or(self.reach.last()).copied().unwrap_or(1)
    }

    fn reach_of_restarts(&self) -> usize {
        self.reach_at(self.neighbourhoods.len())
    }
}

impl Spec<kind::Algorithm> for ParetoLocalSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let front = Exploring {
            neighbourhoods: bind_all(&self.neighbourhoods, problem)?,
            crossover: bind_some(&self.crossover, problem)?,
            perturbation: bind_some(&self.perturbation, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            spec: self.clone(),
        };
        let Some(wandering) = &self.wandering else { return Ok(BoundAlgorithm::new(front)) };
        let wanderer = Wanderer::bind(wandering, self.reach_of_restarts(), problem)?;
        Ok(BoundAlgorithm::new(ExploringBehind { front, wanderer }))
    }
}

struct Exploring {
    spec: ParetoLocalSearch,
    neighbourhoods: Vec<BoundNeighbourhood>,
    crossover: Option<BoundCrossover>,
    perturbation: Option<BoundOperator>,
    initialise: Option<BoundOperator>,
}

/// For each neighbourhood, the serial number of the last member explored.
type Explored = Vec<u64>;

impl Algorithm for Exploring {
    type State = Explored;

    fn init(&self, search: &mut Search) -> Result<Explored> {
        search.starts(1, self.initialise.as_ref());
        Ok(vec![0; self.neighbourhoods.len()])
    }

    fn step(&self, explored: &mut Explored, search: &mut Search) -> Result<Step> {
        if let Some(surroundings) = self.explore_front(explored, search) {
            let Some(perturbation) = &self.perturbation else { return Ok(Step::Finished) };
            self.perturb(perturbation, &surroundings, search, |_, _| false);
        }
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}

/// The search with `wandering`.
struct ExploringBehind {
    front: Exploring,
    wanderer: Wanderer,
}

impl Algorithm for ExploringBehind {
    type State = (Explored, NearMisses);

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok((self.front.init(search)?, NearMisses::default()))
    }

    fn step(&self, (explored, misses): &mut Self::State, search: &mut Search) -> Result<Step> {
        let Self { front, wanderer } = self;
        let Some(surroundings) = front.explore_front(explored, search) else {
            return Ok(Step::Continue);
        };
        let mut rng = search.stream();
        if !misses.unexplored.is_empty() && rng.chance(EXPLORING) {
            wanderer.explore_misses(front.spec.batch, misses, &surroundings, search);
            return Ok(Step::Continue);
        }
        let optima = match &front.perturbation {
            Some(perturbation) if !rng.chance(wanderer.settings.share) => {
                front.perturb(perturbation, &surroundings, search, |optimum, worker| {
                    wanderer.is_near(optimum, &surroundings, worker)
                })
            }
            _ => {
                let members = search.archive().members();
                let starts = Vec::from_iter((0..front.restarts(members)).map(|_| {
                    let queued = rng.chance(FROM_OPTIMA).then(|| misses.unwalked.pop()).flatten();
                    queued.unwrap_or_else(|| members[front.draw(members, &mut rng)].clone())
                }));
                wanderer.walk_from(&starts, &surroundings, search)
            }
        };
        for queue in [&mut misses.unexplored, &mut misses.unwalked] {
            queue.extend(optima.iter().cloned(), wanderer.room(search));
        }
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        self.front.archive()
    }
}

impl Exploring {
    /// Explores the next members. If all are explored, it gives the shape of the front instead.
    fn explore_front(&self, explored: &mut Explored, search: &mut Search) -> Option<Surroundings> {
        let members = search.archive().members();
        if members.is_empty() {
            search.starts(1, self.initialise.as_ref());
            return None;
        }
        let surroundings = Surroundings::of(members, search.problem().objectives().len());
        for (level, last) in explored.iter_mut().enumerate().take(self.neighbourhoods.len()) {
            let waiting = oldest_after(*last, members, self.spec.batch);
            if !waiting.is_empty() {
                *last = self.explore_members(level, &waiting, &surroundings, search);
                return None;
            }
        }
        Some(surroundings)
    }

    /// Explores the `waiting` members with one neighbourhood, and gives the serial number up to
    /// which all are done.
    fn explore_members(
        &self,
        level: usize,
        waiting: &[(u64, usize)],
        surroundings: &Surroundings,
        search: &mut Search,
    ) -> u64 {
        let done = search.count_finished(waiting.len(), |index, worker| {
            let (_, member) = waiting[index];
            let slack = surroundings.focus(member, self.spec.reach_at(level), worker);
            let member = &worker.archive().members()[member];
            let method = Method::Explore { slack, filter: None };
            self.neighbourhoods[level].search(method, member, worker);
            if level == 0 {
                self.mix(member, worker);
            }
        });
        // A member whose turn the budget cut short waits for a run that is resumed with more.
        waiting.get(done).map_or_else(|| waiting[done - 1].0, |(serial, _)| serial - 1)
    }

    /// Perturbs some members, explores what that brings, and gives the perturbed ones that are wanted.
    fn perturb(
        &self,
        perturbation: &BoundOperator,
        surroundings: &Surroundings,
        search: &mut Search,
        is_wanted: impl Fn(&Individual, &mut Worker) -> bool + Sync,
    ) -> Vec<Individual> {
        let reach = self.spec.reach_of_restarts();
        let perturbed = search.parallel(self.restarts(search.archive().members()), |_, worker| {
            let members = worker.archive().members();
            let member = self.draw(members, worker.rng());
            let slack = surroundings.focus(member, reach, worker);
            let mut draft = members[member].draft();
            perturbation.apply(&mut draft, worker);
            let perturbed = worker.evaluate(draft)?;
            worker.offer(&perturbed);
            self.mix(&perturbed, worker);
            // It is likely to be just dominated, and so to have neighbours that no member has.
            let (own, weights) = (members[member].score(), worker.weights());
            let excess = perturbed.score().weighted(weights) - own.weighted(weights);
            if let Some(widest) = self.neighbourhoods.last().filter(|_| perturbed.score() != own) {
                let method = Method::Explore { slack: slack - excess.min(slack), filter: None };
                widest.search(method, &perturbed, worker);
            }
            is_wanted(&perturbed, worker).then_some(perturbed)
        });
        perturbed.into_iter().flatten().collect()
    }

    /// The restarts of one iteration. With a lone member, two keep two cores busy, and more would
    /// repeat each other's work.
    fn restarts(&self, members: &[Individual]) -> usize {
        self.spec.batch.div_ceil(8).min(members.len() + 1)
    }

    /// The member to restart from.
    fn draw(&self, members: &[Individual], rng: &mut Rng) -> usize {
        let drawn = (0..self.spec.newest_of).map(|_| rng.below(members.len()));
        drawn.max_by_key(|&member| members[member].serial).unwrap_or(0)
    }

    fn mix(&self, parent: &Individual, worker: &mut Worker) {
        let Some(crossover) = &self.crossover else { return };
        let mut peers: Vec<usize> = (0..worker.peer_count()).collect();
        worker.rng().shuffle(&mut peers);
        for peer in peers.into_iter().take(self.spec.mates) {
            let Some(mate) = worker.peer(peer).filter(|_| !worker.is_exhausted()) else { break };
            let mut children: [Draft; 2] = [parent.draft(), mate.draft()];
            let [a, b] = &mut children;
            crossover.cross(a, b, worker);
            for child in children {
                worker.evaluate(child).inspect(|child| worker.offer(child));
            }
        }
    }
}

/// The serial numbers and indices of the `count` oldest members that entered after `last`, and of
/// any that entered with them.
fn oldest_after(last: u64, members: &[Individual], count: usize) -> Vec<(u64, usize)> {
    let mut waiting: Vec<_> = members
        .iter()
        .map(|member| member.serial)
        .zip(0..)
        .filter(|&(serial, _)| serial > last)
        .collect();
    if waiting.len() > count {
        let newest = waiting.select_nth_unstable(count - 1).1.0;
        waiting.retain(|&(serial, _)| serial <= newest);
    }
    waiting.sort_unstable();
    waiting
}
