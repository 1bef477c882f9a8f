//! Adaptive pursuit (Thierens, 2005). The shares that it pursues are of evaluations and not of
//! uses, so that a costly operator has to gain that much more.

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use super::choice::{names, one_crossover_of, one_operator_of};
use crate::base::elementary::{exp, ln};
use crate::base::{Result, Rng};
use crate::model::{BoundCrossover, BoundOperator, Feedback, Learner, kind};
use crate::plugin::{Kind, Slot, Spec};
use crate::runtime::BoundProblem;

/// Applies one of several operators, and learns to favour those that gain most for the evaluations
/// that they spend.
#[plugin(kind::Operator, "adaptive")]
struct AdaptiveOperator {
    /// The operators to choose among.
    #[param(non_empty)]
    of: Vec<Slot<kind::Operator>>,
    /// The share of the evaluations that is spread evenly, whatever has been learnt.
    #[param(default = 0.15, min = 0, max = 1, tune = [0.02, 0.5], log)]
    exploration: f64,
    /// About how many of the latest successes it judges by.
    #[param(default = 100, min = 2, max = 1_000_000)]
    memory: u32,
}

impl Spec<kind::Operator> for AdaptiveOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        one_operator_of(&self.of, Pursuit::new(&self.of, self.exploration, self.memory), problem)
    }
}

/// Applies one of several crossovers, and learns to favour those that gain most for the evaluations
/// that they spend.
#[plugin(kind::Crossover, "adaptive")]
struct AdaptiveCrossover {
    /// The crossovers to choose among.
    #[param(non_empty)]
    of: Vec<Slot<kind::Crossover>>,
    /// The share of the evaluations that is spread evenly, whatever has been learnt.
    #[param(default = 0.15, min = 0, max = 1, tune = [0.02, 0.5], log)]
    exploration: f64,
    /// About how many of the latest successes it judges by.
    #[param(default = 100, min = 2, max = 1_000_000)]
    memory: u32,
}

impl Spec<kind::Crossover> for AdaptiveCrossover {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        one_crossover_of(&self.of, Pursuit::new(&self.of, self.exploration, self.memory), problem)
    }
}

/// The most that one success counts for, in usual gains for each of its evaluations.
const GREATEST_REWARD: f64 = 10.0;
/// The reward that every option is credited with, in usual gains. It makes a little-tried option
/// look better than one that has long failed.
const OPTIMISM: f64 = 0.1;

pub(crate) struct Pursuit {
    names: Vec<String>,
    exploration: f64,
    /// The part of the past that each success wipes out, and of the way to its aim that a share
    /// goes with each use.
    rate: f64,
}

impl Pursuit {
    pub(crate) fn new<K: Kind>(of: &[Slot<K>], exploration: f64, memory: u32) -> Self {
        Self { names: names(of), exploration, rate: 1.0 / f64::from(memory) }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Credits {
    options: Vec<OptionCredit>,
    /// How likely each option is to be drawn: its share over its price.
    odds: Vec<f64>,
    /// The mean logarithm of the latest gains, which shrink as a search goes on.
    usual_gain: Option<f64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct OptionCredit {
    reward: f64,
    evaluations: f64,
    /// The evaluations of one use, on average; 0 before the first.
    price: f64,
    share: f64,
}

impl OptionCredit {
    fn beats(&self, other: &Self) -> bool {
        (self.reward + OPTIMISM) * other.evaluations > (other.reward + OPTIMISM) * self.evaluations
    }
}

impl Learner for Pursuit {
    type Memory = Credits;
    type Trial = usize;

    fn first_memory(&self) -> Credits {
        let (count, share) = (self.names.len(), 1.0 / self.names.len() as f64);
        Credits {
            options: vec![OptionCredit { share, ..OptionCredit::default() }; count],
            odds: vec![share; count],
            usual_gain: None,
        }
    }

    fn choose(&self, standings: &Credits, rng: &mut Rng) -> usize {
        rng.weighted(&standings.odds)
    }

    fn learn(&self, standings: &mut Credits, &used: &usize, feedback: Feedback) {
        let (Credits { options, odds, usual_gain }, spent) =
            (standings, feedback.evaluations as f64);
        // Late in a search successes are rare, so the past fades with them and not with the uses.
        if feedback.gain > 0.0 {
            let (gain, kept) = (ln(feedback.gain), 1.0 - self.rate);
            let usual = usual_gain.get_or_insert(gain);
            *usual += self.rate * (gain - *usual);
            for option in options.iter_mut() {
                (option.reward, option.evaluations) =
                    (option.reward * kept, option.evaluations * kept);
            }
            options[used].reward += exp(gain - *usual).min(GREATEST_REWARD * spent);
        }
        let option = &mut options[used];
        option.evaluations += spent;
        option.price += (spent - option.price) * if option.price == 0.0 { 1.0 } else { 0.1 };

        let best = (0..options.len())
            .fold(0, |best, next| if options[next].beats(&options[best]) { next } else { best });
        let least = self.exploration / options.len() as f64;
        // An option that is yet to be tried is taken to cost as much as this one.
        let guess = options[used].price;
        for (index, (option, odds)) in options.iter_mut().zip(odds).enumerate() {
            let aim = if index == best { least + 1.0 - self.exploration } else { least };
            option.share += self.rate * (aim - option.share);
            *odds = option.share / if option.price == 0.0 { guess } else { option.price };
        }
    }

    fn options(&self) -> Vec<String> {
        self.names.clone()
    }

    fn option_of(&self, &index: &usize) -> usize {
        index
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of 200,000 evaluations that each option takes. An option is a price and the gain
    /// that it brings one time in ten; halfway, the options trade their gains.
    fn shares(options: [(u64, f64); 2]) -> [[f64; 2]; 2] {
        let pursuit = Pursuit { names: vec![String::new(); 2], exploration: 0.1, rate: 0.02 };
        let (mut standings, rng) = (pursuit.first_memory(), &mut Rng::new(1));
        [0, 1].map(|half| {
            let mut spent = [0; 2];
            while spent[0] + spent[1] < 100_000 {
                let used = pursuit.choose(&standings, rng);
                let (price, gain) = (options[used].0, options[used ^ half].1);
                pursuit.learn(
                    &mut standings,
                    &used,
                    Feedback::new(gain * f64::from(rng.chance(0.1)), price),
                );
                spent[used] += price;
            }
            spent.map(|spent| spent as f64 / 1e5)
        })
    }

    #[test]
    fn it_follows_the_better_option_when_that_changes() {
        let [before, after] = shares([(1, 1.0), (1, 3.0)]);
        assert!(before[1] > 0.85 && after[0] > 0.85, "{before:?} {after:?}");
    }

    #[test]
    fn an_option_is_charged_for_its_evaluations() {
        assert!(shares([(1, 1.0), (20, 5.0)])[0][0] > 0.85);
        assert!(shares([(1, 1.0), (20, 100.0)])[0][1] > 0.8);
    }
}
