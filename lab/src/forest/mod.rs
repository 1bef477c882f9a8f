//! A model of the score of a setting: extremely randomised trees (Geurts, Ernst and Wehenkel, 2006).
//! They take choices and dependent keys as they come.

mod importance;

use heurikit_framework::Rng;
pub(crate) use importance::importance;

/// A node with fewer samples is not split.
const FEWEST_SPLIT: usize = 5;
const DEEPEST: usize = 40;

/// For each key its number, or the index of its option; `None` where it is inactive.
type Setting = [Option<f64>];

/// The keys of a setting.
pub(crate) trait Features {
    fn count(&self) -> usize;

    /// Whether the values of `key` are options, which have no order.
    fn is_choice(&self, key: usize) -> bool;

    /// The number of `key` at a `share` of the way from `low` to `high`, on its own scale.
    fn between(&self, _key: usize, (low, high): (f64, f64), share: f64) -> f64 {
        low + share * (high - low)
    }

    /// Takes out of `setting` the keys that are known to be inactive in it.
    fn deactivate(&self, _setting: &mut Setting) {}
}

pub(crate) struct Forest {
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
pub(crate) struct TrainingSample<'a> {
    pub setting: &'a Setting,
    pub score: f64,
    pub weight: f64,
}

impl TreeSplit {
    fn side(self, space: &impl Features, setting: &Setting) -> usize {
        usize::from(match space.is_choice(self.key) {
            false => setting[self.key] > Some(self.value),
            true => setting[self.key] == Some(self.value),
        })
    }

    /// A random cut of `key`, if all `samples` have it.
    fn draw(
        space: &impl Features,
        key: usize,
        samples: &[TrainingSample],
        rng: &mut Rng,
    ) -> Option<Self> {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for sample in samples {
            (low, high) = (low.min(sample.setting[key]?), high.max(sample.setting[key]?));
        }
        let value = match space.is_choice(key) {
            _ if low == high => return None,
            false => space.between(key, (low, high), rng.unit()),
            true => rng.pick(samples)?.setting[key]?,
        };
        Some(Self { key, value })
    }

    /// The weighted squares that it removes.
    fn gain(self, space: &impl Features, samples: &[TrainingSample]) -> f64 {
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

impl Forest {
    pub fn grow(
        space: &impl Features,
        samples: &[TrainingSample],
        trees: usize,
        rng: &mut Rng,
    ) -> Self {
        Self { trees: (0..trees).map(|_| Self::node(space, samples, 0, rng)).collect() }
    }

    fn node(
        space: &impl Features,
        samples: &[TrainingSample],
        depth: usize,
        rng: &mut Rng,
    ) -> TreeNode {
        let may_split = samples.len() >= FEWEST_SPLIT && depth < DEEPEST;
        let keys = 0..if may_split { space.count() } else { 0 };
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
    pub fn predict(&self, space: &impl Features, setting: &Setting) -> (f64, f64) {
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
        let mean = sum / self.trees.len() as f64;
        (mean, (squares / self.trees.len() as f64 - mean * mean).max(0.0).sqrt())
    }
}
