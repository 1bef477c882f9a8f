//! The form of an algorithm that proposes a solution whenever a worker is free.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::Result;
use crate::runtime::{AnySolution, Draft, Individual, Search};

/// What an algorithm does in an [asynchronous](crate::Solver::asynchronous) search. It is given its
/// place by [`BoundAlgorithm::or_asynchronous`](crate::BoundAlgorithm::or_asynchronous).
///
/// No method evaluates anything: the engine sends out what is proposed, counts the answers and
/// offers them to the archive. They come in any order, and any number of proposals may be asked for
/// before the first.
pub trait Asynchronous: Send + Sync + 'static {
    /// What is carried from call to call; see [`Algorithm::State`](crate::Algorithm::State).
    type State: Serialize + DeserializeOwned + Send + 'static;

    /// What it wants to know about a proposal when the answer comes, such as its parent. A repeat may
    /// get no answer, so the state should not wait for one.
    type Note: Serialize + DeserializeOwned + Send + 'static;

    /// Makes the first state. What has been evaluated or is known already is in the archive, or else
    /// among the members that it [inherits](Search::inherited).
    fn init(&self, search: &mut Search) -> Result<Self::State>;

    /// One more solution to evaluate, besides those `under_way`. With `None` it waits for an answer,
    /// and is finished if there is none to wait for.
    fn propose(
        &self,
        state: &mut Self::State,
        under_way: &[UnderWay<'_, Self::Note>],
        search: &mut Search,
    ) -> Result<Option<(Draft, Self::Note)>>;

    /// Takes in an answer, which may be a failure. It has no `note` if it was not this state that
    /// proposed the solution.
    fn receive(
        &self,
        state: &mut Self::State,
        answer: Individual,
        note: Option<Self::Note>,
        search: &mut Search,
    ) -> Result<()>;

    /// See [`Algorithm::members`](crate::Algorithm::members).
    fn members(&self, _state: &mut Self::State, _search: &Search) -> Result<Vec<Individual>> {
        Ok(Vec::new())
    }
}

/// A solution that is being evaluated.
#[non_exhaustive]
pub struct UnderWay<'a, Note> {
    /// The solution.
    pub solution: &'a AnySolution,
    /// The note that was proposed with it, if this state proposed it.
    pub note: Option<&'a Note>,
}
