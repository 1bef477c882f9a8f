//! Splitting the demand over given trees: at random, or exactly by a small linear programme.

use heurikit_framework::prelude::*;

use super::wrap::operator;
use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::instance::network::NO_LINK;
use crate::routing::{Routing, Subflow};

/// The weight of bandwidth or cost beside utilisation: enough to break ties, and no more.
const TIE_BREAK: f64 = 1e-6;
const EPSILON: f64 = 1e-12;

operator! {
    /// Moves flow from one multicast tree in use to another: half of the time all of it, and
    /// otherwise a random part.
    ShiftFlow "shift_flow" => shift_flow
}

pub(crate) fn shift_flow(routing: &mut Routing, instance: &Instance, rng: &mut Rng) {
    let (from, to) = rng.two_below(routing.gather());
    let moved = routing.subflows[from].flow * if rng.chance(0.5) { 1.0 } else { rng.unit() };
    routing.subflows[from].flow -= moved;
    routing.subflows[to].flow += moved;
    routing.normalise(instance.request.demand);
}

operator! {
    /// Gives the multicast trees in use the flows with the least `max_utilisation` and, among those,
    /// the least `cost` or `bandwidth`. Where utilisation is no objective, it only has to stay
    /// within the capacities.
    ExactSplit "exact_split" => |routing, instance, _| split_exactly(routing, instance)
}

pub(crate) fn split_exactly(routing: &mut Routing, instance: &Instance) {
    // A tree that gets no flow takes its links out of the maximum, which may free the others.
    let mut before = usize::MAX;
    loop {
        let used = routing.gather();
        if used == 1 || used == before {
            return;
        }
        let shares = Tableau::new(&routing.subflows[..used], instance).solve();
        routing.subflows.iter_mut().zip(shares).for_each(|(subflow, share)| subflow.flow = share);
        routing.normalise(instance.request.demand);
        before = used;
    }
}

/// With shares x that sum to 1, the utilisation of a link is linear in x, so minimising the highest
/// one, u, is a matrix game. In y = x / u it reads: maximise the sum of y, with each link's row
/// times y at most 1. This is its condensed simplex tableau.
struct Tableau {
    trees: usize,
    /// A row per constraint and then the objective; a column per tree and then the bound.
    cells: Vec<f64>,
}

impl Tableau {
    fn new(subflows: &[Subflow], instance: &Instance) -> Self {
        let (links, demand) = (instance.network.links(), instance.request.demand);
        let mut cells = Vec::new();
        for (index, Subflow { tree, .. }) in subflows.iter().enumerate() {
            for (node, &link) in tree.entries.iter().enumerate() {
                let uses = |other: &Subflow| other.tree.entries[node] == link;
                if link != NO_LINK && !subflows[..index].iter().any(uses) {
                    let (traffic, link) = (instance.traffic[link as usize], &links[link as usize]);
                    let load = |other| traffic + if uses(other) { demand } else { 0.0 };
                    cells.extend(subflows.iter().map(|other| load(other) / link.capacity));
                    cells.push(0.0);
                }
            }
        }
        if !instance.minimises(RoutingObjective::MaxUtilisation) {
            // A link that is full whatever the split: nothing is gained by going below it.
            cells.extend(subflows.iter().map(|_| 1.0).chain([0.0]));
        }
        let (trees, highest) = (subflows.len(), cells.iter().copied().fold(0.0, f64::max));
        cells.iter_mut().for_each(|cell| *cell /= highest);
        cells.chunks_mut(trees + 1).for_each(|row| row[trees] = 1.0);

        let price = |Subflow { tree, .. }: &Subflow| {
            if instance.minimises(RoutingObjective::Cost) { tree.cost } else { tree.size as f64 }
        };
        let dearest = subflows.iter().map(price).fold(f64::MIN_POSITIVE, f64::max);
        cells.extend(subflows.iter().map(|subflow| TIE_BREAK * price(subflow) / dearest - 1.0));
        cells.push(0.0);
        Self { trees, cells }
    }

    /// The optimal y, by Bland's rule, which cannot cycle.
    fn solve(mut self) -> Vec<f64> {
        let (trees, width) = (self.trees, self.trees + 1);
        let rows = self.cells.len() / width - 1;
        // The variable of each column, then of each row; the trees are those below `trees`.
        let mut variables: Vec<usize> = (0..trees + rows).collect();
        // Rounding could defeat the rule, and every vertex on the way is a valid split.
        for _ in 0..20 * variables.len() {
            let cell = |row: usize, column: usize| self.cells[row * width + column];
            let gaining = (0..trees).filter(|&column| cell(rows, column) < -EPSILON);
            let Some(column) = gaining.min_by_key(|&column| variables[column]) else { break };
            let limits = (0..rows).filter(|&row| cell(row, column) > EPSILON);
            let tightest = limits
                .map(|row| (cell(row, trees) / cell(row, column), variables[trees + row], row))
                .min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let Some((_, _, row)) = tightest else { break };
            self.pivot(row, column);
            variables.swap(column, trees + row);
        }
        let mut shares = vec![0.0; trees];
        for (row, &tree) in variables[trees..].iter().enumerate().filter(|(_, tree)| **tree < trees)
        {
            shares[tree] = self.cells[row * width + trees].max(0.0);
        }
        shares
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let width = self.trees + 1;
        let mut scaled = self.cells[row * width..][..width].to_vec();
        let pivot = std::mem::replace(&mut scaled[column], 1.0);
        scaled.iter_mut().for_each(|cell| *cell /= pivot);
        for other in self.cells.chunks_mut(width) {
            let factor = std::mem::take(&mut other[column]);
            other.iter_mut().zip(&scaled).for_each(|(cell, by)| *cell -= factor * by);
        }
        self.cells[row * width..][..width].copy_from_slice(&scaled);
    }
}
