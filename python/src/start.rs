//! The arguments `x0` and `known`.

use std::path::PathBuf;

use heurikit::prelude::*;
use heurikit::{AnySolution, Known};
use pyo3::prelude::*;
use serde_json::Value;

use crate::host::Host;

/// A JSON list of solutions, and known results.
#[derive(FromPyObject)]
pub(crate) struct Start(Option<String>, Option<KnownResults>);

#[derive(FromPyObject)]
enum KnownResults {
    /// A JSON list of [`KnownRow`]s.
    Rows(String),
    File(PathBuf),
}

#[derive(heurikit::serde::Deserialize)]
#[serde(crate = "heurikit::serde")]
struct KnownRow {
    row: String,
    fault: Option<String>,
    #[serde(default)]
    solution: Value,
    #[serde(default)]
    values: Vec<f64>,
}

impl Start {
    pub(crate) fn apply<'a>(&self, mut solver: Solver<'a>, host: &Host) -> Result<Solver<'a>> {
        let problem = solver.problem().clone();
        if let Some(starts) = &self.0 {
            solver = solver.warm_start(solutions(starts, "x0", &problem)?);
        }
        let known = match &self.1 {
            None => return Ok(solver),
            Some(KnownResults::File(path)) => Known::read(&Text::read(path)?, &problem)?,
            Some(KnownResults::Rows(json)) => {
                let read = |KnownRow { row, fault, solution, values }| {
                    let solution =
                        fault.map_or_else(|| problem.decode(solution), |it| Err(Error::input(it)));
                    let placed =
                        |error: Error| Error::input(format!("row {row}: {}", error.message()));
                    Ok((solution.map_err(placed)?, values))
                };
                let rows: Vec<KnownRow> = Text::new("known", json).json()?;
                Known::of(rows.into_iter().map(read).collect(), &problem)?
            }
        };
        host.note(known.notes);
        solver.known(known.results)
    }
}

/// Those of the JSON list that was given as `argument`.
pub(crate) fn solutions(
    json: &str,
    argument: &str,
    problem: &BoundProblem,
) -> Result<Vec<AnySolution>> {
    let decode = |(solution, number): (Value, usize)| {
        problem.decode(solution).map_err(|error| {
            Error::input(format!("solution {number} of `{argument}`: {}", error.message()))
        })
    };
    let encoded: Vec<Value> = Text::new(argument, json).json()?;
    encoded.into_iter().zip(1..).map(decode).collect()
}
