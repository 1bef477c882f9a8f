//! The mutation that draws genes afresh.

use heurikit_framework::prelude::*;

use super::steps::bind;
use super::{Bounds, for_some};
use crate::{ChoiceVector, IntegerVector, RealVector, integer, real};

/// Redraws some variables of a real, integer or choice vector, uniformly within their bounds. It
/// suits integers that stand for categories.
#[plugin(kind::Operator, "reset")]
pub struct Reset {
    /// The chance that a variable is redrawn. One over their number if left out.
    #[param(min = 0, max = 1, tune = [0.005, 0.5], log)]
    pub rate: Option<f64>,
}

impl Spec<kind::Operator> for Reset {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let rate = self.rate;
        let reals = move |genes: &mut RealVector, bounds: &Bounds<f64>, rng: &mut Rng| {
            redraw(genes, bounds.ranges(), rate, real::draw, rng);
        };
        let whole = move |genes: &mut IntegerVector, bounds: &Bounds<i64>, rng: &mut Rng| {
            redraw(genes, bounds.ranges(), rate, integer::draw, rng);
        };
        let choices = move |choices: &mut ChoiceVector, options: &Vec<usize>, rng: &mut Rng| {
            redraw(choices, options, rate, |count, rng| rng.below(count), rng);
        };
        bind(problem, reals)
            .or_else(|_| bind(problem, whole))
            .or_else(|_| bind(problem, choices))
            .map_err(|_| Error::misfit("it works on real, integer and choice solutions"))
    }
}

fn redraw<T, R: Copy>(
    genes: &mut [T],
    ranges: &[R],
    rate: Option<f64>,
    draw: impl Fn(R, &mut Rng) -> T,
    rng: &mut Rng,
) {
    for_some(genes.len(), rate, rng, |at, rng| genes[at] = draw(ranges[at], rng));
}
