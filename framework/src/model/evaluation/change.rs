//! Whether a model is still the one that gave some stored answers.
//!
//! Its scripts are compared by their hashes. All else that it may depend on, from a module that it
//! imports to the data in a closure, shows when a stored solution is evaluated again.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::base::{Error, Result, Rng};
use crate::model::{AnySolution, BoundProblem, Individual, Score};

/// Values that differ by less than this share are equal but for rounding, as on another machine.
const ROUNDING: f64 = 1e-9;
/// So are values near 0 that differ by less than this share of a usual value, or of 1.
const CANCELLATION: f64 = 1e-13;
/// The stored value may be the luckiest of many draws, so it is taken for noise up to so many times
/// the range of the new ones away.
const NOISE_RANGES: f64 = 20.0;
/// A change is certain after so many draws. If a model that is said to be noisy has not varied by
/// then, its noise may be a rare event, and it gets the second number.
const DRAWS: (usize, usize) = (6, 30);

/// The files that a model consists of, such as its script: a hash of each by its name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sources(BTreeMap<String, String>);

impl Sources {
    /// Adds the file that is called `name` in messages.
    pub fn add(&mut self, name: impl Into<String>, content: &[u8]) {
        self.0.insert(name.into(), format!("{:032x}", xxh3_128(content)));
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name of one of these that is different `now`, or missing.
    pub fn changed(&self, now: &Self) -> Option<&str> {
        self.0.iter().find(|(name, hash)| now.0.get(*name) != Some(hash)).map(|(name, _)| &**name)
    }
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
        let changed = |what: String| Err(Error::input(format!("the model has changed: {what}")));
        if let Some(name) = sources.changed(&self.sources()) {
            return changed(format!("{name} is not as it was"));
        }
        let Some(known) = known else { return Ok(()) };
        let draw = |solution: &AnySolution| -> Result<_> {
            let score = self.to_score(&self.evaluate_afresh(solution, cancelled))?;
            Ok(score.map(|score| self.reported(&score)))
        };
        let (before, mut draws, mut usual) = (self.reported(known.score()), Vec::new(), None);
        for count in 1.. {
            draws.extend(draw(known.solution())?);
            if cancelled() {
                break;
            }
            let Some(last) = draws.last() else {
                if count < DRAWS.0 {
                    continue;
                }
                return changed("it fails on a solution that it had evaluated".to_owned());
            };
            let is_tiny = |index: &usize| (before[*index] - last[*index]).abs() <= CANCELLATION;
            let mut departing = Vec::from_iter(
                (0..before.len()).filter(|&index| departs(before[index], column(&draws, index))),
            );
            if usual.is_none() && departing.iter().any(is_tiny) {
                usual = Some(draw(&self.random(&mut Rng::new(1))).ok().flatten());
            }
            departing.retain(|&index| {
                let usual = usual.iter().flatten().next().map_or(1.0, |it| it[index].abs());
                (before[index] - last[index]).abs() > CANCELLATION * usual.min(1.0)
            });
            let Some(&index) = departing.first() else { break };
            let may_vary_yet = (is_noisy || self.is_noisy()) && draws.iter().all(|it| it == last);
            if count >= if may_vary_yet { DRAWS.1 } else { DRAWS.0 } {
                let (name, before, now) = (self.reported_name(index), before[index], last[index]);
                return changed(format!(
                    "`{name}` of a stored solution was {before:?}, and is now {now:?}"
                ));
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

fn column(draws: &[Vec<f64>], index: usize) -> impl Iterator<Item = f64> + Clone {
    draws.iter().map(move |draw| draw[index])
}

/// Whether `before` is further from the `draws` than rounding and their own spread explain.
fn departs(before: f64, draws: impl Iterator<Item = f64> + Clone) -> bool {
    let (least, greatest) =
        (draws.clone().fold(f64::MAX, f64::min), draws.fold(f64::MIN, f64::max));
    let margin = NOISE_RANGES * (greatest - least) + ROUNDING * before.abs();
    !(least - margin..=greatest + margin).contains(&before)
}
