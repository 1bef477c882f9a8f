//! What the names of columns and attributes mean, in every format that has free ones.

use crate::instance::builder::{Edge, KM_PER_MS, NetworkBuilder};

/// How deeply the elements of GML and GraphML may nest.
pub(super) const DEEPEST: usize = 64;

/// Something that a file can say about a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    (Quantity::Cost, &["cost", "weight"]),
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

/// What `name` means, whatever its case and punctuation, and with or without a unit after it.
pub(super) fn meaning(name: &str) -> Option<Meaning> {
    let letters: String =
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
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
    value: impl Fn(Quantity) -> Result<Option<f64>, E>,
) -> Result<Edge, E> {
    let either = |first, second, per: f64| match value(first)? {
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
        builder.declare(id, self.get(&["label", "name"]), on_earth.or(drawn)).map(drop)
    }

    /// Adds the link that these describe.
    pub fn connect(&self, builder: &mut NetworkBuilder, one_way: bool) -> Result<(), String> {
        let end = |key: &str| {
            builder.declared(self.get(&[key]).ok_or_else(|| format!("a link has no `{key}`"))?)
        };
        let meant: Vec<_> =
            self.0.iter().filter_map(|(name, text)| Some((meaning(name)?, name, text))).collect();
        let value = |quantity| {
            let found = meant.iter().filter(|(meaning, ..)| meaning.quantity == quantity);
            let read = |(_, name, text): &(_, &String, &String)| {
                finite(text)
                    .ok_or_else(|| format!("`{name}`: expected a number, found `{text:.40}`"))
            };
            found.min_by_key(|(meaning, ..)| meaning.rank).map(read).transpose()
        };
        let edge = edge([end("source")?, end("target")?], one_way, value)?;
        builder.connect(edge)
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}
