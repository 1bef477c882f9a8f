//! Nodes and links that are given by their attributes, in GML, GraphML, JSON and NetworkX's lists.

use heurikit_text::parse_grouped;

use crate::instance::builder::{KM_PER_MS, NetworkBuilder, WrittenLink};
use crate::instance::meaning::{AttributeNames, Quantity};

/// How deeply the elements of GML and GraphML may nest.
pub(super) const DEEPEST: usize = 64;

/// What is read of a node, and what places a link.
const OF_NODES: [&str; 10] =
    ["id", "label", "name", "longitude", "lon", "lng", "latitude", "lat", "x", "y"];
const OF_LINKS: [&str; 5] = ["id", "key", "source", "target", "directed"];

/// The link between `ends`, with the quantities that `value` gives.
pub(super) fn edge<E>(
    [from, to]: [usize; 2],
    one_way: bool,
    mut value: impl FnMut(Quantity) -> Result<Option<f64>, E>,
) -> Result<WrittenLink, E> {
    let mut either = |first, second, per: f64| match value(first)? {
        Some(value) => Ok(Some(value)),
        None => Ok(value(second)?.map(|value| value / per)),
    };
    Ok(WrittenLink {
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
pub(super) struct AttributeList(Vec<(String, String)>);

impl AttributeList {
    /// Adds an attribute, unless it is blank. Of two with one name, the first counts.
    pub fn push(&mut self, name: &str, value: &str) {
        let value = value.trim();
        self.0.extend((!value.is_empty()).then(|| (name.to_owned(), value.to_owned())));
    }

    /// The value of the first of `names` that is there. Its very spelling counts before another
    /// case, since `ID` may be a user's attribute beside the format's `id`.
    pub fn get(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.entry(name)).map(|(_, value)| value.as_str())
    }

    fn entry(&self, name: &str) -> Option<&(String, String)> {
        let alike = self.0.iter().filter(|(own, _)| own.eq_ignore_ascii_case(name));
        alike.min_by_key(|(own, _)| own != name)
    }

    /// Those that none of `names` means.
    fn other_than(&self, names: &[&str]) -> Vec<&(String, String)> {
        let meant = Vec::from_iter(names.iter().filter_map(|name| Some(&self.entry(name)?.0)));
        self.0.iter().filter(|(name, _)| !meant.contains(&name)).collect()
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
        builder
            .usage
            .on_nodes
            .extend(self.other_than(&OF_NODES).into_iter().map(|own| own.0.clone()));
        builder.declare(id, self.get(&["label", "name"]), on_earth.or(drawn)).map(drop)
    }

    /// Adds the link that these describe. Its own `directed` counts before the graph's.
    pub fn connect(
        &self,
        builder: &mut NetworkBuilder,
        directed: bool,
        chosen: &AttributeNames,
    ) -> Result<(), String> {
        let end = |key: &str| {
            builder.declared(self.get(&[key]).ok_or_else(|| format!("a link has no `{key}`"))?)
        };
        let ends = [end("source")?, end("target")?];
        let one_way = self.get(&["directed"]).map_or(directed, is_true);
        let mut own = self.other_than(&OF_LINKS);
        // NetworkX writes a missing number as NaN.
        own.retain(|(_, value)| !value.eq_ignore_ascii_case("nan"));
        for (name, value) in &own {
            builder.usage.on_links.insert(name.clone());
            builder.usage.units.record_stated(name, value)?;
        }
        let meant = own
            .into_iter()
            .flat_map(|own| chosen.meanings(&own.0).into_iter().map(move |meaning| (meaning, own)));
        let meant: Vec<_> = meant.collect();
        let value = |quantity| {
            let found = meant.iter().filter(|(meaning, _)| meaning.quantity == quantity);
            let best = found
                .min_by_key(|(meaning, own)| (meaning.rank, own.0.contains(char::is_uppercase)));
            let Some((meaning, (name, text))) = best else { return Ok(None) };
            let number = parse_grouped(text).filter(|number: &f64| !number.is_nan());
            // Some programs keep any remark under this name.
            if name.eq_ignore_ascii_case("value") && chosen.cost.is_none() && number.is_none() {
                return Ok(None);
            }
            builder.usage.take(name, meaning, chosen)?;
            number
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
