//! A variant of a recipe: a name, and the values that it sets. Sweeps multiply variants.

use heurikit_framework::recipe::Document;
use heurikit_framework::{Error, Result};
use serde_json::Value;

use super::settings::{MOST_RUNS, RECIPE_KEYS};

type Key = Vec<String>;

#[derive(Clone, Debug, Default)]
pub(super) struct Variant {
    pub name: String,
    /// The dotted keys that were swept, each with its value here in words.
    pub swept: Vec<(String, String)>,
    assignments: Vec<(Key, Document)>,
}

/// One key of a sweep, and the values that it takes.
pub(super) struct Sweep {
    key: Key,
    values: Vec<Document>,
    place: Document,
}

impl Variant {
    /// What `entry` says under the keys of a recipe.
    pub fn new(name: impl Into<String>, entry: &Document) -> Self {
        let mut variant = Self { name: name.into(), ..Self::default() };
        for key in RECIPE_KEYS {
            if let Some(part) = entry.part(key) {
                variant.merge(vec![key.to_owned()], part);
            }
        }
        variant
    }

    /// As with `include`, a table merges key by key unless it names a `type`.
    fn merge(&mut self, key: Key, part: Document) {
        match part.entries().filter(|entries| !entries.is_empty() && !part.contains("type")) {
            Some(entries) => {
                for (name, inner) in entries {
                    self.merge([key.as_slice(), &[name.to_owned()]].concat(), inner);
                }
            }
            None => self.assignments.push((key, part)),
        }
    }

    pub fn set(&mut self, key: &[&str], value: Document) {
        self.assignments.push((key.iter().map(|&part| part.to_owned()).collect(), value));
    }

    /// This variant with `other` on top, and its name added.
    pub fn and(&self, other: &Self) -> Self {
        Self {
            name: format!("{} {}", self.name, other.name).trim().to_owned(),
            swept: [self.swept.as_slice(), &other.swept].concat(),
            assignments: [self.assignments.as_slice(), &other.assignments].concat(),
        }
    }

    /// Whole tables are set before the keys within them, so that an instance which replaces the
    /// problem does not undo an algorithm's setting for it.
    pub fn lay_over(&self, base: &Document) -> Result<Document> {
        let mut ordered: Vec<_> = self.assignments.iter().collect();
        ordered.sort_by_key(|(key, _)| key.len());
        let mut document = base.clone();
        for (key, value) in ordered {
            document.put(&key.iter().map(String::as_str).collect::<Vec<_>>(), value.clone())?;
        }
        Ok(document)
    }

    /// A variant for each combination of the values of `sweeps`; the last changes fastest.
    pub fn swept<'a>(self, sweeps: impl Iterator<Item = &'a Sweep> + Clone) -> Result<Vec<Self>> {
        let mut variants = vec![self];
        for sweep in sweeps.clone() {
            if variants.len().saturating_mul(sweep.values.len()) > MOST_RUNS / 10 {
                let cause = format!("the sweep has more than {} combinations", MOST_RUNS / 10);
                return Err(sweep.place.blame(Error::input(cause)));
            }
            let is_ambiguous =
                sweeps.clone().filter(|other| other.word() == sweep.word()).count() > 1;
            let word = if is_ambiguous { &sweep.key.join(".") } else { sweep.word() };
            let choice = |value: &Document| {
                let label = label(&value.to_json());
                Self {
                    name: format!("{word}={label}"),
                    swept: vec![(sweep.key.join("."), label)],
                    assignments: vec![(sweep.key.clone(), value.clone())],
                }
            };
            let choices: Vec<Self> = sweep.values.iter().map(choice).collect();
            variants =
                variants.iter().flat_map(|old| choices.iter().map(|new| old.and(new))).collect();
        }
        Ok(variants)
    }
}

impl Sweep {
    /// The `sweep` table of `entry`. A key may be quoted whole or written as nested tables.
    pub fn all_of(entry: &Document) -> Result<Vec<Self>> {
        let mut sweeps = Vec::new();
        entry
            .part("sweep")
            .map_or(Ok(()), |table| Self::collect(Key::new(), table, &mut sweeps))?;
        Ok(sweeps)
    }

    fn collect(key: Key, place: Document, sweeps: &mut Vec<Self>) -> Result<()> {
        let fault = |cause: &str| {
            Error::parameter(format!("sweep.{}", key.join(".")).trim_end_matches('.'), cause)
        };
        if let Some(first) = key.first().filter(|first| !RECIPE_KEYS.contains(&first.as_str())) {
            let error = fault("a swept key starts with a table of the recipe");
            return Err(place.blame(error.suggest(first, RECIPE_KEYS)));
        }
        if let Some(entries) = place.entries() {
            for (name, part) in entries {
                let key = key.iter().cloned().chain(name.split('.').map(str::to_owned));
                Self::collect(key.collect(), part, sweeps)?;
            }
            return Ok(());
        }
        let Some(values) = place.items().filter(|values| !values.is_empty() && !key.is_empty())
        else {
            let error = fault("a sweep gives each key a list of values");
            return Err(place.blame(error.help("for example: algorithm.population = [50, 100]")));
        };
        if key.len() > 64 || sweeps.iter().any(|sweep| sweep.key == key) {
            return Err(place.blame(fault("the key is swept twice, or has more than 64 parts")));
        }
        sweeps.push(Self { key, values, place });
        Ok(())
    }

    /// Whether it varies how the search goes, as opposed to what it is asked.
    pub fn varies_algorithm(&self) -> bool {
        self.key[0] == "algorithm"
    }

    /// The last part of the key that says something.
    fn word(&self) -> &String {
        let says_something = |part: &&String| *part != "type" && part.parse::<usize>().is_err();
        self.key.iter().rfind(says_something).unwrap_or(&self.key[0])
    }
}

/// A value in few characters, such as `order(probability=0.9)`.
pub(crate) fn label(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(label).collect::<Vec<_>>().join(", "))
        }
        Value::Object(table) => {
            let kind = table.get("type").map(label).unwrap_or_default();
            let others = table.iter().filter(|(key, _)| *key != "type");
            let others: Vec<_> =
                others.map(|(key, item)| format!("{key}={}", label(item))).collect();
            if others.is_empty() { kind } else { format!("{kind}({})", others.join(", ")) }
        }
        _ => value.to_string(),
    }
}
