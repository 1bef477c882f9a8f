//! Mathematics on plain numbers: Pareto sorting, hypervolume, the sampling of directions, and
//! arithmetic in vectors.

pub(crate) mod cover;
pub(crate) mod directions;
pub mod elementary;
mod estimate;
mod hypervolume;
pub mod pareto;
pub mod simd;
