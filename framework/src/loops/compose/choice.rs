//! One of several operators or crossovers, drawn by fixed odds.

use heurikit_macros::plugin;

use crate::base::{Error, Result, Rng};
use crate::model::learning::{Feedback, Learner, Learning};
use crate::model::{BoundCrossover, BoundOperator, kind, miscounted};
use crate::plugin::{Kind, NAME, Slot, Spec, bind_all};
use crate::runtime::BoundProblem;

/// Applies one of several operators, drawn afresh each time.
#[plugin(kind::Operator, "choice")]
struct OperatorChoice {
    /// The operators to draw from.
    #[param(non_empty)]
    of: Vec<Slot<kind::Operator>>,
    /// How likely each is, relative to the others. Equal if left out.
    #[param(min = 0)]
    weights: Option<Vec<f64>>,
}

impl Spec<kind::Operator> for OperatorChoice {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        one_operator_of(&self.of, Odds::new(&self.of, &self.weights)?, problem)
    }
}

/// Applies one of several crossovers, drawn afresh each time.
#[plugin(kind::Crossover, "choice")]
struct CrossoverChoice {
    /// The crossovers to draw from.
    #[param(non_empty)]
    of: Vec<Slot<kind::Crossover>>,
    /// How likely each is, relative to the others. Equal if left out.
    #[param(min = 0)]
    weights: Option<Vec<f64>>,
}

impl Spec<kind::Crossover> for CrossoverChoice {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        one_crossover_of(&self.of, Odds::new(&self.of, &self.weights)?, problem)
    }
}

/// Learns nothing; but as a learner, it has its uses and successes recorded.
struct Odds {
    names: Vec<String>,
    weights: Vec<f64>,
}

impl Odds {
    fn new<K: Kind>(of: &[Slot<K>], weights: &Option<Vec<f64>>) -> Result<Self> {
        Ok(Self { names: names(of), weights: choice_weights(weights, of.len())? })
    }
}

impl Learner for Odds {
    type Memory = ();
    type Trial = usize;

    fn first_memory(&self) {}

    fn choose(&self, _: &(), rng: &mut Rng) -> usize {
        rng.weighted(&self.weights)
    }

    fn learn(&self, _: &mut (), _: &usize, _: Feedback) {}

    fn options(&self) -> Vec<String> {
        self.names.clone()
    }

    fn option_of(&self, &index: &usize) -> usize {
        index
    }
}

fn choice_weights(given: &Option<Vec<f64>>, choices: usize) -> Result<Vec<f64>> {
    match given {
        None => Ok(vec![1.0; choices]),
        Some(weights) if weights.len() != choices => {
            Err(miscounted("weights", (weights.len(), "weight"), (choices, "choice")))
        }
        Some(weights) if weights.iter().all(|&weight| weight == 0.0) => {
            Err(Error::parameter("weights", "at least one weight must be above 0"))
        }
        Some(weights) => Ok(weights.clone()),
    }
}

/// What each of `slots` is called: its `name`, or else its type. One with namesakes adds a setting
/// that none of them has, or else its index.
pub(super) fn names<K: Kind>(slots: &[Slot<K>]) -> Vec<String> {
    let setting = |index: usize, key: &str| {
        slots[index].settings().iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    };
    let given = |index: usize| setting(index, NAME).or(slots[index].name());
    let name = |index: usize| {
        let others = (0..slots.len()).filter(|&it| it != index && given(it) == given(index));
        let others = Vec::from_iter(others);
        let is_telling = |(key, value): &&(String, String)| {
            others.iter().all(|&other| setting(other, key) != Some(value))
        };
        match (given(index), slots[index].settings().iter().find(is_telling)) {
            (Some(name), _) if others.is_empty() => name.to_owned(),
            (Some(name), Some((key, value))) => format!("{name} ({key}={value})"),
            (name, _) => format!("{} (of.{index})", name.unwrap_or(K::NAME)),
        }
    };
    (0..slots.len()).map(name).collect()
}

pub(super) fn one_operator_of(
    slots: &[Slot<kind::Operator>],
    chooser: impl Learner<Trial = usize>,
    problem: &BoundProblem,
) -> Result<BoundOperator> {
    let (learning, operators) = (Learning::new(chooser, problem), bind_all(slots, problem)?);
    Ok(BoundOperator::from_fn(move |draft, worker| {
        learning.try_on([draft], worker, |&index, [draft], worker| {
            operators[index].apply(draft, worker)
        });
    }))
}

pub(super) fn one_crossover_of(
    slots: &[Slot<kind::Crossover>],
    chooser: impl Learner<Trial = usize>,
    problem: &BoundProblem,
) -> Result<BoundCrossover> {
    let (learning, crossovers) = (Learning::new(chooser, problem), bind_all(slots, problem)?);
    Ok(BoundCrossover::from_fn(move |a, b, worker| {
        learning
            .try_on([a, b], worker, |&index, [a, b], worker| crossovers[index].cross(a, b, worker));
    }))
}
