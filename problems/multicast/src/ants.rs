//! The construction graph: an ant says how many trees to use, then grows each from the source, one
//! link at a time.

use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::instance::network::NO_LINK;
use crate::operators::split_exactly;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow};

/// Trees after these share the pheromone of the last of them.
const MOST_LAYERS: usize = 4;
/// How much more a link into a destination attracts.
const DESTINATION_BONUS: f64 = 2.0;

/// Its components are each link in each layer of trees, and then each number of trees.
pub(crate) struct GrowingTrees(pub Arc<Instance>);

pub(crate) struct PartialRouting {
    /// The ant's attention to each measure, in the order of `Measure::ALL`.
    shares: [f64; 6],
    /// How many trees to grow; 0 until that is decided.
    count: usize,
    grown: Vec<Subflow>,
    /// The earlier traffic and the flows of the trees so far.
    loads: Vec<f64>,
    entries: Vec<u32>,
    /// The delay and the hops from the source to each node of the tree.
    depths: Vec<[f64; 2]>,
    /// The links that leave the tree.
    frontier: Vec<Choice>,
    missing: usize,
}

impl GrowingTrees {
    fn link_component(&self, tree: usize, link: usize) -> usize {
        tree.min(MOST_LAYERS - 1) * self.0.network.links.len() + link
    }

    fn count_component(&self, count: usize) -> usize {
        self.0.trees.min(MOST_LAYERS) * self.0.network.links.len() + count - 1
    }

    fn begin_tree(&self, growth: &mut PartialRouting) {
        growth.frontier.clear();
        if growth.grown.len() < growth.count {
            growth.entries = vec![NO_LINK; self.0.network.node_count()];
            growth.missing = self.0.request.destinations.len();
            self.extend_frontier(growth, self.0.request.source);
        }
    }

    fn extend_frontier(&self, growth: &mut PartialRouting, node: usize) {
        let (instance, network) = (&*self.0, self.0.network());
        let flow = instance.request.demand / growth.count as f64;
        // An unequal split may yet make room for a tree that is not alone.
        let needed = instance.room_needed(if growth.count == 1 { flow } else { flow / 100.0 });
        let [delay, hops] = growth.depths[node];
        for index in network.links_from(node).filter(|&link| instance.room[link] >= needed) {
            let link = &network.links[index];
            if link.to == instance.request.source || growth.entries[link.to] != NO_LINK {
                continue;
            }
            let level = (growth.loads[index] + flow) / link.capacity;
            let delay = (delay + link.delay) / network.usual_delay;
            let terms =
                [2.0 * level, delay, delay, hops + 1.0, 1.0, link.cost / network.usual_cost];
            let weight: f64 =
                terms.iter().zip(growth.shares).map(|(term, share)| term * share).sum();
            let bonus = if instance.is_destination[link.to] { DESTINATION_BONUS } else { 1.0 };
            let heuristic = bonus / (weight + 0.01) / if level > 1.0 { 10.0 } else { 1.0 };
            let choice = Choice::new(index, self.link_component(growth.grown.len(), index));
            growth.frontier.push(choice.with_heuristic(heuristic));
        }
    }
}

impl ConstructionGraph for GrowingTrees {
    type Solution = Routing;
    type Partial = PartialRouting;

    fn components(&self) -> usize {
        self.count_component(self.0.trees) + 1
    }

    fn start(&self, worker: &mut Worker) -> PartialRouting {
        // The weights are on raw values; times the size of each objective they are shares again.
        let typical = worker.archive().members().first().map(|member| member.score().costs());
        let mut shares = [0.0; RoutingObjective::ALL.len()];
        for (index, (&measure, weight)) in
            self.0.objectives.iter().zip(worker.weights()).enumerate()
        {
            shares[measure as usize] = weight * typical.map_or(1.0, |costs| costs[index]);
        }
        let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        PartialRouting {
            shares: shares.map(|share| share / total),
            count: 0,
            grown: Vec::new(),
            loads: self.0.traffic.clone(),
            entries: Vec::new(),
            depths: vec![[0.0; 2]; self.0.network.node_count()],
            frontier: Vec::new(),
            missing: 0,
        }
    }

    fn choices(&self, growth: &mut PartialRouting, choices: &mut Vec<Choice>) {
        if growth.count == 0 {
            let counts = self.0.fewest_trees()..=self.0.trees;
            choices.extend(counts.map(|count| Choice::new(count, self.count_component(count))));
        }
        choices.extend(&growth.frontier);
    }

    fn choose(&self, growth: &mut PartialRouting, value: usize) {
        if growth.count == 0 {
            growth.count = value;
            return self.begin_tree(growth);
        }
        let (instance, links) = (&*self.0, self.0.network.links());
        let (link, [delay, hops]) = (&links[value], growth.depths[links[value].from]);
        growth.entries[link.to] = value as u32;
        growth.depths[link.to] = [delay + link.delay, hops + 1.0];
        growth.missing -= usize::from(instance.is_destination[link.to]);
        if growth.missing > 0 {
            growth.frontier.retain(|choice| links[choice.value()].to != link.to);
            return self.extend_frontier(growth, link.to);
        }
        let tree = Tree::pruned(instance, std::mem::take(&mut growth.entries));
        let flow = instance.request.demand / growth.count as f64;
        tree.links().for_each(|link| growth.loads[link] += flow);
        growth.grown.push(Subflow { flow, tree });
        self.begin_tree(growth);
    }

    fn finish(&self, growth: PartialRouting, _: &mut Worker) -> Routing {
        let mut routing = Routing::padded(&self.0, growth.grown);
        split_exactly(&mut routing, &self.0);
        routing.normalise(self.0.request.demand);
        routing
    }

    fn components_of(&self, routing: &Routing) -> Vec<usize> {
        let trees = routing.in_use();
        let links = trees.iter().enumerate().flat_map(|(index, (tree, _))| {
            tree.links().map(move |link| self.link_component(index, link))
        });
        links.chain([self.count_component(trees.len())]).collect()
    }
}
