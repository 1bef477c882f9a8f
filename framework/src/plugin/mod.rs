//! Plugins: what a recipe can name, the parameters each takes, and how a name becomes a working
//! part.
//!
//! A recipe names a *spec*, a plain struct of parameters. Before the search starts, each spec is
//! *bound* to the problem once, which checks that it fits and yields the part that runs.

mod fit;
mod keys;
mod registry;
mod schema;
mod shape;
mod slot;

pub(crate) use fit::fitting;
pub(crate) use registry::find;
pub use registry::{Plugin, check_registry, plugins};
pub use schema::json_schema;
pub(crate) use shape::Bounds;
pub use shape::{Directory, Either, Field, Param, Shape};

#[doc(hidden)]
pub mod private {
    pub use super::keys::Keys;
    pub use super::registry::{Registered, register};
    pub use super::shape::{FieldDeclaration, check_bounds};
    pub use crate::erasure::Erased;
    pub use crate::recipe::defaults;
    pub use {inventory, serde, typetag};
}

pub use slot::Slot;
pub(crate) use slot::{LOCATION, PROBABILITY};

use std::any::Any;

use crate::Result;

/// A kind of plugin, such as operators or archives. A crate may define kinds of its own.
pub trait Kind: 'static {
    /// The kind's name in `heurikit list`.
    const NAME: &'static str;
    /// What plugins of this kind do, in a sentence.
    const SUMMARY: &'static str;
    /// What a spec is bound to: the [`BoundProblem`](crate::BoundProblem), as a rule.
    type Context;
    /// The working part that binding yields.
    type Bound;
    /// Makes a part act only with some probability. Kinds that have this accept a `probability`
    /// key on every plugin.
    #[allow(clippy::type_complexity)]
    const SOMETIMES: Option<fn(Self::Bound, f64) -> Self::Bound> = None;
}

/// Parameters that can be bound into a working part of kind `K`.
///
/// Any `Clone` type that implements the kind's own trait is a spec already. Implement `Spec` by
/// hand to read files, to bind inner slots, or to get at the typed problem.
pub trait Spec<K: Kind>: Any + Send + Sync {
    /// Checks the parameters against `context` and builds the part.
    fn bind(&self, context: &K::Context) -> Result<K::Bound>;
}
