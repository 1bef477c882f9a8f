//! The problem that a cost in parts states.

use std::sync::OnceLock;

use heurikit_framework::prelude::*;
use heurikit_framework::rebuild::BoundInsertions;

use crate::analysis::Analysis;
use crate::cost::{Cost, LinearConstraint};
use crate::insertions::ValueInsertions;
use crate::model::{Divisible, Domain, Model};
use crate::moves::ValueMoves;
use crate::routes::{GroupInsertions, RouteMoves};

/// The problem of finding the `S` with the least sum of some parts.
pub struct InParts<S: Divisible> {
    space: S::Space,
    analysis: Arc<Analysis>,
    /// Set once the parts are known to treat groups with no count alike.
    is_checked: OnceLock<()>,
}

impl<S: Divisible> InParts<S> {
    /// Minimises `cost` over `space`. It fails if the two do not fit.
    pub fn new(space: S::Space, cost: impl Into<Cost>) -> Result<Self> {
        Self::with_objectives(space, [(Objective::minimise("cost"), cost.into())])
    }

    /// The same for one or more objectives, each with its cost. The violations of all are added up.
    pub fn with_objectives(
        space: S::Space,
        objectives: impl IntoIterator<Item = (Objective, Cost)>,
    ) -> Result<Self> {
        let model = Model::new(S::domain(&space), objectives.into_iter().collect(), Vec::new())?;
        Ok(Self { space, analysis: Arc::new(Analysis::new(model)), is_checked: OnceLock::new() })
    }

    /// Adds linear constraints. It fails if they do not fit the variables.
    pub fn subject_to(
        self,
        constraints: impl IntoIterator<Item = LinearConstraint>,
    ) -> Result<Self> {
        let Model { domain, objectives, rows, .. } = &*self.analysis.model;
        let model = Model::new(
            domain.clone(),
            objectives.clone(),
            rows.iter().cloned().chain(constraints).collect(),
        )?;
        Ok(Self { analysis: Arc::new(Analysis::new(model)), ..self })
    }
}

impl<S: Divisible> Problem for InParts<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.analysis.model.objectives.iter().map(|(objective, _)| objective.clone()).collect()
    }

    fn space(&self) -> S::Space {
        self.space.clone()
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.analysis.model.constraints()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        let model = &self.analysis.model;
        if self.is_checked.get().is_none() {
            match model.check_interchangeable() {
                Ok(()) => _ = self.is_checked.set(()),
                Err(error) => return Evaluation::failed(error),
            }
        }
        self.analysis.evaluate(&solution.codes(model.domain.variables()), solution.groups())
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<S> {
        let offered = Capabilities::new().offer(Arc::clone(&self.analysis));
        match self.analysis.has_moves().then(|| derive(&self.analysis)) {
            Some((neighbourhood, insertions)) => offered.offer(neighbourhood).offer(insertions),
            None => offered,
        }
    }
}

/// This is not generic, so that the local searches are compiled once for every representation.
fn derive(analysis: &Arc<Analysis>) -> (BoundNeighbourhood, BoundInsertions) {
    let (domain, own) = (&analysis.model.domain, || Arc::clone(analysis));
    let neighbourhood = match domain.is_ordered() {
        true => BoundNeighbourhood::on_any(RouteMoves(own())),
        false => BoundNeighbourhood::on_any(ValueMoves(own())),
    };
    let insertions = match domain {
        Domain::Groups(_) => BoundInsertions::on_any(GroupInsertions(own())),
        _ => BoundInsertions::on_any(ValueInsertions::new(own())),
    };
    (neighbourhood, insertions)
}
