//! A network as a file gives it, with gaps, repeats and loops, and how it is made whole.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::elementary::{asin, cos, sin, square};
use heurikit_framework::{Error, Result};
use heurikit_text::{counted, normalised};

use super::meaning::AttributeUse;
use super::network::{
    LEAST_AMOUNT, Link, MOST_AMOUNT, MOST_LINKS, MOST_NODES, Network, NetworkNode, folded,
};
use super::unit::Unit;

/// The speed of light in fibre.
pub(crate) const KM_PER_MS: f64 = 200.0;
const EARTH_RADIUS_KM: f64 = 6371.0;

/// A link as it was written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WrittenLink {
    pub from: usize,
    pub to: usize,
    pub one_way: bool,
    pub capacity: Option<f64>,
    pub delay: Option<f64>,
    pub traffic: Option<f64>,
    pub cost: Option<f64>,
}

/// What the recipe says about the gaps.
pub(crate) struct Assumptions<'a> {
    pub capacity: f64,
    pub delay: f64,
    pub aliases: &'a BTreeMap<String, String>,
    /// Whether the cost is an objective.
    pub minimises_cost: bool,
}

/// What a reader collects. Its methods give a cause alone, which the reader places in its file.
#[derive(Debug, Default)]
pub(crate) struct NetworkBuilder {
    nodes: Vec<NetworkNode>,
    by_id: BTreeMap<String, usize>,
    pub edges: Vec<WrittenLink>,
    /// The request that the file suggests: a source, then the destinations.
    pub terminals: Vec<usize>,
    /// Whether the places are known to be no longitudes and latitudes.
    pub is_flat: bool,
    /// Whether several links between two nodes are the rule in this format, and need no note.
    pub expects_parallels: bool,
    pub notes: Vec<String>,
    pub usage: AttributeUse,
    respelt: Option<(String, usize)>,
}

impl NetworkBuilder {
    /// Adds a node that the file declares.
    pub fn declare(
        &mut self,
        id: &str,
        label: Option<&str>,
        place: Option<[f64; 2]>,
    ) -> Result<usize, String> {
        let name = label.map(str::trim).filter(|label| !label.is_empty()).unwrap_or(id);
        let [name, id] = [name, id].map(|text| normalised(text).into_owned());
        self.add(id.clone(), NetworkNode { name, id, place })
    }

    /// The declared node with this `id`.
    pub fn declared(&self, id: &str) -> Result<usize, String> {
        let unknown = || format!("unknown node `{id:.80}`: the file does not declare it");
        self.by_id.get(&*normalised(id)).copied().ok_or_else(unknown)
    }

    /// The node that a link names, for formats that declare none.
    pub fn mention(&mut self, name: &str) -> Result<usize, String> {
        let name = &*normalised(name);
        let key = folded(name);
        let Some(&node) = self.by_id.get(&key) else {
            return self
                .add(key, NetworkNode { name: name.to_owned(), id: name.to_owned(), place: None });
        };
        if self.nodes[node].name != name {
            self.respelt.get_or_insert_with(|| (name.to_owned(), node));
        }
        Ok(node)
    }

    fn add(&mut self, key: String, node: NetworkNode) -> Result<usize, String> {
        let number = self.nodes.len();
        if number == MOST_NODES {
            return Err(format!("the network has more than the limit of {MOST_NODES} nodes"));
        }
        let Entry::Vacant(entry) = self.by_id.entry(key) else {
            return Err(format!("the node `{:.80}` is declared twice", node.id));
        };
        entry.insert(number);
        self.nodes.push(node);
        Ok(number)
    }

    pub fn set_place(&mut self, node: usize, place: [f64; 2]) {
        self.nodes[node].place = Some(place);
    }

    /// Adds `edge`, if its numbers make sense.
    pub fn connect(&mut self, edge: WrittenLink) -> Result<(), String> {
        if self.edges.len() == MOST_LINKS {
            return Err(format!("the network has more than the limit of {MOST_LINKS} links"));
        }
        let WrittenLink { capacity, delay, traffic, cost, .. } = edge;
        let values =
            [("capacity", capacity), ("delay", delay), ("traffic", traffic), ("cost", cost)];
        for (what, value) in values.into_iter().filter_map(|(what, value)| Some((what, value?))) {
            let fault = match value {
                _ if value < 0.0 => format!("a negative {what}, {value}"),
                f64::INFINITY if what != "traffic" => continue,
                _ if value > MOST_AMOUNT => format!("a {what} above the limit of {MOST_AMOUNT:e}"),
                _ if what == "capacity" && value > 0.0 && value < LEAST_AMOUNT => {
                    format!("a capacity below the limit of {LEAST_AMOUNT:e}")
                }
                _ => continue,
            };
            let [from, to] = [edge.from, edge.to].map(|node| &self.nodes[node].name);
            return Err(format!("the link from `{from:.80}` to `{to:.80}` has {fault}"));
        }
        self.edges.push(edge);
        Ok(())
    }

