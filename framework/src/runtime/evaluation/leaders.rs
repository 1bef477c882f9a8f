//! The solutions that have scored best in single draws of a noisy objective. An archive holds only
//! the luckiest, which are seldom the best.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::maths::pareto::constrained_ranks;
use crate::model::Score;
use crate::model::archive::spread;
use crate::runtime::Individual;

/// How many are kept with one objective, and with more.
const KEPT: [usize; 2] = [100, 300];

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Leaders(Vec<Individual>);

impl Leaders {
    pub(crate) fn add(&mut self, member: Individual) {
        let kept = KEPT[usize::from(member.score().costs().len() > 1)];
        self.0.extend(Some(member).filter(|member| !member.score().is_failed()));
        if self.0.len() >= 4 * kept {
            self.cut(kept);
        }
    }

    /// Keeps the best `count` different solutions.
    pub(crate) fn cut(&mut self, count: usize) {
        self.0.sort_by(|a, b| a.score().lexical(b.score()));
        let mut known = HashSet::new();
        self.0.retain(|member| {
            known.insert(xxh3_128(&serde_json::to_vec(member.solution()).unwrap_or_default()))
        });
        let best = best_of(&Vec::from_iter(self.0.iter().map(Individual::score)), count);
        self.0 = best.into_iter().map(|index| self.0[index].clone()).collect();
    }

    pub(crate) fn into_members(self) -> Vec<Individual> {
        self.0
    }
}

/// The indices of the best `count` of `scores`: whole fronts, and an even spread of the next.
pub(crate) fn best_of(scores: &[&Score], count: usize) -> Vec<usize> {
    let Some(first) = scores.first() else { return Vec::new() };
    let costs = Vec::from_iter(scores.iter().flat_map(|score| score.costs()).copied());
    let violations = Vec::from_iter(scores.iter().map(|score| score.violation()));
    let ranks = constrained_ranks(&costs, first.costs().len(), &violations);
    let mut order = Vec::from_iter(0..scores.len());
    order.sort_by(|&a, &b| ranks[a].cmp(&ranks[b]).then_with(|| scores[a].lexical(scores[b])));
    let mut best = Vec::new();
    for front in order.chunk_by(|&a, &b| ranks[a] == ranks[b]) {
        best.extend(spread(front.len(), count - best.len()).map(|at| front[at]));
    }
    best
}
