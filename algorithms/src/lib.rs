//! The algorithms that need a representation. They use only the API that an outsider has.

mod auto;
mod bayesian;
mod ccmo;
mod cma;
mod de;
mod flips;
mod linkage;
mod near_start;
mod numeric;
mod portfolio;
mod probe;
mod pso;
mod sqp;

pub use auto::Auto;
pub use bayesian::Bayesian;
pub use ccmo::{Ccmo, Variation};
pub use cma::{CmaEs, Restarts};
pub use de::{De, DeVariant};
pub use flips::Flips;
pub use linkage::Linkage;
pub use near_start::NearStart;
pub use portfolio::Portfolio;
pub use probe::CoordinateProbe;
pub use pso::Pso;
pub use sqp::{Sqp, SqpOperator};
