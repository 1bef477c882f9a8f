//! Remembers answers, so that a costly solution is evaluated once. A cache file has a line of JSON
//! for each, added as it comes in, so that a crash loses at most the line being written.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use heurikit_framework::text::Text;
use heurikit_framework::{Error, Result};
use serde::Deserialize;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_128;

use crate::protocol::{Answer, Expected};

/// A thread holds the lock while it evaluates, so that another waits and does not do so too.
type Entry = Arc<Mutex<Option<Answer>>>;

#[derive(Default)]
pub(crate) struct Cache {
    /// By a hash of the solution's JSON.
    entries: Mutex<BTreeMap<u128, Entry>>,
    hits: AtomicU64,
    on_disk: Option<CacheFile>,
}

struct CacheFile {
    path: PathBuf,
    fingerprint: String,
    /// Opened by the first new answer, so that checking a recipe writes nothing.
    file: Mutex<Option<File>>,
}

/// A line of the file: the fingerprint with which each run begins its part, or an answer.
#[derive(Deserialize)]
struct Record {
    model: Option<String>,
    solution: Option<Value>,
    #[serde(flatten)]
    answer: Answer,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cache {
    /// The cache in the file at `path`, which need not exist yet.
    pub(crate) fn open(path: PathBuf, fingerprint: String, expected: &Expected) -> Result<Self> {
        if !path.parent().is_some_and(|folder| folder.is_dir()) {
            return Err(Error::parameter(
                "cache",
                format!("the folder of {} does not exist", path.display()),
            ));
        }
        let entries = if path.exists() {
            read(&Text::read(&path)?, &fingerprint, expected)?
        } else {
            BTreeMap::new()
        };
        let on_disk = Some(CacheFile { path, fingerprint, file: Mutex::default() });
        Ok(Self { entries: entries.into(), hits: 0.into(), on_disk })
    }

    pub(crate) fn hits(&self) -> u64 {
        self.hits.load(Relaxed)
    }

    /// The answer for `solution`, from `evaluate` if there is none yet. A failure is not remembered.
    pub(crate) fn get_or(
        &self,
        solution: &str,
        evaluate: impl FnOnce() -> Result<Option<Answer>>,
    ) -> Result<Option<Answer>> {
        let entry =
            Arc::clone(lock(&self.entries).entry(xxh3_128(solution.as_bytes())).or_default());
        let mut known = lock(&entry);
        if known.is_some() {
            self.hits.fetch_add(1, Relaxed);
            return Ok(known.clone());
        }
        *known = evaluate()?;
        if let (Some(on_disk), Some(answer)) = (&self.on_disk, &*known) {
            on_disk.append(solution, answer).map_err(|cause| {
                Error::failure(format!("cannot write the cache: {cause}")).in_file(&on_disk.path)
            })?;
        }
        Ok(known.clone())
    }
}

fn read(text: &Text, fingerprint: &str, expected: &Expected) -> Result<BTreeMap<u128, Entry>> {
    let (mut entries, mut begun) = (BTreeMap::new(), false);
    for line in text.lines() {
        let refuse =
            |cause: &str| line.error(cause).help("delete the file, or give `cache` another name");
        match serde_json::from_str(line.text) {
            Ok(Record { model: Some(model), .. }) if model == fingerprint => begun = true,
            Ok(Record { model: Some(_), .. }) => {
                return Err(refuse(
                    "the command, the objectives, the constraints or a file of `depends_on` has changed since this cache was made",
                ));
            }
            Ok(Record { solution: Some(solution), answer, .. }) if begun => {
                let answer = answer.checked(expected).map_err(|cause| refuse(&cause))?;
                entries.insert(
                    xxh3_128(solution.to_string().as_bytes()),
                    Arc::new(Some(answer).into()),
                );
            }
            // A line that a crash cut short.
            Err(cause) if cause.is_eof() && begun => {}
            _ => return Err(refuse("this is not a line of a cache file")),
        }
    }
    Ok(entries)
}

impl CacheFile {
    /// Each line is one write, so that runs which share the file do not mix theirs up.
    fn append(&self, solution: &str, answer: &Answer) -> io::Result<()> {
        let mut file = lock(&self.file);
        let file = match &mut *file {
            Some(file) => file,
            unopened => {
                let mut file = OpenOptions::new().create(true).append(true).open(&self.path)?;
                // The file may end in the middle of a line.
                let start = if file.metadata()?.len() > 0 { "\n" } else { "" };
                file.write_all(
                    format!("{start}{}\n", json!({ "model": self.fingerprint })).as_bytes(),
                )?;
                unopened.insert(file)
            }
        };
        let entries = &serde_json::to_string(answer)?[1..];
        let line = format!("{{\"solution\":{solution},{entries}\n");
        file.write_all(line.as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use heurikit_framework::text::damaged;

    use super::*;

    static ONE: Expected = Expected { objectives: 1, constraints: Vec::new() };
    const HEAD: &str = "{\"model\":\"m\"}\n";
    const LINE: &str = "{\"solution\":[0.5,1.0],\"objectives\":[-1.5e-7],\"violation\":0.0}";

    #[test]
    fn a_line_cut_anywhere_is_dropped_and_the_rest_are_kept() {
        for cut in 0..LINE.len() {
            let content =
                format!("{HEAD}{}\n{HEAD}{}\n", &LINE[..cut], LINE.replace("0.5", "0.25"));
            let entries = read(&Text::new("cache", content), "m", &ONE).unwrap();
            assert_eq!(Vec::from_iter(entries.into_keys()), [xxh3_128(b"[0.25,1.0]")]);
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_with_its_line() {
        let rng = &mut Rng::new(1);
        for _ in 0..5000 {
            let bytes = damaged(&format!("{HEAD}{LINE}"), &["9", "e", "[", "]", "{", "}"], rng);
            let outcome = read(&Text::decode("cache", bytes).unwrap(), "m", &ONE);
            assert!(outcome.err().is_none_or(|error| error.to_string().starts_with("cache:")));
        }
    }
}
