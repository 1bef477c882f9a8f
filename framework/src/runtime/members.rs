//! Members on their way from one algorithm to another.

use super::{Individual, Search, costs_of};
use crate::maths::pareto::constrained_ranks;

impl Search {
    /// During an algorithm's `init`, the population that an earlier one has handed over, from the
    /// best. Those in the archive are left out.
    pub fn inherited(&self) -> &[Individual] {
        &self.inherited
    }

    /// Runs `init`, which inherits `members` besides what it would otherwise.
    pub(super) fn inheriting<T>(
        &mut self,
        members: &[Individual],
        init: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if members.is_empty() {
            return init(self);
        }
        let all = [&self.inherited, members].concat();
        let inherited = best_first(without(all, self.archive().members()));
        let outer = std::mem::replace(&mut self.inherited, inherited);
        let value = init(self);
        self.inherited = outer;
        value
    }
}

/// `members` by their non-dominated layers, and without failed ones. Each layer keeps its order.
pub(crate) fn best_first(mut members: Vec<Individual>) -> Vec<Individual> {
    members.retain(|member| !member.score().is_failed());
    let Some(first) = members.first() else { return members };
    let objectives = first.score().costs().len();
    if objectives == 1 {
        members.sort_by(|a, b| a.score().lexical(b.score()));
        return members;
    }
    let violations = Vec::from_iter(members.iter().map(|member| member.score().violation()));
    let ranks = constrained_ranks(&costs_of(&members, objectives), objectives, &violations);
    let mut ranked = Vec::from_iter(ranks.into_iter().zip(members));
    ranked.sort_by_key(|(rank, _)| *rank);
    ranked.into_iter().map(|(_, member)| member).collect()
}

/// `members` less one for each of `others` that has its score. Different solutions may well score
/// alike, so no more are taken for the same.
pub(crate) fn without(mut members: Vec<Individual>, others: &[Individual]) -> Vec<Individual> {
    let mut scores = Vec::from_iter(others.iter().map(Individual::score));
    scores.sort_by(|a, b| a.lexical(b));
    // For the first of each run of equal scores, how many of the run have been matched.
    let mut matched = vec![0; scores.len() + 1];
    members.retain(|member| {
        let first = scores.partition_point(|score| score.lexical(member.score()).is_lt());
        let is_known = scores.get(first + matched[first]) == Some(&member.score());
        matched[first] += usize::from(is_known);
        !is_known
    });
    members
}
