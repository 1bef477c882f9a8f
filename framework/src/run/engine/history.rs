//! How a run progressed.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::base::Rng;
use crate::base::simd::lesser;
use crate::maths::cover::cover;
use crate::maths::pareto::{estimate_hypervolume, hypervolume};
use crate::model::Objective;
use crate::model::archive::spread;
use crate::runtime::Search;
use crate::runtime::stop::Mark;

/// A row is kept each time the evaluations have grown by this factor, so the history of even the
/// longest run stays short.
const GROWTH: f64 = 1.02;
/// With several objectives, a row keeps the front each time they have grown by this factor.
const FRONT_GROWTH: f64 = 1.3;
/// The most points of a front that a row keeps.
const FRONT_POINTS: usize = 100;
/// With very many objectives it keeps fewer, or checkpoints would be large.
const FRONT_VALUES: usize = 2000;
/// They are chosen from an even spread of at most so many.
const MOST_CONSIDERED: usize = 5000;
/// How far the hypervolume reaches, where the last front runs from 0 to 1.
const CORNER: f64 = 1.1;
/// With more objectives the hypervolume is estimated, from so many samples.
const MOST_EXACT: usize = 5;
const SAMPLES: usize = 4000;

/// The state of the archive at one moment.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HistoryRow {
    /// The iterations done.
    pub iteration: u64,
    /// The evaluations done.
    pub evaluations: u64,
    /// The wall time used.
    pub seconds: f64,
    /// The number of least-violating solutions in the archive.
    pub front_size: usize,
    /// Their violation.
    pub violation: f64,
    /// The best value of each objective among them, in its natural sign.
    pub best: Vec<f64>,
    /// With several objectives and in some rows: at most 100 that stand for them, if they are
    /// feasible, in their natural sign. `history.csv` holds only their hypervolume.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub front: Vec<Vec<f64>>,
    /// As read from `history.csv`.
    #[serde(skip)]
    pub(crate) hypervolume: Option<f64>,
}

