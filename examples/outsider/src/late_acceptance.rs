//! An algorithm for every problem: late acceptance hill climbing (Burke and Bykov, 2017).

use std::collections::VecDeque;

use heurikit::prelude::*;
use serde::{Deserialize, Serialize};

/// Accepts a move unless it is worse than both the current solution and the one `memory` moves ago.
#[plugin(kind::Algorithm, "late_acceptance")]
struct LateAcceptance {
    /// The moves.
    #[param(default = "standard")]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// How many moves back it looks.
    #[param(default = 50, min = 1, max = 1_000_000)]
    memory: usize,
}

impl Spec<kind::Algorithm> for LateAcceptance {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(Climbing {
            moves: self.neighbourhood.bind(problem)?,
            memory: self.memory,
        }))
    }
}

struct Climbing {
    moves: BoundNeighbourhood,
    memory: usize,
}

#[derive(Serialize, Deserialize)]
struct Climb {
    current: Individual,
    /// The violation and the cost after each of the last moves.
    past: VecDeque<(f64, f64)>,
}

impl Algorithm for Climbing {
    type State = Climb;

    fn init(&self, search: &mut Search) -> Result<Climb> {
        let current = search
            .starts(1, None)
            .pop()
            .ok_or_else(|| Error::failure("no budget is left for a start"))?;
        Ok(Climb { current, past: VecDeque::new() })
    }

    fn step(&self, Climb { current, past }: &mut Climb, search: &mut Search) -> Result<Step> {
        let weights =
            vec![1.0 / current.score().costs().len() as f64; current.score().costs().len()];
        let level = |score: &Score| (score.violation(), score.weighted(&weights));
        search.single(|worker| {
            worker.set_weights(&weights);
            let mut walker = self.moves.walk(current, worker);
            for _ in 0..1000 {
                let Some(change) = walker.propose(worker) else { continue };
                let now = level(walker.score());
                let next = (now.0 + change.violation, now.1 + change.cost);
                past.resize(self.memory, now);
                let earlier = past.pop_front().unwrap_or(now);
                if (next <= now || next < earlier) && walker.accept(worker) {
                    walker.offer(worker);
                }
                past.push_back(level(walker.score()));
            }
            *current = walker.individual(worker);
        });
        Ok(Step::Continue)
    }
}
