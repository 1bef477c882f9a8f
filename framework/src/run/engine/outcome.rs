//! What a run gives back, and what it shows while it goes.

use super::history;
use crate::base::{Error, Result};
use crate::model::archive::Front;
use crate::model::{Archive, Constraint, Findings, GridAxis, Representation};
use crate::run::engine::{HistoryRow, OperatorRow};
use crate::runtime::{BoundProblem, Chosen, Individual, Search, StoppedBy, Trials};

/// The end of a run.
#[derive(Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The problem that was solved.
    pub problem: BoundProblem,
    /// The non-dominated solutions, one per objective vector, sorted by objectives. If nothing
    /// feasible was found, the least-violating ones.
    pub front: Vec<Individual>,
    /// All of an archive that [keeps dominated solutions](crate::Archive::keeps_dominated), in the
    /// order of its cells.
    pub cells: Vec<Elite>,
    /// The axes of that archive's grid.
    pub grid: Vec<GridAxis>,
    /// The seed.
    pub seed: u64,
    /// The evaluations done.
    pub evaluations: u64,
    /// Those that failed and were skipped.
    pub failures: u64,
    /// The iterations done.
    pub iterations: u64,
    /// The wall time, set-up included.
    pub seconds: f64,
    /// Why the run ended.
    pub stopped_by: StoppedBy,
    /// The error that ended it, if one did.
    pub error: Option<Error>,
    /// The algorithms that `auto` chose.
    pub chosen: Vec<Chosen>,
    /// How it progressed.
    pub history: Vec<HistoryRow>,
    /// Its evaluations, as far as they were [kept](crate::Solver::trials).
    pub trials: Trials,
    /// How the options of each `choice`, `adaptive` and other learner fared as it progressed.
    pub operators: Vec<OperatorRow>,
    /// What a study found.
    pub findings: Option<Findings>,
}

/// The solution in one cell of an archive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Elite {
    /// The cell's place on each axis of the grid, from 0.
    pub cell: Vec<usize>,
    /// The solution and its score.
    pub member: Individual,
}

impl Elite {
    pub(super) fn all_of(archive: &dyn Archive) -> Vec<Self> {
        let members = archive.members().iter().enumerate().filter(|_| archive.keeps_dominated());
        let elite = |(index, member): (usize, &Individual)| {
            Some(Self { cell: archive.cell(index)?, member: member.clone() })
        };
        let mut elites = Vec::from_iter(members.filter_map(elite));
        elites.sort_by(|a, b| a.cell.cmp(&b.cell));
        elites
    }
}

/// `front` in the order of its objectives.
pub(super) fn sorted(mut front: Vec<Individual>, problem: &BoundProblem) -> Vec<Individual> {
    front.sort_by(|a, b| {
        let natural = |(index, sign): (usize, &f64)| {
            (a.score().costs()[index] * sign).total_cmp(&(b.score().costs()[index] * sign))
        };
        let mut orders = problem.signs().iter().enumerate().map(natural);
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    });
    front
}

impl Outcome {
    /// Lets `latecomers` compete for the front.
    pub(super) fn take_in(&mut self, mut latecomers: Vec<Individual>) {
        if !latecomers.is_empty() {
            latecomers.iter_mut().for_each(|member| self.problem.rescale(member.score_mut()));
            latecomers.splice(..0, self.front.drain(..));
            self.front = sorted(Front::sifted(&Front::default(), &latecomers), &self.problem);
        }
    }

    /// The front as solutions of the problem's own type, each with its objective values.
    pub fn solutions<S: Representation>(&self) -> Result<Vec<(&S, Vec<f64>)>> {
        self.problem.space::<S>()?;
        let typed = self.front.iter().filter_map(|member| {
            Some((member.solution().get()?, self.problem.natural(member.score())))
        });
        Ok(typed.collect())
    }

    /// Whether a feasible solution was found.
    pub fn is_feasible(&self) -> bool {
        self.front.first().is_some_and(|member| member.score().is_feasible())
    }

    /// The named constraints that a solution of the front fails, each with the most that one misses
    /// it by.
    pub fn violated(&self) -> Vec<(&Constraint, f64)> {
        let worst = |index: usize, constraint: &Constraint| {
            let values =
                self.front.iter().filter_map(|member| member.score().constraints().get(index));
            values.map(|&value| constraint.excess(value)).fold(0.0, f64::max)
        };
        let constraints = self.problem.constraints().iter().enumerate();
        constraints.map(|(index, it)| (it, worst(index, it))).filter(|it| it.1 > 0.0).collect()
    }

    /// The outcome, unless the run ended with an error.
    pub fn completed(self) -> Result<Self> {
        self.error.clone().map_or(Ok(self), Err)
    }
}

/// A run between two steps, as an observer sees it.
pub struct Progress<'a> {
    pub(super) search: &'a Search,
    pub(super) own: Option<f64>,
}

impl Progress<'_> {
    /// The search.
    pub fn search(&self) -> &Search {
        self.search
    }

    /// How much of the run is done, from 0 to 1, where that can be known.
    pub fn fraction(&self) -> Option<f64> {
        let iterations = self.search.share_of_iterations();
        [self.search.progress(), iterations, self.own].into_iter().flatten().reduce(f64::max)
    }

    /// The non-dominated members of the archive, in no particular order.
    pub fn front(&self) -> Vec<Individual> {
        Front::sifted(self.search.archive(), &[])
    }

    /// The state of the archive, unless it is empty. This looks at every member.
    pub fn row(&self) -> Option<HistoryRow> {
        history::row(self.search)
    }
}
