//! The representation: trees, and the part of the demand that each carries.

pub(crate) mod measures;
pub(crate) mod tree;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::instance::Instance;
use crate::instance::measure::tidy;
use crate::instance::network::NO_LINK;
use crate::routing::tree::Tree;

/// A flow below this share of the demand is rounding, and counts as none.
const LEAST_SHARE: f64 = 1e-9;

/// A tree and its flow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Subflow {
    /// The part of the demand that the tree carries (phi k).
    pub flow: f64,
    /// The tree.
    pub tree: Tree,
}

/// A solution: as many subflows as the problem has `trees`, whose flows sum to the demand. Some may
/// have no flow, or the same tree.
///
/// A random one comes from PrimRST. The standard crossover is `common_links`; the standard mutation
/// is `path_exchange` or, with several trees, now and then `shift_flow` or `fork_tree`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Routing {
    pub(crate) subflows: Vec<Subflow>,
}

/// The distinct trees that carry something, each with its whole flow.
pub(crate) type LoadedTrees<'a> = SmallVec<[(&'a Tree, f64); 4]>;

impl Routing {
    /// `subflows`, of which there is at least one, filled up with idle ones.
    pub(crate) fn padded(instance: &Instance, mut subflows: Vec<Subflow>) -> Self {
        while subflows.len() < instance.trees {
            subflows.push(Subflow { flow: 0.0, tree: subflows[0].tree.clone() });
        }
        Self { subflows }
    }

    /// The subflows.
    pub fn subflows(&self) -> &[Subflow] {
        &self.subflows
    }

    /// The subflows, for an operator to change. Their flows must still sum to the demand.
    pub fn subflows_mut(&mut self) -> &mut [Subflow] {
        &mut self.subflows
    }

    pub(crate) fn in_use(&self) -> LoadedTrees<'_> {
        let mut used = LoadedTrees::new();
        for Subflow { flow, tree } in self.subflows.iter().filter(|subflow| subflow.flow > 0.0) {
            match used.iter_mut().find(|(known, _)| *known == tree) {
                Some((_, total)) => *total += flow,
                None => used.push((tree, *flow)),
            }
        }
        used
    }

    /// Gives the flows of identical trees to the first of them, and moves the idle trees to the
    /// end. The result is the number of trees in use.
    pub(crate) fn gather(&mut self) -> usize {
        let mut used = 0;
        for next in 0..self.subflows.len() {
            let Subflow { flow, ref tree } = self.subflows[next];
            if flow == 0.0 {
                continue;
            }
            if let Some(twin) = self.subflows[..used].iter().position(|known| known.tree == *tree) {
                self.subflows[twin].flow += flow;
                self.subflows[next].flow = 0.0;
            } else {
                self.subflows.swap(used, next);
                used += 1;
            }
        }
        used
    }

    /// Scales the flows to sum to `demand` (equation 10); equal flows if there are none.
    pub(crate) fn normalise(&mut self, demand: f64) {
        if self.subflows.iter().all(|subflow| subflow.flow <= 0.0) {
            self.subflows.iter_mut().for_each(|subflow| subflow.flow = 1.0);
        }
        let total: f64 = self.subflows.iter().map(|subflow| subflow.flow).sum();
        let (mut largest, mut left) = ((0, 0.0), demand);
        for (index, Subflow { flow, .. }) in self.subflows.iter_mut().enumerate() {
            let share = *flow / total;
            *flow = if share < LEAST_SHARE { 0.0 } else { tidy(share * demand) };
            left -= *flow;
            largest = if share > largest.1 { (index, share) } else { largest };
        }
        // The largest flow takes up the rounding, and a lone flow is the demand to the last bit.
        let (index, flow) = (largest.0, self.subflows[largest.0].flow);
        let is_alone = self.subflows.iter().filter(|subflow| subflow.flow > 0.0).count() == 1;
        self.subflows[index].flow = if is_alone { demand } else { tidy(flow + left) };
    }
}

/// Calls `visit` with each link that the `trees` use, and the sum of their flows on it.
#[inline]
pub(crate) fn for_each_load(trees: &[(&Tree, f64)], mut visit: impl FnMut(usize, f64)) {
    match trees {
        [] => {}
        [(tree, flow)] => tree.links().for_each(|link| visit(link, *flow)),
        [(first, _), ..] => {
            for node in 0..first.entries.len() {
                for (index, (tree, _)) in trees.iter().enumerate() {
                    let link = tree.entries[node];
                    let shares = |(other, _): &&(&Tree, f64)| other.entries[node] == link;
                    if link != NO_LINK && !trees[..index].iter().any(|other| shares(&other)) {
                        let flows = trees[index..].iter().filter(shares).map(|(_, flow)| flow);
                        visit(link as usize, flows.sum());
                    }
                }
            }
        }
    }
}
