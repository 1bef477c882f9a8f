//! The trials of a run: its evaluations, in memory and in its checkpoint, for as long as they are few
//! enough. The longer each takes, the less it matters what keeping it costs.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use super::lock;
use crate::base::text::plainly;
use crate::base::{Error, Result};
use crate::model::Score;
use crate::runtime::{AnySolution, BoundProblem, reading_solutions_of};

/// So many evaluations are timed at least, and the rest while they take so many seconds on average.
const ALWAYS_TIMED: u64 = 32;
const WORTH_TIMING: f64 = 1e-6;
/// The mean seconds of an evaluation below which it is cheap, and from which it is costly.
const CHEAP: f64 = 1e-5;
const COSTLY: f64 = 1e-3;

/// The most trials that are kept, and the most numbers in them all.
type Limit = (u64, u64);
const OF_COSTLY: Limit = (100_000, 4_000_000);
const USUAL: Limit = (10_000, 500_000);
/// Of cheap calls of an interpreter, under a budget of more than the usual limit.
const OF_MANY_CALLS: Limit = (2_000, 100_000);
/// Cheap trials of any other kind are kept only if they all fit.
const OF_CHEAP: Limit = (10_000, 50_000);

/// One evaluation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial<S = AnySolution> {
    /// Its place among the evaluations that the budget counts, from 1.
    pub number: u64,
    /// What was evaluated.
    pub solution: S,
    /// What was found, or the [`failure`](Score::failure).
    pub score: Score,
    /// How long it took, unless it was too quick to time, came from a cache or was told.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
}

/// What a checkpoint had stays text until it is asked for, so that a resume does not wait for it.
#[derive(Clone, Serialize)]
#[serde(untagged)]
enum Row {
    New(Trial),
    Stored(Box<RawValue>),
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(input).map(Self::Stored)
    }
}

/// The trials that a run has kept, in their order. They hold no reference to the problem.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Trials {
    rows: Vec<Row>,
    /// The trials that have been admitted, and the numbers in them.
    admitted: (u64, u64),
    /// The evaluations that have been timed, and their seconds.
    timed: (u64, f64),
    is_closed: bool,
}

impl Trials {
    /// How many there are. If that is less than the evaluations, they are the first, or those that
    /// were not scored by a delta.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Each of them, with a solution of `problem`, which is the run's.
    pub fn read(&self, problem: &BoundProblem) -> Result<Vec<Trial>> {
        reading_solutions_of(problem, || self.each(AnySolution::clone))
    }

    /// Each of them, with its solution in its serde form.
    pub(crate) fn as_text(&self) -> Result<Vec<Trial<Box<RawValue>>>> {
        self.each(|solution| serde_json::value::to_raw_value(solution).unwrap_or_default())
    }

    fn each<S: DeserializeOwned>(&self, convert: fn(&AnySolution) -> S) -> Result<Vec<Trial<S>>> {
        let read = |row: &Row| match row {
            Row::New(Trial { number, solution, score, seconds }) => {
                let (number, solution, seconds) = (*number, convert(solution), *seconds);
                Ok(Trial { number, solution, score: score.clone(), seconds })
            }
            Row::Stored(text) => serde_json::from_str(text.get()).map_err(|cause| {
                Error::input(format!("a saved trial does not suit the problem: {}", plainly(cause)))
            }),
        };
        self.rows.iter().map(read).collect()
    }

    /// Adds an answer that came after its search had stopped recording.
    pub(crate) fn add_late(&mut self, number: u64, solution: &AnySolution, score: &Score) {
        if !self.is_closed {
            let (solution, score) = (solution.clone(), score.clone());
            self.rows.push(Row::New(Trial { number, solution, score, seconds: None }));
        }
    }

    fn mean_seconds(&self) -> f64 {
        self.timed.1 / self.timed.0.max(1) as f64
    }
}

/// Decides which evaluations of a run become its trials, and collects them.
pub(crate) struct TrialKeeper {
    /// The user's own limit on their number.
    most: Option<u64>,
    budget: Option<u64>,
    /// About how many numbers a solution and its score hold.
    size: u64,
    /// Whether evaluation has an executor or a cache, and so a cost that its time may not show.
    is_indirect: bool,
    is_open: AtomicBool,
    wants_times: AtomicBool,
    state: Mutex<State>,
}

struct State {
    trials: Trials,
    /// The seconds of the answers that are yet to be admitted, by their solutions' addresses and
    /// their order.
    times: BTreeMap<(usize, u64), f64>,
}

