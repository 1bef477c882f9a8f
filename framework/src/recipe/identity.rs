//! What makes two runs the same experiment: the recipe's settings and the content of its files,
//! wherever those files lie.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::check::Checked;
use crate::folder::RESULT;
use crate::plugin::LOCATION;

/// The settings that a checkpoint holds a resumed run to, with a hash of the content in place of
/// each path and `null` for each optional key that is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Identity(Value);

/// The settings of `checked`, with a hash of the content in place of each path.
fn hashed_settings(checked: &Checked) -> Value {
    let mut settings = checked.value.clone();
    for (key, path) in &checked.paths {
        if let Some(value) = settings.pointer_mut(&pointer(key)) {
            *value = content_hash(path).into();
        }
    }
    settings
}

fn pointer(key: &str) -> String {
    key.split_terminator('.').flat_map(|part| ["/", part]).collect()
}

/// The table that holds the dotted `key`, and the key's last part.
fn holder<'a>(
    settings: &'a mut Value,
    key: &'a str,
) -> Option<(&'a mut Map<String, Value>, &'a str)> {
    let (table, name) = key.rsplit_once('.').unwrap_or(("", key));
    Some((settings.pointer_mut(&pointer(table))?.as_object_mut()?, name))
}

fn remove<'a>(settings: &mut Value, keys: impl IntoIterator<Item = &'a str>) {
    for key in keys {
        holder(settings, key).and_then(|(table, name)| table.shift_remove(name));
    }
}

/// A hash of all that decides a result. Keys at their defaults are left out, so that it stays the
/// same when a later release adds keys.
pub(super) fn fingerprint(checked: &Checked) -> String {
    let mut settings = hashed_settings(checked);
    remove(&mut settings, checked.at_default.iter().map(String::as_str).chain(["output"]));
    settings.sort_all_objects();
    format!("{:016x}", xxh3_64(settings.to_string().as_bytes()))
}

impl Identity {
    pub(super) fn of(checked: &Checked) -> Self {
        let mut settings = hashed_settings(checked);
        for key in &checked.unset {
            holder(&mut settings, key)
                .and_then(|(table, name)| table.insert(name.to_owned(), Value::Null));
        }
        // The first two may change, and the checkpoint has what it needs of the third.
        remove(&mut settings, ["stop", "output", "warm_start"]);
        Self(settings)
    }

    /// The dotted key of the first setting that `now` has changed. Keys that only `now` has are no
    /// change: a later release may add keys, with defaults that keep the old behaviour.
    pub(super) fn first_change(&self, now: &Self) -> Option<String> {
        fn change(before: &Value, now: &Value) -> Option<Vec<String>> {
            let within = |key: String, before, now: Option<&Value>| {
                let mut path = now.map_or(Some(Vec::new()), |now| change(before, now))?;
                path.insert(0, key);
                Some(path)
            };
            match (before, now) {
                (Value::Object(before), Value::Object(now)) => before
                    .iter()
                    .filter(|(key, _)| *key != LOCATION)
                    .find_map(|(key, value)| within(key.clone(), value, now.get(key))),
                (Value::Array(before), Value::Array(now)) if before.len() == now.len() => before
                    .iter()
                    .enumerate()
                    .find_map(|(index, value)| within(index.to_string(), value, now.get(index))),
                _ => (before != now).then(Vec::new),
            }
        }
        change(&self.0, &now.0).map(|path| path.join("."))
    }
}

/// The hash of a regular file, or of the result in a run's folder. Other paths have none.
fn content_hash(path: &Path) -> Option<String> {
    let path = if path.is_dir() { &path.join(RESULT) } else { path };
    let mut file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let (mut hash, mut block) = (Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut block).ok()? {
            0 => return Some(format!("{:032x}", hash.digest128())),
            read => hash.update(&block[..read]),
        }
    }
}
