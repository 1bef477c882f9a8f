//! The best solution so far.

use heurikit_macros::plugin;

use crate::base::{Result, Values};
use crate::model::{Archive, Score, given_weights, kind};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// Keeps the best solution so far, and no other.
#[plugin(kind::Archive, "best")]
pub struct Best {
    /// With several objectives, the weight of each in the sum that decides. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Archive> for Best {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Archive>> {
        Ok(Box::new(Incumbent { weights: given_weights(&self.weights, problem)?, best: None }))
    }
}

struct Incumbent {
    weights: Values,
    best: Option<Individual>,
}

impl Archive for Incumbent {
    fn accepts(&self, score: &Score) -> bool {
        self.best.as_ref().is_none_or(|best| score.compare(best.score(), &self.weights).is_lt())
    }

    fn insert(&mut self, individual: Individual) -> bool {
        self.best = Some(individual);
        true
    }

    fn members(&self) -> &[Individual] {
        self.best.as_slice()
    }
}
