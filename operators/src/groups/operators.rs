//! The moves on groups and their crossover, as plugins.

use heurikit_framework::prelude::*;

use super::{GroupSpace, Groups, crossover, moves};

macro_rules! mutations {
    ($($(#[$doc:meta])* $operator:ident $name:literal => $apply:path;)*) => {$(
        $(#[$doc])*
        #[plugin(kind::Operator, $name)]
        #[non_exhaustive]
        pub struct $operator;

        impl Operator for $operator {
            type Solution = Groups;

            fn apply(&self, groups: &mut Groups, space: &GroupSpace, worker: &mut Worker) {
                $apply(groups, space, worker.rng());
                groups.tidy(space);
            }
        }
    )*};
}

mutations! {
    /// Moves an item to another group or, if groups are ordered, to any other place. Without a count,
    /// that may be a new group.
    Relocate "relocate" => moves::relocate;
    /// Exchanges two items, which are in different groups unless those are ordered.
    ExchangeItems "exchange_items" => moves::exchange;
    /// Reverses a run within an ordered group: a 2-opt move. On unordered groups it is `relocate`.
    ReverseRun "reverse_run" => moves::reverse;
    /// Cuts two ordered groups and exchanges what follows the cuts: a 2-opt* move. On unordered groups
    /// it is `exchange_items`.
    ExchangeTails "exchange_tails" => moves::exchange_tails;
    /// Changes whole groups: merges two, splits one, spreads one over the rest or, with a count, has
    /// two change places.
    Regroup "regroup" => moves::regroup;
}

/// Gives each parent some whole groups of the other, and takes their items out of the rest, after
/// Falkenauer's grouping genetic algorithm. With a count, the items of a group that is replaced go
/// where the other parent has them, and in its order.
#[plugin(kind::Crossover, "inject_groups")]
pub struct InjectGroups {
    /// With a count, the chance that a group replaces the one with which it shares most, and not that
    /// of its own index. 1 suits groups that are interchangeable, and 0 those that each have a meaning.
    #[param(default = 0.5, min = 0, max = 1, tune)]
    pub matching: f64,
}

impl Crossover for InjectGroups {
    type Solution = Groups;

    fn cross(&self, a: &mut Groups, b: &mut Groups, space: &GroupSpace, worker: &mut Worker) {
        crossover::inject(a, b, self.matching, space, worker.rng());
    }
}
