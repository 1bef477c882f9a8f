//! The recipe keys that say what a model takes and gives: variables, objectives and constraints.

use heurikit_framework::plugin::Either;
use heurikit_framework::text::normalised;
use heurikit_framework::{
    BoundProblem, Constraint, Declared, Error, Objective, Representation, Result, Sense, parameters,
};
use heurikit_operators::{
    BitVector, ChoiceVector, Groups, IntegerVector, Named, Permutation, RealVector, Shares, Subset,
};

use crate::variables::{Kind, named};
pub use crate::variables::{NamedSpec, Vector};

const MOST_OBJECTIVES: usize = 1000;

/// An entry of `objectives`.
#[parameters]
pub struct ObjectiveSpec {
    /// The name in results and reports.
    pub(crate) name: String,
    /// Which direction is better.
    #[param(default = "minimise")]
    sense: Sense,
}

/// An entry of `constraints`.
#[parameters]
pub struct ConstraintSpec {
    /// The name in results and reports.
    pub(crate) name: String,
    /// Whether its value has to be 0, as opposed to at most 0.
    #[param(default = false)]
    equal: bool,
    /// How far the value may miss. If left out, 1e-4 for an equality and 0 otherwise.
    #[param(min = 0)]
    tolerance: Option<f64>,
    /// The size of a usual value, which a miss is divided by. Measured at the start if left out.
    #[param(above = 0)]
    scale: Option<f64>,
}

impl ConstraintSpec {
    fn constraint(&self) -> Constraint {
        let mut constraint = if self.equal {
            Constraint::zero_within(&self.name, 1e-4)
        } else {
            Constraint::at_most_zero(&self.name)
        };
        constraint.tolerance = self.tolerance.unwrap_or(constraint.tolerance);
        constraint.scale = self.scale;
        constraint
    }
}

/// A way to evaluate solutions of any representation.
pub trait Model {
    /// The `declared` problem, evaluated by this model.
    fn on<S: Representation<Space: Clone>>(&self, declared: Declared<S>) -> Result<BoundProblem>;
}

/// Checks the keys, and makes the problem of `model` on the representation that they describe.
pub fn declare(
    variables: &Either<Vector, Vec<NamedSpec>>,
    objectives: &[ObjectiveSpec],
    constraints: &[ConstraintSpec],
    model: &impl Model,
) -> Result<BoundProblem> {
    let objectives = checked(objectives)?;
    let constraints = constraints.iter().map(ConstraintSpec::constraint);
    macro_rules! on {
        ($solution:ty, $space:expr) => {
            model.on(Declared::<$solution>::new($space, objectives).subject_to(constraints))
        };
    }
    let (kind, keys) = match variables {
        Either::First(vector) => vector.checked()?,
        Either::Second(specs) => return on!(Named, named(specs)?),
    };
    match kind {
        Kind::Real => on!(RealVector, keys.reals()?),
        Kind::Integer => on!(IntegerVector, keys.integers()?),
        Kind::Bits => on!(BitVector, keys.length()?),
        Kind::Permutation => on!(Permutation, keys.length()?),
        Kind::Subset => on!(Subset, keys.subset()?),
        Kind::Groups => on!(Groups, keys.groups()?),
        Kind::Labels => on!(ChoiceVector, keys.labels().map(|(items, count)| vec![count; items])?),
        Kind::Shares => on!(Shares, keys.shares()?),
        Kind::Choice => Err(keys.fault("type", "a choice needs a name, in a list of variables")),
    }
}

fn checked(objectives: &[ObjectiveSpec]) -> Result<Vec<Objective>> {
    if objectives.len() > MOST_OBJECTIVES {
        return Err(Error::parameter(
            "objectives",
            format!("the limit is {MOST_OBJECTIVES} objectives"),
        ));
    }
    for (index, ObjectiveSpec { name, .. }) in objectives.iter().enumerate() {
        if name.trim().is_empty()
            || objectives[..index]
                .iter()
                .any(|objective| normalised(&objective.name) == normalised(name))
        {
            let key = format!("objectives.{index}.name");
            return Err(Error::parameter(&key, "each objective needs a name of its own"));
        }
    }
    Ok(objectives
        .iter()
        .map(|objective| Objective::new(&objective.name, objective.sense))
        .collect())
}
