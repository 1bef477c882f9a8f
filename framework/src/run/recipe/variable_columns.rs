//! The columns of a user's table that hold a solution's variables, found by their names.

use serde_json::Value;

use crate::base::Result;
use crate::base::text::{Column, Row, Table, Text, is_numeric, normalised};
use crate::model::Axis;
use crate::run::result::json_number;
use crate::runtime::columns::{Columns, VARIABLE};
use crate::runtime::{AnySolution, BoundProblem};

pub(super) struct VariableColumns {
    columns: Columns,
    /// One for each of those. A conditional variable need not have any.
    places: Vec<Option<Column>>,
}

impl VariableColumns {
    pub(super) fn find<'a>(text: &'a Text, problem: &BoundProblem) -> Result<(Table<'a>, Self)> {
        let columns = Columns::of(problem);
        let table = table_with(text, &columns)?;
        let place = |name| match find(&table, name) {
            Err(_) if columns.conditional.contains(name) => Ok(None),
            column => column.map(Some),
        };
        let places = columns.names().map(place).collect::<Result<Vec<_>>>()?;
        Ok((table, Self { columns, places }))
    }

    pub(super) fn used(&self) -> Vec<Column> {
        self.places.iter().flatten().copied().collect()
    }

    /// Leaves out the rows of totals and means that a spreadsheet has under its solutions, and gives a
    /// note on each.
    pub(super) fn drop_totals(&self, table: &mut Table, problem: &BoundProblem) -> Vec<String> {
        // An option of a choice may well be called `mean` or `sum`.
        let is_choice = |axis: &Axis| matches!(axis, Axis::Choice { .. });
        match problem.axes().unwrap_or_default().iter().any(is_choice) {
            true => Vec::new(),
            false => drop_totals(table, &self.used()),
        }
    }

    pub(super) fn solution(&self, row: Row, problem: &BoundProblem) -> Result<AnySolution> {
        // Among options of both kinds, `3.0` is the number 3 unless it is a word of its own.
        self.read(row, problem, false)
            .or_else(|error| self.read(row, problem, true).map_err(|_| error))
    }

    fn read(&self, row: Row, problem: &BoundProblem, prefers_numbers: bool) -> Result<AnySolution> {
        let Self { columns, places } = self;
        let (mut json, mut no_number) = (columns.template.clone(), None);
        for (&place, (name, pointer)) in places.iter().zip(&columns.columns) {
            let Some(value) = json.pointer_mut(pointer) else { continue };
            let is_left_out =
                row.optional_text(place).is_none() && columns.conditional.contains(name);
            let Some(column) = place.filter(|_| !is_left_out) else {
                *value = Value::Null;
                continue;
            };
            *value = match value {
                Value::Array(_) | Value::Object(_) => serde_json::from_str(row.text(column)?)
                    .map_err(|_| row.error_in(column, "expected JSON, as in front.csv"))?,
                Value::String(_) if !prefers_numbers => word(row.text(column)?).into(),
                // A choice may have words among its numbers.
                _ => plain(row, column).or_else(|error| {
                    no_number.get_or_insert(error);
                    row.text(column).map(|cell| word(cell).into())
                })?,
            };
        }
        problem
            .decode(json)
            .map_err(|error| no_number.unwrap_or_else(|| row.error(error.message())))
    }
}

pub(super) fn drop_totals(table: &mut Table, used: &[Column]) -> Vec<String> {
    table.drop_totals(|row| used.iter().all(|&at| row.optional_text(at).is_some()))
}

/// The table whose header is the first row that names the most variables.
pub(super) fn table_with<'a>(text: &'a Text, columns: &Columns) -> Result<Table<'a>> {
    let alone = Table::read(text, &[]);
    let needed = || columns.names().filter(|&name| !columns.conditional.contains(name));
    if alone.as_ref().is_ok_and(|table| needed().all(|name| find(table, name).is_ok())) {
        return alone;
    }
    let names: Vec<[&str; 1]> = needed().map(|name| [name]).collect();
    Table::read(text, &Vec::from_iter(names.iter().map(|name| &name[..]))).map_err(|error| {
        let some = Vec::from_iter(needed().take(20)).join(", ");
        let more = if names.len() > 20 { ", ..." } else { "" };
        if error.message().starts_with("the header has no") {
            error.help(format!("the table needs a column for each of: {some}{more}"))
        } else {
            error
        }
    })
}

/// The column of the variable `name`. The exact name wins, since `x_11` and `x1_1` may both be there.
pub(super) fn find(table: &Table, name: &str) -> Result<Column> {
    let exact =
        exact_column(table, &format!("{VARIABLE}{name}")).or_else(|| exact_column(table, name));
    exact.map_or_else(|| table.column(&[name]), Ok)
}

/// The one column that is spelt just as `name`.
pub(super) fn exact_column(table: &Table, name: &str) -> Option<Column> {
    let name = normalised(name);
    let mut exact = table.columns().filter(|(_, title)| word(title) == name);
    exact.next().filter(|_| exact.next().is_none()).map(|(column, _)| column)
}

/// Whether `cell` is meant as a number or a truth value.
pub(super) fn is_plain(cell: &str) -> bool {
    is_numeric(cell) || truth(cell).is_some()
}

fn truth(cell: &str) -> Option<bool> {
    cell.to_lowercase().parse().ok()
}

/// A number or a truth value.
pub(super) fn plain(row: Row, column: Column) -> Result<Value> {
    let cell = row.text(column)?;
    let exact = cell.parse::<i64>().map(Value::from).ok().or(truth(cell).map(Value::from));
    exact.map_or_else(|| row.number(column).map(json_number), Ok)
}

/// A cell without the apostrophe that keeps a spreadsheet from taking it for a formula.
fn word(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}
