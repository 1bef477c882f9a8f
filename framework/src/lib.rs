//! The traits, registry, recipes, engine and search loops of heurikit.
//!
//! Three axes are open: a [`Problem`], an [`Operator`] or [`Archive`], and an [`Algorithm`]. Each
//! is a plain trait; [`macro@plugin`] gives an implementation a name in recipes. A [`Recipe`] binds
//! the named parts into a [`Solver`], which can also be built in Rust.

extern crate self as heurikit_framework;

mod algorithm;
mod archive;
pub mod colony;
mod compose;
pub mod conformance;
mod engine;
mod erasure;
mod error;
pub mod evolution;
pub mod folder;
mod individual;
pub mod kind;
pub mod local;
mod objective;
mod operator;
pub mod pareto;
mod phases;
pub mod plugin;
mod problem;
pub mod random;
pub mod recipe;
mod representation;
mod score;
pub mod text;

pub use algorithm::{Algorithm, Findings, Step, Study};
pub use archive::{Archive, spread};
pub use colony::ConstructionGraph;
pub use engine::{HistoryRow, Outcome, Progress, Search, Solver, Stop, StoppedBy, Worker};
pub use erasure::{
    AnySolution, AnyState, BoundAlgorithm, BoundDistance, BoundEnumeration, BoundGraph,
    BoundNeighbourhood, BoundProblem, BoundStudy, Capabilities, SolutionType,
};
pub use error::{Error, Result};
pub use heurikit_macros::{parameters, plugin};
pub use individual::{Draft, Individual};
pub use local::Neighbourhood;
pub use objective::{Evaluation, Objective, Sense};
pub use operator::{BoundCrossover, BoundOperator, Crossover, Operator};
#[doc(hidden)]
pub use plugin::private as __private;
pub use plugin::{Kind, Slot, Spec};
pub use problem::{Distance, Enumeration, Figure, OutputFile, Problem, Setup};
pub use random::Rng;
pub use recipe::Recipe;
pub use representation::{Representation, Space};
pub use score::Score;

/// What a plugin needs: `use heurikit::prelude::*`.
pub mod prelude {
    pub use std::ops::ControlFlow;
    pub use std::sync::Arc;

    pub use crate::colony::Choice;
    pub use crate::local::{Attributes, Delta, Visitor};
    pub use crate::text::Text;
    pub use crate::{
        Algorithm, Archive, BoundAlgorithm, BoundCrossover, BoundNeighbourhood, BoundOperator,
        BoundProblem, Capabilities, ConstructionGraph, Crossover, Distance, Draft, Enumeration,
        Error, Evaluation, Figure, Individual, Neighbourhood, Objective, Operator, OutputFile,
        Problem, Recipe, Representation, Result, Rng, Score, Search, Setup, Slot, Solver, Space,
        Spec, Step, Stop, Worker, kind, parameters,
    };
    pub use heurikit_macros::plugin;
}
