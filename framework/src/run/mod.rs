//! From a recipe to a result folder. Each module uses only those before it: `engine`, `result`,
//! `recipe`, `folder`, `conformance`.

pub mod conformance;
pub(crate) mod engine;
pub mod folder;
pub mod recipe;
mod result;
