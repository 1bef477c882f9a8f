//! The engine's view of how good a solution is.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use triomphe::Arc;

use crate::base::simd::{greater, lesser};
use crate::base::text::counted;
use crate::base::{Error, Result, Values, normalised, values};
use crate::runtime::BoundProblem;

/// Costs and a violation, all finite. A cost is an objective turned to be minimised, so loops and
/// archives never see a sense; [`BoundProblem::natural`](crate::BoundProblem::natural) turns costs
/// back. Scores are equal if their costs and violations are.
#[derive(Debug, Serialize, Deserialize)]
pub struct Score {
    pub(crate) costs: Values,
    pub(crate) violation: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<Arc<Detail>>,
}

/// What few problems report, kept apart so that the scores of the others stay quick to copy.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Detail {
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    pub(crate) constraints: Values,
    /// The violation that was reported besides them.
    #[serde(default)]
    pub(crate) unnamed: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) outputs: Option<Box<Map<String, Value>>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<Box<Estimate>>,
    /// Why the evaluation failed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) failure: Option<Box<str>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_known: bool,
}

impl Detail {
    /// A longer message is cut to so many bytes.
    const LONGEST_MESSAGE: usize = 1000;

    pub(crate) fn of_failure(message: &str) -> Arc<Self> {
        let message = &message[..message.floor_char_boundary(Self::LONGEST_MESSAGE)];
        Arc::new(Self { failure: Some(message.into()), ..Self::default() })
    }
}

/// How well the objectives of a solution are known, where they are noisy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The evaluations that they are the mean of.
    pub samples: u64,
    /// The standard error of each mean; none for a single draw.
    pub standard_errors: Vec<f64>,
}

impl Score {
    /// A score with these costs, unless a number is not finite or the violation is negative.
    #[inline]
    pub fn new(costs: impl IntoIterator<Item = f64>, violation: f64) -> Option<Self> {
        // Adding zero turns -0 into 0, so that equal values also sort as equal.
        let costs = values(costs.into_iter().map(|cost| cost + 0.0));
        let valid =
            costs.iter().all(|cost| cost.is_finite()) && (0.0..f64::MAX).contains(&violation);
        valid.then_some(Self { costs, violation: violation + 0.0, detail: None })
    }

    /// The score of a failed evaluation, which every other score beats.
    pub(crate) fn failed(objectives: usize) -> Self {
        Self { costs: Values::from_elem(0.0, objectives), violation: f64::MAX, detail: None }
    }

    /// Whether the search was given it as a [known](crate::Solver::known) result.
    pub fn is_known(&self) -> bool {
        self.detail.as_ref().is_some_and(|detail| detail.is_known)
    }

    pub(crate) fn mark_as_known(&mut self) {
        Arc::make_mut(self.detail.get_or_insert_default()).is_known = true;
    }

    /// This failed score, with the `message` of its failure if there is one.
    #[cold]
    pub(crate) fn because(self, message: Option<&str>) -> Self {
        Self { detail: message.map(Detail::of_failure), ..self }
    }

    /// Why the evaluation failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        let message = self.detail.as_ref().and_then(|detail| detail.failure.as_deref());
        self.is_failed().then(|| message.unwrap_or("the evaluation gave no value"))
    }

    /// One cost per objective; less is better.
    #[inline]
    pub fn costs(&self) -> &[f64] {
        &self.costs
    }

    /// The amount by which constraints are violated.
    #[inline]
    pub fn violation(&self) -> f64 {
        self.violation
    }

    /// The value of each of the problem's named constraints, as it was reported. There are none if
    /// the evaluation failed, or in a score that is a sum of deltas.
    #[inline]
    pub fn constraints(&self) -> &[f64] {
        self.detail.as_ref().map_or(&[], |detail| &detail.constraints)
    }

    /// The outputs that came with the evaluation, if any did.
    pub fn outputs(&self) -> Option<&Map<String, Value>> {
        self.detail.as_ref()?.outputs.as_deref()
    }

    /// In the result of a [noisy](crate::Solver::noisy) run, what the costs are the mean of.
    pub fn estimate(&self) -> Option<&Estimate> {
        self.detail.as_ref()?.estimate.as_deref()
    }

    /// Whether no constraint is violated.
    #[inline]
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }

    /// Whether the evaluation failed, so that the costs mean nothing.
    #[inline]
    pub fn is_failed(&self) -> bool {
        self.violation == f64::MAX
    }

    /// Whether this score violates less than `other`, or as much and is no worse in any cost.
    #[inline]
    pub fn covers(&self, other: &Self) -> bool {
        if self.violation == other.violation {
            covers(&self.costs, &other.costs)
        } else {
            self.violation < other.violation
        }
    }

    /// Whether this score covers `other` and differs from it.
    #[inline]
    pub fn dominates(&self, other: &Self) -> bool {
        self.covers(other) && self != other
    }

    /// The sum of the costs, each times its weight.
    #[inline]
    pub fn weighted(&self, weights: &[f64]) -> f64 {
        self.costs.iter().zip(weights).map(|(cost, weight)| cost * weight).sum()
    }

    /// Orders by violation, then by weighted sum: the better score is the lesser.
    #[inline]
    pub fn compare(&self, other: &Self, weights: &[f64]) -> Ordering {
        self.violation
            .total_cmp(&other.violation)
            .then_with(|| self.weighted(weights).total_cmp(&other.weighted(weights)))
    }

    /// Orders by violation, then cost by cost.
    #[inline]
    pub(crate) fn lexical(&self, other: &Self) -> Ordering {
        self.violation
            .total_cmp(&other.violation)
            .then_with(|| self.costs.partial_cmp(&other.costs).unwrap_or(Ordering::Equal))
    }
}

