//! What kind of search a cost in parts calls for.

use std::sync::Arc;

use heurikit_framework::{Individual, Search, Worker};

use crate::analysis::{Analysis, Goal};
use crate::tally::Tally;

/// The least number of constraints that are many.
const MANY: usize = 20;
/// The most reals that are few.
const FEW: usize = 1000;

/// The kinds of variables and parts of a problem with one objective, as far as they decide its search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Reals that are few enough for the numeric algorithms, with any number of objectives.
    Numbers,
    /// Ordered groups whose cost is a sum over arcs.
    Routes,
    /// Other ordered groups.
    Sequences,
    /// Constraints, and no cost but that of each group in use.
    Feasibility,
    /// Many constraints that count or forbid, and a linear cost; or functions that seem to have none.
    Covering,
    /// Unordered groups whose cost is more than a sum over their items.
    Clusters,
    /// Any other.
    General,
}

impl Profile {
    /// `None` unless the problem is in parts, and one of the profiles fits it. This tabulates and probes them.
    pub fn of(search: &mut Search) -> Option<Self> {
        let analysis = Arc::clone(search.problem().offered::<Arc<Analysis>>()?);
        if analysis.model.domain.is_real() && analysis.model.domain.variables() <= FEW {
            return Some(Self::Numbers);
        }
        (analysis.model.objectives.len() == 1 && analysis.has_moves()).then_some(())?;
        search.single(|worker| {
            // The set-up may take all the time, and the run should still have a solution.
            let fallback = worker.fresh(None)?;
            let profile = Self::probe(&analysis, &fallback, worker);
            if worker.is_exhausted() {
                worker.offer(&fallback);
            }
            profile
        })
    }

    fn probe(analysis: &Analysis, any: &Individual, worker: &Worker) -> Option<Self> {
        let model = &analysis.model;
        if model.domain.is_ordered() {
            return Some(if analysis.network(worker)?.has_arcs {
                Self::Routes
            } else {
                Self::Sequences
            });
        }
        let (values, layout) = (model.domain.read(any.solution()).0, analysis.inferred(worker));
        let tally = (!worker.is_cancelled()).then(|| Tally::open(layout, values))?;
        let counts = model
            .rows
            .iter()
            .all(|row| row.lower < row.upper && row.entries.iter().all(|it| it.1.abs() == 1.0));
        let has_groups = !model.objectives[0].1.per_group.is_empty();
        let is_linear = tally.has_no_cost_in_terms(1) && !has_groups && !model.domain.is_real();
        Some(match analysis.goal(&tally, worker) {
            // That a function has no cost is only what a sample suggests.
            Goal::Feasibility if has_groups || tally.makes_calls() => Self::Covering,
            Goal::Feasibility | Goal::FewestGroups => Self::Feasibility,
            Goal::Cost if counts && is_linear && tally.constraints() >= MANY => Self::Covering,
            Goal::Cost if has_groups && (tally.makes_calls() || tally.has_fixed_costs()) => {
                Self::Clusters
            }
            Goal::Cost => Self::General,
        })
    }
}
