//! What makes two runs the same experiment: the recipe's settings and the content of its files,
//! wherever those files lie.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::base::text::{file_and_sheet, hash_file};
use crate::plugin::{Checked, LOCATION};
use crate::run::names::RESULT;

/// The settings that a checkpoint holds a resumed run to, with a hash of the content in place of
/// each path and `null` for each optional key that is left out.
#[derive(Debug, PartialEq)]
pub(super) struct Identity(pub(super) Value);

/// The settings of `checked`, with a hash of the content in place of each path, and `null` in
/// place of each folder to work in.
fn hashed_settings(checked: &Checked) -> Value {
    let mut settings = checked.value.clone();
    for (key, path) in &checked.paths {
        if let Some(value) = settings.pointer_mut(&pointer(key)) {
            let is_input = !checked.directories.contains(key);
            *value = is_input.then(|| content_hash(path)).flatten().into();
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

/// The settings that decide a result. Keys at their defaults are left out, at any depth, so that
/// they stay the same when a later release adds keys.
///
/// Benchmark folders are named by a hash of this, so its form must never change.
fn deciding_settings(checked: &Checked) -> Value {
    let mut settings = hashed_settings(checked);
    remove(&mut settings, checked.at_default.iter().map(String::as_str).chain(["output"]));
    settings.sort_all_objects();
    settings
}

pub(super) fn fingerprint(checked: &Checked) -> String {
    format!("{:016x}", xxh3_64(deciding_settings(checked).to_string().as_bytes()))
}

/// The fingerprint as release 0.1.0 took it, with the `result.json` of a folder to work in.
pub(super) fn first_release_fingerprint(checked: &Checked) -> String {
    fingerprint(&Checked { directories: Vec::new(), ..checked.clone() })
}

/// The folders that no hash of content stands for, each with its dotted key.
pub(super) fn folders(checked: &Checked) -> impl Iterator<Item = (&str, &Path)> {
    let is_unhashed = |(key, path): &&(String, PathBuf)| {
        checked.directories.contains(key) || (path.is_dir() && !path.join(RESULT).is_file())
    };
    checked.paths.iter().filter(is_unhashed).map(|(key, path)| (key.as_str(), path.as_path()))
}

impl Identity {
    pub(super) fn of(checked: &Checked) -> Self {
        let mut settings = hashed_settings(checked);
        for key in &checked.unset {
            holder(&mut settings, key)
                .and_then(|(table, name)| table.insert(name.to_owned(), Value::Null));
        }
        // The first two may change, and the checkpoint has what it needs of the others.
        remove(&mut settings, ["stop", "output", "warm_start", "known", "replay"]);
        Self(settings)
    }

    /// The dotted key of the first setting that `now` has changed. Neutral keys, and keys that only
    /// `now` has, are no change: a later release may add keys whose defaults keep the old behaviour.
    pub(super) fn first_change(&self, now: &Checked) -> Option<String> {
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
        let mut before = self.0.clone();
        // An optional key that was left out may have gained a default since.
        let was_unset = |key: &&String| self.0.pointer(&pointer(key)) == Some(&Value::Null);
        remove(&mut before, now.at_default.iter().filter(was_unset).map(String::as_str));
        // Checkpoints of release 0.1.0 hold a hash of the `result.json` in a folder to work in.
        for key in &now.directories {
            before.pointer_mut(&pointer(key)).map(Value::take);
        }
        remove(&mut before, now.neutral.iter().map(String::as_str));
        change(&before, &Self::of(now).0).map(|path| path.join("."))
    }
}

/// The hash of a regular file with any sheet that is named in it, or of the result in a run's folder. Other paths have none.
fn content_hash(path: &Path) -> Option<String> {
    let path = if path.is_dir() { &path.join(RESULT) } else { path };
    let (path, sheet) = file_and_sheet(path);
    let mut hash = Xxh3::new();
    hash.update(sheet.unwrap_or_default().as_bytes());
    hash_file(&path, &mut hash).ok()?;
    Some(format!("{:032x}", hash.digest128()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::base::text::Text;
    use crate::model::kind;
    use crate::plugin::{Directory, Param, Slot};
    use crate::run::recipe::Document;
    use heurikit_macros::parameters;

    #[parameters]
    #[allow(dead_code)]
    struct Earlier {
        size: usize,
        limit: Option<usize>,
        #[param(toml = "{ rate = 0.5 }")]
        inner: EarlierInner,
    }

    #[parameters]
    #[allow(dead_code)]
    struct EarlierInner {
        rate: f64,
    }

    /// `Earlier`, with a new key of every sort.
    #[parameters]
    #[allow(dead_code)]
    struct Later {
        size: usize,
        #[param(default = 7)]
        limit: usize,
        #[param(toml = "{ rate = 0.5 }")]
        inner: LaterInner,
        #[param(toml = "{ type = 'nsga2', population = 10 }")]
        search: Slot<kind::Algorithm>,
        #[param(default = ".")]
        directory: Directory,
        label: Option<String>,
    }

    #[parameters]
    #[allow(dead_code)]
    struct LaterInner {
        rate: f64,
        #[param(toml = "['annealing']")]
        searches: Vec<Slot<kind::Algorithm>>,
    }

    fn checked<T: Param>(toml: &str) -> Checked {
        Document::parse(Text::new("recipe", toml)).unwrap().check::<T>().unwrap().1
    }

    #[test]
    fn keys_that_a_later_release_adds_change_nothing() {
        for toml in ["size = 1", "size = 1\ninner.rate = 0.5", "size = 1\ninner.rate = 0.9"] {
            let (earlier, later) = (checked::<Earlier>(toml), checked::<Later>(toml));
            assert_eq!(fingerprint(&earlier), fingerprint(&later), "{toml}");
            assert_eq!(Identity::of(&earlier).first_change(&later), None, "{toml}");
        }
        let other = checked::<Later>("size = 1\nlimit = 8");
        let change = Identity::of(&checked::<Earlier>("size = 1")).first_change(&other);
        assert_eq!(change.as_deref(), Some("limit"));
    }

    #[test]
    fn a_plugin_in_a_slot_counts_only_by_what_departs_from_its_defaults() {
        let settings = |more| deciding_settings(&checked::<Later>(&format!("size = 1\n{more}")));
        assert_eq!(settings("search = { type = 'nsga2', population = 10 }"), json!({ "size": 1 }));
        let search = json!({ "@": "search", "population": 12, "type": "nsga2" });
        assert_eq!(settings("search.population = 12"), json!({ "search": search, "size": 1 }));
    }

    #[test]
    fn a_result_in_a_folder_to_work_in_is_no_change() {
        let folder = tempfile::tempdir().unwrap();
        let now = checked::<Later>(&format!("size = 1\ndirectory = '{}'", folder.path().display()));
        let (empty, before) = (Identity::of(&now), fingerprint(&now));
        std::fs::write(folder.path().join(RESULT), "{}").unwrap();
        let of_first_release = Identity::of(&Checked { directories: Vec::new(), ..now.clone() });
        assert_ne!(of_first_release, empty);
        assert_eq!([empty, of_first_release].map(|then| then.first_change(&now)), [None, None]);
        assert_eq!(fingerprint(&now), before);
    }
}
