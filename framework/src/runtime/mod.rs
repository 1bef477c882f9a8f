//! What an author is handed: the search, its workers and their solutions, the door for evaluation,
//! and the bound forms in which the types of `model` are erased.

pub(crate) mod asynchronous;
mod batch;
pub(crate) mod branch;
mod chooser;
pub(crate) mod columns;
pub(crate) mod control;
mod erasure;
pub(crate) mod evaluation;
mod focus;
pub(crate) mod gains;
mod individual;
pub(crate) mod members;
mod offers;
pub(crate) mod pending;
mod pilot;
mod place;
mod pool;
pub(crate) mod scored;
pub(crate) mod search;
pub(crate) mod stop;
pub(crate) mod threads;
mod worker;

pub use chooser::Chosen;
pub use erasure::{
    AnySolution, AnyState, BoundAlgorithm, BoundDistance, BoundEnumeration, BoundGraph,
    BoundProblem, BoundStudy, Capabilities, Part, Projection, SolutionType,
};
pub(crate) use erasure::{BoundPart, reading_solutions_of};
pub use evaluation::{Answer, Cache, Executor, Sources, Trial, Trials};
pub(crate) use individual::costs_of;
pub use individual::{Draft, Individual};
pub use pilot::Forecast;
pub use search::Search;
pub use stop::{Mark, Stop, StoppedBy};
pub use worker::Worker;
