//! The solutions that a search starts from: an earlier result, a solution file, or a table.

use std::io::Write;
use std::path::Path;

use serde_json::Value;

use super::variable_columns::{VariableColumns, drop_totals, find, is_plain, plain, table_with};
use crate::base::text::{Column, Line, Row, Table, Text, counted};
use crate::base::{Error, Result};
use crate::run::result::{FrontEntry, RunResult};
use crate::runtime::columns::Columns;
use crate::runtime::{AnySolution, BoundProblem};

/// The endings of files that are taken for tables, unless the problem can read them.
const TABLES: [&str; 5] = ["csv", "tsv", "txt", "tab", "xlsx"];

pub(super) fn read(path: &Path, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
    if path.is_dir() {
        return read_solutions(path, problem);
    }
    let text = Text::read(path)?;
    let is_result = |start: &str| start.starts_with('{') && start.contains("\"stopped_by\"");
    if is_result(text.content().trim_start()) {
        return read_solutions(path, problem);
    }
    let not_own = match problem.read_solution(&text) {
        Ok(solution) => return Ok(vec![solution]),
        Err(error) => error,
    };
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let columns = Columns::of(problem);
    let is_vector = columns.template.as_array().is_some_and(|all| all.iter().all(Value::is_number));
    let is_json = text.content().trim_start().starts_with(['{', '[']);
    match (TABLES.contains(&ending.as_str()) || text.sheet().is_some()) && !is_json {
        true if problem.has_parts() || problem.parts()[0].is_ragged => named(&text, problem),
        true if is_vector && (ending != "txt" || problem.axes().is_ok()) => {
            vectors(&text, &columns, problem)
        }
        _ => Err(not_own),
    }
}

/// The front of an earlier run, or its cells if it has any, given its folder or its `result.json`. A
/// killed run has one too.
pub fn read_solutions(path: &Path, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
    let solution = |(index, entry): (usize, &FrontEntry)| {
        let unsuited = |error: Error| {
            format!("solution {} does not suit this problem: {}", index + 1, error.message())
        };
        entry.solution(problem).map_err(|error| Error::input(unsuited(error)).in_file(path))
    };
    super::note_on_replacement(path).inspect(|message| note(path, message));
    let result = match super::salvage(path) {
        Ok(Some((_, outcome))) => RunResult::new(&outcome),
        Ok(None) => RunResult::read(path)?,
        Err(error) => RunResult::read(path).map_err(|_| error)?,
    };
    let entries = if result.cells.is_empty() { &result.front } else { &result.cells };
    entries.iter().enumerate().map(solution).collect()
}

/// A column for each value, found by its name.
fn named(text: &Text, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
    let (mut table, variables) = VariableColumns::find(text, problem)?;
    note_unused(text, &table, &variables.used());
    show(variables.drop_totals(&mut table, problem));
    each(text, table.rows().map(|row| variables.solution(row, problem)))
}

/// Columns named `x_1` and so on, or else all the columns in their order, with a header or none.
fn vectors(text: &Text, columns: &Columns, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
    let length = columns.template.as_array().map_or(0, Vec::len);
    let mut table = table_with(text, columns).or_else(|_| Table::read(text, &[]))?;
    let by_name = (1..=length).map(|number| find(&table, &format!("x_{number}")));
    let by_name = by_name.collect::<Result<Vec<_>>>();
    let is_by_name = by_name.is_ok();
    let found = by_name.unwrap_or_else(|_| {
        // pandas and R write row numbers in a first column that has no name.
        table.columns().skip_while(|(_, name)| name.is_empty()).map(|(column, _)| column).collect()
    });
    if found.len() != length {
        let message =
            format!("the table has {}, and a solution {length}", counted(found.len(), "column"));
        return Err(table
            .header()
            .error(message)
            .help("give it a column for each variable, or name those x_1, x_2 and so on"));
    }
    note_unused(text, &table, &found);
    show(drop_totals(&mut table, &found));
    let header = table.header();
    // pandas numbers the columns that have no names. In a permutation, that row is a solution.
    let is_counting = found
        .iter()
        .zip(0..)
        .all(|(&at, index)| header.optional_text(at) == Some(&index.to_string()));
    let has_index = table.columns().len() > length;
    if is_counting && !has_index && length > 1 && table.rows().len() > 0 && problem.axes().is_ok() {
        let error = header.error("this row may be a solution, or the numbers of the columns");
        return Err(error.help("put a header of names above the solutions, such as x_1, x_2"));
    }
    let is_value = |&column: &Column| header.optional_text(column).is_some_and(is_plain);
    let first = (found.iter().any(is_value) && !(has_index && is_counting)).then_some(header);
    let above = text.lines().take_while(|line| line.number < header.line());
    let cells = |line: &Line| line.text.split([',', ';', '\t']).all(is_plain);
    if let Some(line) = above.filter(|_| first.is_some()).find(cells) {
        return Err(line.error(format!("this row has too few values: a solution has {length}")));
    }
    if first.is_none() && !is_by_name {
        let names =
            Vec::from_iter(found.iter().filter_map(|&at| header.optional_text(at)).take(20));
        note(
            text.path(),
            &format!("the variables are taken in the order of the columns: {}", names.join(", ")),
        );
    }
    let solution = |row: Row| {
        let values = found.iter().map(|&column| plain(row, column)).collect::<Result<Value>>()?;
        problem.decode(values).map_err(|error| row.error(error.message()))
    };
    each(text, first.into_iter().chain(table.rows()).map(solution))
}

fn each(
    text: &Text,
    solutions: impl Iterator<Item = Result<AnySolution>>,
) -> Result<Vec<AnySolution>> {
    let solutions = solutions.collect::<Result<Vec<_>>>()?;
    let none = || -> Error { text.error("the table holds no solution") };
    Some(solutions).filter(|all| !all.is_empty()).ok_or_else(none)
}

/// Names the columns that are not read, unless the table is one of ours.
fn note_unused(text: &Text, table: &Table, used: &[Column]) {
    let unused =
        table.columns().filter(|(column, name)| !name.is_empty() && !used.contains(column));
    let unused: Vec<&str> = unused.map(|(_, name)| name).collect();
    if !unused.is_empty() && !unused.contains(&"violation") {
        note(text.path(), &format!("these columns are not used: {}", unused.join(", ")));
    }
}

fn note(path: &Path, message: &str) {
    show([format!("{}: {message}", path.display())]);
}

pub(super) fn show(notes: impl IntoIterator<Item = String>) {
    for note in notes {
        let _ = writeln!(std::io::stderr(), "note: {note}");
    }
}
