//! What the names of columns and attributes mean, in every format that has free ones.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::prelude::*;

use crate::instance::builder::{Edge, KM_PER_MS, NetworkBuilder};

/// How deeply the elements of GML and GraphML may nest.
pub(super) const DEEPEST: usize = 64;

/// What is read of a node, and what places a link.
const OF_NODES: [&str; 10] =
    ["id", "label", "name", "longitude", "lon", "lng", "latitude", "lat", "x", "y"];
const OF_LINKS: [&str; 5] = ["id", "key", "source", "target", "directed"];

/// Something that a file can say about a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    Capacity,
    Delay,
    Traffic,
    Cost,
    /// In km; it stands in for a delay.
    Length,
    /// The Topology Zoo's capacity, in bits per second.
    Speed,
}

/// The names of each quantity, the most trusted first.
const NAMES: [(Quantity, &[&str]); 6] = [
    (Quantity::Capacity, &["capacity", "bandwidth", "cap", "bw"]),
    (Quantity::Delay, &["delay", "latency"]),
    (Quantity::Traffic, &["traffic", "load"]),
    (Quantity::Cost, &["cost", "weight", "value"]),
    (Quantity::Length, &["dist", "distance", "length", "km"]),
    (Quantity::Speed, &["linkspeedraw"]),
];
const RATE_UNITS: [&str; 10] =
    ["bps", "kbps", "mbps", "gbps", "kbits", "mbits", "gbits", "kbs", "mbs", "gbs"];

/// A name that stands for a quantity.
#[derive(Clone, Debug)]
pub(super) struct Meaning {
    pub quantity: Quantity,
    /// Of two names for one quantity, the one of lower rank is used.
    pub rank: usize,
    /// The unit that follows the name, or nothing.
    pub unit: String,
}

/// Which attribute or column of the file gives each quantity, where its name does not say.
#[parameters]
pub(crate) struct Chosen {
    /// The attribute that gives a link's cost.
    pub cost: Option<String>,
    /// The attribute that gives its delay, which is taken as it stands.
    pub delay: Option<String>,
    /// The attribute that gives its capacity.
    pub capacity: Option<String>,
    /// The attribute that gives the traffic on it.
    pub traffic: Option<String>,
}

impl Chosen {
    /// Each key that is set, with its quantity and the attribute that it names.
    fn choices(&self) -> impl Iterator<Item = (&'static str, Quantity, &str)> {
        let all = [
            ("cost", Quantity::Cost, &self.cost),
            ("delay", Quantity::Delay, &self.delay),
            ("capacity", Quantity::Capacity, &self.capacity),
            ("traffic", Quantity::Traffic, &self.traffic),
        ];
        all.into_iter().filter_map(|(key, quantity, name)| Some((key, quantity, name.as_deref()?)))
    }

    /// All that `name` stands for: what it is chosen for, and its usual meaning unless that
    /// quantity is chosen. A length may so be the cost and still give the delay.
    pub(super) fn meanings(&self, name: &str) -> Vec<Meaning> {
        let own = self.choices().filter(|(.., chosen)| letters(chosen) == letters(name));
        let mut meanings: Vec<_> = own
            .map(|(_, quantity, _)| Meaning { quantity, rank: 0, unit: String::new() })
            .collect();
        let is_open = |usual: &Meaning| {
            let gives = match usual.quantity {
                Quantity::Length => Quantity::Delay,
                Quantity::Speed => Quantity::Capacity,
                other => other,
            };
            self.choices().all(|(_, quantity, _)| quantity != gives)
        };
        meanings.extend(usual_meaning(name).filter(is_open));
        meanings
    }

    /// Refuses a choice of an attribute that no link has.
    pub(crate) fn check(&self, known: &BTreeSet<String>) -> Result<()> {
        let is_known = |chosen: &str| known.iter().any(|name| letters(name) == letters(chosen));
        let Some((key, _, name)) = self.choices().find(|(.., name)| !is_known(name)) else {
            return Ok(());
        };
        let cause = format!("no link of the network has an attribute `{name}`");
        Err(Error::parameter(&format!("attributes.{key}"), cause).suggest(name, known))
    }
}

/// Which attributes a file has, and what became of them.
#[derive(Debug, Default)]
pub(crate) struct Usage {
    pub on_links: BTreeSet<String>,
    /// Whether the reader has itself checked the recipe's choices.
    pub is_checked: bool,
    on_nodes: BTreeSet<String>,
    used: BTreeSet<String>,
    /// Those that are not what their names say, each with what it is taken as.
    guessed: BTreeMap<String, &'static str>,
}

impl Usage {
    /// Records that `name` gave `quantity`.
    pub(super) fn take(&mut self, name: &str, quantity: Quantity, chosen: &Chosen) {
        let guess = match quantity {
            Quantity::Length => Some("km, for a delay at 200 km per ms"),
            Quantity::Cost if chosen.cost.is_none() && letters(name) != "cost" => Some("the cost"),
            _ => None,
        };
        self.guessed.extend(guess.map(|guess| (name.to_owned(), guess)));
        self.used.insert(name.to_owned());
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let guesses = self.guessed.iter().map(|(name, guess)| {
            format!("`{name:.40}` is taken as {guess}; `attributes` can say otherwise")
        });
        let unused = [("links", &self.on_links - &self.used), ("nodes", self.on_nodes.clone())];
        let unused =
            unused.into_iter().filter(|(_, names)| !names.is_empty()).map(|(of, names)| {
                let listed: Vec<_> =
                    names.iter().take(20).map(|name| format!("`{name:.40}`")).collect();
                let more = if names.len() > listed.len() { ", ..." } else { "" };
                format!("not used, of the {of}: {}{more}", listed.join(", "))
            });
        guesses.chain(unused).collect()
    }
}

