//! A model of the score of a setting: extremely randomised trees (Geurts, Ernst and Wehenkel, 2006).
//! They take choices and dependent keys as they come.

use heurikit_framework::Rng;

use super::candidates::RacedCandidates;
use super::space::{Domain, ParameterSpace, Setting};

const TREES: usize = 60;
/// A node with fewer candidates is not split.
const FEWEST_SPLIT: usize = 5;
/// More runs than these do not make a candidate count for more, or the elites would be all there is.
const HEAVIEST: usize = 8;
const DEEPEST: usize = 40;

pub(super) struct Forest {
    trees: Vec<TreeNode>,
}

enum TreeNode {
    Leaf(f64),
    Split(TreeSplit, Box<[TreeNode; 2]>),
}

/// Parts an option from the rest, or the numbers above a value from those below.
#[derive(Clone, Copy)]
struct TreeSplit {
    key: usize,
    value: f64,
}

#[derive(Clone, Copy)]
pub(super) struct TrainingSample<'a> {
    pub setting: &'a Setting,
    pub score: f64,
    pub weight: f64,
}

impl TreeSplit {
    fn side(self, space: &ParameterSpace, setting: &Setting) -> usize {
        usize::from(match space.keys[self.key].domain {
            Domain::Numbers(_) => setting[self.key] > Some(self.value),
            Domain::Options(_) => setting[self.key] == Some(self.value),
        })
    }

    /// A random cut of `key`, if all `samples` have it.
    fn draw(
        space: &ParameterSpace,
        key: usize,
        samples: &[TrainingSample],
        rng: &mut Rng,
    ) -> Option<Self> {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for sample in samples {
            (low, high) = (low.min(sample.setting[key]?), high.max(sample.setting[key]?));
        }
        let value = match space.keys[key].domain {
            _ if low == high => return None,
            Domain::Numbers(it) => {
                it.at(it.share(low) + rng.unit() * (it.share(high) - it.share(low)))
            }
            Domain::Options(_) => rng.pick(samples)?.setting[key]?,
        };
        Some(Self { key, value })
    }

    /// The weighted squares that it removes.
    fn gain(self, space: &ParameterSpace, samples: &[TrainingSample]) -> f64 {
        let (mut weights, mut sums) = ([0.0; 2], [0.0; 2]);
        for sample in samples {
            let side = self.side(space, sample.setting);
            weights[side] += sample.weight;
            sums[side] += sample.weight * sample.score;
        }
        let gap = sums[0] / weights[0] - sums[1] / weights[1];
        (gap * gap * weights[0] * weights[1] / (weights[0] + weights[1])).max(0.0)
    }
}

impl<'a> TrainingSample<'a> {
    /// The candidates that have run.
    pub fn all(space: &ParameterSpace, candidates: &'a RacedCandidates) -> Vec<Self> {
        let scored = candidates.all.iter().zip(candidates.scores()).map(|(candidate, score)| {
            TrainingSample {
                setting: &candidate.setting,
                score,
                weight: candidate.costs.len().min(HEAVIEST) as f64,
            }
        });
        // The starting recipe may leave a key unset.
        let is_whole = |it: &TrainingSample| {
            space
                .keys
                .iter()
                .zip(it.setting)
                .all(|(key, value)| value.is_some() == key.is_active(it.setting))
        };
        scored.filter(|sample| sample.weight > 0.0).filter(is_whole).collect()
    }
}

impl Forest {
    pub fn grow(space: &ParameterSpace, samples: &[TrainingSample], rng: &mut Rng) -> Self {
        Self { trees: (0..TREES).map(|_| Self::node(space, samples, 0, rng)).collect() }
    }

    fn node(
        space: &ParameterSpace,
        samples: &[TrainingSample],
        depth: usize,
        rng: &mut Rng,
    ) -> TreeNode {
        let may_split = samples.len() >= FEWEST_SPLIT && depth < DEEPEST;
        let keys = 0..if may_split { space.keys.len() } else { 0 };
        let cuts = keys.filter_map(|key| TreeSplit::draw(space, key, samples, rng));
        let best =
            cuts.map(|cut| (cut.gain(space, samples), cut)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, cut)) = best.filter(|(gain, _)| *gain > 0.0) else {
            let weight: f64 = samples.iter().map(|sample| sample.weight).sum();
            let sum: f64 = samples.iter().map(|sample| sample.weight * sample.score).sum();
            return TreeNode::Leaf(sum / weight.max(1.0));
        };
        let sides = [0, 1].map(|side| {
            let part = samples.iter().filter(|sample| cut.side(space, sample.setting) == side);
            Self::node(space, &Vec::from_iter(part.copied()), depth + 1, rng)
        });
        TreeNode::Split(cut, Box::new(sides))
    }

    /// The mean and the deviation of the scores that the trees give `setting`.
    pub fn predict(&self, space: &ParameterSpace, setting: &Setting) -> (f64, f64) {
        let (mut sum, mut squares) = (0.0, 0.0);
        for mut node in &self.trees {
            let score = loop {
                match node {
                    TreeNode::Leaf(score) => break score,
                    TreeNode::Split(cut, sides) => node = &sides[cut.side(space, setting)],
                }
            };
            (sum, squares) = (sum + score, squares + score * score);
        }
        let mean = sum / TREES as f64;
        (mean, (squares / TREES as f64 - mean * mean).max(0.0).sqrt())
    }
}
