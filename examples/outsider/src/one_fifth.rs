//! An operator that learns: Rechenberg's one-fifth rule.

use heurikit::prelude::*;

/// Moves every variable by a normal step, whose size grows while over a fifth of the steps succeed.
#[plugin(kind::Operator, "one_fifth")]
struct OneFifth;

impl Learner for OneFifth {
    type Memory = f64;
    type Trial = f64;

    fn first_memory(&self) -> f64 {
        0.1
    }

    fn choose(&self, &size: &f64, _: &mut Rng) -> f64 {
        size
    }

    fn learn(&self, size: &mut f64, _: &f64, feedback: Feedback) {
        *size = f64::clamp(*size * if feedback.improved { 1.2 } else { 0.955 }, 1e-15, 1.0);
    }
}

impl Spec<kind::Operator> for OneFifth {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        BoundOperator::learning(Self, problem, |size, point: &mut RealVector, bounds, worker| {
            for (x, &(lower, upper)) in point.iter_mut().zip(bounds.ranges()) {
                *x = f64::clamp(*x + size * (upper - lower) * worker.rng().normal(), lower, upper);
            }
        })
    }
}
