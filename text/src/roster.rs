//! Numbers the things that tables refer to, such as courses or places, and finds them again.

use std::collections::BTreeMap;

use crate::{Error, Label, Result, folded};

/// Things in the order of their first mention, each with a name and perhaps an id. Case and runs
/// of spaces tell neither apart.
#[derive(Clone, Debug, Default)]
pub struct Roster {
    entries: Vec<(Option<String>, String)>,
    by_id: BTreeMap<String, Vec<usize>>,
    by_name: BTreeMap<String, Vec<usize>>,
}

fn listed<'a>(index: &'a BTreeMap<String, Vec<usize>>, key: &str) -> Option<&'a [usize]> {
    index.get(&folded(key)).map(Vec::as_slice)
}

impl Roster {
    /// The number of things.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Adds a thing, whether or not it is like an earlier one, and gives its number.
    pub fn push(&mut self, label: Label) -> usize {
        let number = self.len();
        self.entries.push((None, label.name.to_owned()));
        self.by_name.entry(folded(label.name)).or_default().push(number);
        label.id.into_iter().for_each(|id| self.identify(number, id));
        number
    }

    fn identify(&mut self, number: usize, id: &str) {
        self.entries[number].0 = Some(id.to_owned());
        self.by_id.entry(folded(id)).or_default().push(number);
    }

    /// Adds a thing, unless no id tells it from an earlier one of its name.
    pub fn define(&mut self, label: Label) -> Option<usize> {
        let is_alike = |&other: &usize| {
            self.id(other).zip(label.id).is_none_or(|(one, other)| folded(one) == folded(other))
        };
        let namesakes = listed(&self.by_name, label.name).unwrap_or_default();
        (!namesakes.iter().any(is_alike)).then(|| self.push(label))
    }

    /// The number of the thing with this id or, with none, this name. A new one is added. `error`
    /// gives a message its place.
    pub fn enter(&mut self, label: Label, error: impl FnOnce(String) -> Error) -> Result<usize> {
        let Some(id) = label.id else {
            return match self.matches(label)[..] {
                [] => Ok(self.push(label)),
                [only] => Ok(only),
                ref several => Err(self.ambiguous(label, several, error)),
            };
        };
        if let Some(known) = listed(&self.by_id, id) {
            return Ok(known[0]);
        }
        Ok(match listed(&self.by_name, label.name) {
            Some(&[namesake]) if self.id(namesake).is_none() => {
                self.identify(namesake, id);
                namesake
            }
            _ => self.push(label),
        })
    }

    /// All that `label` can mean. A name alone may be an id too, or have the form `name (id)`.
    pub fn matches(&self, Label { id, name }: Label) -> Vec<usize> {
        let named = listed(&self.by_name, name);
        let Some(id) = id.filter(|_| !self.by_id.is_empty()) else {
            return match named.or_else(|| listed(&self.by_id, name)) {
                Some(found) => found.to_vec(),
                None => match name.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")) {
                    Some((name, id)) if listed(&self.by_name, name).is_some() => {
                        self.with_id(id, listed(&self.by_name, name))
                    }
                    _ => Vec::new(),
                },
            };
        };
        self.with_id(id, named.filter(|_| name != id))
    }

    fn with_id(&self, id: &str, among: Option<&[usize]>) -> Vec<usize> {
        let found = listed(&self.by_id, id).unwrap_or_default().iter().copied();
        found.filter(|number| among.is_none_or(|among| among.contains(number))).collect()
    }

    /// The one thing that `label` means. `kind` is its noun, and `error` gives a message its place.
    pub fn find(
        &self,
        label: Label,
        kind: &str,
        error: impl FnOnce(String) -> Error,
    ) -> Result<usize> {
        match self.matches(label)[..] {
            [only] => Ok(only),
            [] => {
                let Label { id, name } = label;
                let id = id.filter(|&id| id != name).map(|id| format!(" with the id `{id:.60}`"));
                let cause = format!("there is no {kind} `{name:.60}`{}", id.unwrap_or_default());
                Err(error(cause).suggest(name, self.names()))
            }
            ref several => Err(self.ambiguous(label, several, error)),
        }
    }

    fn ambiguous(
        &self,
        label: Label,
        several: &[usize],
        error: impl FnOnce(String) -> Error,
    ) -> Error {
        let names = Vec::from_iter(several.iter().take(10).map(|&number| self.name(number)));
        error(format!("`{:.60}` may be any of `{}`", label.name, names.join("`, `")))
            .help("write the one that is meant")
    }

    /// The id of a thing, if it has one.
    pub fn id(&self, number: usize) -> Option<&str> {
        self.entries[number].0.as_deref()
    }

    /// The name to show for a thing: `name (id)`, if another has that name too.
    pub fn name(&self, number: usize) -> String {
        match &self.entries[number] {
            (Some(id), name) if self.by_name[&folded(name)].len() > 1 => format!("{name} ({id})"),
            (_, name) => name.clone(),
        }
    }

    /// The name to show for each thing.
    pub fn names(&self) -> Vec<String> {
        (0..self.len()).map(|number| self.name(number)).collect()
    }

    /// The roster of things that are shown by these names, and have these ids.
    pub fn of_shown<'a>(things: impl IntoIterator<Item = (&'a str, Option<&'a str>)>) -> Self {
        let mut roster = Self::default();
        for (shown, id) in things {
            let plain = id.and_then(|id| shown.strip_suffix(&format!(" ({id})")));
            roster.push(Label { id, name: plain.unwrap_or(shown) });
        }
        roster
    }
}
