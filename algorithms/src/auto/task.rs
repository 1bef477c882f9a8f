//! What `auto` knows when it chooses.

use std::fmt;

use heurikit_framework::text::counted;
use heurikit_framework::{Axis, Part, Search};

pub(super) struct Task {
    pub(super) parts: Vec<Part>,
    /// The variables, if they are all numbers.
    pub(super) axes: Option<Vec<Axis>>,
    pub(super) objectives: usize,
    pub(super) is_constrained: bool,
    pub(super) has_neighbourhood: bool,
    /// `None` under a limit of another kind, such as seconds.
    pub(super) evaluations: Option<u64>,
    /// Whether there is a limit on evaluations or on time, to cool over.
    pub(super) has_budget: bool,
    pub(super) parallel: usize,
}

impl Task {
    pub(super) fn new(search: &Search, parallel: usize) -> Self {
        let (problem, parts) = (search.problem(), search.problem().parts());
        let size: usize = parts.iter().map(|part| part.size).sum();
        let has_order = parts.iter().any(|part| part.representation == "permutation");
        Self {
            axes: problem
                .axes()
                .ok()
                .filter(|axes| !has_order && !axes.is_empty() && axes.len() >= size),
            parts,
            objectives: problem.objectives().len(),
            is_constrained: !problem.constraints().is_empty(),
            has_neighbourhood: problem.has_neighbourhood(),
            evaluations: search.budget(),
            has_budget: search.progress().is_some(),
            parallel,
        }
    }

    /// The decisions in a solution.
    pub(super) fn size(&self) -> u64 {
        self.parts.iter().map(|part| part.size as u64).sum()
    }

    /// The moves that a cooling needs: some times the neighbours of a solution.
    pub(super) fn cooling_moves(&self) -> u64 {
        let neighbours = |part: &Part| match part.representation {
            "permutation" if !self.has_neighbourhood => (part.size as u64).pow(2) / 2,
            _ => 8 * part.size as u64,
        };
        // A representation that does not say its size is taken to be of a middling one.
        let least = if self.size() > 1 { 1000 } else { 20_000 };
        (30 * self.parts.iter().map(neighbours).sum::<u64>()).clamp(least, 1 << 40)
    }

    /// Whether at least half the variables are real numbers.
    pub(super) fn is_continuous(&self) -> bool {
        self.axes.as_ref().is_some_and(|axes| {
            2 * axes.iter().filter(|axis| !axis.is_discrete()).count() >= axes.len()
        })
    }

    /// Whether the budget is known to be below `evaluations`.
    pub(super) fn has_less_than(&self, evaluations: u64) -> bool {
        self.evaluations.is_some_and(|budget| budget < evaluations)
    }
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let variables = match &self.parts[..] {
            [Part { representation: "permutation", size, .. }] => {
                format!("a permutation of {size}")
            }
            [Part { representation: "bits", size, .. }] => counted(*size, "bit"),
            [Part { representation: kind @ ("real" | "integer" | "choice"), size, .. }] => {
                counted(*size, &format!("{kind} variable"))
            }
            [Part { representation, .. }] => format!("{representation} solutions"),
            parts => format!("solutions of {} parts", parts.len()),
        };
        write!(out, "{variables} with {}", counted(self.objectives, "objective"))?;
        self.evaluations
            .map_or(Ok(()), |budget| write!(out, " in {}", counted(budget, "evaluation")))
    }
}
