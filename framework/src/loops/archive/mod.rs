//! Archives keep the best solutions found. Their non-dominated members are a run's result.

mod best;
mod bounded;
mod capped;
mod cells;
mod crowding;
mod epsilon;
mod mirror;
pub(crate) mod nearest;
mod neighbours;
mod strips;
pub(crate) mod thinning;
mod unbounded;

pub use best::Best;
pub use bounded::{Clustering, Crowding, Truncation};
pub use capped::Capped;
pub use cells::{Cells, Descriptor};
pub use epsilon::Epsilon;
pub use mirror::Population;
pub use unbounded::Unbounded;
