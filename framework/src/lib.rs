//! The traits, registry, recipes, engine and search loops of heurikit.
//!
//! Three axes are open: a [`Problem`], an [`Operator`] or [`Archive`], and an [`Algorithm`]. Each
//! is a plain trait; [`macro@plugin`] gives an implementation a name in recipes. A [`Recipe`] binds
//! the named parts into a [`Solver`], which can also be built in Rust.
//!
//! Users depend on the crate `heurikit`, which passes on the stable part of this one. The rest serves
//! the crates of the workspace, and may change in any release.

extern crate self as heurikit_framework;

// The layers, from the lowest. Each imports only from those before it, and never through this file.
mod base;

mod maths;

pub mod plugin;

mod model;
mod runtime;

mod loops;

mod run;

pub use base::{Error, Result, Rng, elementary, memory, random, simd, text};
pub use heurikit_macros::{Representation, parameters, plugin};
pub use loops::local::BoundNeighbourhood;
pub use loops::{archive, colony, evolution, islands, local, phases, rebuild};
pub use maths::pareto;
pub use model::archive::spread;
pub use model::{
    Algorithm, Archive, Asynchronous, Axis, BoundCrossover, BoundOperator, Condition, Constraint,
    ConstructionGraph, Crossover, Declared, Distance, Enumeration, Estimate, Evaluation, Feedback,
    Figure, Findings, GridAxis, Learner, Neighbourhood, Objective, Operator, OutputFile, Problem,
    Representation, Score, Sense, Setup, Space, Step, Study, UnderWay,
};
pub use plugin::{Kind, Slot, Spec};
pub use run::engine::{AskTell, Elite, HistoryRow, OperatorRow, Outcome, Progress, Solver};
pub use run::recipe::{Known, Recipe};
pub use run::{conformance, folder, recipe};
pub use runtime::{
    Answer, AnySolution, AnyState, BoundAlgorithm, BoundDistance, BoundEnumeration, BoundGraph,
    BoundProblem, BoundStudy, Cache, Capabilities, Chosen, Draft, Executor, Forecast, Individual,
    Mark, Part, Projection, Search, SolutionType, Sources, Stop, StoppedBy, Trial, Trials, Worker,
};

/// What the macros expand to.
#[doc(hidden)]
pub mod __private {
    pub use {inventory, serde, typetag};

    pub use crate::model::composite::mutate_parts;
    pub use crate::plugin::expansion::*;
}

/// The kinds of plugin that the framework defines, for `#[plugin(kind::..., "name")]` and [`Slot`].
pub mod kind {
    pub use crate::loops::colony::kind::{Deposit, Rule, Update};
    pub use crate::loops::evolution::kind::{Fitness, Replacement, Selection};
    pub use crate::loops::local::kind::{Acceptance, Neighbourhood};
    pub use crate::loops::rebuild::kind::{Destroy, Repair};
    pub use crate::model::kind::{Algorithm, Archive, Crossover, Operator, Problem, Study};
}

/// What a plugin needs: `use heurikit::prelude::*`.
pub mod prelude {
    pub use std::ops::ControlFlow;
    pub use std::sync::Arc;

    pub use crate::colony::Choice;
    pub use crate::local::{Attributes, Delta, Visitor};
    pub use crate::text::Text;
    pub use crate::{
        Algorithm, Archive, Asynchronous, BoundAlgorithm, BoundCrossover, BoundNeighbourhood,
        BoundOperator, BoundProblem, Capabilities, Constraint, ConstructionGraph, Crossover,
        Distance, Draft, Enumeration, Error, Evaluation, Feedback, Figure, Individual, Learner,
        Neighbourhood, Objective, Operator, OutputFile, Problem, Recipe, Representation, Result,
        Rng, Score, Search, Setup, Slot, Solver, Space, Spec, Step, Stop, UnderWay, Worker, kind,
        parameters,
    };
    pub use heurikit_macros::plugin;
}
