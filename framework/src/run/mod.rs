//! From a recipe to a result folder. Each module uses only those before it: `names`, `engine`,
//! `result`, `recipe`, `folder`, `conformance`.

pub mod conformance;
pub(crate) mod engine;
pub mod folder;
mod names;
pub mod recipe;
mod result;
