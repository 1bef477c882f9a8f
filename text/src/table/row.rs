//! The cells of one row as text and numbers, and errors that point at them.

use std::borrow::Cow;
use std::fmt::Display;

use super::{Column, Table, is_stored_number};
use crate::decimal::DecimalMarks;
use crate::records::CsvRecord;
use crate::sheet::column_letters;
use crate::{Error, Result, is_error_value};

/// A row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) record: &'a CsvRecord<'a>,
}

impl<'a> Row<'a> {
    /// The line of the file on which the row starts, from 1.
    pub fn line(&self) -> usize {
        self.record.line
    }

    /// The number of cells up to the last that is filled.
    pub fn width(&self) -> usize {
        self.record.cells.len()
    }

    /// The number of cells with the empty ones at the end, which a workbook does not store.
    pub fn written_width(&self) -> Option<usize> {
        self.table.text.sheet().is_none().then_some(self.record.written)
    }

    /// The cells up to the last that is filled.
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &'a str> + Clone + use<'a> {
        self.record.cells.iter().map(Cow::as_ref)
    }

    /// The cell in `column`, unless the cell is empty or the column absent.
    pub fn optional_text(&self, column: impl Into<Option<Column>>) -> Option<&'a str> {
        let cell = self.record.cells.get(column.into()?.0)?;
        Some(cell.as_ref()).filter(|cell| !cell.is_empty())
    }

    /// The cell in `column`, which must be neither empty nor an error such as `#N/A`.
    pub fn text(&self, column: Column) -> Result<&'a str> {
        match self.optional_text(column) {
            None => Err(self.error_in(column, "the cell is empty")),
            Some(cell) if is_error_value(cell) => {
                let cause = format!("cell {} holds the error `{cell:.40}`", self.address(column.0));
                let all =
                    [self.table.header()].into_iter().chain(self.table.rows()).flat_map(|row| {
                        let errors =
                            row.cells().enumerate().filter(|(_, cell)| is_error_value(cell));
                        errors.map(move |(at, _)| row.address(at))
                    });
                let all = Vec::from_iter(all.take(10)).join(", ");
                Err(self
                    .error_in(column, cause)
                    .help(format!("correct or clear the errors in {all}")))
            }
            Some(cell) => Ok(cell),
        }
    }

    /// What a spreadsheet calls the cell at `index`, such as `B7`.
    fn address(&self, index: usize) -> String {
        let left = self.table.text.sheet.as_ref().map_or(0, |sheet| sheet.first_column);
        format!("{}{}", column_letters(left + index as u32), self.line())
    }

    /// The finite number in `column`.
    pub fn number(&self, column: Column) -> Result<f64> {
        self.marks(column).number(self.text(column)?, |message| self.error_in(column, message))
    }

    /// The finite number in `column`, unless the cell is empty or the column absent.
    pub fn optional_number(&self, column: impl Into<Option<Column>>) -> Result<Option<f64>> {
        self.filled(column.into()).map(|column| self.number(column)).transpose()
    }

    /// The finite number in `column`, if the cell holds one.
    pub fn lenient_number(&self, column: Column) -> Option<f64> {
        self.marks(column).lenient(self.optional_text(column)?)
    }

    /// The whole number from 0 in `column`. A spreadsheet's `3.0` or `3,00` is 3.
    pub fn count(&self, column: Column) -> Result<usize> {
        let (number, cell) = (self.number(column)?, self.text(column)?);
        if number.fract() != 0.0 || !(0.0..=f64::from(u32::MAX)).contains(&number) {
            let expected = format!("a whole number from 0 to {}", u32::MAX);
            return Err(self.error_in(column, format!("expected {expected}, found `{cell:.40}`")));
        }
        Ok(number as usize)
    }

    /// The whole number from 0 in `column`, unless the cell is empty or the column absent.
    pub fn optional_count(&self, column: impl Into<Option<Column>>) -> Result<Option<usize>> {
        self.filled(column.into()).map(|column| self.count(column)).transpose()
    }

    fn marks(&self, column: Column) -> DecimalMarks {
        let Table { text, marks, .. } = self.table;
        let cell = self.record.cells.get(column.0);
        if cell.is_some_and(|cell| is_stored_number(text, cell)) {
            marks.with_point()
        } else {
            *marks
        }
    }

    fn filled(&self, column: Option<Column>) -> Option<Column> {
        column.filter(|&column| self.optional_text(column).is_some())
    }

    /// A note that starts with the name of the file and the line of this row.
    pub fn note(&self, message: impl Display) -> String {
        format!("{}:{}: {message}", self.table.file_name(), self.line())
    }

    /// An input error that points at this row.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.table.text.error_on_line(self.record.line, message)
    }

    /// An input error that points at this row and names `column`.
    pub fn error_in(&self, column: Column, message: impl Into<String>) -> Error {
        let message = message.into();
        self.error(match self.table.header().optional_text(column) {
            Some(name) => format!("column `{name:.40}`: {message}"),
            None => format!("column {}: {message}", column.0 + 1),
        })
    }
}
