//! The space of a tuning: its keys, the values that each may take, and when each counts.

mod context;
mod derived;
mod written;

use heurikit_framework::elementary::{exp, ln, log10};
use heurikit_framework::recipe::Document;
use heurikit_framework::{Result, Rng};
use serde_json::Value;

pub(super) use self::context::Context;
use crate::bench::variant::label;

/// For each key its number, or the index of its option. `None` leaves the key as the recipe has it,
/// and the empty setting is the starting recipe.
pub(super) type Setting = Vec<Option<f64>>;

/// A key comes after the choice that it depends on.
#[derive(Default)]
pub(super) struct ParameterSpace {
    pub keys: Vec<TunedKey>,
    /// The algorithm that has the keys, if it stands in for the recipe's.
    pub stand_in: Option<Document>,
    /// The keys that a plugin would have tuned around a value, and that have none.
    pub unset: Vec<String>,
}

pub(super) struct TunedKey {
    pub path: Vec<String>,
    pub domain: Domain,
    /// The choice that it depends on, and the options under which it counts.
    pub parent: Option<(usize, Vec<usize>)>,
}

pub(super) enum Domain {
    Numbers(Numbers),
    Options(Vec<Alternative>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Numbers {
    pub from: f64,
    pub to: f64,
    pub log: bool,
    pub whole: bool,
}

pub(super) struct Alternative {
    pub label: String,
    /// `None` for what the recipe has there, which then keeps its own keys.
    pub value: Option<Document>,
}

/// A choice, by its index among the keys, and one of its options.
type Branch = Option<(usize, usize)>;

impl Numbers {
    /// The ends on the scale on which values are drawn. Each whole number gets its own stretch.
    fn ends(self) -> [f64; 2] {
        let margin = if self.whole { 0.5 } else { 0.0 };
        [self.from - margin, self.to + margin].map(|end| if self.log { ln(end) } else { end })
    }

    /// Where `value` lies, from 0 to 1.
    pub fn share(self, value: f64) -> f64 {
        let [low, high] = self.ends();
        (if self.log { ln(value) } else { value } - low) / (high - low)
    }

    /// The value at `share`, with no more digits than tell a thousand apart.
    pub fn at(self, share: f64) -> f64 {
        let [low, high] = self.ends();
        let place = low * (1.0 - share) + high * share;
        let value = if self.log { exp(place) } else { place };
        let step = (high - low) / 1000.0 * if self.log { value } else { 1.0 };
        let decimals = if self.whole { 0.0 } else { -log10(step).floor() };
        let rounded = format!("{value:.*}", decimals.clamp(0.0, 330.0) as usize);
        rounded.parse().unwrap_or(value).clamp(self.from, self.to) + 0.0
    }
}

impl TunedKey {
    pub fn name(&self) -> String {
        self.path.join(".")
    }

    /// `value` in words.
    pub fn label(&self, value: f64) -> String {
        match &self.domain {
            Domain::Numbers(_) => value.to_string(),
            Domain::Options(options) => options[value as usize].label.clone(),
        }
    }

    /// Whether it counts, given the values of the keys before it.
    pub fn is_active(&self, setting: &[Option<f64>]) -> bool {
        self.parent.as_ref().is_none_or(|(parent, options)| {
            setting[*parent].is_some_and(|option| options.contains(&(option as usize)))
        })
    }

    /// Any value, each as likely as the next on its scale.
    pub fn draw(&self, rng: &mut Rng) -> f64 {
        match &self.domain {
            Domain::Numbers(numbers) => numbers.at(rng.unit()),
            Domain::Options(options) => rng.below(options.len()) as f64,
        }
    }
}

impl ParameterSpace {
    /// The space that is `written` for the recipe of `start`, or else the one that its plugins declare.
    pub fn new(start: &Context, written: Option<Document>) -> Result<Self> {
        written.map_or_else(|| derived::space(start), |table| written::space(start, &table))
    }

    /// Adds a key and gives its index. A range that several options of a choice have is one key.
    fn add(&mut self, path: &[String], domain: Domain, branch: Branch) -> usize {
        for (index, key) in self.keys.iter_mut().enumerate().filter(|(_, key)| key.path == path) {
            if let (Domain::Numbers(known), Domain::Numbers(new)) = (&key.domain, &domain)
                && let (Some((parent, options)), Some((choice, option))) = (&mut key.parent, branch)
                && (known, *parent) == (new, choice)
            {
                options.push(option);
                return index;
            }
        }
        let parent = branch.map(|(choice, option)| (choice, vec![option]));
        self.keys.push(TunedKey { path: path.to_vec(), domain, parent });
        self.keys.len() - 1
    }

    /// A setting with a `value` for each key that counts in it.
    pub fn setting(&self, value: &mut dyn FnMut(usize, &TunedKey) -> Option<f64>) -> Setting {
        let mut setting = Setting::new();
        for (index, key) in self.keys.iter().enumerate() {
            setting.push(if key.is_active(&setting) { value(index, key) } else { None });
        }
        setting
    }

    /// The options that `setting` takes.
    pub fn choices(&self, setting: &Setting) -> Vec<Option<usize>> {
        let choices =
            self.keys.iter().zip(setting).filter(|it| matches!(it.0.domain, Domain::Options(_)));
        choices.map(|(_, option)| option.map(|index| index as usize)).collect()
    }

    /// The setting of the recipe itself, if that lies in the space.
    pub fn setting_of(&self, start: &Context) -> Option<Setting> {
        let mut is_inside = true;
        let setting = self.setting(&mut |_, key| match &key.domain {
            Domain::Numbers(Numbers { from, to, .. }) => {
                let value = start.entry(&key.path)?.value.as_f64()?;
                is_inside &= (*from..=*to).contains(&value);
                Some(value)
            }
            Domain::Options(options) => {
                let own = options.iter().position(|option| option.value.is_none());
                is_inside &= own.is_some();
                own.map(|index| index as f64)
            }
        });
        is_inside.then_some(setting)
    }

    pub fn apply(&self, setting: &[Option<f64>], mut document: Document) -> Result<Document> {
        if let Some(algorithm) = self.stand_in.as_ref().filter(|_| !setting.is_empty()) {
            document.put(&["algorithm"], algorithm.clone())?;
        }
        // Whole plugins first, and then the keys within them.
        let mut set = Vec::from_iter(self.keys.iter().zip(setting));
        set.sort_by_key(|(key, _)| key.path.len());
        for (key, value) in set {
            let part = match (&key.domain, value) {
                (_, None) => None,
                (Domain::Numbers(_), Some(number)) => Some(number_in(&document, *number)?),
                (Domain::Options(options), Some(index)) => options[*index as usize].value.clone(),
            };
            part.map_or(Ok(()), |part| put(&mut document, &key.path, part))?;
        }
        Ok(document)
    }

    /// The name of a key, with the options that it depends on.
    pub fn describe(&self, key: &TunedKey) -> String {
        let name = key.name().trim_start_matches("algorithm.").to_owned();
        let Some((parent, options)) = &key.parent else { return name };
        let parent = &self.keys[*parent];
        if matches!(&parent.domain, Domain::Options(all) if all.len() == options.len()) {
            return name;
        }
        let labels = Vec::from_iter(options.iter().map(|&option| parent.label(option as f64)));
        format!("{name} ({})", labels.join(", "))
    }
}

impl Domain {
    pub fn describe(&self) -> String {
        match self {
            Self::Numbers(Numbers { from, to, log, .. }) => {
                format!("{from} to {to}{}", if *log { ", log" } else { "" })
            }
            Self::Options(options) => {
                Vec::from_iter(options.iter().map(|option| option.label.as_str())).join(", ")
            }
        }
    }
}

/// A plugin's name, or any other value in words.
pub(super) fn short_label(value: &Value) -> String {
    label(value.get("type").unwrap_or(value))
}

fn number_in(place: &Document, number: f64) -> Result<Document> {
    place.instead(&heurikit_framework::folder::json_number(number).to_string())
}

fn put(document: &mut Document, path: &[String], part: Document) -> Result<()> {
    document.put(&Vec::from_iter(path.iter().map(String::as_str)), part)
}

fn child(path: &[String], name: &str) -> Vec<String> {
    [path, &[name.to_owned()]].concat()
}
