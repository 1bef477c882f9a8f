//! The traits of problems, operators, archives and algorithms, the search and the worker that they
//! are handed, and the erasure of their types. These need each other, so they share a layer.

mod algorithm;
pub(crate) mod archive;
mod axis;
mod batch;
mod chooser;
pub(crate) mod columns;
pub(crate) mod composite;
mod constraint;
pub(crate) mod control;
mod declared;
mod erasure;
pub(crate) mod evaluation;
mod focus;
pub(crate) mod gains;
mod graph;
mod individual;
pub(crate) mod kind;
pub(crate) mod learning;
mod neighbourhood;
mod objective;
pub(crate) mod operator;
mod pilot;
mod place;
mod problem;
mod representation;
mod score;
pub(crate) mod scored;
pub(crate) mod search;
pub(crate) mod stop;
pub(crate) mod threads;
mod worker;

pub use algorithm::{Algorithm, Findings, Step, Study};
pub use archive::Archive;
pub use axis::Axis;
pub use chooser::Chosen;
pub use constraint::Constraint;
pub use declared::Declared;
pub use erasure::{
    AnySolution, AnyState, BoundAlgorithm, BoundDistance, BoundEnumeration, BoundGraph,
    BoundProblem, BoundStudy, Capabilities, Part, Projection, SolutionType,
};
pub(crate) use erasure::{BoundPart, reading_solutions_of};
pub use evaluation::{Answer, Cache, Executor, Sources};
pub use graph::{Choice, ConstructionGraph};
pub(crate) use individual::costs_of;
pub use individual::{Draft, Individual};
pub use learning::{Feedback, Learner};
pub use neighbourhood::{Attributes, Delta, Neighbourhood, Visitor};
pub(crate) use objective::Failure;
pub use objective::{Evaluation, Objective, Sense};
pub use operator::{BoundCrossover, BoundOperator, Crossover, Operator};
pub use pilot::Forecast;
pub use problem::{Distance, Enumeration, Figure, OutputFile, Problem, Setup};
pub use representation::{Representation, Space};
pub(crate) use score::{Detail, Extent, covers, given_weights};
pub use score::{Estimate, Score};
pub use search::Search;
pub use stop::{Stop, StoppedBy};
pub use worker::Worker;