impl HistoryRow {
    /// The hypervolume of each of `rows` at which the front was measured. Each objective is scaled
    /// from 0 at its best to 1 at its worst on the last front, and the volume reaches to 1.1.
    pub fn hypervolumes(rows: &[Self], objectives: &[Objective]) -> Vec<Option<f64>> {
        let Some(last) = rows.iter().rfind(|row| !row.front.is_empty()) else {
            return rows.iter().map(|row| row.hypervolume).collect();
        };
        let scale = |(axis, objective): (usize, &Objective)| {
            let sign = objective.sense.sign();
            let costs = last.front.iter().filter_map(|point| Some(point.get(axis)? * sign));
            let best = costs.clone().fold(f64::INFINITY, f64::min);
            let range = costs.fold(best, f64::max) - best;
            (sign, best, if range > 0.0 { range } else { best.abs().max(1.0) })
        };
        let scales: Vec<_> = objectives.iter().enumerate().map(scale).collect();
        let corner = vec![CORNER; scales.len()];
        let measure = |row: &Self| {
            let values = row.front.iter().flat_map(|point| point.iter().zip(&scales));
            let scaled: Vec<f64> =
                values.map(|(value, (sign, best, range))| (value * sign - best) / range).collect();
            match corner.len() {
                _ if scaled.is_empty() => None,
                ..=MOST_EXACT => Some(hypervolume(&scaled, &corner)),
                _ => Some(estimate_hypervolume(&scaled, &corner, SAMPLES, &mut Rng::new(1)).0),
            }
        };
        rows.iter().map(|row| measure(row).filter(|volume| volume.is_finite())).collect()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct History(Vec<HistoryRow>);

impl History {
    /// Adds the rows that are due for the step that began at `began` and has just ended.
    pub(super) fn record(&mut self, search: &Search, began: Mark) {
        self.record_gains(search, began);
        let has_grown = |last: &HistoryRow, factor: f64| {
            search.evaluations() as f64 > last.evaluations as f64 * factor
        };
        if self.0.last().is_none_or(|last| has_grown(last, GROWTH))
            && let Some(mut row) = row(search)
        {
            let measured = self.0.iter().rfind(|row| !row.front.is_empty());
            if measured.is_none_or(|last| has_grown(last, FRONT_GROWTH)) {
                row.front = front(search);
            }
            self.0.push(row);
        }
    }

    /// The clock is not read within a step, so its time is shared out by the evaluations.
    fn record_gains(&mut self, search: &Search, began: Mark) {
        let gains = search.gains.kept_by(search.archive());
        for (index, gain) in gains.iter().enumerate() {
            let earliest = self.0.last().map_or(0.0, |last| last.evaluations as f64 * GROWTH);
            // A gain that stands for long has its row even so, or it would seem to be found late.
            let until = gains.get(index + 1).map_or(search.evaluations(), |next| next.evaluations);
            let is_brief = until as f64 <= gain.evaluations as f64 * GROWTH;
            let is_covered = self.0.last().is_some_and(|last| last.evaluations >= gain.evaluations);
            if is_brief && gain.evaluations as f64 <= earliest
                || is_covered
                || gain.evaluations >= search.evaluations()
            {
                continue;
            }
            let (now, (violation, cost)) = (search.mark(), gain.level);
            let share = gain.evaluations.saturating_sub(began.evaluations) as f64
                / (now.evaluations - began.evaluations).max(1) as f64;
            self.0.push(HistoryRow {
                iteration: now.iterations,
                evaluations: gain.evaluations,
                seconds: began.seconds + share * (now.seconds - began.seconds),
                front_size: 1,
                violation,
                best: vec![cost * search.problem().objectives()[0].sense.sign() + 0.0],
                front: Vec::new(),
                hypervolume: None,
            });
        }
    }

    /// The rows, with one for the end of the run. A checkpoint lacks that one, so that a resumed
    /// run has the history of one left alone.
    pub(super) fn finish(mut self, search: &Search) -> Vec<HistoryRow> {
        let end = (search.counters.iterations, search.evaluations());
        if self.0.last().is_none_or(|last| (last.iteration, last.evaluations) != end) {
            self.0.extend(row(search));
        }
        if let Some(last) = self.0.last_mut() {
            last.front = front(search);
        }
        self.0
    }
}

fn front(search: &Search) -> Vec<Vec<f64>> {
    let objectives = search.problem().objectives().len();
    if objectives == 1 {
        return Vec::new();
    }
    let scores = search.archive().members().iter().map(|member| member.score());
    let mut scores: Vec<_> = scores.filter(|score| score.is_feasible()).collect();
    scores.sort_unstable_by(|a, b| a.costs().partial_cmp(b.costs()).unwrap_or(Ordering::Equal));
    let count = FRONT_POINTS.min(FRONT_VALUES.div_ceil(objectives));
    // With two objectives that order runs along the front. With more it follows only the first.
    let is_even = objectives == 2 || scores.len() <= count;
    let kept = spread(scores.len(), if is_even { count } else { MOST_CONSIDERED });
    let mut kept = Vec::from_iter(kept.map(|index| scores[index]));
    if !is_even {
        let costs = Vec::from_iter(kept.iter().map(|score| score.costs()));
        kept = cover(&costs, count).into_iter().map(|index| kept[index]).collect();
    }
    kept.into_iter().map(|score| search.problem().natural(score)).collect()
}

pub(super) fn row(search: &Search) -> Option<HistoryRow> {
    let scores = search.archive().members().iter().map(|member| member.score());
    let violation = scores.clone().map(|score| score.violation()).reduce(lesser)?;
    let objectives = search.problem().objectives();
    let (mut best, mut front_size) = (vec![f64::MAX; objectives.len()], 0);
    for score in scores.filter(|score| score.violation() == violation) {
        best.iter_mut().zip(score.costs()).for_each(|(best, &cost)| *best = lesser(cost, *best));
        front_size += 1;
    }
    best.iter_mut().zip(objectives).for_each(|(best, it)| *best = *best * it.sense.sign() + 0.0);
    let now = search.mark();
    Some(HistoryRow {
        iteration: now.iterations,
        evaluations: now.evaluations,
        seconds: now.seconds,
        front_size,
        violation,
        best,
        front: Vec::new(),
        hypervolume: None,
    })
}
