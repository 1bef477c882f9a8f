//! Local search for light Steiner trees, with the classic moves (see Uchoa and Werneck, 2012):
//! key-path exchange, key-node elimination and node insertion. Here they work on directed links.

use heurikit_framework::prelude::*;

use super::rewiring::Rewiring;
use super::weights::{LinkWeighting, Utilisations};
use super::wrap::local_search;
use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::instance::network::NO_LINK;
use crate::routing::Routing;

/// A gain below this, where a usual link weighs 1, is rounding.
const LEAST_GAIN: f64 = 1e-7;

/// Lowers the `cost` or `bandwidth` of each multicast tree to a local optimum, by exchanging paths
/// and by removing and adding forks. Utilisation does not rise. Each move tried is an evaluation.
#[plugin(kind::Operator, "steiner_descent")]
struct SteinerDescent {
    /// The chance that it is applied when delays or hops are objectives too, which it ignores.
    #[param(default = 0.05, min = 0, max = 1)]
    with_path_objectives: f64,
}

impl Spec<kind::Operator> for SteinerDescent {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let instance = problem.space::<Routing>()?;
        let any = |measures: &[RoutingObjective]| {
            measures.iter().any(|&measure| instance.minimises(measure))
        };
        let chance = match any(&[RoutingObjective::Bandwidth, RoutingObjective::Cost]) {
            false => 0.0,
            true if any(&[
                RoutingObjective::MeanDelay,
                RoutingObjective::MaxDelay,
                RoutingObjective::MeanHops,
            ]) =>
            {
                self.with_path_objectives
            }
            true => 1.0,
        };
        local_search(problem, move |start, instance, worker| {
            worker.rng().chance(chance).then(|| lighten(start, instance, worker)).flatten()
        })
    }
}

fn lighten(start: &Routing, instance: &Instance, worker: &mut Worker) -> Option<Routing> {
    let sizes = [RoutingObjective::Bandwidth, RoutingObjective::Cost]
        .into_iter()
        .filter(|&at| instance.minimises(at));
    let blend = LinkWeighting::of(sizes.map(|measure| (measure, 1.0 - worker.rng().unit())));
    let (mut routing, mut improved) = (start.clone(), false);
    for index in 0..routing.gather() {
        let utilisations = Utilisations::of(instance, &routing.subflows, index);
        let subflow = &mut routing.subflows[index];
        let ceiling = utilisations.present_ceiling(instance, subflow);
        let weights = blend.weigh(instance, utilisations, ceiling, |_| 1.0);
        let mut descent = TreeDescent {
            instance,
            tree: Rewiring::new(instance, &subflow.tree, weights),
            nodes: Vec::new(),
            above: vec![0; instance.network.node_count()],
            climbs: 0,
        };
        if descent.run(worker) {
            (subflow.tree, improved) = (descent.tree.into_tree(), true);
        }
    }
    improved.then_some(routing)
}

struct TreeDescent<'a> {
    instance: &'a Instance,
    tree: Rewiring<'a>,
    nodes: Vec<usize>,
    /// The last climb towards the source that passed each node.
    above: Vec<u64>,
    climbs: u64,
}

impl TreeDescent<'_> {
    /// Goes round the nodes until none offers a gain; true if any did.
    fn run(&mut self, worker: &mut Worker) -> bool {
        let count = self.instance.network.node_count();
        let (mut node, mut idle, mut improved) = (worker.rng().below(count), 0, false);
        while idle < count && !worker.is_exhausted() {
            let gained = if self.tree.entry(node).is_none() {
                self.could_fork(node) && self.attempt(Self::insert, node, worker)
            } else {
                let is_fork = !self.instance.is_destination[node];
                self.tree.is_key(node)
                    && (self.attempt(Self::exchange, node, worker)
                        || (is_fork && self.attempt(Self::eliminate, node, worker)))
            };
            (idle, improved) = if gained { (0, true) } else { (idle + 1, improved) };
            node = (node + 1) % count;
        }
        improved
    }

    fn attempt(
        &mut self,
        change: fn(&mut Self, usize) -> bool,
        node: usize,
        worker: &mut Worker,
    ) -> bool {
        let gained = worker.spend() && change(self, node) && self.tree.has_gained(LEAST_GAIN);
        if gained {
            self.tree.keep()
        } else {
            self.tree.undo()
        }
        gained
    }

    fn rejoin(&mut self, root: usize) -> bool {
        self.tree.join(root, -self.tree.change - LEAST_GAIN, |_| 0.0)
    }

    /// Replaces the key path that ends at `node`.
    fn exchange(&mut self, node: usize) -> bool {
        self.tree.cut(node);
        self.rejoin(node)
    }

    /// Removes the fork at `node` with all its key paths, and joins the branches one by one.
    fn eliminate(&mut self, node: usize) -> bool {
        self.nodes.clear();
        self.nodes.extend(self.tree.children_of(node).map(|child| self.tree.key_below(child)));
        self.nodes.iter().for_each(|&root| self.tree.cut(root));
        (0..self.nodes.len()).all(|index| self.rejoin(self.nodes[index]))
    }

    /// Whether `node` is outside the tree and has three neighbours in it; with two, it would be a
    /// path exchange.
    fn could_fork(&self, node: usize) -> bool {
        let network = self.instance.network();
        let out = network.links[network.links_from(node)].iter();
        !self.tree.holds(node) && out.filter(|link| self.tree.holds(link.to)).nth(2).is_some()
    }

    /// Adds `node` by its lightest link; each of its other links then replaces the heaviest on the
    /// cycle that it closes, as in a minimum spanning tree.
    fn insert(&mut self, node: usize) -> bool {
        let (network, tree) = (self.instance.network(), &self.tree);
        let from_tree =
            network.links_into(node).filter(|&link| tree.holds(network.links[link].from));
        let Some(entry) = from_tree.min_by(|&a, &b| tree.weights[a].total_cmp(&tree.weights[b]))
        else {
            return false;
        };
        self.tree.set_entry(node, entry as u32);
        self.nodes.clear();
        self.nodes.push(node);
        for link in network.links_from(node) {
            let to = network.links[link].to;
            if self.tree.holds(to) && link as u32 != network.reverse[entry] {
                self.close_cycle(node, link);
            }
        }
        self.nodes.iter().for_each(|&loose| self.tree.trim(loose));
        true
    }

    fn close_cycle(&mut self, node: usize, link: usize) {
        let network = self.instance.network();
        let to = network.links[link].to;
        let parent = |at: &usize| self.tree.entry(*at).map(|entry| network.links[entry].from);
        self.climbs += 1;
        std::iter::successors(Some(node), parent).for_each(|at| self.above[at] = self.climbs);
        let meeting =
            std::iter::successors(Some(to), parent).find(|&at| self.above[at] == self.climbs);

        // The cycle is opened on the far side by `link`, or on the near side by its reverse.
        let mut best = (LEAST_GAIN, None);
        for (start, new) in [(to, link as u32), (node, network.reverse[link])] {
            let (mut at, mut way_in, mut added) = (start, new, 0.0);
            while let Some(old) =
                self.tree.entry(at).filter(|_| Some(at) != meeting && way_in != NO_LINK)
            {
                added += self.tree.weights[way_in as usize] - self.tree.weights[old];
                if -added > best.0 {
                    best = (-added, Some((start, new, at, network.links[old].from)));
                }
                (at, way_in) = (network.links[old].from, network.reverse[old]);
            }
        }
        if let (_, Some((start, new, top, old_parent))) = best {
            self.tree.hang(start, new, top);
            self.nodes.extend([top, old_parent]);
        }
    }
}
