//! The network: named nodes and one-way links, with at most one link from a node to another.

use std::ops::Range;

use heurikit_framework::Error;
use heurikit_text::normalised;

pub(crate) const MOST_NODES: usize = 100_000;
pub(crate) const MOST_LINKS: usize = 5_000_000;
/// The range of capacities and demands, which keeps every objective finite.
pub(crate) const LEAST_AMOUNT: f64 = 1e-9;
pub(crate) const MOST_AMOUNT: f64 = 1e15;

/// Stands for no link, in tables of links.
pub(crate) const NO_LINK: u32 = u32::MAX;

/// A one-way link.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The node that it leaves.
    pub from: usize,
    /// The node that it enters.
    pub to: usize,
    /// The most that it can carry (z).
    pub capacity: f64,
    /// Its delay (d).
    pub delay: f64,
    /// What it carries before any group is routed (t).
    pub traffic: f64,
    /// The cost of a unit of flow.
    pub cost: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NetworkNode {
    /// The name in results, which no other node has.
    pub name: String,
    /// What the file's links call it.
    pub id: String,
    /// East and north, in any unit.
    pub place: Option<[f64; 2]>,
}

/// A directed network. Nodes and links are numbered from 0.
#[derive(Debug)]
pub struct Network {
    pub(crate) nodes: Vec<NetworkNode>,
    /// Sorted by their ends.
    pub(crate) links: Vec<Link>,
    /// For each link, the one that runs the other way.
    pub(crate) reverse: Vec<u32>,
    first_out: Vec<usize>,
    first_in: Vec<usize>,
    incoming: Vec<usize>,
    /// The nodes in the order of their names.
    by_name: Vec<usize>,
    /// The mean delay and cost of a link, or 1 in place of 0.
    pub(crate) usual_delay: f64,
    pub(crate) usual_cost: f64,
}

impl Network {
    pub(super) fn new(nodes: Vec<NetworkNode>, mut links: Vec<Link>) -> Self {
        links.sort_by_key(|link| (link.from, link.to));
        let mut incoming: Vec<usize> = (0..links.len()).collect();
        incoming.sort_by_key(|&link| links[link].to);
        let mut by_name: Vec<usize> = (0..nodes.len()).collect();
        by_name.sort_by_key(|&node| &nodes[node].name);
        let usual = |value: fn(&Link) -> f64| {
            let total: f64 = links.iter().map(value).sum();
            if total > LEAST_AMOUNT { total / links.len() as f64 } else { 1.0 }
        };
        let starts = 0..=nodes.len();
        let mut network = Self {
            first_out: (starts.clone())
                .map(|node| links.partition_point(|link| link.from < node))
                .collect(),
            first_in: starts
                .map(|node| incoming.partition_point(|&link| links[link].to < node))
                .collect(),
            usual_delay: usual(|link| link.delay),
            usual_cost: usual(|link| link.cost),
            reverse: Vec::new(),
            nodes,
            links,
            incoming,
            by_name,
        };
        let back = |link: &Link| network.link_between(link.to, link.from);
        network.reverse =
            network.links.iter().map(|link| back(link).map_or(NO_LINK, |at| at as u32)).collect();
        network
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The name of `node`.
    pub fn name(&self, node: usize) -> &str {
        &self.nodes[node].name
    }

    /// The links.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The links that leave `node`.
    #[inline]
    pub fn links_from(&self, node: usize) -> Range<usize> {
        self.first_out[node]..self.first_out[node + 1]
    }

    /// The links that enter `node`.
    #[inline]
    pub fn links_into(&self, node: usize) -> impl Iterator<Item = usize> + Clone {
        self.incoming[self.first_in[node]..self.first_in[node + 1]].iter().copied()
    }

    /// The link from one node to another, if there is one.
    pub fn link_between(&self, from: usize, to: usize) -> Option<usize> {
        let out = self.links_from(from);
        self.links[out.clone()]
            .binary_search_by_key(&to, |link| link.to)
            .ok()
            .map(|at| out.start + at)
    }

    /// The other nodes that `source` has a path to, in order.
    pub(crate) fn reached_from(&self, source: usize) -> Vec<usize> {
        let (mut reached, mut open) = (vec![false; self.node_count()], vec![source]);
        reached[source] = true;
        while let Some(node) = open.pop() {
            let next = self.links[self.links_from(node)].iter().map(|link| link.to);
            open.extend(next.filter(|&to| !std::mem::replace(&mut reached[to], true)));
        }
        (0..reached.len()).filter(|&node| reached[node] && node != source).collect()
    }

    /// The node that a person means by `name`: its very name, that name typed loosely, or its id.
    /// `fault` makes the error from a cause.
    pub(crate) fn find(&self, name: &str, fault: impl Fn(String) -> Error) -> Result<usize, Error> {
        let name = &*normalised(name);
        if let Ok(at) = self.by_name.binary_search_by_key(&name, |&node| self.name(node)) {
            return Ok(self.by_name[at]);
        }
        let (nodes, loose) = (0..self.node_count(), folded(name));
        let label = |node: usize| {
            let NetworkNode { name, id, .. } = &self.nodes[node];
            name.strip_suffix(id.as_str()).and_then(|rest| rest.strip_suffix('#')).unwrap_or(name)
        };
        let is_meant =
            |&node: &usize| folded(self.name(node)) == loose || folded(label(node)) == loose;
        let mut found: Vec<usize> = nodes.clone().filter(is_meant).collect();
        if found.is_empty() {
            found.extend(nodes.clone().filter(|&node| self.nodes[node].id == name.trim()));
        }
        match found[..] {
            [node] => Ok(node),
            [] => {
                Err(fault(format!("unknown node `{name:.80}`: the network has none of that name"))
                    .suggest(name, nodes.map(|node| self.name(node))))
            }
            _ => Err(fault(format!("{} nodes have the label `{name:.80}`", found.len()))
                .suggest(name, found.iter().map(|&node| self.name(node)))),
        }
    }
}

/// A name without the differences that typing makes: letter case and spaces, which Rocketfuel
/// writes as `+`.
pub(super) fn folded(name: &str) -> String {
    let letters: Vec<char> = name.trim().chars().collect();
    let is_joint = |at: usize| {
        letters[at] == '+' && at > 0 && letters.get(at + 1).is_some_and(|next| next.is_alphabetic())
    };
    let spaced: String =
        (0..letters.len()).map(|at| if is_joint(at) { ' ' } else { letters[at] }).collect();
    heurikit_text::folded(&spaced)
}
