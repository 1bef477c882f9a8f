//! A descent as an operator, for the `local_search` of any loop.

use heurikit_framework::Axis;
use heurikit_framework::prelude::*;

use super::descent::Descent;
use super::slopes::smooth_step;
use super::{Reals, Rules, check_reals};
use crate::near_start::Window;
use crate::numeric::{Cube, Reading, Sample};

/// Improves the real variables of a solution by sequential quadratic programming, as the algorithm
/// `sqp` does, on the weighted sum of its task. It evaluates one solution at a time.
#[plugin(kind::Operator, "sqp")]
pub struct SqpOperator {
    /// The most steps. Each takes an evaluation for every variable, and a few more.
    #[param(default = 30, min = 1, tune = [1, 100], log)]
    pub iterations: u64,
}

impl Spec<kind::Operator> for SqpOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        check_reals(problem)?;
        let (axes, iterations) = (problem.axes()?, self.iterations);
        Ok(BoundOperator::from_fn(move |draft, worker| {
            if let Some(mut best) = worker.evaluate(draft.clone()) {
                descend(&mut best, &axes, iterations, worker);
                *draft = best.into();
            }
        }))
    }
}

/// Replaces `best` with each better solution that it meets. `None` if it cannot go on.
fn descend(
    best: &mut Individual,
    axes: &[Axis],
    iterations: u64,
    worker: &mut Worker,
) -> Option<()> {
    let (problem, weights) = (worker.problem(), worker.weights().to_vec());
    let mut numbers = problem.numbers(best.solution());
    let cube = Cube::new(&Window::where_unbounded(axes, &numbers).narrow(axes));
    let (reals, whole) = (Reals::of(&cube), cube.point(&numbers));
    let reading = |it: &Individual| Reading::of(it.score(), &weights, problem.constraints());
    let start = reals.part_of(Sample { point: whole.clone(), reading: reading(best) });
    (!start.reading.is_failed() && !start.point.is_empty()).then_some(())?;

    let rng = &mut Rng::new(worker.rng().bits());
    let mut read_one = |places: &Vec<f64>| {
        (!worker.is_exhausted()).then_some(())?;
        cube.numbers(&reals.put(places, &whole), &mut numbers);
        let found = worker.evaluate(problem.with_numbers(best.solution(), &numbers))?;
        worker.offer(&found);
        if found.score().compare(best.score(), &weights).is_lt() {
            best.clone_from(&found);
        }
        Some(reading(&found))
    };
    let read = &mut |places: &[Vec<f64>]| places.iter().map(&mut read_one).collect();
    let rules = Rules::new(None, start.point.len(), problem.constraints());
    let difference = smooth_step(&start, rng, read)??;
    let mut descent = Descent::new(start, difference);
    (0..iterations).try_for_each(|_| descent.iterate(&rules, None, read)?.then_some(()))
}
