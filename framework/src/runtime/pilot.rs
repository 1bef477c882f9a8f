//! A pilot sample: the first evaluations of a search under a time limit, which show how many more
//! the time allows.

use super::{Individual, Search};

/// An evaluation of fewer seconds takes no longer than the search's own work, and its time foretells
/// little.
const CHEAP: f64 = 50e-6;
/// The rounds of a pilot, as multiples of its batch. The first may have to start a worker or compile
/// a function; the larger ones show a model that is quicker on many solutions at once.
const ROUNDS: [usize; 6] = [1, 1, 2, 4, 8, 16];
/// The rounds after the second are left out once this share of the time is spent.
const SHARE: f64 = 0.01;

/// What the time limit of a search allows.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// About how many evaluations, with those of the pilot.
    pub evaluations: u64,
    /// The seconds that each takes.
    pub seconds_each: f64,
}

impl Search {
    /// Times a few random solutions, `batch` or more at once, and offers them to the archive.
    ///
    /// `None` if evaluations are cheap, or the limit on them is the tighter one. With no time limit,
    /// nothing is evaluated either.
    pub fn forecast(&mut self, batch: usize) -> Option<Forecast> {
        let seconds = self.window.seconds.end - self.control.seconds();
        if seconds.is_finite() && self.is_asynchronous() {
            return self.forecast_from_answers(seconds);
        }
        if !seconds.is_finite() || !self.may_probe() {
            return None;
        }
        let (budget, mut spent, mut forecast) = (self.evaluations_left(), 0.0, None::<Forecast>);
        for (round, batches) in ROUNDS.into_iter().enumerate() {
            if self.is_exhausted() || (round >= 2 && spent > SHARE * seconds) {
                break;
            }
            let Some((count, took)) = self.time_sample(batches * batch) else { continue };
            spent += took;
            let seconds_each =
                forecast.map_or(f64::INFINITY, |it| it.seconds_each).min(took / count);
            let evaluations = self.pilot.len() as f64 + (seconds - spent).max(0.0) / seconds_each;
            if seconds_each < CHEAP || evaluations >= budget as f64 {
                return None;
            }
            forecast = Some(Forecast { evaluations: evaluations as u64, seconds_each });
        }
        forecast
    }

    /// An asynchronous search under a time limit has had some answers before its algorithm starts.
    fn forecast_from_answers(&self, seconds: f64) -> Option<Forecast> {
        let done = self.evaluations() as f64;
        let seconds_each = self.control.seconds() / done;
        let more = seconds.max(0.0) / seconds_each;
        let is_tighter =
            done > 0.0 && seconds_each >= CHEAP && more < self.evaluations_left() as f64;
        is_tighter.then_some(Forecast { evaluations: (done + more) as u64, seconds_each })
    }

    /// Whether an algorithm that chooses another may evaluate solutions to do so. It may not when only
    /// the choice is asked for, in an asynchronous search, or when it has to start as a saved one did.
    pub fn may_probe(&self) -> bool {
        !self.only_chooses && !self.starts_as_saved && !self.is_asynchronous()
    }

    /// The random solutions that a [`forecast`](Self::forecast) has just evaluated, but for those in
    /// the archive. An algorithm's `init` can take them in place of as many of its own.
    pub fn pilot(&self) -> impl Iterator<Item = &Individual> {
        let members = self.archive().members();
        self.pilot.iter().filter(|it| members.iter().all(|member| member.score() != it.score()))
    }

    /// Evaluates up to `count` new random solutions, and gives the number that the model worked out
    /// and their seconds. A cache file has the pilot of an earlier run with this seed, which takes no time.
    fn time_sample(&mut self, count: usize) -> Option<(f64, f64)> {
        let taken = self.prepared.iter().chain(&self.pilot).cloned().collect::<Vec<_>>();
        let sample = self.parallel(count, |_, worker| worker.random());
        let sample = Self::distinct(sample, taken.iter().map(Individual::solution));
        let cache = self.problem.cache();
        let hits = || cache.as_ref().map_or(0, |cache| cache.hits() as usize);
        let (began, hits_before) = (self.control.seconds(), hits());
        let sample = Vec::from_iter(self.evaluate(sample).into_iter().flatten());
        let took = self.control.seconds() - began;
        let count = sample.len().saturating_sub(hits() - hits_before);
        self.offer(&sample);
        self.pilot.extend(sample);
        (count > 0).then_some((count as f64, took))
    }
}
