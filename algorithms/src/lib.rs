//! The algorithms that need a representation. They use only the API that an outsider has.

mod bayesian;
mod cma;
mod de;
mod numeric;
#[allow(dead_code)]
mod numeric_plan;
mod probe;
mod pso;

pub use bayesian::Bayesian;
pub use cma::{CmaEs, Restarts};
pub use de::{De, DeVariant};
pub use probe::CoordinateProbe;
pub use pso::Pso;
