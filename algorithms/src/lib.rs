//! The algorithms that need a representation. They use only the API that an outsider has.

mod cma;
mod de;
mod numeric;
#[allow(dead_code)]
mod numeric_plan;
mod pso;

pub use cma::{CmaEs, Restarts};
pub use de::{De, DeVariant};
pub use pso::Pso;
