//! The `continuous` plugin: how a recipe names a test function.

use heurikit_framework::prelude::*;

use crate::instance::Function;
use crate::problem::{Continuous, MOST_OBJECTIVES, MOST_VARIABLES};

/// Test functions: zdt1 to zdt4, zdt6, dtlz1 to dtlz7, wfg1 to wfg9, tnk, osy, sphere, rastrigin and rosenbrock.
#[plugin(kind::Problem, "continuous")]
struct ContinuousSpec {
    /// The function to minimise.
    function: Function,
    /// The number of variables. As the function was published, if left out.
    #[param(min = 1, max = MOST_VARIABLES)]
    variables: Option<usize>,
    /// The number of objectives of a DTLZ or WFG function; 3 if left out.
    #[param(min = 1, max = MOST_OBJECTIVES)]
    objectives: Option<usize>,
}

impl Spec<kind::Problem> for ContinuousSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        BoundProblem::new(Continuous::sized(self.function, self.variables, self.objectives)?)
    }
}
