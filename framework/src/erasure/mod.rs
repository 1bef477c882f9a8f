//! The one boundary at which types are erased, and the only module that uses `Any`.
//!
//! Authors write typed problems and operators; loops are compiled once and see the `Bound` forms.
//! Binding checks that the types agree, so the downcasts here cannot fail during a search. They
//! happen once per operator call or local search, never per move.

mod algorithm;
mod capabilities;
mod neighbourhood;
mod operator;
mod problem;
mod solution;

use std::any::Any;
use std::sync::Arc;

pub use algorithm::{AnyState, BoundAlgorithm, BoundStudy};
pub use capabilities::{BoundDistance, BoundEnumeration, BoundGraph, Capabilities};
pub use neighbourhood::BoundNeighbourhood;
pub use problem::BoundProblem;
pub use solution::{AnySolution, SolutionType};
pub(crate) use solution::{reading_solutions_of, recycling};

use crate::{Error, Kind, Result, Spec};

/// A deserialised spec on its way from typetag, which knows no kinds, to its slot.
pub struct Erased(Box<dyn Any>);

impl Erased {
    /// Wraps a spec of kind `K`.
    pub fn new<K: Kind>(spec: impl Spec<K>) -> Self {
        Self(Box::new(Arc::new(spec) as Arc<dyn Spec<K>>))
    }

    pub(crate) fn into_spec<K: Kind>(self) -> Result<Arc<dyn Spec<K>>> {
        let clash = |_| Error::failure(format!("two kinds of plugin are called `{}`", K::NAME));
        self.0.downcast().map(|spec| *spec).map_err(clash)
    }
}
