//! The checkpoint file: all that a run needs to go on, as JSON with a format version and a
//! checksum. Under ask and tell, a line follows it for each event since.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::ask_tell::SavedEvents;
use super::history::History;
use super::operators::OperatorRow;
use super::race::Race;
use crate::base::text::{Survives, check_format, plainly, write_file};
use crate::base::{Error, Result};
use crate::model::learning::Memories;
use crate::runtime::evaluation::{Journal, Leaders, Sources, Trials};
use crate::runtime::pending::Sent;
use crate::runtime::search::Counters;
use crate::runtime::stop::Budget;
use crate::runtime::{
    AnySolution, AnyState, BoundProblem, Chosen, Individual, reading_solutions_of,
};

/// The format that is written, and the last that is read. Format 2 has a table of solutions, and a
/// mark in each place that holds one.
const FORMAT: u32 = 1;
const LAST_FORMAT: u32 = 2;
const MARK: &str = r#""\u0000solution "#;
const START_AFRESH: &str =
    "if the folder has a result.json, a new run can start from it with `warm_start`";

/// A run between two steps. The parameters let it be written from borrowed parts.
#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot<Members = Vec<Individual>, State = AnyState, Learnt = Memories> {
    #[serde(default)]
    pub(super) seed: Option<u64>,
    pub(super) counters: Counters,
    pub(super) seconds: f64,
    /// The time that the search sees, if that is the time of its last answer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) paced: Option<f64>,
    /// What the steps in the journal were planned for. Release 0.1.1 left it out.
    #[serde(default)]
    pub(super) budget: Option<Budget>,
    #[serde(default, skip_serializing_if = "Sources::is_empty")]
    pub(super) sources: Sources,
    pub(super) failures: u64,
    pub(super) history: History,
    pub(super) archive: Members,
    pub(super) archive_memory: Value,
    /// Missing before the algorithm has started.
    pub(super) state: Option<State>,
    pub(super) finished: bool,
    #[serde(default)]
    pub(super) memories: Learnt,
    #[serde(default)]
    pub(super) operators: Vec<OperatorRow>,
    /// The scale of each named constraint.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) scales: Vec<Option<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) leaders: Option<Leaders>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) race: Option<Race>,
    #[serde(default)]
    pub(super) chosen: Vec<Chosen>,
    #[serde(default)]
    pub(super) trials: Trials,
    /// In an asynchronous search, what is under way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) sent: Option<Sent>,
    /// What the algorithm is to start from, until it has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) known: Vec<Individual>,
    pub(super) warm_start: Vec<AnySolution>,
}

pub(super) type Borrowed<'a> = Snapshot<&'a [Individual], &'a AnyState, &'a Memories>;

#[derive(Deserialize)]
struct Envelope<'a> {
    #[serde(borrow)]
    body: &'a RawValue,
    checksum: String,
}

#[derive(Clone, Serialize, Deserialize)]
struct Body<Recipe, Run> {
    recipe: Option<Recipe>,
    run: Run,
    /// Under ask and tell, what has been told since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    answers: Option<SavedEvents>,
    /// In format 2, the solutions that `run` has marks for.
    #[serde(default, skip_serializing)]
    solutions: Option<Vec<Box<RawValue>>>,
}

/// A checkpoint that has been read and found whole.
#[derive(Clone)]
pub(crate) struct Checkpoint {
    /// What it is called in messages.
    path: PathBuf,
    /// The file that it was read from, beside which its journal lies.
    pub(super) file: Option<PathBuf>,
    body: Body<Value, Box<RawValue>>,
}