    /// For formats that state no direction. As two-way links, a list that gives each direction a
    /// row would have twice its capacity.
    pub fn pair_directions(&mut self) {
        let pairs: BTreeSet<_> = self.edges.iter().map(|edge| (edge.from, edge.to)).collect();
        if self.edges.iter().all(|edge| !edge.one_way && pairs.contains(&(edge.to, edge.from))) {
            self.edges.iter_mut().for_each(|edge| edge.one_way = true);
            self.notes
                .push("every link is listed in both directions, so each row is one of them".into());
        }
    }

    /// The network, the terminals in it, and notes on all that was assumed or left out.
    pub fn finish(mut self, given: &Assumptions) -> Result<(Network, Vec<usize>, Vec<String>)> {
        if let Some((spelling, node)) = self.respelt.take() {
            let name = &self.nodes[node].name;
            self.notes.push(format!(
                "names that differ only in case or spaces are one node, as `{spelling}` and `{name}`"
            ));
        }
        self.number_repeated_labels();
        self.drop_edges("self-loop", |edge| edge.from == edge.to);
        self.drop_edges("zero-capacity link", |edge| edge.capacity == Some(0.0));
        self.drop_edges("infinitely costly or slow link", |edge| {
            [edge.cost, edge.delay].contains(&Some(f64::INFINITY))
        });
        self.limit_capacities();
        self.merge_aliases(given.aliases)?;
        self.fill_delays(given.delay).map_err(Error::input)?;
        if given.minimises_cost && self.edges.iter().all(|edge| edge.cost.is_none()) {
            self.notes.push("no cost on any link: assumed 1; `attributes = { cost = \"...\" }` names what gives it".into());
        }
        let links = self.bundle(given.capacity);
        if links.is_empty() {
            return Err(Error::input("the network has no link between two nodes"));
        }
        Ok((Network::new(self.nodes, links), self.terminals, self.notes))
    }

    fn number_repeated_labels(&mut self) {
        // A numbered label could clash in its turn with one that the file spells that way.
        loop {
            let mut uses = BTreeMap::<String, usize>::new();
            self.nodes.iter().for_each(|node| *uses.entry(node.name.clone()).or_default() += 1);
            let mut repeats: Vec<_> =
                self.nodes.iter_mut().filter(|node| uses[&node.name] > 1).collect();
            repeats.iter_mut().for_each(|node| node.name = format!("{}#{}", node.name, node.id));
            let Some(first) = repeats.first() else { return };
            self.notes.push(format!(
                "{} nodes share their labels and are named with their ids, as `{}`",
                repeats.len(),
                first.name
            ));
        }
    }

    fn drop_edges(&mut self, what: &str, is_useless: impl Fn(&WrittenLink) -> bool) {
        let dropped = self.edges.extract_if(.., |edge| is_useless(edge)).count();
        self.notes.extend((dropped > 0).then(|| format!("left out {}", counted(dropped, what))));
    }

    /// The searches reckon with finite numbers.
    fn limit_capacities(&mut self) {
        let unlimited = self.edges.iter_mut().filter(|edge| edge.capacity == Some(f64::INFINITY));
        let mut count = 0;
        for edge in unlimited {
            (edge.capacity, count) = (Some(MOST_AMOUNT), count + 1);
        }
        self.notes.extend((count > 0).then(|| {
            format!("an infinite capacity on {}: taken as {MOST_AMOUNT:e}", counted(count, "link"))
        }));
    }

    /// Renames each alias, and merges it into the node of its new name if there is one.
    fn merge_aliases(&mut self, aliases: &BTreeMap<String, String>) -> Result<()> {
        if aliases.is_empty() {
            return Ok(());
        }
        let fault = |cause| Error::parameter("aliases", cause);
        let as_written = Network::new(self.nodes.clone(), Vec::new());
        let aliases: BTreeMap<_, _> =
            aliases.iter().map(|(alias, name)| (normalised(alias), normalised(name))).collect();
        for (alias, name) in &aliases {
            if aliases.get(name).is_some_and(|next| next != name) {
                return Err(fault(format!("`{alias}` becomes `{name}`, which is an alias itself")));
            }
            let known = as_written.find(name, fault).ok().map(|node| as_written.name(node));
            let node = as_written.find(alias, fault)?;
            let known = known.filter(|known| *known != as_written.name(node));
            known.unwrap_or(name).clone_into(&mut self.nodes[node].name);
        }
        let (mut numbers, mut kept) = (BTreeMap::new(), Vec::new());
        let mut renumber = |node: NetworkNode| {
            *numbers.entry(node.name.clone()).or_insert_with(|| {
                kept.push(node);
                kept.len() - 1
            })
        };
        let new: Vec<usize> = self.nodes.drain(..).map(&mut renumber).collect();
        self.nodes = kept;
        self.edges
            .iter_mut()
            .for_each(|edge| (edge.from, edge.to) = (new[edge.from], new[edge.to]));
        self.edges.retain(|edge| edge.from != edge.to);
        self.terminals.iter_mut().for_each(|terminal| *terminal = new[*terminal]);
        Ok(())
    }

