//! Pareto local search (Paquete, Chiarandini and Stützle, 2004): every neighbour of every archive
//! member is offered to the archive.

use std::ops::ControlFlow;

use heurikit_macros::plugin;

use super::surroundings::Surroundings;
use super::trajectory::Position;
use super::{BoundNeighbourhood, Method, Moves, Trajectory, Wandering, kind};
use crate::base::Result;
use crate::model::{
    Algorithm, BoundAlgorithm, BoundCrossover, BoundOperator, BoundProblem, Draft, Individual,
    Score, Search, Step, Worker,
};
use crate::plugin::{Slot, Spec, bind_all, bind_some};

/// The most neighbours that wait to be built.
const MOST_WAITING: usize = 4096;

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
    /// solutions, and the last holds for the rest.
    #[param(toml = "[12]", non_empty, min = 1, max = 1_000_000)]
    pub reach: Vec<usize>,
    /// Mixes each new member, and each perturbed one, with members near it on the front.
    pub crossover: Option<Slot<kind::Crossover>>,
    /// The members that each is mixed with.
    #[param(default = 4, min = 1, max = 1_000)]
    pub mates: usize,
    /// Makes a new solution from a member, when all are explored.
    pub perturbation: Option<Slot<kind::Operator>>,
    /// When all are explored, also walks from a member among the local optima just behind the front,
    /// and explores those; `{}` for its defaults.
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

impl Spec<kind::Algorithm> for ParetoLocalSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Exploring {
            neighbourhoods: bind_all(&self.neighbourhoods, problem)?,
            crossover: bind_some(&self.crossover, problem)?,
            perturbation: bind_some(&self.perturbation, problem)?,
            wandering: match &self.wandering {
                Some(settings) => Some((settings.neighbourhood.bind(problem)?, settings.clone())),
                None => None,
            },
            initialise: bind_some(&self.initialise, problem)?,
            spec: self.clone(),
        }))
    }
}

struct Exploring {
    spec: ParetoLocalSearch,
    neighbourhoods: Vec<BoundNeighbourhood>,
    crossover: Option<BoundCrossover>,
    perturbation: Option<BoundOperator>,
    wandering: Option<(BoundNeighbourhood, Wandering)>,
    initialise: Option<BoundOperator>,
}

impl Algorithm for Exploring {
    /// For each neighbourhood, the serial number of the last member explored.
    type State = Vec<u64>;

    fn init(&self, search: &mut Search) -> Result<Vec<u64>> {
        search.starts(1, self.initialise.as_ref());
        Ok(vec![0; self.neighbourhoods.len()])
    }

    fn step(&self, explored: &mut Vec<u64>, search: &mut Search) -> Result<Step> {
        let members = search.archive().members();
        let surroundings = Surroundings::of(members, search.problem().objectives().len());
        for (level, (neighbourhood, last)) in self.neighbourhoods.iter().zip(explored).enumerate() {
            let waiting = oldest_after(*last, members, self.spec.batch);
            if waiting.is_empty() {
                continue;
            }
            let whole = search.parallel(waiting.len(), |index, worker| {
                let (_, member) = waiting[index];
                let (slack, member) = (
                    surroundings.focus(member, self.reach(level), worker),
                    &worker.archive().members()[member],
                );
                neighbourhood.search(Method::Explore { slack }, member, worker);
                if level == 0 {
                    self.mix(member, worker);
                }
                (!worker.is_exhausted()).then_some(index)
            });
            // A member whose turn the budget cut short waits for a run that is resumed with more.
            let done =
                whole.iter().zip(0..).take_while(|&(&index, turn)| index == Some(turn)).count();
            *last = waiting.get(done).map_or_else(|| waiting[done - 1].0, |(serial, _)| serial - 1);
            return Ok(Step::Continue);
        }
        if members.is_empty() {
            search.starts(1, self.initialise.as_ref());
            return Ok(Step::Continue);
        }
        if self.perturbation.is_none() && self.wandering.is_none() {
            return Ok(Step::Finished);
        }
        // With a lone member, two tasks keep two cores busy; more would repeat each other's work.
        search.parallel(self.spec.batch.div_ceil(8).min(members.len() + 1), |_, worker| {
            let members = worker.archive().members();
            let drawn = (0..self.spec.newest_of).map(|_| worker.rng().below(members.len()));
            let member = drawn.max_by_key(|&member| members[member].serial).unwrap_or(0);
            let slack = surroundings.focus(member, self.reach(self.neighbourhoods.len()), worker);
            if let Some(perturbed) = self.perturb(&members[member], slack, worker) {
                worker.offer(&perturbed);
                self.mix(&perturbed, worker);
                // It is likely to be just dominated, and so to have neighbours that no member has.
                let (own, weights) = (members[member].score(), worker.weights());
                let excess = perturbed.score().weighted(weights) - own.weighted(weights);
                if let Some(widest) =
                    self.neighbourhoods.last().filter(|_| perturbed.score() != own)
                {
                    widest.search(
                        Method::Explore { slack: slack - excess.min(slack) },
                        &perturbed,
                        worker,
                    );
                }
            }
        });
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}

impl Exploring {
    fn reach(&self, level: usize) -> usize {
        self.spec.reach.get(level).or(self.spec.reach.last()).copied().unwrap_or(1)
    }

    fn perturb(&self, member: &Individual, slack: f64, worker: &mut Worker) -> Option<Individual> {
        if let Some((moves, settings)) = &self.wandering
            && (self.perturbation.is_none() || worker.rng().chance(settings.share))
        {
            return Some(moves.search(Method::Wander { settings, slack }, member, worker));
        }
        let mut draft = member.draft();
        self.perturbation.as_ref()?.apply(&mut draft, worker);
        worker.evaluate(draft)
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

/// Offers every neighbour that the archive wants. The walk ends where it began.
pub(super) fn explore<N: Moves>(walk: &mut Trajectory<'_, N>, slack: f64, worker: &mut Worker) {
    let home = walk.here.clone();
    let (mut score, mut wanted) = (home.score.clone(), Vec::new());
    for site in 0..walk.sites() {
        if worker.is_exhausted() {
            break;
        }
        walk.scan(site, slack, worker, |seen| {
            score.clone_from(&home.score);
            seen.scalariser.add_to(&mut score);
            if !home.score.covers(&score) && seen.worker.wants(&score) {
                wanted.push((seen.step, score.clone()));
            }
            ControlFlow::Continue(())
        });
        if wanted.len() >= MOST_WAITING {
            offer_best_first(walk, &home, &mut wanted, worker);
        }
    }
    offer_best_first(walk, &home, &mut wanted, worker);
}

/// Building a neighbour costs far more than scoring it, and the best ones dominate many others.
fn offer_best_first<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    home: &Position<N::State>,
    wanted: &mut Vec<(N::Move, Score)>,
    worker: &mut Worker,
) {
    wanted.sort_by(|a, b| a.1.compare(&b.1, &walk.scalariser.weights));
    for (step, score) in wanted.drain(..) {
        // Only the run's own time limit is worth leaving a neighbour unbuilt for.
        let is_affordable =
            !worker.control().is_out_of_time() || walk.moves.known_end(&step).is_some();
        if is_affordable && worker.wants(&score) && walk.make(&step, worker) {
            walk.offer(worker);
            walk.here.clone_from(home);
        }
    }
}
