//! Large neighbourhood search (Shaw, 1998): a *destroy* plugin takes some items out of a solution,
//! and a *repair* plugin puts them back, by the costs that the problem's [`Insertions`] give.

mod alns;
mod destroy;
pub(crate) mod kind;
mod operator;
mod partial;
mod repair;
mod session;

pub use alns::Alns;
pub use destroy::{
    Destroy, RandomRemoval, RelatedRemoval, StringRemoval, TotalRemoval, WorstRemoval,
};
pub use operator::DestroyAndRepair;
pub use partial::{BoundInsertions, Cheapest, Insertions, PartialSolution};
pub use repair::{GreedyInsertion, RegretInsertion, Repair};
pub use session::{Place, Rebuild};
