//! The end of a run under a noisy objective: the leaders are evaluated again, and the worse drop
//! out as the race goes on, as in successive halving (Karnin, Koren and Somekh, 2013). The winners
//! are then evaluated afresh, so that what is reported had no part in choosing them.

use serde::{Deserialize, Serialize};
use triomphe::Arc;

use crate::base::elementary::pow;
use crate::model::archive::Front;
use crate::model::{Estimate, Score};
use crate::runtime::evaluation::best_of;
use crate::runtime::stop::Mark;
use crate::runtime::{BoundProblem, Individual, Search, Stop, StoppedBy};

/// The share of the evaluations and of the time that the algorithm has.
const SEARCH_SHARE: f64 = 0.8;
/// The share of the race that chooses the winners.
const CHOOSING: f64 = 0.6;
/// The evaluations that a race gets after the shortest search, if no limit forbids them.
const SHORTEST: u64 = 20;
/// The fewest fresh evaluations that each winner is to get.
const FEWEST_SAMPLES: f64 = 5.0;
/// A race takes at least so many steps, none with many more evaluations than the second number.
const STEPS: (usize, usize) = (40, 2000);

/// The stop rules of the algorithm, which leave room for the race.
pub(super) fn before_race(stop: &Stop) -> Stop {
    Stop {
        evaluations: stop.evaluations.map(|all| (all as f64 * SEARCH_SHARE).ceil() as u64),
        seconds: stop.seconds.map(|all| all * SEARCH_SHARE),
        ..stop.clone()
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Race {
    /// What ended the search.
    pub(super) stopped_by: StoppedBy,
    begun: Mark,
    /// How many entered.
    field: usize,
    entrants: Vec<Entrant>,
    is_decided: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Entrant {
    /// With the draw that made it a leader, which enters no mean.
    first: Individual,
    raced: Mean,
    fresh: Mean,
}

impl Race {
    pub(super) fn new(stopped_by: StoppedBy, search: &Search, stop: &Stop) -> Self {
        let leaders = search.recorder.as_ref().and_then(|recorder| recorder.leaders.clone());
        let mut leaders = leaders.unwrap_or_default();
        // What a search has reached by deltas is in the archive alone.
        search.archive().members().iter().for_each(|member| leaders.add(member.clone()));
        let mut race = Self {
            stopped_by,
            begun: search.mark(),
            field: 0,
            entrants: Vec::new(),
            is_decided: false,
        };
        let each = if search.problem().objectives().len() > 1 { 4 } else { 8 };
        leaders.cut((race.allowance(stop) / each).max(1));
        let entrant = |first| Entrant { first, raced: Mean::default(), fresh: Mean::default() };
        race.entrants = leaders.into_members().into_iter().map(entrant).collect();
        Self { field: race.entrants.len(), ..race }
    }

    /// The evaluations of the whole race.
    fn allowance(&self, stop: &Stop) -> usize {
        let spent = self.begun.evaluations;
        let usual = (spent / 4).max(SHORTEST);
        match stop.evaluations.map(|all| all.saturating_sub(spent)) {
            // A search that has tried all that it can leaves the rest of the budget to the race.
            Some(left)
                if matches!(self.stopped_by, StoppedBy::Evaluations | StoppedBy::Finished) =>
            {
                left as usize
            }
            left => left.map_or(usual, |left| left.min(usual)) as usize,
        }
    }

    /// Evaluates every entrant again; false, with nothing done, once the race is over.
    pub(super) fn step(&mut self, search: &mut Search, stop: &Stop) -> bool {
        let (allowance, now) = (self.allowance(stop), search.mark());
        let spent = (now.evaluations - self.begun.evaluations) as usize;
        if spent >= allowance || self.entrants.is_empty() || search.is_exhausted() {
            return false;
        }
        let by_time =
            stop.seconds.map(|end| (now.seconds - self.begun.seconds) / (end - self.begun.seconds));
        if !self.is_decided && (spent > 0 || self.field == 1) {
            let progress = by_time.unwrap_or(0.0).max(spent as f64 / allowance as f64);
            self.thin(progress / CHOOSING, allowance, search.problem());
        }
        let count = self.entrants.len();
        let rounds = ((allowance / STEPS.0).min(STEPS.1) / count).max(1);
        let turns = (0..count).cycle().take((rounds * count).min(allowance - spent));
        let solutions = turns.clone().map(|index| self.entrants[index].first.solution().clone());
        for (index, draw) in turns.zip(search.evaluate_again(solutions.collect())) {
            let Entrant { raced, fresh, .. } = &mut self.entrants[index];
            if let Some(draw) = draw.filter(|draw| !draw.score().is_failed()) {
                if self.is_decided { fresh } else { raced }.add(draw.score());
            }
        }
        true
    }

    /// Shrinks the field by a constant factor as `progress` goes to 1, where the winners are left.
    fn thin(&mut self, progress: f64, allowance: usize, problem: &BoundProblem) {
        let winners = match problem.objectives().len() {
            1 => 1.0,
            _ => (allowance as f64 * (1.0 - CHOOSING) / FEWEST_SAMPLES).floor().max(1.0),
        };
        self.is_decided = progress >= 1.0 || self.field == 1;
        let field = self.field as f64;
        let count =
            if self.is_decided { winners } else { (field * pow(winners / field, progress)).ceil() };
        let failed = || Score::failed(problem.objectives().len());
        let scores = self
            .entrants
            .iter()
            .map(|it| it.raced.score(&it.first, problem).unwrap_or_else(failed));
        let scores: Vec<Score> = scores.collect();
        let mut kept = best_of(&Vec::from_iter(&scores), count as usize);
        if self.is_decided {
            kept.retain(|&index| !scores.iter().any(|other| other.dominates(&scores[index])));
        }
        self.entrants = kept.into_iter().map(|index| self.entrants[index].clone()).collect();
    }

    /// The best by their means; none if nothing has been evaluated again.
    pub(super) fn front(&self, problem: &BoundProblem) -> Vec<Individual> {
        let estimated = |Entrant { first, raced, fresh }: &Entrant| {
            let mean = if fresh.count >= raced.count.min(2) { fresh } else { raced };
            Some(Individual::new(first.solution().clone(), mean.score(first, problem)?))
        };
        Front::sifted(
            &Front::default(),
            &Vec::from_iter(self.entrants.iter().filter_map(estimated)),
        )
    }
}

/// Marks `score` as a single draw.
pub(super) fn single_draw(score: &mut Score) {
    let estimate = Estimate { samples: 1, standard_errors: Vec::new() };
    Arc::make_mut(score.detail.get_or_insert_default()).estimate = Some(Box::new(estimate));
}

/// Running means of the costs, the constraints and the rest of the violation (Welford, 1962).
#[derive(Clone, Default, Serialize, Deserialize)]
struct Mean {
    count: u64,
    means: Vec<f64>,
    /// The sums of the squared deviations.
    squares: Vec<f64>,
}

impl Mean {
    fn add(&mut self, score: &Score) {
        let unnamed = [score.detail.as_ref().map_or(score.violation(), |detail| detail.unnamed)];
        let values = [score.costs(), score.constraints(), &unnamed].concat();
        self.count += 1;
        self.means.resize(values.len(), 0.0);
        self.squares.resize(values.len(), 0.0);
        let count = self.count as f64;
        for ((mean, squares), value) in self.means.iter_mut().zip(&mut self.squares).zip(values) {
            let before = *mean;
            *mean += value / count - before / count;
            // Checkpoints hold finite numbers alone.
            *squares = (*squares + (value - before) * (value - *mean)).clamp(0.0, f64::MAX);
        }
    }

    /// The means as a score, with the outputs of `first`; `None` before any draw.
    fn score(&self, first: &Individual, problem: &BoundProblem) -> Option<Score> {
        let (&unnamed, rest) = self.means.split_last()?;
        let (costs, constraints) = rest.split_at(problem.objectives().len());
        let mut score = Score::new(costs.iter().copied(), unnamed)?;
        let count = self.count as f64;
        let squares = self.squares[..costs.len()].iter().filter(|_| self.count > 1);
        let standard_errors = squares.map(|sum| (sum / (count - 1.0) / count).sqrt()).collect();
        let detail =
            Arc::make_mut(score.detail.insert(first.score().detail.clone().unwrap_or_default()));
        (detail.constraints, detail.unnamed) = (constraints.into(), unnamed);
        detail.estimate = Some(Box::new(Estimate { samples: self.count, standard_errors }));
        problem.rescale(&mut score);
        Some(score)
    }
}
