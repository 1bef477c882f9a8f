//! A tree under repair: branches are cut off and joined again by shortest paths, and any series of
//! changes can be undone.

use crate::instance::Instance;
use crate::instance::network::{Link, NO_LINK};
use crate::instance::queue::NodeQueue;
use crate::routing::tree::Tree;

/// What the last search knows of a node.
#[derive(Clone, Copy, Default)]
struct NodeLabel {
    /// The search that wrote this; marks of earlier ones are blank.
    search: u64,
    /// Whether the node is part of the branch that is being joined.
    is_inside: bool,
    /// The weight that joining the branch from this node adds.
    label: f64,
    /// The next link on the way to the branch.
    onward: usize,
}

pub(super) struct Rewiring<'a> {
    instance: &'a Instance,
    links: &'a [Link],
    pub weights: Vec<f64>,
    entries: Vec<u32>,
    children: Vec<u32>,
    /// The entries that were replaced since the last `keep` or `undo`, and the change in weight.
    log: Vec<(usize, u32)>,
    pub change: f64,
    /// The weight that those changes added, without what they removed.
    added: f64,
    marks: Vec<NodeLabel>,
    search: u64,
    branch: Vec<usize>,
    queue: NodeQueue,
}

impl<'a> Rewiring<'a> {
    pub fn new(instance: &'a Instance, tree: &Tree, weights: Vec<f64>) -> Self {
        let (links, nodes) = (instance.network.links(), tree.entries.len());
        let mut children = vec![0; nodes];
        tree.links().for_each(|link| children[links[link].from] += 1);
        Self {
            instance,
            links,
            weights,
            entries: tree.entries.clone(),
            children,
            log: Vec::new(),
            change: 0.0,
            added: 0.0,
            marks: vec![NodeLabel::default(); nodes],
            search: 0,
            branch: Vec::new(),
            queue: NodeQueue::default(),
        }
    }

    pub fn into_tree(self) -> Tree {
        Tree::pruned(self.instance, self.entries)
    }

    /// The link by which `node` is reached.
    pub fn entry(&self, node: usize) -> Option<usize> {
        Some(self.entries[node]).filter(|&link| link != NO_LINK).map(|link| link as usize)
    }

    /// Whether `node` is part of the tree, or of a branch that is cut off.
    pub fn holds(&self, node: usize) -> bool {
        self.entries[node] != NO_LINK || self.children[node] > 0 || self.is_terminal(node)
    }

    fn is_terminal(&self, node: usize) -> bool {
        self.instance.is_destination[node] || node == self.instance.request.source
    }

    /// Whether `node` is a terminal or a fork. The paths between such nodes are the key paths.
    pub fn is_key(&self, node: usize) -> bool {
        self.is_terminal(node) || self.children[node] > 1
    }

    pub fn children_of(&self, node: usize) -> impl Iterator<Item = usize> {
        let out = self.instance.network.links_from(node).map(|link| (link, self.links[link].to));
        out.filter(|&(link, to)| self.entries[to] == link as u32).map(|(_, to)| to)
    }

    /// The first key node at or below `node`.
    pub fn key_below(&self, mut node: usize) -> usize {
        while let Some(child) =
            (!self.is_key(node)).then(|| self.children_of(node).next()).flatten()
        {
            node = child;
        }
        node
    }

    pub fn set_entry(&mut self, node: usize, link: u32) {
        self.log.push((node, self.entries[node]));
        self.replace(node, link);
    }

    fn replace(&mut self, node: usize, link: u32) {
        if let Some(old) = self.entry(node) {
            self.children[self.links[old].from] -= 1;
            self.change -= self.weights[old];
        }
        self.entries[node] = link;
        if let Some(new) = self.entry(node) {
            self.children[self.links[new].from] += 1;
            self.change += self.weights[new];
            self.added += self.weights[new];
        }
    }

    /// Whether the changes have lowered the weight by more than `least`, and by more than rounding
    /// could: among links with penalties, a path may seem lighter than itself.
    pub fn has_gained(&self, least: f64) -> bool {
        -self.change > least + 1e-12 * self.added
    }