fn letters(name: &str) -> String {
    let name = heurikit_text::normalised(name);
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// What `name` means, whatever its case and punctuation, and with or without a unit after it.
fn usual_meaning(name: &str) -> Option<Meaning> {
    let letters = letters(name);
    NAMES.iter().find_map(|&(quantity, names)| {
        let units: &[&str] = match quantity {
            Quantity::Capacity | Quantity::Traffic => &RATE_UNITS,
            Quantity::Delay => &["ms", "msec", "s", "sec", "us", "µs", "μs"],
            Quantity::Length => &["km"],
            Quantity::Cost | Quantity::Speed => &[],
        };
        names.iter().enumerate().find_map(|(rank, known)| {
            let unit = letters.strip_prefix(known)?;
            (unit.is_empty() || units.contains(&unit)).then(|| Meaning {
                quantity,
                rank,
                unit: unit.to_owned(),
            })
        })
    })
}

/// The link between `ends`, with the quantities that `value` gives.
pub(super) fn edge<E>(
    [from, to]: [usize; 2],
    one_way: bool,
    mut value: impl FnMut(Quantity) -> Result<Option<f64>, E>,
) -> Result<Edge, E> {
    let mut either = |first, second, per: f64| match value(first)? {
        Some(value) => Ok(Some(value)),
        None => Ok(value(second)?.map(|value| value / per)),
    };
    Ok(Edge {
        from,
        to,
        one_way,
        capacity: either(Quantity::Capacity, Quantity::Speed, 1000.0)?,
        delay: either(Quantity::Delay, Quantity::Length, KM_PER_MS)?,
        traffic: value(Quantity::Traffic)?,
        cost: value(Quantity::Cost)?,
    })
}

/// The attributes of a node or a link in GML, GraphML or JSON, as text.
#[derive(Clone, Debug, Default)]
pub(super) struct Attributes(Vec<(String, String)>);

impl Attributes {
    /// Adds an attribute, unless it is blank. Of two with one name, the first counts.
    pub fn push(&mut self, name: &str, value: &str) {
        let value = value.trim();
        self.0.extend((!value.is_empty()).then(|| (name.to_lowercase(), value.to_owned())));
    }

    pub fn get(&self, names: &[&str]) -> Option<&str> {
        let named = |name: &&str| self.0.iter().find(|(own, _)| own == name);
        names.iter().find_map(named).map(|(_, value)| value.as_str())
    }

    /// Adds the node that these describe.
    pub fn declare(&self, builder: &mut NetworkBuilder) -> Result<(), String> {
        let id = self.get(&["id"]).ok_or("a node has no `id`")?;
        let place = |east: &[&str], north: &[&str]| {
            Some([finite(self.get(east)?)?, finite(self.get(north)?)?])
        };
        let on_earth = place(&["longitude", "lon", "lng"], &["latitude", "lat"]);
        let drawn = place(&["x"], &["y"]).filter(|_| on_earth.is_none());
        builder.is_flat |= drawn.is_some();
        let unused =
            self.0.iter().map(|(name, _)| name).filter(|name| !OF_NODES.contains(&name.as_str()));
        builder.usage.on_nodes.extend(unused.cloned());
        builder.declare(id, self.get(&["label", "name"]), on_earth.or(drawn)).map(drop)
    }

    /// Adds the link that these describe. Its own `directed` counts before the graph's.
    pub fn connect(
        &self,
        builder: &mut NetworkBuilder,
        directed: bool,
        chosen: &Chosen,
    ) -> Result<(), String> {
        let end = |key: &str| {
            builder.declared(self.get(&[key]).ok_or_else(|| format!("a link has no `{key}`"))?)
        };
        let ends = [end("source")?, end("target")?];
        let one_way = self.get(&["directed"]).map_or(directed, is_true);
        let own = self.0.iter().filter(|(name, _)| !OF_LINKS.contains(&name.as_str()));
        builder.usage.on_links.extend(own.clone().map(|(name, _)| name.clone()));
        let meant = own
            .flat_map(|own| chosen.meanings(&own.0).into_iter().map(move |meaning| (meaning, own)));
        let meant: Vec<_> = meant.collect();
        let value = |quantity| {
            let found = meant.iter().filter(|(meaning, _)| meaning.quantity == quantity);
            let Some((_, (name, text))) = found.min_by_key(|(meaning, _)| meaning.rank) else {
                return Ok(None);
            };
            // Some programs keep any remark under this name.
            if name == "value" && chosen.cost.is_none() && finite(text).is_none() {
                return Ok(None);
            }
            builder.usage.take(name, quantity, chosen);
            finite(text)
                .map(Some)
                .ok_or_else(|| format!("`{name}`: expected a number, found `{text:.40}`"))
        };
        let edge = edge(ends, one_way, value)?;
        builder.connect(edge)
    }
}

pub(super) fn is_true(word: &str) -> bool {
    !["0", "false", "no"].iter().any(|no| word.eq_ignore_ascii_case(no))
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
