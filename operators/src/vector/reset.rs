//! The mutation that draws genes afresh.

use heurikit_framework::{
    BoundOperator, BoundProblem, Error, Operator, Result, Rng, Spec, Worker, kind, plugin,
};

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

struct Redraw<T> {
    rate: Option<f64>,
    draw: fn((T, T), &mut Rng) -> T,
}

macro_rules! redraws {
    ($($vector:ty: $gene:ty),*) => {$(
        impl Operator for Redraw<$gene> {
            type Solution = $vector;

            fn apply(&self, genes: &mut $vector, bounds: &Bounds<$gene>, worker: &mut Worker) {
                for_some(genes.len(), self.rate, worker.rng(), |index, rng| {
                    genes[index] = (self.draw)(bounds.ranges()[index], rng);
                });
            }
        }
    )*};
}

redraws!(RealVector: f64, IntegerVector: i64);

struct Rechoose(Option<f64>);

impl Operator for Rechoose {
    type Solution = ChoiceVector;

    fn apply(&self, choices: &mut ChoiceVector, options: &Vec<usize>, worker: &mut Worker) {
        for_some(choices.len(), self.0, worker.rng(), |at, rng| {
            choices[at] = rng.below(options[at])
        });
    }
}

impl Spec<kind::Operator> for Reset {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let rate = self.rate;
        BoundOperator::new(Redraw { rate, draw: real::draw }, problem)
            .or_else(|_| BoundOperator::new(Redraw { rate, draw: integer::draw }, problem))
            .or_else(|_| BoundOperator::new(Rechoose(rate), problem))
            .map_err(|_| Error::misfit("it works on real, integer and choice solutions"))
    }
}
