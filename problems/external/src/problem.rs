//! The external problem, for any representation.

use std::sync::Arc;

use heurikit_framework::{
    Cache, Constraint, Declared, Evaluation, Objective, Problem, Representation, Sources,
};
use serde_json::{Map, Value};

use crate::files::ModelFiles;
use crate::workers::Workers;

pub(crate) struct External<S: Representation> {
    pub(crate) declared: Declared<S>,
    pub(crate) noisy: bool,
    pub(crate) workers: Workers,
    pub(crate) cache: Option<Arc<Cache>>,
    pub(crate) files: ModelFiles,
}

impl<S: Representation<Space: Clone>> Problem for External<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.declared.objectives()
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.declared.constraints()
    }

    fn space(&self) -> S::Space {
        self.declared.space()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        self.evaluate_until(solution, &|| false)
    }

    fn evaluate_until(&self, solution: &S, cancelled: &dyn Fn() -> bool) -> Evaluation {
        let solution = self.encode(solution).to_string();
        self.workers.evaluate(&solution, cancelled).unwrap_or_else(Evaluation::failed)
    }

    fn cache(&self) -> Option<Arc<Cache>> {
        self.cache.clone()
    }

    fn sources(&self) -> Sources {
        self.files.sources()
    }

    fn finish_writing(&self) {
        self.workers.shut_down();
    }

    fn is_noisy(&self) -> bool {
        self.noisy
    }

    fn facts(&self) -> Map<String, Value> {
        let hits = self.cache.as_ref().map(|cache| ("cache_hits", cache.hits()));
        let counts = self.workers.counts().into_iter().chain(hits);
        counts.map(|(name, count)| (name.to_owned(), count.into())).collect()
    }
}
