//! Results that are known before a search, as people keep them: in a table with gaps and repeats.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::variable_columns::{VariableColumns, exact_column};
use crate::base::text::{Column, Row, Table, Text, counted};
use crate::base::{Error, Result};
use crate::model::Evaluation;
use crate::runtime::{AnySolution, BoundProblem};

/// The rows that a note gives the cause for.
const MOST_CAUSES: usize = 3;

/// A solution with its objectives, its named constraints and any other violation, in that order; or
/// why a row is none.
type KnownRow = Result<(AnySolution, Vec<f64>)>;

/// What [`Solver::known`](crate::Solver::known) takes, and what the user should know of its reading.
#[non_exhaustive]
pub struct Known {
    /// One for each solution.
    pub results: Vec<(AnySolution, Evaluation)>,
    /// On the rows that are left out or merged.
    pub notes: Vec<String>,
}

impl Known {
    /// Reads a table with a column for each variable, objective and named constraint. A lone objective
    /// may also be called `fun`.
    pub fn read(text: &Text, problem: &BoundProblem) -> Result<Self> {
        let (mut table, variables) = VariableColumns::find(text, problem)?;
        let mut columns = value_columns(&table, problem)?;
        let mut notes = variables.drop_totals(&mut table, problem);
        if problem.constraints().is_empty() {
            columns.extend(exact_column(&table, "violation"));
        }
        let read = |row: Row| {
            let values = columns.iter().map(|&column| row.number(column));
            Ok((variables.solution(row, problem)?, values.collect::<Result<_>>()?))
        };
        let known = Self::of(table.rows().map(read).collect(), problem)?;
        notes.extend(known.notes);
        Ok(Self { notes, ..known })
    }

    /// Leaves out the `rows` that are at fault, unless all are, and takes the mean of those that have one
    /// solution.
    pub fn of(rows: Vec<KnownRow>, problem: &BoundProblem) -> Result<Self> {
        let (mut sums, mut places) = (Vec::<(AnySolution, Vec<f64>, f64)>::new(), HashMap::new());
        let (count, mut faults) = (rows.len(), Vec::new());
        for row in rows {
            let Ok((solution, values)) = row.map_err(|fault| faults.push(fault)) else { continue };
            match places.entry(solution.hash()) {
                Entry::Vacant(entry) => {
                    entry.insert(sums.len());
                    sums.push((solution, values, 1.0));
                }
                Entry::Occupied(entry) => {
                    let (_, means, rows) = &mut sums[*entry.get()];
                    *rows += 1.0;
                    means
                        .iter_mut()
                        .zip(values)
                        .for_each(|(mean, it)| *mean += (it - *mean) / *rows);
                }
            }
        }
        if let Some(first) = faults.first().filter(|_| sums.is_empty()) {
            return Err(first.clone().help("no row of `known` is a solution with all its values"));
        }
        let repeats = count - faults.len() - sums.len();
        let merged = (repeats > 0).then(|| {
            let (rows, verb) =
                (counted(repeats, "row"), if repeats == 1 { "repeats" } else { "repeat" });
            format!("{rows} of `known` {verb} a solution, which gets the mean of its values")
        });
        let result = |(solution, values, _): (AnySolution, Vec<f64>, f64)| {
            let (objectives, rest) = values.split_at(problem.objectives().len());
            let (constraints, violation) = rest.split_at(problem.constraints().len());
            let mut evaluation = Evaluation::new(objectives.iter().copied());
            if !constraints.is_empty() {
                evaluation = evaluation.with_constraints(constraints.iter().copied());
            }
            (solution, evaluation.with_violation(violation.iter().sum()))
        };
        let notes = left_out(&faults, count).into_iter().chain(merged).collect();
        Ok(Self { results: sums.into_iter().map(result).collect(), notes })
    }
}

fn value_columns(table: &Table, problem: &BoundProblem) -> Result<Vec<Column>> {
    let is_lone = problem.objectives().len() == 1;
    let objectives =
        problem.objectives().iter().map(|it| (&it.name, is_lone.then_some("fun".to_owned())));
    let constraints =
        problem.constraints().iter().map(|it| (&it.name, Some(format!("constraint.{}", it.name))));
    let column = |(name, other): (&String, Option<String>)| {
        let names = Vec::from_iter(other.as_deref().into_iter().chain([&**name]));
        // A spreadsheet's error in a cell is a gap like any other.
        let exact = names.iter().find_map(|name| exact_column(table, name));
        exact.map_or_else(|| table.column(&Vec::from_iter(names.iter().rev().copied())), Ok)
    };
    objectives.chain(constraints).map(column).collect()
}

fn left_out(faults: &[Error], rows: usize) -> Option<String> {
    let first_line =
        |fault: &Error| fault.to_string().lines().next().unwrap_or_default().to_owned();
    let mut causes = Vec::from_iter(faults.iter().take(MOST_CAUSES).map(first_line));
    causes.extend((faults.len() > MOST_CAUSES).then(|| "...".to_owned()));
    let verb = if faults.len() == 1 { "is" } else { "are" };
    let head = format!("{} of the {rows} rows of `known` {verb} left out", faults.len());
    (!faults.is_empty()).then(|| format!("{head}:\n  {}", causes.join("\n  ")))
}