impl PartialEq for Score {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.costs == other.costs && self.violation == other.violation
    }
}

impl Clone for Score {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self {
            costs: values(self.costs.iter().copied()),
            violation: self.violation,
            detail: self.detail.clone(),
        }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.costs.clear();
        self.costs.extend_from_slice(&source.costs);
        self.violation = source.violation;
        self.detail.clone_from(&source.detail);
    }
}

/// Whether `point` is no greater than `other` in any coordinate.
#[inline]
pub(crate) fn covers(point: &[f64], other: &[f64]) -> bool {
    point.iter().zip(other).all(|(a, b)| a <= b)
}

/// The least and greatest of each cost over a set of scores.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub(crate) least: Values,
    pub(crate) greatest: Values,
}

impl Extent {
    /// The extent of `scores`, failed ones aside; all zeros if there are none.
    pub(crate) fn of<'a>(scores: impl IntoIterator<Item = &'a Score>, objectives: usize) -> Self {
        let mut scores = scores.into_iter().filter(|score| !score.is_failed());
        let first = scores
            .next()
            .map_or_else(|| Values::from_elem(0.0, objectives), |score| score.costs.clone());
        let mut extent = Self { least: first.clone(), greatest: first };
        scores.for_each(|score| extent.include(&score.costs));
        extent
    }

    #[inline]
    pub(crate) fn include(&mut self, point: &[f64]) {
        for ((least, greatest), &cost) in self.least.iter_mut().zip(&mut self.greatest).zip(point) {
            *least = lesser(cost, *least);
            *greatest = greater(cost, *greatest);
        }
    }

    #[inline]
    pub(crate) fn range(&self, objective: usize) -> f64 {
        self.greatest[objective] - self.least[objective]
    }

    /// `shares` of attention as weights on raw costs, which sum to 1: each is divided by its
    /// objective's range, so that objectives in different units count alike.
    pub(crate) fn weights(&self, shares: &[f64]) -> Values {
        let spread = (0..shares.len()).all(|objective| self.range(objective) > 0.0);
        let unit = |objective: usize| match self.least[objective].abs() {
            _ if spread => self.range(objective),
            size if size > 0.0 => size,
            _ => 1.0,
        };
        normalised(shares.iter().enumerate().map(|(objective, share)| share / unit(objective)))
    }
}

/// The `weights` key of a plugin, checked and scaled to sum to 1; equal weights if it is left out.
pub(crate) fn given_weights(given: &Option<Vec<f64>>, problem: &BoundProblem) -> Result<Values> {
    let objectives = problem.objectives().len();
    match given {
        Some(weights) if weights.len() != objectives => {
            Err(miscounted("weights", (weights.len(), "weight"), (objectives, "objective")))
        }
        Some(weights) => Ok(normalised(weights.iter().copied())),
        None => Ok(normalised(vec![1.0; objectives])),
    }
}

/// The error for a list at `key` that needs one item for each of something else, and has not.
pub(crate) fn miscounted(key: &str, given: (usize, &str), needed: (usize, &str)) -> Error {
    let [given, needed] = [given, needed].map(|(count, noun)| counted(count, noun));
    Error::parameter(key, format!("the list has {given} for {needed}"))
}
