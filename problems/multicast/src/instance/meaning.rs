//! What the names of columns and attributes mean, in every format that has free ones.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::prelude::*;
use heurikit_text::{letters, title_words};

use super::unit::{Unit, Units};

/// Something that a file can say about a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quantity {
    Capacity,
    Delay,
    Traffic,
    Cost,
    /// In km; it stands in for a delay.
    Length,
    /// The Topology Zoo's capacity, in bits per second.
    Speed,
}

impl Quantity {
    fn takes(self, unit: Unit) -> bool {
        if unit.is_rate {
            matches!(self, Self::Capacity | Self::Traffic)
        } else {
            self == Self::Delay
        }
    }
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

/// A name that stands for a quantity.
#[derive(Clone, Debug)]
pub(crate) struct AttributeMeaning {
    pub quantity: Quantity,
    /// Of two names for one quantity, the one of lower rank is used.
    pub rank: usize,
    /// The unit that follows the name.
    pub unit: Option<Unit>,
}

/// Which attribute or column of the file gives each quantity, where its name does not say.
#[parameters]
pub(crate) struct AttributeNames {
    /// The attribute that gives a link's cost.
    pub cost: Option<String>,
    /// The attribute that gives its delay, which is taken as it stands.
    pub delay: Option<String>,
    /// The attribute that gives its capacity.
    pub capacity: Option<String>,
    /// The attribute that gives the traffic on it.
    pub traffic: Option<String>,
}

impl AttributeNames {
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
    pub(crate) fn meanings(&self, name: &str) -> Vec<AttributeMeaning> {
        let own = self.choices().filter(|(.., chosen)| letters(chosen) == letters(name));
        let meaning = |(_, quantity, chosen): (_, Quantity, &str)| {
            let words = title_words(name);
            let unit = (0..words.len()).find_map(|first| Unit::of(&words[first..].concat(), name));
            AttributeMeaning {
                quantity,
                rank: usize::from(chosen != name),
                unit: unit.filter(|&it| quantity.takes(it)),
            }
        };
        let mut meanings: Vec<_> = own.map(meaning).collect();
        let is_open = |usual: &AttributeMeaning| {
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
pub(crate) struct AttributeUse {
    pub on_links: BTreeSet<String>,
    /// Whether the reader has itself checked the recipe's choices.
    pub is_checked: bool,
    pub on_nodes: BTreeSet<String>,
    pub units: Units,
    used: BTreeSet<String>,
    /// Those that are not what their names say, each with what it is taken as.
    guessed: BTreeMap<String, &'static str>,
}

impl AttributeUse {
    /// Records that `name` gave a quantity, unless its unit is at odds with an earlier one.
    pub(crate) fn take(
        &mut self,
        name: &str,
        meaning: &AttributeMeaning,
        chosen: &AttributeNames,
    ) -> Result<(), String> {
        let guess = match meaning.quantity {
            Quantity::Length => Some("km, for a delay at 200 km per ms"),
            Quantity::Cost if chosen.cost.is_none() && letters(name) != "cost" => Some("the cost"),
            _ => None,
        };
        self.guessed.extend(guess.map(|guess| (name.to_owned(), guess)));
        self.used.insert(name.to_owned());
        meaning.unit.map_or(Ok(()), |unit| self.units.record(unit, name))
    }

    pub(crate) fn notes(&self) -> Vec<String> {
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

/// What `name` means, whatever its case and punctuation, and with or without a unit after it.
fn usual_meaning(name: &str) -> Option<AttributeMeaning> {
    // `Load (%)` is no traffic.
    let letters = Some(letters(name)).filter(|_| !name.contains('%'))?;
    NAMES.iter().find_map(|&(quantity, names)| {
        names.iter().enumerate().find_map(|(rank, known)| {
            let unit = match (quantity, letters.strip_prefix(known)?) {
                (Quantity::Length, "" | "km") => Some(Unit::MILLISECONDS),
                (Quantity::Speed, "") => Unit::of("kbps", ""),
                (_, "") => None,
                (_, rest) => Some(Unit::of(rest, name).filter(|&unit| quantity.takes(unit))?),
            };
            Some(AttributeMeaning { quantity, rank, unit })
        })
    })
}