impl Checkpoint {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let unreadable =
            |cause| Error::input(format!("cannot read the checkpoint: {cause}")).in_file(path);
        let checkpoint = Self::parse(&std::fs::read(path).map_err(unreadable)?, path)?;
        Ok(Self { file: Some(path.to_owned()), ..checkpoint })
    }

    pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let bytes =
            lines.next().filter(|first| first.trim_ascii_end().ends_with(b"}")).unwrap_or(bytes);
        check_format(bytes, "the checkpoint", LAST_FORMAT).map_err(|error| {
            if error.has_help() { error } else { error.help(START_AFRESH) }.in_file(path)
        })?;
        let Envelope { body, checksum } =
            serde_json::from_slice(bytes).map_err(|cause| damaged(path, cause))?;
        if checksum != format!("{:016x}", xxh3_64(body.get().as_bytes())) {
            return Err(damaged(path, "its checksum does not match"));
        }
        let mut body: Body<Value, Box<RawValue>> =
            serde_json::from_str(body.get()).map_err(|cause| damaged(path, cause))?;
        if let Some(table) = body.solutions.take() {
            let run = with_solutions(body.run.get(), &table)
                .ok_or_else(|| damaged(path, "a solution is missing"))?;
            body.run = RawValue::from_string(run).map_err(|cause| damaged(path, cause))?;
        }
        if let Some(saved) = &mut body.answers {
            // A line without its end was cut short before its call had returned.
            for line in lines.filter(|line| line.ends_with(b"\n") && !line.trim_ascii().is_empty())
            {
                saved.events.push(serde_json::from_slice(line).map_err(|it| damaged(path, it))?);
            }
        }
        Ok(Self { path: path.to_owned(), file: None, body })
    }

    /// One that has never left the memory.
    pub(super) fn of(run: Box<RawValue>, answers: SavedEvents) -> Self {
        Self {
            path: "the search".into(),
            file: None,
            body: Body { recipe: None, run, answers: Some(answers), solutions: None },
        }
    }

    pub(super) fn take_events(&mut self) -> Option<SavedEvents> {
        self.body.answers.take()
    }

    /// Whether it is of a search under ask and tell.
    pub(crate) fn has_events(&self) -> bool {
        self.body.answers.is_some()
    }

    pub(super) fn write(mut self, path: &Path, identity: Option<&Value>) -> Result<()> {
        self.body.recipe = identity.cloned();
        write_file(path, Survives::PowerCut, |out| write_body(out, &self.body))
    }

    pub(super) fn to_text(&self) -> String {
        // JSON is UTF-8.
        String::from_utf8(in_memory(&self.body)).unwrap_or_default()
    }

    pub(crate) fn identity(&self) -> Option<&Value> {
        self.body.recipe.as_ref()
    }

    /// The evaluations that it counts.
    pub(crate) fn evaluations(&self) -> u64 {
        #[derive(Deserialize)]
        struct Counted {
            counters: Counters,
        }
        serde_json::from_str(self.body.run.get()).map_or(0, |run: Counted| run.counters.evaluations)
    }

    /// What its steps were planned for.
    pub(super) fn budget(&self) -> Option<Budget> {
        #[derive(Deserialize)]
        struct Planned {
            budget: Option<Budget>,
        }
        serde_json::from_str(self.body.run.get()).ok().and_then(|run: Planned| run.budget)
    }

    /// Whether there may be answers that came after it.
    pub(crate) fn has_journal(&self) -> bool {
        self.has_events() || self.file.as_ref().is_some_and(|file| Journal::path(file).exists())
    }

    pub(super) fn into_snapshot(self, problem: &BoundProblem, seed: u64) -> Result<Snapshot> {
        let unsuited = |cause: String| {
            Error::input(format!("the checkpoint does not suit the problem: {cause}"))
                .in_file(&self.path)
        };
        let snapshot: Snapshot =
            reading_solutions_of(problem, || serde_json::from_str(self.body.run.get()))
                .map_err(|cause| unsuited(plainly(cause)))?;
        if snapshot
            .archive
            .iter()
            .any(|member| member.score().costs().len() != problem.objectives().len())
        {
            return Err(unsuited("it has another number of objectives".to_owned()));
        }
        if !snapshot.scales.is_empty() && snapshot.scales.len() != problem.constraints().len() {
            return Err(unsuited("it has another number of constraints".to_owned()));
        }
        match snapshot.seed {
            Some(saved) if saved != seed => {
                let message = format!(
                    "the checkpoint is of a run with seed {saved}, and this one has {seed}"
                );
                Err(Error::input(message).in_file(&self.path))
            }
            _ => Ok(snapshot),
        }
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    let error =
        Error::input(format!("the checkpoint is damaged: {}", plainly(cause))).in_file(path);
    error.help(START_AFRESH)
}

/// `json` with the solutions of `table` in place of their marks; `None` if one is missing.
fn with_solutions(json: &str, table: &[Box<RawValue>]) -> Option<String> {
    let mut pieces = json.split(MARK);
    let mut whole = pieces.next()?.to_owned();
    for piece in pieces {
        let (number, rest) = piece.split_once('"')?;
        whole.extend([table.get(number.parse::<usize>().ok()?)?.get(), rest]);
    }
    Some(whole)
}

pub(super) fn write(
    path: &Path,
    survives: Survives,
    recipe: Option<&Value>,
    run: &Borrowed,
) -> Result<()> {
    let body = Body { recipe, run, answers: None, solutions: None };
    write_file(path, survives, |out| write_body(out, &body))
}

pub(super) fn to_bytes(run: &Borrowed) -> Vec<u8> {
    in_memory(&Body { recipe: None::<Value>, run, answers: None, solutions: None })
}

fn in_memory(content: &Body<impl Serialize, impl Serialize>) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let _ = write_body(&mut bytes, content);
    bytes
}

fn write_body(
    out: &mut dyn Write,
    content: &Body<impl Serialize, impl Serialize>,
) -> io::Result<()> {
    write!(out, "{{\"format\":{FORMAT},\"body\":")?;
    let mut body = BufWriter::with_capacity(1 << 16, Hashing { out: &mut *out, hash: Xxh3::new() });
    serde_json::to_writer(&mut body, content)?;
    let checksum = body.into_inner().map_err(io::IntoInnerError::into_error)?.hash.digest();
    writeln!(out, ",\"checksum\":\"{checksum:016x}\"}}")
}

struct Hashing<W> {
    out: W,
    hash: Xxh3,
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
