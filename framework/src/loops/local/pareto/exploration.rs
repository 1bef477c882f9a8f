//! A look at every neighbour of one solution, for Pareto local search.

use std::ops::ControlFlow;

use super::near_misses::NearMissFilter;
use crate::loops::local::walk::Position;
use crate::loops::local::{Moves, Trajectory};
use crate::model::Score;
use crate::runtime::Worker;

/// The most neighbours that wait to be built.
const MOST_WAITING: usize = 4096;

/// Offers every neighbour that the archive wants, and shows the others to `filter`. The walk ends
/// where it began.
pub(crate) fn explore<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    slack: f64,
    mut filter: Option<&mut NearMissFilter>,
    worker: &mut Worker,
) {
    let home = walk.here.clone();
    let (mut score, mut wanted, mut near) = (home.score.clone(), Vec::new(), Vec::new());
    for site in 0..walk.sites() {
        if worker.is_exhausted() {
            break;
        }
        walk.scan(site, slack, worker, |seen| {
            score.clone_from(&home.score);
            seen.scalariser.add_to(&mut score);
            if !home.score.covers(&score) && seen.worker.wants(&score) {
                wanted.push((seen.step, score.clone()));
            } else if filter.as_mut().is_some_and(|filter| filter.admits(&score, seen.worker)) {
                near.push(seen.step);
            }
            ControlFlow::Continue(())
        });
        if wanted.len() >= MOST_WAITING {
            offer_best_first(walk, &home, &mut wanted, worker);
        }
    }
    offer_best_first(walk, &home, &mut wanted, worker);
    let Some(filter) = filter else { return };
    for step in near {
        if !worker.is_exhausted() && walk.make(&step, worker) {
            filter.kept.push(walk.individual(worker));
            walk.here.clone_from(&home);
        }
    }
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
