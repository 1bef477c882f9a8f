//! What is worked out from a model when a search first needs it, and then kept for all.

use std::sync::{Arc, OnceLock};

use heurikit_framework::{Evaluation, Worker};

use crate::model::{Calls, Domain, Model};
use crate::probe::{Class, Classes};
use crate::routes::Network;
use crate::tally::{Layout, Tables, Tally};

/// Each value is a function of the model alone, so none shows in a result.
pub(crate) struct Analysis {
    pub(crate) model: Arc<Model>,
    /// By objective, and then by part.
    tables: Vec<Vec<Kept<Tables>>>,
    classes: Vec<Vec<Kept<Classes>>>,
    exact: Vec<Kept<Layout>>,
    inferred: Kept<Layout>,
    network: Kept<Network>,
}

/// What there seems to be to minimise, besides violation.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Nothing.
    Feasibility,
    /// A cost for each group in use, whatever is in it.
    FewestGroups,
    Cost,
}

struct Kept<T>(OnceLock<Arc<T>>);

impl<T> Kept<T> {
    fn some(count: usize) -> Vec<Self> {
        (0..count).map(|_| Self(OnceLock::new())).collect()
    }

    /// What `make` gives with `calls`. It is kept unless the `worker` ran out or a call failed, which ends
    /// the run. Two tasks may both make it, since one that waited could hold a lock that a part needs.
    fn get(
        &self,
        mut calls: Calls,
        worker: &Worker,
        make: impl FnOnce(&mut Calls) -> Option<T>,
    ) -> Option<Arc<T>> {
        if let Some(kept) = self.0.get() {
            return Some(Arc::clone(kept));
        }
        let made = make(&mut calls).map(Arc::new);
        match calls.failure {
            Some(error) => worker.fail(*error),
            None if worker.is_cancelled() => {}
            None => made.iter().for_each(|made| _ = self.0.set(Arc::clone(made))),
        }
        made
    }
}

impl Analysis {
    pub(crate) fn new(model: Model) -> Self {
        let costs = || model.objectives.iter().map(|objective| &objective.1);
        Self {
            tables: costs().map(|cost| Kept::some(cost.terms.len())).collect(),
            classes: costs().map(|cost| Kept::some(cost.per_group.len())).collect(),
            exact: Kept::some(model.objectives.len()),
            inferred: Kept(OnceLock::new()),
            network: Kept(OnceLock::new()),
            model: Arc::new(model),
        }
    }

    /// Whether moves of a variable or two can keep to the constraints, which on reals they cannot.
    pub(crate) fn has_moves(&self) -> bool {
        let domain = &self.model.domain;
        domain.variables() > 0
            && (!domain.is_real()
                || self.model.rows.is_empty() && matches!(domain, Domain::Reals(_)))
    }

    pub(crate) fn goal(&self, tally: &Tally, worker: &Worker) -> Goal {
        let parts = (0..self.classes[0].len()).map(|part| self.classes(0, part, worker));
        let Some(parts) = parts.collect::<Option<Vec<_>>>() else { return Goal::Cost };
        let mut classes = parts.iter().flat_map(|part| &part.classes);
        if !(tally.has_no_linear_cost()
            && tally.has_no_cost_in_terms(0)
            && classes.clone().all(Class::is_flat))
        {
            return Goal::Cost;
        }
        if classes.any(|class| class.fixed_cost > Some(0.0)) {
            Goal::FewestGroups
        } else {
            Goal::Feasibility
        }
    }

    /// A slow part is not called for what is in its tables.
    pub(crate) fn evaluate(&self, codes: &[i64], groups: Option<&[Vec<usize>]>) -> Evaluation {
        self.model.evaluate(codes, groups, |objective, index, term| {
            let part =
                Some(&self.model.objectives[objective].1.terms[index]).filter(|it| it.is_slow)?;
            self.tables[objective][index].0.get()?.charge(
                term,
                &part.scopes[term],
                codes,
                &self.model.domain,
            )
        })
    }

    /// `None` only if the run is ending.
    pub(crate) fn classes(
        &self,
        objective: usize,
        part: usize,
        worker: &Worker,
    ) -> Option<Arc<Classes>> {
        let function = &self.model.objectives[objective].1.per_group[part];
        self.classes[objective][part].get(self.model.calls(objective), worker, |calls| {
            Classes::probe(function, &self.model.domain, calls, &|| worker.is_cancelled())
        })
    }

    /// A layout whose deltas are exact.
    pub(crate) fn exact(&self, objective: usize, worker: &Worker) -> Arc<Layout> {
        self.layout(&self.exact[objective], objective, None, worker)
    }

    /// A layout of the first objective that relies on what samples suggest.
    pub(crate) fn inferred(&self, worker: &Worker) -> Arc<Layout> {
        let classes = (0..self.classes[0].len()).map(|part| self.classes(0, part, worker));
        self.layout(&self.inferred, 0, classes.collect::<Option<Vec<_>>>().as_deref(), worker)
    }

    fn layout(
        &self,
        kept: &Kept<Layout>,
        objective: usize,
        classes: Option<&[Arc<Classes>]>,
        worker: &Worker,
    ) -> Arc<Layout> {
        let (model, cancelled) = (&self.model, || worker.is_cancelled());
        let tables_of = |index: usize| {
            let part = &model.objectives[objective].1.terms[index];
            let make = |calls: &mut Calls| Tables::of(part, &model.domain, calls, &cancelled);
            self.tables[objective][index].get(model.calls(objective), worker, make)
        };
        let make = |calls: &mut Calls| {
            Some(Layout::new((model, objective), &tables_of, classes, calls, &cancelled))
        };
        kept.get(model.calls(objective), worker, make).expect("a layout is always made")
    }

    /// What is known of how items go together in groups; `None` only if the run is ending.
    pub(crate) fn network(&self, worker: &Worker) -> Option<Arc<Network>> {
        let objective = self.classes.iter().position(|parts| !parts.is_empty());
        let classes = match objective {
            Some(objective) => Some((objective, self.classes(objective, 0, worker)?)),
            None => None,
        };
        self.network.get(self.model.calls(objective.unwrap_or(0)), worker, |calls| {
            Network::probe(&self.model, classes, calls, &|| worker.is_cancelled())
        })
    }
}
