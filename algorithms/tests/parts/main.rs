//! A cost in parts, under `auto` and every search that uses it, against full evaluation and brute force.

mod deltas;
mod faults;
mod models;
mod optima;

use heurikit_algorithms as _;
use heurikit_framework::Outcome;
use heurikit_framework::prelude::*;

fn solver(problem: &BoundProblem, algorithm: &str) -> Result<Solver<'static>> {
    Ok(Solver::bound(problem, &Slot::<kind::Algorithm>::parse(algorithm)?.bind(problem)?))
}

fn solve(problem: &BoundProblem, algorithm: &str, evaluations: u64) -> Result<Outcome> {
    solver(problem, algorithm)?.stop(Stop::default().evaluations(evaluations)?).run()?.completed()
}
