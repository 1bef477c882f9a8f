//! What kind of search a cost in parts calls for.

use std::sync::Arc;

use heurikit_framework::Search;

use crate::analysis::Analysis;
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
    /// Many constraints that count or forbid, and a linear cost.
    Covering,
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
        let model =
            Some(&analysis.model).filter(|it| it.objectives.len() == 1 && analysis.has_moves())?;
        if model.domain.is_ordered() {
            let has_arcs = search.single(|worker| analysis.network(worker))?.has_arcs;
            return Some(if has_arcs { Self::Routes } else { Self::Sequences });
        }
        search.single(|worker| {
            let (values, layout) =
                (model.domain.read(worker.random().solution()).0, analysis.inferred(worker));
            let tally = (!worker.is_cancelled()).then(|| Tally::open(layout, values))?;
            let counts =
                model.rows.iter().all(|row| row.entries.iter().all(|it| it.1.abs() == 1.0));
            let is_linear =
                tally.has_no_cost_in_terms(1) && model.objectives[0].1.per_group.is_empty();
            Some(if analysis.counts_groups(&tally, worker) {
                Self::Feasibility
            } else if counts && is_linear && tally.constraints() >= MANY && !model.domain.is_real()
            {
                Self::Covering
            } else {
                Self::General
            })
        })
    }
}
