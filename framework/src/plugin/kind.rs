//! Kinds of plugin, and the specs that are bound into parts of a kind.

use std::any::Any;

use crate::base::Result;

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

    /// Makes one part that goes through some `stages` of it, and is applied with some `chances`, both
    /// evenly over the budget. Kinds that have this accept a schedule for every key that is a number.
    #[allow(clippy::type_complexity)]
    const SCHEDULED: Option<fn(Vec<Self::Bound>, Vec<f64>) -> Self::Bound> = None;

    /// The context for the plugin in the slot at `location`, where it is not that of the slot.
    fn context_within(_context: &Self::Context, _location: &str) -> Option<Self::Context> {
        None
    }
}

/// Parameters that can be bound into a working part of kind `K`.
///
/// Any `Clone` type that implements the kind's own trait is a spec already. Implement `Spec` by
/// hand to read files, to bind inner slots, or to get at the typed problem.
pub trait Spec<K: Kind>: Any + Send + Sync {
    /// Checks the parameters against `context` and builds the part.
    fn bind(&self, context: &K::Context) -> Result<K::Bound>;
}
