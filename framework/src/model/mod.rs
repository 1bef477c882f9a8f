//! What an author implements: the traits of problems, representations, operators, archives and
//! algorithms, and the values that they report. Their methods name what `runtime` hands them, so
//! the two share a layer.

mod algorithm;
pub(crate) mod archive;
mod asynchronous;
mod axis;
pub(crate) mod composite;
pub(crate) mod constraint;
mod declared;
mod graph;
pub(crate) mod kind;
pub(crate) mod learning;
mod neighbourhood;
mod objective;
pub(crate) mod operator;
mod problem;
mod representation;
mod score;

pub use algorithm::{Algorithm, Findings, Step, Study};
pub use archive::{Archive, GridAxis};
pub use asynchronous::{Asynchronous, UnderWay};
pub use axis::{Axis, Condition};
pub use constraint::Constraint;
pub use declared::Declared;
pub use graph::{Choice, ConstructionGraph};
pub use learning::{Feedback, Learner};
pub use neighbourhood::{Attributes, Delta, Neighbourhood, Visitor};
pub(crate) use objective::Failure;
pub use objective::{Evaluation, Objective, Sense};
pub use operator::{BoundCrossover, BoundOperator, Crossover, Operator};
pub use problem::{Distance, Enumeration, Figure, OutputFile, Problem, Setup};
pub use representation::{Representation, Space};
pub(crate) use score::{Detail, Extent, covers, given_weights, miscounted};
pub use score::{Estimate, Score};
