//! The problem that a cost in parts states.

use std::sync::OnceLock;

use heurikit_framework::prelude::*;

use crate::cost::{Cost, LinearConstraint};
use crate::model::{Divisible, Model};

/// The problem of finding the `S` with the least sum of some parts.
pub struct InParts<S: Divisible> {
    space: S::Space,
    model: Arc<Model>,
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
        Ok(Self { space, model: Arc::new(model), is_checked: OnceLock::new() })
    }

    /// Adds linear constraints. It fails if they do not fit the variables.
    pub fn subject_to(
        self,
        constraints: impl IntoIterator<Item = LinearConstraint>,
    ) -> Result<Self> {
        let Model { domain, objectives, rows, .. } = &*self.model;
        let rows = rows.iter().cloned().chain(constraints).collect();
        Ok(Self { model: Arc::new(Model::new(domain.clone(), objectives.clone(), rows)?), ..self })
    }
}

impl<S: Divisible> Problem for InParts<S> {
    type Solution = S;

    fn objectives(&self) -> Vec<Objective> {
        self.model.objectives.iter().map(|(objective, _)| objective.clone()).collect()
    }

    fn space(&self) -> S::Space {
        self.space.clone()
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.model.constraints()
    }

    fn evaluate(&self, solution: &S) -> Evaluation {
        if self.is_checked.get().is_none() {
            match self.model.check_interchangeable() {
                Ok(()) => _ = self.is_checked.set(()),
                Err(error) => return Evaluation::failed(error),
            }
        }
        self.model.evaluate(&solution.codes(self.model.domain.variables()), solution.groups())
    }
}
