//! Splits delimited text into records, and writes records that a spreadsheet opens safely.
//!
//! The splitter is stricter than RFC 4180 readers usually are about a quote left open, which
//! swallows rows in silence, and more lenient about spaces around a quoted cell.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};
use std::io;

use super::Text;
use crate::Result;

/// The first characters that make a spreadsheet run a cell as a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// The trimmed cells of a row, without the empty ones at its end.
#[derive(Clone, Debug)]
pub(super) struct Record<'a> {
    pub(super) line: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
}

/// The records of a text that are not blank.
pub(super) struct Records<'a> {
    text: &'a Text,
    rest: &'a str,
    line: usize,
    separator: char,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a Text, separator: char) -> Self {
        Self { text, rest: text.content(), line: 1, separator }
    }

    fn skip_spaces(&mut self) {
        let ends = [self.separator, '\n'];
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && !ends.contains(&c));
    }

    fn cell(&mut self) -> Cow<'a, str> {
        let end = self.rest.find([self.separator, '\n']).unwrap_or(self.rest.len());
        let (cell, rest) = self.rest.split_at(end);
        self.rest = rest;
        Cow::Borrowed(without_guard(cell.trim_end()))
    }

    fn quoted_cell(&mut self) -> Result<Cow<'a, str>> {
        let (text, opened) = (self.text, self.line);
        let unclosed = || {
            text.error_on_line(opened, "a quote opens here and does not close at the end of a cell")
                .help("write a quote inside a quoted cell twice")
        };
        let mut cell = String::new();
        while let Some(inside) = self.rest.strip_prefix('"') {
            let (part, rest) = inside.split_once('"').ok_or_else(unclosed)?;
            cell.push_str(part);
            cell.extend(rest.starts_with('"').then_some('"'));
            self.rest = rest;
        }
        self.line += cell.matches('\n').count();
        if !self.cell().is_empty() {
            return Err(unclosed());
        }
        Ok(Cow::Owned(without_guard(cell.trim()).to_owned()))
    }

    fn record(&mut self) -> Result<Record<'a>> {
        let mut record = Record { line: self.line, cells: Vec::new() };
        loop {
            self.skip_spaces();
            let cell = if self.rest.starts_with('"') { self.quoted_cell()? } else { self.cell() };
            record.cells.push(cell);
            let mut after = self.rest.chars();
            let end = after.next();
            self.rest = after.as_str();
            if end != Some(self.separator) {
                break;
            }
        }
        self.line += 1;
        while record.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(record)
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.record() {
                Ok(record) if record.cells.is_empty() => {}
                Ok(record) => return Some(Ok(record)),
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error));
                }
            }
        }
        None
    }
}

fn looks_like_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'').trim_start().starts_with(FORMULA_STARTS)
}

/// Undoes the apostrophe with which [`CsvWriter`] disarms a formula.
fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

/// Builds comma-separated text in which no cell can become a spreadsheet formula.
///
/// Text that starts with `=`, `+`, `-` or `@` gains an apostrophe, which [`Table`](super::Table)
/// takes off again. Numbers, negative ones too, stay numbers.
///
/// ```
/// # use heurikit_framework::text::CsvWriter;
/// let mut csv = CsvWriter::new();
/// csv.row(["name", "gain"]);
/// csv.cell("=A1").cell(-2.5).end_row();
/// assert_eq!(csv.finish(), "name,gain\n'=A1,-2.5\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct CsvWriter {
    out: String,
    in_row: bool,
}

impl CsvWriter {
    /// A writer with no rows yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a cell to the current row.
    pub fn cell(&mut self, value: impl Display) -> &mut Self {
        if std::mem::replace(&mut self.in_row, true) {
            self.out.push(',');
        }
        let start = self.out.len();
        let _ = write!(self.out, "{value}");
        let cell = &self.out[start..];
        if looks_like_formula(cell) && !cell.parse().is_ok_and(f64::is_finite) {
            self.out.insert(start, '\'');
        }
        // Semicolons and tabs separate cells in other locales, so they are quoted too.
        if self.out[start..].contains([',', ';', '\t', '"', '\n', '\r']) {
            let cell = self.out.split_off(start).replace('"', "\"\"");
            let _ = write!(self.out, "\"{cell}\"");
        }
        self
    }

    /// Ends the current row.
    pub fn end_row(&mut self) -> &mut Self {
        self.out.push('\n');
        self.in_row = false;
        self
    }

    /// Adds `cells` to the current row and ends it.
    pub fn row(&mut self, cells: impl IntoIterator<Item: Display>) -> &mut Self {
        for cell in cells {
            self.cell(cell);
        }
        self.end_row()
    }

    /// Moves the text so far to `out`, so that a large file need not be held in memory.
    pub fn drain_into(&mut self, out: &mut dyn io::Write) -> io::Result<()> {
        out.write_all(self.out.as_bytes())?;
        self.out.clear();
        Ok(())
    }

    /// The text.
    pub fn finish(self) -> String {
        self.out
    }
}
