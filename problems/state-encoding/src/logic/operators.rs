//! Operators for the least logic. They go by the estimate, whatever the objectives are, so that a
//! slow synthesiser is shown only promising codes.

use heurikit_framework::local::Metropolis;
use heurikit_framework::prelude::*;

use super::attraction::Attraction;
use super::estimate::Estimator;
use super::moves::{LogicMove, MoveSampler, scale};
use crate::encoding::Encoding;
use crate::instance::Instance;
use crate::objectives::StateEncoding;

/// Fresh codes that put attracted states close together, under a random mixture of shared outputs,
/// successors, predecessors and inputs. Each bit then gets the polarity with less estimated logic.
/// Above 2,000 states, only the polarities change.
#[plugin(kind::Operator, "attracted_codes")]
struct AttractedCodes {
    /// The moves for each state that anneal the sum of attraction times Hamming distance.
    #[param(default = 200, min = 1, max = 10_000_000)]
    sweeps: usize,
}

impl Spec<kind::Operator> for AttractedCodes {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let typed = problem.typed::<StateEncoding>()?;
        let (estimator, attraction) = (typed.estimator()?, Attraction::of(&typed.instance));
        BoundOperator::new(
            AttractionAnnealing { estimator, attraction, sweeps: self.sweeps },
            problem,
        )
    }
}

struct AttractionAnnealing {
    estimator: Arc<Estimator>,
    attraction: Option<Attraction>,
    sweeps: usize,
}

impl Operator for AttractionAnnealing {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, instance: &Arc<Instance>, worker: &mut Worker) {
        let mut codes = encoding.first_codes();
        if let Some(attraction) = &self.attraction {
            attraction.random(worker.rng()).anneal(&mut codes, instance.bits, self.sweeps, worker);
        }
        let mut size = self.estimator.size(&codes);
        for bit in (0..instance.bits).take_while(|_| !worker.is_exhausted()) {
            let inverted = LogicMove::Invert(1 << bit).applied(&codes);
            let inverted_size = self.estimator.size(&inverted);
            if inverted_size < size {
                (codes, size) = (inverted, inverted_size);
            }
        }
        *encoding = Encoding::single(codes);
    }
}

/// A walk by the moves of `logic_swap` that cools on the estimated logic, and counts no evaluations.
/// It goes on, for up to ten times its length, until the codes have changed.
#[plugin(kind::Operator, "estimated_swaps")]
struct EstimatedSwaps {
    /// The moves to try.
    #[param(default = 5, min = 1, max = 100_000_000)]
    moves: usize,
    /// The first temperature, in AND nodes of a machine that has 100. It falls to a third.
    #[param(default = 2.0, min = 0, max = 1e6)]
    temperature: f64,
}

impl Spec<kind::Operator> for EstimatedSwaps {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let typed = problem.typed::<StateEncoding>()?;
        let (estimator, proposer) = (typed.estimator()?, MoveSampler::new(&typed.instance, 0.5));
        let temperature = self.temperature * scale(&estimator, &typed.instance);
        BoundOperator::new(
            EstimateWalk { estimator, proposer, moves: self.moves, temperature },
            problem,
        )
    }
}

struct EstimateWalk {
    estimator: Arc<Estimator>,
    proposer: MoveSampler,
    moves: usize,
    temperature: f64,
}

impl Operator for EstimateWalk {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, _: &Arc<Instance>, worker: &mut Worker) {
        let start = encoding.first_codes();
        let (mut codes, mut size) = (start.clone(), f64::from(self.estimator.size(&start)));
        for step in 0..10 * self.moves {
            if worker.is_exhausted() || step >= self.moves && codes != start {
                break;
            }
            let temperature =
                self.temperature / (1.0 + 2.0 * (step as f64 / self.moves as f64).min(1.0));
            let next = self.proposer.draw(&codes, worker.rng()).applied(&codes);
            let next_size = f64::from(self.estimator.size(&next));
            if Metropolis::accepts(next_size - size, temperature, worker.rng().unit()) {
                (codes, size) = (next, next_size);
            }
        }
        *encoding = Encoding::single(codes);
    }
}
