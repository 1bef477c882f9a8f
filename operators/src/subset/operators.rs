//! The moves on a subset, as plugins.

use heurikit_framework::prelude::*;

use super::{Subset, SubsetSpace};

/// Replaces an item of a subset with one that is not in it.
#[plugin(kind::Operator, "replace_item")]
#[non_exhaustive]
pub struct ReplaceItem;

impl Operator for ReplaceItem {
    type Solution = Subset;

    fn apply(&self, subset: &mut Subset, space: &SubsetSpace, worker: &mut Worker) {
        let change = subset.draw_swap(space, worker.rng());
        subset
            .change(change.or_else(|| subset.draw_resize(space, worker.rng())).unwrap_or_default());
    }
}

/// Adds an item to a subset, or drops one. Where the size is fixed it is `replace_item`.
#[plugin(kind::Operator, "add_or_drop")]
#[non_exhaustive]
pub struct AddOrDrop;

impl Operator for AddOrDrop {
    type Solution = Subset;

    fn apply(&self, subset: &mut Subset, space: &SubsetSpace, worker: &mut Worker) {
        let change = subset.draw_resize(space, worker.rng());
        subset.change(change.or_else(|| subset.draw_swap(space, worker.rng())).unwrap_or_default());
    }
}
