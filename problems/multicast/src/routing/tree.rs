//! A multicast tree, with the sums that the objectives need of it.

use serde::{Deserialize, Serialize};

use crate::instance::Instance;
use crate::instance::network::NO_LINK;

/// A tree from the source to every destination, with no branch that leads to none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tree {
    // The sums come first, so that comparing two trees seldom gets as far as their links.
    pub(crate) total_delay: f64,
    pub(crate) max_delay: f64,
    pub(crate) total_hops: u64,
    pub(crate) size: usize,
    pub(crate) cost: f64,
    /// The link by which each node is reached. All the trees that use a link have it in one place.
    pub(crate) entries: Vec<u32>,
}

impl Tree {
    /// The tree of `links`, less any that lead to no destination; or why they form none.
    pub fn new(
        instance: &Instance,
        links: impl IntoIterator<Item = usize>,
    ) -> Result<Self, String> {
        let (network, source) = (instance.network(), instance.request.source);
        let mut entries = vec![NO_LINK; network.node_count()];
        for link in links {
            let to = network.links.get(link).ok_or_else(|| format!("there is no link {link}"))?.to;
            if to == source {
                return Err(format!("a link enters the source, `{}`", network.name(to)));
            }
            if std::mem::replace(&mut entries[to], link as u32) != NO_LINK {
                return Err(format!("two links enter `{}`", network.name(to)));
            }
        }
        let (mut reached, mut open) = (vec![false; entries.len()], vec![source]);
        while let Some(node) = open.pop() {
            reached[node] = true;
            let out = network.links_from(node).map(|link| (link, network.links[link].to));
            open.extend(out.filter(|&(link, to)| entries[to] == link as u32).map(|(_, to)| to));
        }
        match instance.request.destinations.iter().find(|&&node| !reached[node]) {
            Some(&node) => {
                Err(format!("it does not reach the destination `{}`", network.name(node)))
            }
            None => Ok(Self::pruned(instance, entries)),
        }
    }

    /// The paths to the destinations, by `entries` that lead back to the source from each.
    pub(crate) fn pruned(instance: &Instance, mut entries: Vec<u32>) -> Self {
        const UNSEEN: u64 = u64::MAX;
        let links = instance.network.links();
        let mut depths = vec![(0.0, UNSEEN); entries.len()];
        depths[instance.request.source].1 = 0;
        let mut path = smallvec::SmallVec::<[u32; 32]>::new();
        let (mut total_delay, mut max_delay, mut total_hops) = (0.0, 0.0f64, 0);
        let (mut size, mut cost) = (0, 0.0);
        for &destination in &instance.request.destinations {
            let mut node = destination;
            while depths[node].1 == UNSEEN {
                path.push(entries[node]);
                node = links[entries[node] as usize].from;
            }
            let (mut delay, mut hops) = depths[node];
            while let Some(link) = path.pop().map(|link| &links[link as usize]) {
                (delay, hops, size, cost) =
                    (delay + link.delay, hops + 1, size + 1, cost + link.cost);
                depths[link.to] = (delay, hops);
            }
            (total_delay, total_hops) = (total_delay + delay, total_hops + hops);
            max_delay = max_delay.max(delay);
        }
        for (entry, (_, hops)) in entries.iter_mut().zip(depths) {
            *entry = if hops == UNSEEN { NO_LINK } else { *entry };
        }
        Self { total_delay, max_delay, total_hops, size, cost, entries }
    }

    /// The links, in the order of the nodes that they enter.
    pub fn links(&self) -> impl Iterator<Item = usize> + Clone {
        self.entries.iter().filter(|&&link| link != NO_LINK).map(|&link| link as usize)
    }

    /// The links, each after the one that leads to it.
    pub(crate) fn links_from_source(&self, instance: &Instance) -> Vec<usize> {
        let network = instance.network();
        let (mut links, mut node) = (Vec::with_capacity(self.size), instance.request.source);
        for next in 0..self.size {
            let is_used = |&link: &usize| self.entries[network.links[link].to] == link as u32;
            links.extend(network.links_from(node).filter(is_used));
            node = network.links[links[next]].to;
        }
        links
    }
}
