//! The one boundary at which the types of problems and solutions are erased.
//!
//! Authors write typed problems and operators; loops are compiled once and see the `Bound` forms.
//! Binding checks that the types agree, so the downcasts here cannot fail during a search. They
//! happen once per operator call or local search, never per move.

mod algorithm;
mod capabilities;
mod instance;
mod operator;
mod part;
mod problem;
mod solution;
mod tagged;

pub use algorithm::{AnyState, BoundAlgorithm, BoundStudy};
pub use capabilities::{BoundDistance, BoundEnumeration, BoundGraph, Capabilities};
pub(crate) use part::BoundPart;
pub use part::{Part, Projection};
pub use problem::BoundProblem;
pub(crate) use solution::reading_solutions_of;
pub use solution::{AnySolution, SolutionType};
