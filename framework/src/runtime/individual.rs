//! Solutions as loops and archives hold them, whatever their representation.

use serde::{Deserialize, Serialize};

use crate::base::{INLINE, Result, Values};
use crate::model::{Evaluation, Score};
use crate::runtime::{AnySolution, BoundProblem};

/// A solution with its score. Cloning shares the solution, so it is cheap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Individual {
    solution: AnySolution,
    score: Score,
    /// When it entered the archive, counted in entries from 1; 0 outside the archive.
    pub(crate) serial: u64,
}

/// The serial of a part of another solution. Its score is that of the whole that it came from.
const BORROWED: u64 = u64::MAX;

impl Individual {
    pub(super) fn with_borrowed_score(&self, solution: AnySolution) -> Self {
        Self { solution, score: self.score.clone(), serial: BORROWED }
    }

    pub(super) fn has_borrowed_score(&self) -> bool {
        self.serial == BORROWED
    }

    #[inline]
    pub(crate) fn new(solution: AnySolution, score: Score) -> Self {
        Self { solution, score, serial: 0 }
    }

    #[inline(always)]
    pub(crate) fn entered(&self, serial: u64) -> Self {
        Self { solution: self.solution.clone(), score: self.score.clone(), serial }
    }

    /// Checks and scores `solution` outside any search, as a test of an archive or a fitness may.
    pub fn evaluated(solution: AnySolution, problem: &BoundProblem) -> Result<Self> {
        problem.evaluate(&solution).map(|score| Self::new(solution, score))
    }

    /// Those of `results`, which are known from elsewhere, that are no failures.
    pub(crate) fn all_known(
        results: Vec<(AnySolution, Evaluation)>,
        problem: &BoundProblem,
    ) -> Result<Vec<Self>> {
        let known = |(solution, evaluation): (AnySolution, Evaluation)| {
            problem.check(&solution)?;
            Ok(problem.to_score(&evaluation)?.map(|mut score| {
                score.mark_as_known();
                Self::new(solution, score)
            }))
        };
        results.into_iter().map(known).filter_map(Result::transpose).collect()
    }

    /// The solution.
    #[inline]
    pub fn solution(&self) -> &AnySolution {
        &self.solution
    }

    #[inline]
    pub(crate) fn into_solution(self) -> AnySolution {
        self.solution
    }

    /// The solution's score.
    #[inline]
    pub fn score(&self) -> &Score {
        &self.score
    }

    pub(crate) fn score_mut(&mut self) -> &mut Score {
        &mut self.score
    }

    /// A copy whose violation counts as none if it is at most `tolerance`, for a fitness or a
    /// replacement to judge. It is not for the archive.
    #[must_use]
    pub fn tolerating(&self, tolerance: f64) -> Self {
        let mut copy = self.clone();
        if copy.score.violation <= tolerance && !copy.score.is_failed() {
            copy.score.violation = 0.0;
        }
        copy
    }

    /// A copy to vary.
    #[inline]
    pub fn draft(&self) -> Draft {
        self.clone().into()
    }
}

/// The costs of `members`, row-major.
pub(crate) fn costs_of(members: &[Individual], objectives: usize) -> Vec<f64> {
    fn rows<const N: usize>(members: &[Individual]) -> Vec<f64> {
        let row = |member: &Individual| *member.score.costs().first_chunk().unwrap_or(&[0.0; N]);
        members.iter().map(row).collect::<Vec<_>>().into_flattened()
    }
    match objectives {
        1 => rows::<1>(members),
        2 => rows::<2>(members),
        3 => rows::<3>(members),
        _ => members.iter().map(|member| member.score.costs()).collect::<Vec<_>>().concat(),
    }
}

/// A solution on its way through operators. It has a score only while that is known to be right.
#[derive(Clone, Debug)]
pub struct Draft {
    pub(super) solution: AnySolution,
    /// The last score that it had, and whether it has changed since.
    score: Option<Score>,
    is_changed: bool,
    /// Names the trials of learners that wait for its score; 0 if none does.
    pub(crate) lineage: u64,
}

impl Draft {
    /// The solution as it now stands.
    #[inline]
    pub fn solution(&self) -> &AnySolution {
        &self.solution
    }

    /// Puts in `solution`, which has to be one of the same problem, as an operator for any
    /// representation does. The draft loses its score.
    pub fn replace(&mut self, solution: AnySolution) {
        *self.edit() = solution;
    }

    #[inline]
    pub(crate) fn into_solution(self) -> AnySolution {
        self.solution
    }

    /// A draft of `solution` that stands as this one does.
    pub(super) fn like(&self, solution: AnySolution) -> Self {
        Self { solution, score: self.score.clone(), ..*self }
    }

    /// The solution, to be changed. The draft loses its score.
    #[inline]
    pub(crate) fn edit(&mut self) -> &mut AnySolution {
        self.is_changed = true;
        &mut self.solution
    }

    #[inline]
    pub(crate) fn is_scored(&self) -> bool {
        !self.is_changed && self.score.is_some()
    }

    #[inline]
    pub(crate) fn last_score(&self) -> Option<&Score> {
        self.score.as_ref()
    }

    /// Scores it by an `evaluation` that has no failure and no detail; false, with the draft left
    /// unscored, for any other. This writes each number once, where it stays.
    #[inline(always)]
    pub(super) fn set_plain_score(&mut self, evaluation: &Evaluation, signs: &[f64]) -> bool {
        let Evaluation { objectives, violation, failure: None, detail: None } = evaluation else {
            return false;
        };
        if self.score.is_some() || objectives.len() != signs.len() || signs.len() > INLINE {
            return false;
        }
        let costs = Values::from_buf_and_len([0.0; INLINE], signs.len());
        let score = self.score.insert(Score { costs, violation: violation + 0.0, detail: None });
        let mut is_valid = (0.0..f64::MAX).contains(violation);
        for ((cost, value), sign) in score.costs.iter_mut().zip(objectives.iter()).zip(signs) {
            *cost = value * sign + 0.0;
            is_valid &= value.is_finite();
        }
        self.is_changed = !is_valid;
        is_valid
    }

    #[inline]
    pub(super) fn set_score(&mut self, score: Option<Score>) {
        (self.score, self.is_changed) = (score, false);
    }

    /// The solution with its score, if it has one.
    #[inline]
    pub(crate) fn into_individual(self) -> Option<Individual> {
        let score = self.score.filter(|_| !self.is_changed)?;
        Some(Individual::new(self.solution, score))
    }

    /// Moves `drafts`, which all have their scores, to the end of `members`.
    pub(crate) fn join(drafts: &mut Vec<Self>, members: &mut Vec<Individual>) {
        // A `push` that might reallocate would first put each aside, which takes several times as long.
        members.extend(drafts.drain(..).map(|Self { solution, score, .. }| {
            Individual::new(solution, score.unwrap_or_else(|| Score::failed(0)))
        }));
    }
}

impl From<AnySolution> for Draft {
    #[inline]
    fn from(solution: AnySolution) -> Self {
        Self { solution, score: None, is_changed: false, lineage: 0 }
    }
}

impl From<Individual> for Draft {
    #[inline]
    fn from(Individual { solution, score, serial }: Individual) -> Self {
        Self { solution, score: Some(score), is_changed: serial == BORROWED, lineage: 0 }
    }
}
