//! Mathematics on plain numbers: Pareto sorting, hypervolume and the sampling of directions.

pub(crate) mod cover;
pub(crate) mod directions;
mod estimate;
mod hypervolume;
pub mod pareto;
