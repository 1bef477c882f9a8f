//! The search behind a front.
//!
//! The last points that a front lacks are no neighbours of its members. Each is a few moves from
//! one, by way of solutions that are only just dominated, or lies near a local optimum that is
//! nearly good enough. The archive drops such near misses, so nothing else would look at them.

use heurikit_macros::parameters;

use super::near_misses::{NearMissFilter, NearMisses};
use super::surroundings::Surroundings;
use crate::base::{Result, Values};
use crate::loops::local::descent::{self, Descender};
use crate::loops::local::iterated::Rises;
use crate::loops::local::{
    Accept, BoundNeighbourhood, Method, Metropolis, Moves, Pick, Trajectory, kind,
};
use crate::plugin::Slot;
use crate::runtime::{BoundProblem, Individual, Search, Worker};

/// A local optimum may lie this many times `margin` behind the front.
const OPTIMA_MARGIN: f64 = 4.0;
/// A queue may grow as long as the front, or to this length if the front is shorter.
const USUAL_ROOM: usize = 1024;
/// It holds no more variables than this, which bounds the memory and the checkpoint.
const MOST_VARIABLES: usize = 1 << 21;
/// A solution counts for so many variables at least.
const LEAST_SIZE: usize = 64;

/// A search among the near misses: the solutions on or just behind the front. Each is explored once, and
/// those that are local optima start an iterated local search that stays warm and meets more.
#[parameters]
pub struct Wandering {
    /// The moves and the kick. Near misses are explored with these moves too.
    #[param(default = "standard")]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// How far behind the front a near miss may lie, in mean distances from one member to the next.
    /// A local optimum may lie four times as far.
    #[param(default = 0.7, min = 0, max = 1000)]
    pub margin: f64,
    /// The share of the restarts that walk and do not use `perturbation`; all, if there is none.
    #[param(default = 0.7, above = 0, max = 1)]
    pub share: f64,
    /// The kicks of one walk, per site of the neighbourhood.
    #[param(default = 0.7, above = 0, max = 1000)]
    pub kicks_per_site: f64,
    /// The temperature, as a share of the mean rise from one local optimum to the next.
    #[param(default = 0.15, min = 0, max = 1000)]
    pub temperature: f64,
}

/// [`Wandering`], bound to a problem.
pub(super) struct Wanderer {
    pub(super) settings: Wandering,
    moves: BoundNeighbourhood,
    /// Over how many members on each side the front is measured.
    reach: usize,
    /// The most solutions that one queue holds, and that one iteration builds.
    most_held: usize,
}

impl Wanderer {
    pub(super) fn bind(settings: &Wandering, reach: usize, problem: &BoundProblem) -> Result<Self> {
        Ok(Self {
            settings: settings.clone(),
            moves: settings.neighbourhood.bind(problem)?,
            reach,
            most_held: MOST_VARIABLES.div_ceil(problem.size_of_parts().max(LEAST_SIZE)),
        })
    }

    /// How long a queue may grow.
    pub(super) fn room(&self, search: &Search) -> usize {
        search.archive().members().len().max(USUAL_ROOM).min(self.most_held)
    }

    /// Explores up to `batch` near misses, and queues those among their neighbours.
    pub(super) fn explore_misses(
        &self,
        batch: usize,
        misses: &mut NearMisses,
        surroundings: &Surroundings,
        search: &mut Search,
    ) {
        let starts = Vec::from_iter((0..batch).map_while(|_| misses.unexplored.pop()));
        let found = search.parallel(starts.len(), |index, worker| {
            let (start, margin) = (&starts[index], self.settings.margin);
            let (slack, margins) = surroundings.focus_behind(start, self.reach, margin, worker);
            let mut filter = NearMissFilter::new(margins, self.most_held.div_ceil(starts.len()));
            if slack > 0.0 {
                self.moves.search(
                    Method::Explore { slack, filter: Some(&mut filter) },
                    start,
                    worker,
                );
            }
            filter.kept
        });
        misses.unexplored.extend(found.into_iter().flatten(), self.room(search));
    }

    /// Walks from each of `starts`, and gives the local optima that are near misses.
    pub(super) fn walk_from(
        &self,
        starts: &[Individual],
        surroundings: &Surroundings,
        search: &mut Search,
    ) -> Vec<Individual> {
        let optima = search.parallel(starts.len(), |index, worker| {
            let margins = self.margins_of_optima(&starts[index], surroundings, worker);
            let mut filter = NearMissFilter::new(margins, self.most_held.div_ceil(starts.len()));
            self.moves.search(Method::Wander(&self.settings, &mut filter), &starts[index], worker);
            filter.kept
        });
        optima.into_iter().flatten().collect()
    }

    /// The margins for the local optima around `start`. It gives `worker` the weights there.
    fn margins_of_optima(
        &self,
        start: &Individual,
        surroundings: &Surroundings,
        worker: &mut Worker,
    ) -> Values {
        let margin = OPTIMA_MARGIN * self.settings.margin;
        surroundings.focus_behind(start, self.reach, margin, worker).1
    }

    /// Whether the local `optimum` is a near miss.
    pub(super) fn is_near(
        &self,
        optimum: &Individual,
        surroundings: &Surroundings,
        worker: &mut Worker,
    ) -> bool {
        let margins = self.margins_of_optima(optimum, surroundings, worker);
        NearMissFilter::new(margins, 1).admits(optimum.score(), worker)
    }
}

/// Walks among local optima, and shows each to the archive and to `filter`.
pub(crate) fn wander<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    settings: &Wandering,
    filter: &mut NearMissFilter,
    worker: &mut Worker,
) {
    let rules = descent::DescentRules { accept: Accept::Weighted, pick: Pick::First };
    let mut descender = Descender::new(walk, rules, worker);
    let (mut current, mut rises) = (walk.here.clone(), Rises::default());
    descender.wake_all();
    for _ in 0..(settings.kicks_per_site * walk.sites() as f64).ceil() as u64 {
        if worker.is_exhausted() {
            break;
        }
        descender.kick(walk, worker);
        descender.settle(walk, worker);
        walk.offer(worker);
        if filter.admits(&walk.here.score, worker) {
            filter.kept.push(walk.individual(worker));
        }
        let change = walk.here.level.less(current.level);
        rises.note(change, walk.scalariser.rounding);
        let (temperature, draw) = (settings.temperature * rises.mean(), 1.0 - worker.rng().unit());
        let is_accepted =
            Metropolis::accepts(change.cost - walk.scalariser.rounding, temperature, draw);
        if change.is_below(if is_accepted { f64::INFINITY } else { f64::NEG_INFINITY }) {
            current.clone_from(&walk.here);
        } else {
            walk.here.clone_from(&current);
        }
    }
}
