//! How a child fared beside its parents.

use smallvec::SmallVec;

use crate::base::Values;
use crate::model::{Archive, Score};

/// What came of a trial.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feedback {
    /// Whether the child beat its parents. With several objectives, that is under the loop's
    /// weights if it has any; otherwise it dominates a parent or is new to the archive, and no
    /// parent covers it.
    pub improved: bool,
    /// By how much: the fall in violation or, where that stayed, in cost. 0 unless it improved.
    pub gain: f64,
    /// By how much its cost is worse than theirs, under the loop's weights. It is infinite if the
    /// violation has risen or the evaluation has failed, and 0 if the child is no worse.
    pub loss: f64,
    /// The evaluations that the child took, those of a later local search included. At least 1.
    pub evaluations: u64,
}

impl Feedback {
    /// That of a child which has gained so much, or lost if `gain` is below 0.
    pub fn new(gain: f64, evaluations: u64) -> Self {
        let loss = if gain < 0.0 { -gain } else { 0.0 };
        let gain = if gain > 0.0 { gain.min(f64::MAX) } else { 0.0 };
        Self { improved: gain > 0.0, gain, loss, evaluations: evaluations.max(1) }
    }
}

pub(crate) type Parents = SmallVec<[Score; 2]>;

/// What a child has to beat.
#[derive(Clone)]
pub(crate) struct Baseline {
    pub(crate) parents: Parents,
    pub(crate) weights: Values,
    /// Whether the loop searches under those weights, or they only put the objectives on one scale.
    pub(crate) is_scalarised: bool,
}

impl Baseline {
    pub(crate) fn gain(&self, child: &Score, archive: &dyn Archive) -> f64 {
        if child.is_failed() {
            return f64::NEG_INFINITY;
        }
        let over = |parent: &Score| {
            let costs = parent.costs().iter().zip(child.costs()).zip(&self.weights);
            let falls = costs.map(|((parent, child), weight)| (parent - child) * weight);
            match parent.violation() - child.violation() {
                0.0 if self.is_scalarised => falls.sum(),
                0.0 => falls.fold(f64::MIN, f64::max),
                ..0.0 => f64::NEG_INFINITY,
                fall => fall,
            }
        };
        let parents = self.parents.iter().filter(|parent| !parent.is_failed());
        match parents.clone().map(over).reduce(f64::min) {
            Some(gain) if gain <= 0.0 || self.is_scalarised => gain,
            Some(gain) if parents.clone().any(|parent| child.dominates(parent)) => gain,
            // A solution that is built from nothing has only the archive to beat.
            gain => gain.unwrap_or(1.0) * f64::from(archive.accepts(child)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::archive::Front;

    fn gain(parents: &[[f64; 3]], [a, b, violation]: [f64; 3], is_scalarised: bool) -> f64 {
        let parents = parents.iter().filter_map(|&[a, b, violation]| Score::new([a, b], violation));
        let baseline = Baseline {
            parents: parents.collect(),
            weights: Values::from_slice(&[0.5; 2]),
            is_scalarised,
        };
        Feedback::new(baseline.gain(&Score::new([a, b], violation).unwrap(), &Front::default()), 1)
            .gain
    }

    #[test]
    fn a_child_has_to_beat_every_parent_and_violation_comes_first() {
        let parents = [[4.0, 4.0, 0.0], [9.0, 9.0, 0.0]];
        assert_eq!(gain(&parents, [2.0, 3.0, 0.0], true), 1.5);
        assert_eq!(gain(&parents, [5.0, 5.0, 0.0], true), 0.0);
        assert_eq!(gain(&parents, [0.0, 0.0, 1.0], true), 0.0);
        assert_eq!(gain(&[[0.0, 0.0, 3.0]], [9.0, 9.0, 1.0], true), 2.0);
        // A trade-off is a loss under weights, and a new point of the front without them.
        assert_eq!(
            [true, false].map(|weighted| gain(&parents, [3.0, 8.0, 0.0], weighted)),
            [0.0, 0.5]
        );
    }
}
