//! Splits delimited text into records, and writes records that a spreadsheet opens safely.
//!
//! `csv-core` splits and quotes, cell by cell, so that our policies see how each was written: a
//! quote left open, which would swallow rows in silence, is an error; spaces may stand around a
//! quoted cell; and no cell that we write can become a formula.

use std::borrow::Cow;
use std::fmt::{Display, Write as _};

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use crate::file::BYTE_ORDER_MARK;
use crate::sheet::BREAK_IN_CELL;
use crate::{Result, Text};

/// The first characters that make a spreadsheet run a cell as a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// The trimmed cells of a row, without the empty ones at its end.
#[derive(Clone, Debug)]
pub(crate) struct CsvRecord<'a> {
    pub(crate) line: usize,
    /// Those that were not quoted are borrowed.
    pub(crate) cells: Vec<Cow<'a, str>>,
    /// The number of cells, with the empty ones at the end.
    pub(crate) written: usize,
}

/// The records of a text that are not blank.
pub(crate) struct CsvRecords<'a> {
    text: &'a Text,
    rest: &'a str,
    line: usize,
    separator: char,
    reader: Reader,
    /// The content of the last cell.
    buffer: Vec<u8>,
}

impl<'a> CsvRecords<'a> {
    /// The `separator` is ASCII.
    pub(crate) fn new(text: &'a Text, separator: char) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator as u8)
            .terminator(Terminator::Any(b'\n'))
            .build();
        let rest = text.content().trim_start_matches(BYTE_ORDER_MARK);
        Self { text, rest, line: 1, separator, reader, buffer: vec![0; rest.len() + 1] }
    }

    fn skip_spaces(&mut self) {
        let ends = [self.separator, '\n'];
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() && !ends.contains(&c));
    }

    /// The next cell, and whether it is the last of its record.
    fn cell(&mut self) -> Result<(Cow<'a, str>, bool)> {
        let (outcome, read, length) =
            self.reader.read_field(self.rest.as_bytes(), &mut self.buffer);
        let (raw, rest) = self.rest.split_at(read);
        let opened = self.line;
        (self.rest, self.line) = (rest, opened + raw.matches('\n').count());
        let (raw, is_last) = match outcome {
            ReadFieldResult::Field { record_end } if read > 0 => (&raw[..read - 1], record_end),
            _ => (raw, true),
        };
        let Some(quoted) = raw.trim_end().strip_prefix('"') else {
            return Ok((Cow::Borrowed(without_guard(raw.trim_end())), is_last));
        };
        if quoted.strip_suffix('"').is_none_or(|inside| inside.replace("\"\"", "").contains('"')) {
            let cause = "a quote opens here and does not close at the end of a cell";
            let error = self.text.error_on_line(opened, cause);
            return Err(error.help("write a quote inside a quoted cell twice"));
        }
        let cell = String::from_utf8_lossy(&self.buffer[..length]);
        Ok((Cow::Owned(without_guard(cell.trim()).replace(BREAK_IN_CELL, "\n")), is_last))
    }

    fn record(&mut self) -> Result<CsvRecord<'a>> {
        let mut record = CsvRecord { line: self.line, cells: Vec::new(), written: 0 };
        self.skip_spaces();
        // The reader would pass over an empty line as a part of the next cell.
        if let Some(rest) = self.rest.strip_prefix('\n') {
            (self.rest, self.line) = (rest, self.line + 1);
            return Ok(record);
        }
        loop {
            let (cell, is_last) = self.cell()?;
            record.cells.push(cell);
            if is_last {
                break;
            }
            self.skip_spaces();
        }
        record.written = record.cells.len();
        while record.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Ok(record)
    }
}

impl<'a> Iterator for CsvRecords<'a> {
    type Item = Result<CsvRecord<'a>>;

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
/// takes off again. Numbers, negative ones too, stay numbers. Text that is not all ASCII starts
/// with a byte-order mark, without which Excel garbles its accents.
///
/// ```
/// # use heurikit_text::CsvWriter;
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
            let cell = self.out.split_off(start);
            let mut inside = vec![0; 2 * cell.len()];
            let (_, _, length) = csv_core::quote(cell.as_bytes(), &mut inside, b'"', b'"', true);
            let _ = write!(self.out, "\"{}\"", String::from_utf8_lossy(&inside[..length]));
        }
        self
    }

    /// Ends the current row.
    pub fn end_row(&mut self) -> &mut Self {
        self.out.push('\n');
        self.in_row = false;
        self
    }

    /// Adds `cells` to the current row.
    pub fn cells(&mut self, cells: impl IntoIterator<Item: Display>) -> &mut Self {
        cells.into_iter().fold(self, Self::cell)
    }

    /// Adds `cells` to the current row and ends it.
    pub fn row(&mut self, cells: impl IntoIterator<Item: Display>) -> &mut Self {
        self.cells(cells).end_row()
    }

    /// The text.
    pub fn finish(mut self) -> String {
        if !self.out.is_ascii() {
            self.out.insert(0, BYTE_ORDER_MARK);
        }
        self.out
    }
}
