//! What makes two runs the same experiment: the recipe's settings and the content of its files,
//! wherever those files lie.

use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::check::Checked;
use crate::folder::RESULT;
use crate::plugin::LOCATION;

/// The settings of a recipe, with a hash of the content in place of each path. The stop rules and
/// the output settings are left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Identity(Value);

impl Identity {
    pub(super) fn of(checked: &Checked) -> Self {
        let mut settings = checked.value.clone();
        for (key, path) in &checked.paths {
            if let Some(value) = settings.pointer_mut(&format!("/{}", key.replace('.', "/"))) {
                *value = content_hash(path).into();
            }
        }
        if let Some(table) = settings.as_object_mut() {
            table.retain(|key, _| !["stop", "output"].contains(&key.as_str()));
        }
        Self(settings)
    }

    /// A hash of these settings and of `more`.
    pub(super) fn hash_with(&self, more: &Value) -> String {
        format!("{:016x}", xxh3_64(format!("{}{more}", self.0).as_bytes()))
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
