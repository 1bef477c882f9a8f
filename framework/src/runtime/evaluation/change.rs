//! Whether a model is still the one that gave some stored answers.
//!
//! Its files are compared by their hashes. All else that it may depend on, such as a library or the
//! data in a closure, has to show when a stored solution is evaluated again.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::base::elementary::square;
use crate::base::{Error, Result, Rng};
use crate::model::Score;
use crate::model::archive::Front;
use crate::runtime::{AnySolution, BoundProblem, Individual};

/// Values that differ by less than this share are equal but for rounding, as on another machine.
const ROUNDING: f64 = 1e-9;
/// So are values near 0 that differ by less than this share of a usual value, or of 1.
const CANCELLATION: f64 = 1e-13;
/// A solver that starts from its last state may differ by up to this share, and yet answer the same
/// twice in a row. So other solutions are evaluated in between.
const DRIFT: f64 = 1e-3;
/// The stored value may be the luckiest of many draws, so it is taken for noise up to so many of
/// their standard deviations away.
const LUCK: f64 = 6.0;
/// A few draws may happen to lie close together. So many standard deviations of theirs leave no doubt.
const BEYOND_DOUBT: f64 = 100.0;
/// The draws before a model is called changed: the fewest, those where there is doubt, and those
/// of a quick model, whose noise may be a rare event.
const DRAWS: [usize; 3] = [6, 30, 200];
const QUICK: Duration = Duration::from_secs(2);

/// The files that a model consists of, such as its script: a hash of each by its name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sources {
    hashes: BTreeMap<String, String>,
    #[serde(skip)]
    maybe_written: BTreeSet<String>,
}

impl Sources {
    /// Adds the file that is called `name` in messages.
    pub fn add(&mut self, name: &str, hash: u128) {
        self.hashes.insert(name.to_owned(), format!("{hash:032x}"));
    }

    /// Adds a file that may be the model's output. A change to it counts only if it is still among
    /// the problem's sources after an evaluation.
    pub fn add_unless_written(&mut self, name: &str, hash: u128) {
        self.add(name, hash);
        self.maybe_written.insert(name.to_owned());
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    /// The name of one of these that is different `now`, and not the model's output.
    pub fn changed(&self, now: &Self) -> Option<&str> {
        self.differing(now).find(|name| !now.maybe_written.contains(*name))
    }

    pub(super) fn differing(&self, now: &Self) -> impl Iterator<Item = &str> {
        let differs = |(name, hash): &(&String, &String)| {
            now.hashes.get(*name).is_some_and(|now| now != *hash)
        };
        self.hashes.iter().filter(differs).map(|(name, _)| &**name)
    }
}

/// The one of `stored` to check a model by. The result is what has to be right, and the ends of a
/// front are the least typical of it. What the user has supplied need not be the model's very answer.
pub(crate) fn witness(stored: &[Individual]) -> Option<Individual> {
    let answers = Vec::from_iter(stored.iter().filter(|it| !it.score().is_known()).cloned());
    let mut front = Front::sifted(&Front::default(), &answers);
    front.sort_by(|a, b| a.score().lexical(b.score()));
    front.get(front.len() / 2).cloned()
}

fn changed(what: String) -> Result<()> {
    Err(Error::input(format!("the model has changed: {what}")))
}

impl BoundProblem {
    /// Fails if this is no longer the model that had these `sources` and gave `known` its score.
    /// The error is then one [of the input](Error::is_input), and says what has changed.
    ///
    /// An unchanged model is evaluated once, or a few times if it varies from call to call, which
    /// it may do whether or not it `is_noisy` by its recipe. Once `cancelled`, nothing is checked.
    pub fn check_unchanged(
        &self,
        sources: &Sources,
        known: Option<&Individual>,
        is_noisy: bool,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<()> {
        let not_as_it_was = |name: &str| changed(format!("{name} is not as it was"));
        sources.changed(&self.sources()).map_or(Ok(()), not_as_it_was)?;
        let Some(known) = known else { return Ok(()) };
        let answered = self.check_answer(known, is_noisy || self.is_noisy(), cancelled);
        let differing = || sources.differing(&self.sources()).next();
        if differing().is_some() && !cancelled() {
            self.finish_writing();
            differing().map_or(Ok(()), not_as_it_was)?;
        }
        answered
    }

    fn check_answer(
        &self,
        known: &Individual,
        is_noisy: bool,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<()> {
        let draw = |solution: &AnySolution| -> Result<_> {
            let score = self.to_score(&self.evaluate_afresh(solution, cancelled))?;
            Ok(score.map(|score| self.reported(&score)))
        };
        let (before, began, rng) = (self.reported(known.score()), Instant::now(), &mut Rng::new(1));
        // How far each value may be off for being near 0.
        let mut floors = vec![0.0; before.len()];
        let mut draws = Vec::new();
        for count in 1.. {
            draws.extend(draw(known.solution())?);
            if cancelled() {
                break;
            }
            if draws.is_empty() {
                if count < DRAWS[0] {
                    continue;
                }
                return Err(Error::failure(
                    "the model fails on a solution that it had evaluated, so it cannot be checked for a change",
                ));
            }
            let samples = (0..before.len()).map(|index| (index, Sample::of(&draws, index)));
            let mut departing = samples.filter(|(index, sample)| {
                let margin = LUCK * sample.deviation + ROUNDING * before[*index].abs();
                (before[*index] - sample.mean).abs() > margin.max(floors[*index])
            });
            let Some((index, Sample { mean, deviation })) = departing.next() else { break };
            let (gap, [fewest, doubtful, quick]) = ((before[index] - mean).abs(), DRAWS);
            let needed = match deviation {
                0.0 if began.elapsed() < QUICK => quick,
                0.0 if is_noisy => doubtful,
                _ if gap < BEYOND_DOUBT * deviation => doubtful,
                _ => fewest,
            };
            if count >= needed {
                let (name, before) = (self.reported_name(index), before[index]);
                let now = draws[draws.len() - 1][index];
                return changed(format!(
                    "`{name}` of a stored solution was {before:?}, and is now {now:?}"
                ));
            }
            if deviation == 0.0
                && count < fewest
                && gap <= CANCELLATION.max(DRIFT * mean.abs())
                && let Ok(Some(usual)) = draw(&self.random(rng))
            {
                floors = Vec::from_iter(usual.iter().map(|it| CANCELLATION * it.abs().min(1.0)));
            }
        }
        Ok(())
    }

    /// The objectives, and the named constraints or else the violation, as the model gave them.
    fn reported(&self, score: &Score) -> Vec<f64> {
        let mut values = self.natural(score);
        values.extend(score.constraints());
        values.extend(self.constraints().is_empty().then_some(score.violation()));
        values
    }

    fn reported_name(&self, index: usize) -> &str {
        let objectives = self.objectives().iter().map(|it| &*it.name);
        let constraints = self.constraints().iter().map(|it| &*it.name);
        objectives.chain(constraints).nth(index).unwrap_or("violation")
    }
}

/// The draws of one value.
struct Sample {
    mean: f64,
    deviation: f64,
}

impl Sample {
    fn of(draws: &[Vec<f64>], index: usize) -> Self {
        // Equal draws have to give exactly their value, and no deviation.
        let (first, count) = (draws[0][index], draws.len() as f64);
        let offsets = draws.iter().map(|draw| draw[index] - first);
        let offset = offsets.clone().sum::<f64>() / count;
        let squares: f64 = offsets.map(|it| square(it - offset)).sum();
        Self { mean: first + offset, deviation: (squares / (count - 1.0).max(1.0)).sqrt() }
    }
}
