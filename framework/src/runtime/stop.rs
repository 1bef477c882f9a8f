//! Stop rules, and the part of the budget that a run or a phase may use.

use heurikit_macros::parameters;
use serde::{Deserialize, Serialize};

use crate::base::text::counted;
use crate::base::{Error, Result};
use crate::model::Score;
use crate::plugin::Either;
use crate::runtime::{BoundProblem, Search};

/// When a run or a phase ends: whichever rule is met first.
#[parameters]
#[derive(Debug)]
pub struct Stop {
    /// Wall time, set-up included.
    #[param(above = 0, max = 1e9)]
    pub seconds: Option<f64>,
    /// Evaluations; a delta evaluation counts as one.
    #[param(min = 1)]
    pub evaluations: Option<u64>,
    /// Iterations of the algorithm after its start, such as generations.
    #[param(min = 0)]
    pub iterations: Option<u64>,
    /// Objective values to reach or beat with one feasible solution: a number, or one per objective.
    pub target: Option<Either<f64, Vec<f64>>>,
    /// Iterations in a row in which nothing enters the archive.
    #[param(min = 1)]
    pub stagnation: Option<u64>,
    /// Stop at the first feasible solution.
    pub feasible: Option<bool>,
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// The `seconds` rule.
    Seconds,
    /// The `evaluations` rule.
    Evaluations,
    /// The `iterations` rule.
    Iterations,
    /// The `target` rule.
    Target,
    /// The `stagnation` rule.
    Stagnation,
    /// The `feasible` rule.
    Feasible,
    /// A solution reached the problem's bound, so none can be better.
    Bound,
    /// The algorithm had nothing left to do.
    Finished,
    /// Ctrl-C, or a signal.
    Interrupted,
    /// An error while running.
    Failure,
}

impl std::fmt::Display for StoppedBy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(out)
    }
}

/// A moment in a run.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Mark {
    pub(crate) evaluations: u64,
    pub(crate) iterations: u64,
    /// In a branch, the [turns](Window::turns) that are over.
    #[serde(default)]
    pub(crate) turns: u64,
    pub(crate) seconds: f64,
}

/// A stretch of one resource; `end` is infinite where there is no limit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// Where it is broken off. Schedules and shares still run to the `end`.
    cap: f64,
}

impl Span {
    const OPEN: Self = Self { start: 0.0, end: f64::INFINITY, cap: f64::INFINITY };

    /// How far it may be used.
    pub(crate) fn limit(self) -> f64 {
        self.end.min(self.cap)
    }

    pub(crate) fn fraction(self, now: f64) -> Option<f64> {
        let length = self.end - self.start;
        length
            .is_finite()
            .then(|| if length > 0.0 { ((now - self.start) / length).clamp(0.0, 1.0) } else { 1.0 })
    }

    fn part(self, start: f64, share: Option<f64>, limit: Option<f64>) -> Self {
        let shared = share.map_or(f64::INFINITY, |share| share * (self.end - self.start));
        Self {
            start,
            end: self.end.min(start + shared.min(limit.unwrap_or(f64::INFINITY))),
            ..self
        }
    }

    fn whole(self) -> Self {
        Self { end: self.end.ceil(), ..self }
    }
}

/// The part of the budget that the running algorithm may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub(crate) evaluations: Span,
    pub(crate) iterations: Span,
    /// In a branch, the iterations of the nearest search around it that has a limit on them. How
    /// many of its own go into each is not known beforehand.
    pub(crate) turns: Span,
    pub(crate) seconds: Span,
    /// The iterations without a new archive member after which it ends.
    stagnation: Option<u64>,
}

/// The stagnation that a phase takes its share of, where the run has neither that rule nor a budget.
const OPEN_ENDED_STAGNATION: u64 = 200;

impl Window {
    pub(crate) const OPEN: Self = Self {
        evaluations: Span::OPEN,
        iterations: Span::OPEN,
        turns: Span::OPEN,
        seconds: Span::OPEN,
        stagnation: None,
    };

    /// The window from `since` that takes `share` of this one and obeys `stop`.
    pub(crate) fn part(self, since: Mark, share: Option<f64>, stop: &Stop) -> Self {
        let count = |limit: Option<u64>| limit.map(|count| count as f64);
        let open_ended = [self.evaluations, self.iterations, self.turns, self.seconds]
            .iter()
            .all(|span| span.end.is_infinite());
        let patience = |share: f64| {
            (share * self.stagnation.unwrap_or(OPEN_ENDED_STAGNATION) as f64).ceil() as u64
        };
        Self {
            stagnation: stop.stagnation.or(share.filter(|_| open_ended).map(patience)),
            evaluations: self
                .evaluations
                .part(since.evaluations as f64, share, count(stop.evaluations))
                .whole(),
            iterations: self
                .iterations
                .part(since.iterations as f64, share, count(stop.iterations))
                .whole(),
            turns: self.turns.part(since.turns as f64, share, None).whole(),
            seconds: self.seconds.part(since.seconds, share, stop.seconds),
        }
    }

