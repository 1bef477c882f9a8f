//! `front.csv`, `cells.csv`, `trials.csv`, `history.csv` and `operators.csv`.

use serde_json::{Map, Value};

use crate::base::Result;
use crate::base::text::{CsvWriter, Table, Text};
use crate::model::{GridAxis, Objective};
use crate::run::engine::{HistoryRow, OperatorRow};
use crate::run::result::{FrontEntry, RunResult};
use crate::runtime::BoundProblem;
use crate::runtime::columns::{ColumnNames, Columns, CsvCell};

const HISTORY_COLUMNS: [&str; 5] =
    ["iteration", "evaluations", "seconds", "front_size", "violation"];
const HYPERVOLUME: &str = "hypervolume";

/// The objectives and then, where there are any, named variables, constraints, errors, outputs and
/// the place of a cell.
/// The violation stands between them, and also ends an infeasible front, so that a reader can tell.
/// Trials begin with their number, and end with their seconds and their error.
pub(super) fn solutions(
    entries: &[FrontEntry],
    result: &RunResult,
    problem: &BoundProblem,
) -> String {
    let axes = entries.first().map_or(0, |entry| entry.cell.len());
    let are_trials = entries.first().is_some_and(|entry| entry.evaluation.is_some());
    // Cells and trials have no files in `solutions`, so their tables always have the variables.
    let columns = (problem.has_parts() || axes > 0 || are_trials).then(|| Columns::of(problem));
    let mut outputs = Map::new();
    for (name, _) in entries.iter().flat_map(|entry| entry.outputs.iter().flatten()) {
        outputs.entry(name).or_insert(Value::Null);
    }
    let mut header = ColumnNames::default();
    header.add_score(problem);
    header.add_variables(columns.as_ref(), problem);
    let is_noisy = entries.iter().any(|entry| entry.samples.is_some());
    if is_noisy {
        let errors = result.objectives.iter().map(|objective| format!("{}_error", objective.name));
        header.add("noise.", errors.chain(["samples".to_owned()]));
    }
    header.add("trial.", ["evaluation", "seconds", "error"].into_iter().filter(|_| are_trials));
    let own = header.names.split_off(header.names.len() - if are_trials { 3 } else { 0 });
    header.add("output.", outputs.keys());
    if let [number, last @ ..] = &own[..] {
        header.names.insert(0, number.clone());
        header.names.extend_from_slice(last);
    }
    let axis = |index| {
        result.grid.get(index).map_or("cell".into(), |it: &GridAxis| format!("cell.{}", it.name))
    };
    header.add("grid.", (0..axes).map(axis));
    let has_violation = header.names.len() > result.objectives.len() + 1
        || entries.iter().any(|entry| entry.violation > 0.0);
    let mut csv = CsvWriter::new();
    csv.row(&header.names[..header.names.len() - usize::from(!has_violation)]);
    for entry in entries {
        csv.cells(entry.evaluation);
        match entry.error {
            Some(_) => csv.cells(std::iter::repeat_n("", result.objectives.len() + 1)),
            None => {
                csv.cells(entry.objectives.iter().chain(has_violation.then_some(&entry.violation)))
            }
        };
        if let Some(columns) = &columns {
            csv.cells(columns.cells(&entry.encoded()));
        }
        let constraint = |index| entry.constraints.as_ref()?.get(index).map(f64::to_string);
        csv.cells((0..result.constraints.len()).map(|index| constraint(index).unwrap_or_default()));
        if is_noisy {
            let error =
                |index| entry.standard_errors.get(index).map(f64::to_string).unwrap_or_default();
            csv.cells((0..result.objectives.len()).map(error)).cell(entry.samples.unwrap_or(1));
        }
        csv.cells(
            outputs.keys().map(|name| CsvCell(entry.outputs.as_ref().and_then(|it| it.get(name)))),
        );
        if are_trials {
            let seconds = entry.seconds.map(|it| it.to_string());
            csv.cells([&seconds, &entry.error].map(|it| it.as_deref().unwrap_or_default()));
        }
        csv.row(&entry.cell);
    }
    csv.finish()
}

pub(super) fn history(objectives: &[Objective], rows: &[HistoryRow]) -> String {
    let mut csv = CsvWriter::new();
    let best = objectives.iter().map(|objective| format!("best_{}", objective.name));
    let last = (objectives.len() > 1).then(|| HYPERVOLUME.to_owned());
    csv.row(HISTORY_COLUMNS.map(String::from).into_iter().chain(best).chain(last.clone()));
    for (row, volume) in rows.iter().zip(HistoryRow::hypervolumes(rows, objectives)) {
        csv.cell(row.iteration).cell(row.evaluations).cell(format_args!("{:.6}", row.seconds));
        let volume = last.as_ref().map(|_| volume.map_or(String::new(), |it| it.to_string()));
        let values = row.best.iter().map(f64::to_string).chain(volume);
        csv.cell(row.front_size).cell(row.violation).row(values);
    }
    csv.finish()
}

pub(super) fn read_history(text: &Text) -> Result<Vec<HistoryRow>> {
    let table = Table::read(text, &[&[HISTORY_COLUMNS[0]], &[HISTORY_COLUMNS[1]]])?;
    let [iteration, evaluations, seconds, front_size, violation] =
        HISTORY_COLUMNS.map(|name| table.column(&[name]));
    let (iteration, evaluations, seconds, front_size, violation) =
        (iteration?, evaluations?, seconds?, front_size?, violation?);
    let best =
        table.columns().filter(|(_, name)| name.starts_with("best")).map(|(column, _)| column);
    let hypervolume = table.column(&[HYPERVOLUME]).ok();
    let mut rows = Vec::new();
    for row in table.rows() {
        rows.push(HistoryRow {
            iteration: row.number(iteration)? as u64,
            evaluations: row.number(evaluations)? as u64,
            seconds: row.number(seconds)?,
            front_size: row.count(front_size)?,
            violation: row.number(violation)?,
            best: best.clone().map(|column| row.number(column)).collect::<Result<_>>()?,
            front: Vec::new(),
            hypervolume: hypervolume.map_or(Ok(None), |column| row.optional_number(column))?,
        });
    }
    Ok(rows)
}

const OPERATOR_COLUMNS: [&str; 6] =
    ["evaluations", "slot", "operator", "uses", "successes", "spent"];

pub(super) fn operators(rows: &[OperatorRow]) -> String {
    let mut csv = CsvWriter::new();
    csv.row(OPERATOR_COLUMNS);
    for row in rows {
        csv.cell(row.evaluations).cell(&row.slot).cell(&row.operator).row([
            row.uses,
            row.successes,
            row.spent,
        ]);
    }
    csv.finish()
}

pub(super) fn read_operators(text: &Text) -> Result<Vec<OperatorRow>> {
    let table = Table::read(text, &[&[OPERATOR_COLUMNS[0]], &[OPERATOR_COLUMNS[1]]])?;
    let columns =
        OPERATOR_COLUMNS.iter().map(|name| table.column(&[name])).collect::<Result<Vec<_>>>()?;
    let mut rows = Vec::new();
    for row in table.rows() {
        let count = |column: usize| row.number(columns[column]).map(|number| number as u64);
        rows.push(OperatorRow {
            evaluations: count(0)?,
            slot: row.text(columns[1])?.to_owned(),
            operator: row.text(columns[2])?.to_owned(),
            uses: count(3)?,
            successes: count(4)?,
            spent: count(5)?,
        });
    }
    Ok(rows)
}
