//! The external problem, for any representation.

use heurikit_framework::{Constraint, Evaluation, Objective, Problem, Representation};
use serde_json::{Map, Value};

use crate::cache::Cache;
use crate::workers::Workers;

pub(crate) struct External<S: Representation> {
    pub(crate) space: S::Space,
    pub(crate) objectives: Vec<Objective>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) noisy: bool,
    pub(crate) workers: Workers,
    pub(crate) cache: Option<Cache>,
}

impl<S: Representation<Space: Clone>> Problem for External<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.objectives.clone()
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.constraints.clone()
    }

    fn space(&self) -> S::Space {
        self.space.clone()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.evaluate_until(solution, &|| false)
    }

    fn evaluate_until(&self, solution: &S, cancelled: &dyn Fn() -> bool) -> Evaluation {
        self.ask(solution, self.cache.as_ref(), cancelled)
    }

    fn is_noisy(&self) -> bool {
        self.noisy
    }

    fn evaluate_again(&self, solution: &S, cancelled: &dyn Fn() -> bool) -> Evaluation {
        self.ask(solution, None, cancelled)
    }

    fn facts(&self) -> Map<String, Value> {
        let hits = self.cache.as_ref().map(|cache| ("cache_hits", cache.hits()));
        let counts = self.workers.counts().into_iter().chain(hits);
        counts.map(|(name, count)| (name.to_owned(), count.into())).collect()
    }
}

impl<S: Representation<Space: Clone>> External<S> {
    fn ask(&self, solution: &S, cache: Option<&Cache>, cancelled: &dyn Fn() -> bool) -> Evaluation {
        let solution = self.encode(solution).to_string();
        let ask = || self.workers.evaluate(&solution, cancelled);
        match cache.map_or_else(ask, |cache| cache.get_or(&solution, ask)) {
            Ok(Some(answer)) => answer.into(),
            Ok(None) => Evaluation::skipped(),
            Err(error) => Evaluation::failed(error),
        }
    }
}
