//! A cost in parts: say what the cost is a sum of, and what each part depends on. Evaluation, exact
//! deltas, insertion costs and a weight for each constraint all follow from that.
//!
//! ```
//! use heurikit_framework::prelude::*;
//! use heurikit_operators::{GroupSpace, Groups};
//! use heurikit_parts::{InParts, PerGroup};
//!
//! // Bin packing: each bin costs 1, and what is over its capacity is a violation.
//! let sizes = [6.0, 5.0, 5.0, 4.0];
//! let bin = PerGroup::new(move |items: &[usize], _| {
//!     (1.0, (items.iter().map(|&item| sizes[item]).sum::<f64>() - 10.0).max(0.0))
//! });
//! let packing = InParts::<Groups>::new(GroupSpace::new(4)?, bin)?;
//! let evaluation = packing.evaluate(&vec![vec![0, 1], vec![2, 3]].into());
//! assert_eq!((evaluation.objectives(), evaluation.violation()), (&[2.0][..], 1.0));
//! # Ok::<(), Error>(())
//! ```

mod analysis;
mod cost;
mod index_set;
mod insertions;
mod model;
mod moves;
mod probe;
mod problem;
mod ragged;
mod routes;
mod search;
mod soft_max;
mod tally;

pub use cost::{Charge, Combine, Cost, Linear, LinearConstraint, PerGroup, Terms, Value};
pub use model::Divisible;
pub use problem::InParts;
pub use search::{ConstraintWeighting, LagrangianAnnealing, Profile};
