//! The algorithms that need a representation. They use only the API that an outsider has.

mod auto;
mod bayesian;
mod cma;
mod de;
mod numeric;
mod probe;
mod pso;

pub use auto::Auto;
pub use bayesian::Bayesian;
pub use cma::{CmaEs, Restarts};
pub use de::{De, DeVariant};
pub use probe::CoordinateProbe;
pub use pso::Pso;
