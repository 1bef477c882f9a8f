//! The checkpoint file: all that a run needs to go on, as JSON with a format version and a
//! checksum.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::answers::Answers;
use super::history::History;
use super::operators::OperatorRow;
use super::race::Race;
use crate::base::text::{Survives, check_format, plainly, write_file};
use crate::base::{Error, Result};
use crate::model::journal::Leaders;
use crate::model::learning::Memories;
use crate::model::search::Counters;
use crate::model::{
    AnySolution, AnyState, BoundProblem, Chosen, Individual, SolutionTable, reading_solutions_of,
};

/// Format 2 adds the table of solutions. A checkpoint without one is written as format 1.
const FORMAT: u32 = 2;
/// An archive of so many numbers is worth the table, since a population holds its members too.
const LARGE_ARCHIVE: usize = 1_000_000;
const START_AFRESH: &str =
    "if the folder has a result.json, a new run can start from it with `warm_start`";

/// A run between two steps. The parameters let it be written from borrowed parts.
#[derive(Serialize, Deserialize)]
pub(super) struct Snapshot<Members = Vec<Individual>, State = AnyState, Learnt = Memories> {
    #[serde(default)]
    pub(super) seed: Option<u64>,
    pub(super) counters: Counters,
    pub(super) seconds: f64,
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
    /// What the algorithm is to start from, until it has.
    pub(super) warm_start: Vec<AnySolution>,
}

pub(super) type Borrowed<'a> = Snapshot<&'a [Individual], &'a AnyState, &'a Memories>;

#[derive(Deserialize)]
struct Envelope<'a> {
    #[serde(borrow)]
    body: &'a RawValue,
    checksum: String,
}

#[derive(Serialize, Deserialize)]
struct Body<Recipe, Run, Table = Vec<Box<RawValue>>> {
    recipe: Option<Recipe>,
    run: Run,
    /// Under ask and tell, what has been told since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    answers: Option<Answers>,
    /// The solutions that `run` has marks for.
    #[serde(default = "Option::default", skip_serializing_if = "Option::is_none")]
    solutions: Option<Table>,
}

/// A checkpoint that has been read and found whole.
pub(crate) struct Checkpoint {
    path: PathBuf,
    body: Body<Value, Box<RawValue>>,
}

impl Checkpoint {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let unreadable =
            |cause| Error::input(format!("cannot read the checkpoint: {cause}")).in_file(path);
        Self::parse(&std::fs::read(path).map_err(unreadable)?, path)
    }

    pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        check_format(bytes, "the checkpoint", FORMAT).map_err(|error| {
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
            let run = SolutionTable::fill_in(body.run.get(), &table)
                .ok_or_else(|| damaged(path, "a solution is missing"))?;
            body.run = RawValue::from_string(run).map_err(|cause| damaged(path, cause))?;
        }
        Ok(Self { path: path.to_owned(), body })
    }

    /// One that has never left the memory.
    pub(super) fn of(run: Box<RawValue>, answers: Answers) -> Self {
        Self {
            path: "the search".into(),
            body: Body { recipe: None, run, answers: Some(answers), solutions: None },
        }
    }

    pub(super) fn take_answers(&mut self) -> Option<Answers> {
        self.body.answers.take()
    }

    pub(super) fn to_text(&self) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail, and JSON is UTF-8.
        let _ = write_body(&mut bytes, &self.body);
        String::from_utf8(bytes).unwrap_or_default()
    }

    pub(crate) fn identity(&self) -> Option<&Value> {
        self.body.recipe.as_ref()
    }

    /// Whether the run had evaluated anything.
    pub(crate) fn has_work(&self) -> bool {
        #[derive(Deserialize)]
        struct Counted {
            counters: Counters,
        }
        serde_json::from_str(self.body.run.get())
            .is_ok_and(|run: Counted| run.counters.evaluations > 0)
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

pub(super) fn write(
    path: &Path,
    survives: Survives,
    recipe: Option<&Value>,
    run: &Borrowed,
    problem: &BoundProblem,
) -> Result<()> {
    let is_large = run.archive.len() > 1
        && run.archive.len().saturating_mul(problem.size_of_parts()) >= LARGE_ARCHIVE;
    write_file(path, survives, |out| {
        let solutions = is_large.then(SolutionTable::open);
        write_body(out, &Body { recipe, run, answers: None, solutions })
    })
}

fn write_body(
    out: &mut dyn Write,
    content: &Body<impl Serialize, impl Serialize, impl Serialize>,
) -> io::Result<()> {
    let format = if content.solutions.is_some() { FORMAT } else { 1 };
    write!(out, "{{\"format\":{format},\"body\":")?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::model::Representation;

    #[derive(Clone, Serialize, Deserialize)]
    struct Word(String);

    impl Representation for Word {
        const NAME: &'static str = "word";
        type Space = ();

        fn random((): &(), _: &mut Rng) -> Self {
            Self(String::new())
        }

        fn check(&self, (): &()) -> Result<(), String> {
            Ok(())
        }
    }

    #[test]
    fn a_table_holds_a_shared_solution_once_and_reads_back_as_without_one() {
        let [shared, own] = ["shared", "own"].map(|word| AnySolution::new(Word(word.into())));
        let run = (vec![shared.clone(), own], 7, shared);
        for (has_table, format, copies) in [(true, 2, 1), (false, 1, 2)] {
            let (mut bytes, solutions) = (Vec::new(), has_table.then(SolutionTable::open));
            let body = Body { recipe: None::<Value>, run: &run, answers: None, solutions };
            write_body(&mut bytes, &body).unwrap();
            let text = String::from_utf8_lossy(&bytes);
            assert!(text.starts_with(&format!("{{\"format\":{format},")));
            assert_eq!(text.matches("shared").count(), copies);
            let read = Checkpoint::parse(&bytes, Path::new("checkpoint.json")).unwrap();
            assert_eq!(read.body.run.get(), r#"[["shared","own"],7,"shared"]"#);
        }
    }
}