    /// The rest of this window from `mark`.
    pub(crate) fn since(self, mark: Mark) -> Self {
        Self { stagnation: self.stagnation, ..self.part(mark, None, &Stop::default()) }
    }

    /// This window, broken off where `other` ends.
    pub(crate) fn capped_by(self, other: Self) -> Self {
        let capped = |own: Span, other: Span| Span { cap: other.limit(), ..own };
        Self {
            evaluations: capped(self.evaluations, other.evaluations),
            iterations: capped(self.iterations, other.iterations),
            turns: capped(self.turns, other.turns),
            seconds: capped(self.seconds, other.seconds),
            ..self
        }
    }

    /// The window of a branch, whose own evaluations are planned up to `end` and broken off at `cap`.
    pub(super) fn for_branch(self, end: f64, cap: f64) -> Self {
        let turns = if self.iterations.end.is_finite() { self.iterations } else { self.turns };
        Self {
            evaluations: Span { start: 0.0, end, cap },
            turns,
            seconds: self.seconds,
            ..Self::OPEN
        }
    }

    /// The share spent of evaluations or time. Iterations are left out, so that a schedule never
    /// depends on them and a run resumed with more of them equals one that had them from the start.
    pub(crate) fn progress(self, evaluations: f64, seconds: f64) -> Option<f64> {
        self.evaluations
            .fraction(evaluations)
            .into_iter()
            .chain(self.seconds.fraction(seconds))
            .reduce(f64::max)
    }
}

/// The rules of a [`Stop`] that shape the course of a search, and not only its end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    evaluations: Option<u64>,
    iterations: Option<u64>,
    seconds: Option<f64>,
    stagnation: Option<u64>,
}

impl Stop {
    pub(crate) fn budget(&self) -> Budget {
        let &Self { evaluations, iterations, seconds, stagnation, .. } = self;
        Budget { evaluations, iterations, seconds, stagnation }
    }

    pub(crate) fn with_budget(&self, budget: Budget) -> Self {
        let Budget { evaluations, iterations, seconds, stagnation } = budget;
        Self { evaluations, iterations, seconds, stagnation, ..self.clone() }
    }

    pub(crate) fn has_rule(&self) -> bool {
        let Self { seconds, evaluations, iterations, target, stagnation, feasible } = self;
        seconds.is_some()
            || target.is_some()
            || *feasible == Some(true)
            || evaluations.or(*iterations).or(*stagnation).is_some()
    }

    /// Checks the rules against `problem`; `key` is where they stand in the recipe.
    pub(crate) fn check(&self, key: &str, problem: &BoundProblem) -> Result<()> {
        let objectives = problem.objectives().len();
        match self.target_values() {
            Some(values) if values.len() != objectives => Err(Error::parameter(
                &format!("{key}.target"),
                format!(
                    "the target has {}, and the problem has {}",
                    counted(values.len(), "value"),
                    counted(objectives, "objective")
                ),
            )),
            _ => Ok(()),
        }
    }

    fn target_values(&self) -> Option<&[f64]> {
        self.target.as_ref().map(|target| match target {
            Either::First(value) => std::slice::from_ref(value),
            Either::Second(values) => values,
        })
    }

    /// The rule that is met, for a run or phase that began at `since` and has the search's window.
    pub(crate) fn met(&self, search: &Search, since: Mark, now: Mark) -> Option<StoppedBy> {
        let (window, members) = (search.window, search.archive().leaders());
        let reached = |goal: Option<&Score>| {
            goal.is_some_and(|goal| members.iter().any(|member| member.score().covers(goal)))
        };
        let costs = |values: &[f64]| {
            Score::new(
                values.iter().zip(search.problem().signs()).map(|(value, sign)| value * sign),
                0.0,
            )
        };
        let idle =
            now.iterations - search.counters.improved_at.clamp(since.iterations, now.iterations);
        let limit = window.seconds.limit();
        let is_late = limit.is_finite() && search.control.wall_seconds() >= limit;
        let rules = [
            (reached(self.target_values().and_then(costs).as_ref()), StoppedBy::Target),
            (reached(search.problem().bound()) && !search.is_study, StoppedBy::Bound),
            (
                self.feasible == Some(true)
                    && members.iter().any(|member| member.score().is_feasible()),
                StoppedBy::Feasible,
            ),
            (now.evaluations as f64 >= window.evaluations.limit(), StoppedBy::Evaluations),
            (now.iterations as f64 >= window.iterations.limit(), StoppedBy::Iterations),
            (now.turns as f64 >= window.turns.limit(), StoppedBy::Iterations),
            (is_late, StoppedBy::Seconds),
            (window.stagnation.is_some_and(|limit| idle >= limit), StoppedBy::Stagnation),
        ];
        rules.into_iter().find_map(|(met, rule)| met.then_some(rule))
    }
}