    fn fill_delays(&mut self, setting: f64) -> Result<(), String> {
        let places = || self.nodes.iter().filter_map(|node| node.place);
        let within = |[x, y]: [f64; 2]| places().all(|at| at[0].abs() <= x && at[1].abs() <= y);
        // A drawing's layout lies in the unit square.
        let on_earth = !self.is_flat && within([180.0, 90.0]) && !within([1.0, 1.0]);
        let (mut measured, mut assumed) = (0, 0);
        for edge in self.edges.iter_mut().filter(|edge| edge.delay.is_none()) {
            let ends = self.nodes[edge.from].place.zip(self.nodes[edge.to].place);
            let km = ends.filter(|_| on_earth).map(|(from, to)| great_circle(from, to));
            *(if km.is_some() { &mut measured } else { &mut assumed }) += 1;
            edge.delay = Some(km.map_or(setting, |km| (km / KM_PER_MS * 1e3).round() / 1e3));
        }
        if measured > 0 {
            self.usage.units.record(Unit::MILLISECONDS, "the delay from coordinates")?;
        }
        self.notes.extend((measured > 0).then(|| {
            let links = some_links(measured, self.edges.len());
            format!("no delay on {links}: taken from the coordinates, at {KM_PER_MS} km per ms")
        }));
        self.notes.extend((assumed > 0).then(|| {
            format!(
                "no delay on {}: assumed `delay` = {setting}",
                some_links(assumed, self.edges.len())
            )
        }));
        let north = places().map(|at| at[1]).sum::<f64>() / places().count().max(1) as f64;
        let squeeze = if on_earth { cos(north.to_radians()) } else { 1.0 };
        self.nodes.iter_mut().flat_map(|node| &mut node.place).for_each(|at| at[0] *= squeeze);
        Ok(())
    }

    /// The one-way links. Parallel ones become one, since a solution names a link by its ends.
    fn bundle(&mut self, capacity: f64) -> Vec<Link> {
        let mut bundles = BTreeMap::<(usize, usize), Link>::new();
        let mut parallels = 0;
        for edge in &self.edges {
            let ways = [(edge.from, edge.to), (edge.to, edge.from)];
            let mut is_parallel = false;
            for (from, to) in ways.into_iter().take(if edge.one_way { 1 } else { 2 }) {
                let (delay, cost) = (edge.delay.unwrap_or_default(), edge.cost.unwrap_or(1.0));
                let link = bundles.entry((from, to)).and_modify(|_| is_parallel = true);
                let link =
                    link.or_insert(Link { from, to, capacity: 0.0, traffic: 0.0, delay, cost });
                link.capacity += edge.capacity.unwrap_or_default();
                link.traffic += edge.traffic.unwrap_or_default();
                (link.delay, link.cost) = (link.delay.min(delay), link.cost.min(cost));
            }
            parallels += usize::from(is_parallel);
        }
        let lacks = |edge: &&WrittenLink| bundles[&(edge.from, edge.to)].capacity == 0.0;
        let assumed = self.edges.iter().filter(lacks).count();
        self.notes.extend((assumed > 0).then(|| {
            format!(
                "no capacity on {}: assumed `capacity` = {capacity}",
                some_links(assumed, self.edges.len())
            )
        }));
        let costless = self.edges.iter().filter(|edge| edge.cost.is_none()).count();
        if costless > 0 && costless < self.edges.len() {
            self.notes.push(format!("no cost on {}: assumed 1", counted(costless, "link")));
        }
        if parallels > 0 && !self.expects_parallels {
            self.notes.push(format!(
                "merged {}: stated capacities and traffic add up, and the least delay and cost stand",
                counted(parallels, "parallel link")
            ));
        }
        let filled =
            |link: Link| if link.capacity > 0.0 { link } else { Link { capacity, ..link } };
        bundles.into_values().map(filled).collect()
    }
}

fn some_links(count: usize, of: usize) -> String {
    if count == of { "any link".to_owned() } else { counted(count, "link") }
}

/// The haversine distance between two longitudes and latitudes, in km.
fn great_circle(from: [f64; 2], to: [f64; 2]) -> f64 {
    let haversine = |axis: usize| square(sin((to[axis] - from[axis]).to_radians() / 2.0));
    let cosines = cos(from[1].to_radians()) * cos(to[1].to_radians());
    2.0 * EARTH_RADIUS_KM * asin((haversine(1) + cosines * haversine(0)).min(1.0).sqrt())
}
