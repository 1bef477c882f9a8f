//! The traits, registry, recipes, engine and search loops of heurikit.

mod error;
pub mod pareto;
pub mod random;
pub mod text;

pub use error::{Error, Result};
