//! Minimum-hop routing: the baseline that searches are compared with.

use std::collections::VecDeque;

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::instance::network::NO_LINK;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow};

/// Routes a multicast demand with no search: over one breadth-first tree of the links that have room
/// for all of it.
#[plugin(kind::Algorithm, "minimum_hop")]
struct MinimumHop;

impl Spec<kind::Algorithm> for MinimumHop {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        Ok(BoundAlgorithm::new(BreadthFirst(problem.space::<Routing>()?.as_ref().clone())))
    }
}

struct BreadthFirst(Arc<Instance>);

impl Algorithm for BreadthFirst {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let (instance, network) = (&*self.0, self.0.network());
        let (source, flow) = (instance.request.source, instance.request.demand);
        let mut entries = vec![NO_LINK; network.node_count()];
        let mut queue = VecDeque::from([source]);
        while let Some(node) = queue.pop_front() {
            for link in network.links_from(node) {
                let (to, has_room) =
                    (network.links[link].to, instance.room[link] >= instance.room_needed(flow));
                if has_room && to != source && entries[to] == NO_LINK {
                    entries[to] = link as u32;
                    queue.push_back(to);
                }
            }
        }
        let subflow = Subflow { flow, tree: Tree::pruned(instance, entries) };
        let routing = AnySolution::new(Routing::padded(instance, vec![subflow]));
        let routed = search.single(|worker| worker.evaluate(routing));
        search.offer(&routed);
        Ok(())
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}