    pub fn keep(&mut self) {
        self.log.clear();
        (self.change, self.added) = (0.0, 0.0);
    }

    pub fn undo(&mut self) {
        while let Some((node, link)) = self.log.pop() {
            self.replace(node, link);
        }
        self.keep();
    }

    /// Cuts off the branch from `node` down, and removes the path that led to it alone.
    pub fn cut(&mut self, node: usize) {
        if let Some(link) = self.entry(node) {
            self.set_entry(node, NO_LINK);
            self.trim(self.links[link].from);
        }
    }

    /// Removes `node` and its ancestors for as long as they lead nowhere.
    pub fn trim(&mut self, mut node: usize) {
        while let Some(link) =
            self.entry(node).filter(|_| self.children[node] == 0 && !self.is_terminal(node))
        {
            self.set_entry(node, NO_LINK);
            node = self.links[link].from;
        }
    }

    /// Enters `node` by `link`, and turns round the links on the path up to `top`, which must have
    /// links the other way.
    pub fn hang(&mut self, mut node: usize, mut link: u32, top: usize) {
        loop {
            let old = self.entries[node] as usize;
            self.set_entry(node, link);
            if node == top {
                return;
            }
            (node, link) = (self.links[old].from, self.instance.network.reverse[old]);
        }
    }

    /// Joins the branch that was cut off at `root` to the rest by the lightest path, if that adds
    /// less than `limit`; the branch is turned round to start where the path ends. `toll` is added
    /// for the node at which the path starts.
    pub fn join(&mut self, root: usize, limit: f64, toll: impl Fn(usize) -> f64) -> bool {
        self.mark_branch(root);
        self.queue.clear();
        let mut best = (limit, None);
        for index in 0..self.branch.len() {
            self.look_back_from(self.branch[index], &toll, &mut best);
        }
        while let Some((label, node)) = self.queue.pop().filter(|(label, _)| *label < best.0) {
            if label <= self.marks[node].label {
                self.look_back_from(node, &toll, &mut best);
            }
        }
        let Some(mut link) = best.1 else { return false };
        while !self.marks[self.links[link].to].is_inside {
            self.set_entry(self.links[link].to, link as u32);
            link = self.marks[self.links[link].to].onward;
        }
        self.hang(self.links[link].to, link as u32, root);
        true
    }

    /// Lists the branch under `root`, each node with what making it the root would add.
    fn mark_branch(&mut self, root: usize) {
        self.search += 1;
        let inside = NodeLabel { search: self.search, is_inside: true, label: 0.0, onward: 0 };
        self.marks[root] = inside;
        self.branch.clear();
        self.branch.push(root);
        let mut next = 0;
        while let Some(&node) = self.branch.get(next) {
            next += 1;
            for link in self.instance.network.links_from(node) {
                let to = self.links[link].to;
                if self.entries[to] == link as u32 {
                    let back = self.weights.get(self.instance.network.reverse[link] as usize);
                    let turned = back.map_or(f64::INFINITY, |back| back - self.weights[link]);
                    self.marks[to] = NodeLabel { label: self.marks[node].label + turned, ..inside };
                    self.branch.push(to);
                }
            }
        }
    }

    #[inline]
    fn look_back_from(
        &mut self,
        node: usize,
        toll: &impl Fn(usize) -> f64,
        best: &mut (f64, Option<usize>),
    ) {
        let start = self.marks[node].label;
        for link in self.instance.network.links_into(node) {
            let (from, label) = (self.links[link].from, start + self.weights[link]);
            let mark = self.marks[from];
            let is_known = mark.search == self.search && (mark.is_inside || mark.label <= label);
            if label >= best.0 || is_known {
                continue;
            }
            if !self.holds(from) {
                self.marks[from] =
                    NodeLabel { search: self.search, is_inside: false, label, onward: link };
                self.queue.push(label, from);
            } else if label + toll(from) < best.0 {
                *best = (label + toll(from), Some(link));
            }
        }
    }
}
