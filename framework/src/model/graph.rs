//! The capability that ants need: a solution built decision by decision.

use crate::model::Representation;
use crate::runtime::Worker;

/// Builds a solution one decision at a time. Pheromone lies on *components*, numbered from 0: an
/// edge of a tour, an event in a timeslot.
pub trait ConstructionGraph: Send + Sync + 'static {
    /// The representation that it builds.
    type Solution: Representation;
    /// A solution under construction.
    type Partial;

    /// How many components there are.
    fn components(&self) -> usize;

    /// An empty solution. The worker has the ant's random stream and its weights on the objectives.
    fn start(&self, worker: &mut Worker) -> Self::Partial;

    /// Adds the options of the next decision to `choices`; none once the solution is complete.
    fn choices(&self, partial: &mut Self::Partial, choices: &mut Vec<Choice>);

    /// Takes the option whose [`Choice::value`] is `value`.
    fn choose(&self, partial: &mut Self::Partial, value: usize);

    /// The complete solution.
    fn finish(&self, partial: Self::Partial, worker: &mut Worker) -> Self::Solution;

    /// The components that `solution` is made of, however it came about.
    fn components_of(&self, solution: &Self::Solution) -> Vec<usize>;
}

/// One option of a decision.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    value: usize,
    component: usize,
    heuristic: f64,
}

const NO_COMPONENT: usize = usize::MAX;

impl Choice {
    /// The option that the graph knows as `value`, and whose pheromone lies on `component`.
    #[inline]
    pub fn new(value: usize, component: usize) -> Self {
        Self { value, component, heuristic: 1.0 }
    }

    /// An option that has no pheromone, such as a last resort.
    #[inline]
    pub fn unmarked(value: usize) -> Self {
        Self::new(value, NO_COMPONENT)
    }

    /// Sets how attractive the option looks by itself (eta). Zero and infinity are tamed, so the
    /// inverse of a zero distance is safe.
    #[inline]
    #[must_use]
    pub fn with_heuristic(self, heuristic: f64) -> Self {
        const LIMIT: f64 = 1e12;
        Self {
            heuristic: if heuristic.is_nan() { 1.0 } else { heuristic.clamp(1.0 / LIMIT, LIMIT) },
            ..self
        }
    }

    /// What the graph knows the option as.
    #[inline]
    pub fn value(&self) -> usize {
        self.value
    }

    /// Where its pheromone lies.
    #[inline]
    pub fn component(&self) -> Option<usize> {
        (self.component != NO_COMPONENT).then_some(self.component)
    }

    /// How attractive it looks by itself; 1 unless set.
    #[inline]
    pub fn heuristic(&self) -> f64 {
        self.heuristic
    }
}
