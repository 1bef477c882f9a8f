//! A user's own synthesiser as the judge of an encoding.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use heurikit_framework::plugin::Directory;
use heurikit_framework::prelude::*;

use crate::encoding::{Codes, Encoding};

/// What stands in a command for each file, and that file's name.
const FILES: [(&str, &str); 2] = [("{pla}", "machine.pla"), ("{verilog}", "machine.v")];
/// How much of a program's output a message quotes.
const QUOTED_LINES: usize = 8;
const MOST_REMEMBERED: usize = 100_000;

/// A command that measures the logic, in place of the estimate.
#[parameters]
pub(crate) struct SynthesiserSpec {
    /// The program and its arguments, in which `{pla}` and `{verilog}` stand for the encoded machine's
    /// files. No shell is involved.
    #[param(non_empty)]
    command: Vec<String>,
    /// The size is the first number after the last place where the output has this text. If left
    /// out, it is the last word of the output.
    after: Option<String>,
    /// The seconds that one call may take.
    #[param(default = 600.0, above = 0, max = 1e9)]
    timeout: f64,
    /// The folder in which it runs.
    #[param(default = ".")]
    directory: Directory,
}

pub(crate) struct Synthesiser {
    spec: SynthesiserSpec,
    known: Mutex<HashMap<Vec<Codes>, f64>>,
}

/// A folder that is removed with this value.
struct ScratchFolder(PathBuf);

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

impl Synthesiser {
    pub(crate) fn new(spec: &SynthesiserSpec) -> Result<Self> {
        if !spec.command.iter().any(|word| FILES.iter().any(|(mark, _)| word.contains(mark))) {
            return Err(Error::parameter(
                "synthesiser.command",
                "the command names neither `{pla}` nor `{verilog}`",
            ));
        }
        Ok(Self { spec: spec.clone(), known: Mutex::default() })
    }

    /// The size of `encoding`, whose PLA and Verilog `files` gives; `None` if it was cancelled.
    pub(crate) fn size(
        &self,
        encoding: &Encoding,
        files: impl FnOnce() -> [String; 2],
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<f64>> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&size) = known().get(&encoding.0) {
            return Ok(Some(size));
        }
        let program = &self.spec.command[0];
        let failure =
            |cause| Error::failure(format!("cannot run the synthesiser `{program}`: {cause}"));
        let folder = std::env::temp_dir()
            .join(format!("heurikit-logic-{:x}", RandomState::new().hash_one(())));
        fs::create_dir(&folder).map_err(failure)?;
        let folder = ScratchFolder(folder);
        let Some(has_succeeded) = self.run(&folder.0, files(), cancelled).map_err(failure)? else {
            return Ok(None);
        };
        let [output, complaints] = ["output", "errors"].map(|name| {
            String::from_utf8_lossy(&fs::read(folder.0.join(name)).unwrap_or_default()).into_owned()
        });
        let Some(size) = self.number_in(&output).filter(|_| has_succeeded) else {
            let fault = match &self.spec.after {
                _ if !has_succeeded => "failed".to_owned(),
                Some(after) => format!("printed no number after `{after}`"),
                None => "printed no number as its last word".to_owned(),
            };
            let lines: Vec<&str> = output.lines().chain(complaints.lines()).collect();
            let last = lines[lines.len().saturating_sub(QUOTED_LINES)..].join("\n  | ");
            return Err(Error::failure(format!(
                "the synthesiser `{program}` {fault}\n  | {last:.2000}"
            )));
        };
        let mut known = known();
        if known.len() < MOST_REMEMBERED {
            known.insert(encoding.0.clone(), size);
        }
        Ok(Some(size))
    }

    pub(crate) fn forget(&self, encoding: &Encoding) {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).remove(&encoding.0);
    }

    /// Whether the command succeeded; `None` if it was cancelled. Its output is left in `folder`.
    fn run(
        &self,
        folder: &Path,
        contents: [String; 2],
        cancelled: &dyn Fn() -> bool,
    ) -> std::io::Result<Option<bool>> {
        let mut words = self.spec.command.clone();
        for ((mark, name), content) in FILES.into_iter().zip(contents) {
            let path = folder.join(name);
            fs::write(&path, content)?;
            words.iter_mut().for_each(|word| *word = word.replace(mark, &path.to_string_lossy()));
        }
        let directory = &*self.spec.directory;
        let program = if words[0].contains(std::path::is_separator) {
            directory.join(&words[0])
        } else {
            words[0].clone().into()
        };
        let mut child = Command::new(program)
            .args(&words[1..])
            .current_dir(directory)
            .stdin(Stdio::null())
            .stdout(File::create(folder.join("output"))?)
            .stderr(File::create(folder.join("errors"))?)
            .spawn()?;
        let start = Instant::now();
        loop {
            if let Some(status) = child.try_wait()? {
                // Ctrl-C reaches the program too, which is no failure of its own.
                return Ok(
                    Some(status.success()).filter(|&has_succeeded| has_succeeded || !cancelled())
                );
            }
            let is_late = start.elapsed().as_secs_f64() > self.spec.timeout;
            if is_late || cancelled() {
                child.kill()?;
                child.wait()?;
                let late = || {
                    std::io::Error::other(format!(
                        "it took more than the `timeout` of {} s",
                        self.spec.timeout
                    ))
                };
                return if is_late { Err(late()) } else { Ok(None) };
            }
            std::thread::sleep(
                (start.elapsed() / 50).clamp(Duration::from_micros(500), Duration::from_millis(20)),
            );
        }
    }

    fn number_in(&self, output: &str) -> Option<f64> {
        let word = match &self.spec.after {
            Some(after) => output
                .rsplit_once(after.as_str())?
                .1
                .trim_start_matches([' ', '\t', ':', '='])
                .split_whitespace()
                .next()?,
            None => output.split_whitespace().next_back()?,
        };
        word.trim_end_matches([',', ';']).parse().ok().filter(|size: &f64| size.is_finite())
    }
}
