//! The standard test functions of real variables, for comparing heurikit with the literature.

mod constrained;
mod dtlz;
mod function;
mod problem;
mod single;
mod zdt;

pub use function::Function;
pub use problem::Continuous;