impl TrialKeeper {
    /// It goes on from the `saved` trials.
    pub(crate) fn new(
        mut saved: Trials,
        problem: &BoundProblem,
        (most, budget): (Option<u64>, Option<u64>),
        is_indirect: bool,
    ) -> Self {
        saved.is_closed |= most == Some(0);
        let is_open = !saved.is_closed;
        Self {
            most,
            budget,
            size: if is_open { problem.solution_bytes() as u64 / 8 } else { 0 },
            is_indirect,
            is_open: is_open.into(),
            wants_times: is_open.into(),
            state: Mutex::new(State { trials: saved, times: BTreeMap::new() }),
        }
    }

    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.is_open.load(Relaxed)
    }

    /// Whether evaluations are to be timed for it.
    #[inline]
    pub(super) fn wants_times(&self) -> bool {
        self.wants_times.load(Relaxed)
    }

    /// Notes that `solution` has taken `seconds`, which are 0 if they are unknown.
    #[inline]
    pub(super) fn time(&self, solution: &AnySolution, seconds: f64) {
        if self.is_open() && seconds > 0.0 {
            let State { trials, times } = &mut *lock(&self.state);
            trials.timed = (trials.timed.0 + 1, trials.timed.1 + seconds);
            // Those of evaluations that are not counted would pile up in a long task.
            if times.len() as u64 > OF_COSTLY.0 {
                times.clear();
            }
            times.insert((solution.address(), trials.timed.0), seconds);
            let is_worth_it =
                trials.timed.0 < ALWAYS_TIMED || trials.mean_seconds() >= WORTH_TIMING;
            self.wants_times.store(is_worth_it && !trials.is_closed, Relaxed);
        }
    }

    /// Whether `trials` are kept all or not at all.
    fn are_cheap(&self, trials: &Trials) -> bool {
        self.most.is_none() && !self.is_indirect && trials.mean_seconds() < CHEAP
    }

    fn has_room(&self, trials: &Trials) -> bool {
        let (count, numbers) = trials.admitted;
        let fits = |limit: Limit| count <= limit.0 && numbers <= limit.1;
        let budget = self.budget.unwrap_or(0);
        match (self.most, trials.mean_seconds()) {
            (Some(most), _) => count <= most,
            (_, COSTLY..) => fits(OF_COSTLY),
            _ if self.are_cheap(trials) => {
                let will_fit = budget <= OF_CHEAP.0 && budget * self.size <= OF_CHEAP.1;
                fits(OF_CHEAP) && (will_fit || trials.timed.0 < ALWAYS_TIMED)
            }
            (_, ..CHEAP) if budget > USUAL.0 && trials.timed.0 > 0 => fits(OF_MANY_CALLS),
            _ => fits(USUAL),
        }
    }

    /// The trial of an evaluation, unless there is no more room.
    pub(super) fn admit(
        &self,
        number: u64,
        solution: &AnySolution,
        score: &Score,
    ) -> Option<Trial> {
        self.is_open().then_some(())?;
        let outputs: u64 = score.outputs().iter().flat_map(|it| it.values()).map(numbers_in).sum();
        let besides = score.constraints().len() + score.failure().map_or(0, |it| it.len() / 8);
        let State { trials, times } = &mut *lock(&self.state);
        trials.admitted.0 += 1;
        trials.admitted.1 += self.size + outputs + besides as u64;
        if trials.is_closed || !self.has_room(trials) {
            (trials.is_closed, *times) = (true, BTreeMap::new());
            [&self.is_open, &self.wants_times].iter().for_each(|flag| flag.store(false, Relaxed));
            return None;
        }
        let own = (solution.address(), 0)..=(solution.address(), u64::MAX);
        let latest = times.range(own).next_back().map(|(key, _)| *key);
        let seconds = latest.and_then(|key| times.remove(&key));
        Some(Trial { number, solution: solution.clone(), score: score.clone(), seconds })
    }

    /// Takes in the trials of a task that began after `before` evaluations.
    pub(super) fn take_in(&self, admitted: Vec<Trial>, before: u64) {
        if !admitted.is_empty() {
            let numbered =
                |trial: Trial| Row::New(Trial { number: before + trial.number, ..trial });
            lock(&self.state).trials.rows.extend(admitted.into_iter().map(numbered));
        }
    }

    /// Ends a batch, all of whose answers have been admitted.
    pub(super) fn end_batch(&self) {
        if self.is_open() {
            lock(&self.state).times.clear();
        }
    }

    /// Those of a run that has done so many `evaluations`.
    pub(crate) fn kept(&self, evaluations: u64) -> Trials {
        let trials = &mut lock(&self.state).trials;
        if self.are_cheap(trials) && (trials.len() as u64) < evaluations {
            return Trials { is_closed: true, ..Trials::default() };
        }
        trials.clone()
    }
}

/// About how many numbers would take as much memory as `value`.
fn numbers_in(value: &Value) -> u64 {
    let within = match value {
        Value::String(text) => text.len() as u64 / 8,
        Value::Array(items) => items.iter().map(numbers_in).sum(),
        Value::Object(entries) => entries.values().map(numbers_in).sum(),
        _ => 0,
    };
    within + size_of::<Value>() as u64 / 8
}
