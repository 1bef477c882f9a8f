//! Reads CSV as spreadsheets and people save it.

mod layout;
mod row;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use layout::{TITLE_ROWS, find_header, has_title, separators};
pub use row::Row;

use crate::decimal::DecimalMarks;
use crate::records::{CsvRecord, CsvRecords};
use crate::{Error, Result, Text, is_error_value, is_total, letters, normalised};

/// The rows under a header, in a file separated by commas, semicolons or tabs.
///
/// A `sep=` line, a title above the header, blank rows and space around cells are skipped. Column
/// names match whatever their case, spaces and punctuation. Numbers may have a decimal comma.
/// Cells are [`normalised`].
///
/// ```
/// # use heurikit_text::{Table, Text};
/// const FROM: &[&str] = &["from", "source"];
/// const DELAY: &[&str] = &["delay", "latency"];
/// let text = Text::new("links.csv", "Our network\n\nSource;Delay\nOslo;1,5\n");
/// let table = Table::read(&text, &[FROM, DELAY])?;
/// let (from, delay) = (table.column(FROM)?, table.column(DELAY)?);
/// for row in table.rows() {
///     assert_eq!((row.text(from)?, row.number(delay)?), ("Oslo", 1.5));
/// }
/// # Ok::<(), heurikit_text::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table<'a> {
    text: &'a Text,
    header: CsvRecord<'a>,
    pub(crate) records: Vec<CsvRecord<'a>>,
    marks: DecimalMarks,
}

/// A column of a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(usize);

impl Column {
    /// The column at `index`, from 0.
    pub fn at(index: usize) -> Self {
        Self(index)
    }
}

impl<'a> Table<'a> {
    /// Reads the table whose header has every `required` column. Each is a list of the names it
    /// may go by, the usual one first.
    ///
    /// With nothing required, the header is the first row that is as wide as most rows are.
    pub fn read(text: &'a Text, required: &[&[&str]]) -> Result<Self> {
        let (separators, start) = separators(text);
        let best = separators.iter().rev().filter_map(|&separator| {
            let top = CsvRecords::new(text, separator).skip(start).take(TITLE_ROWS);
            let top: Vec<_> = top.map_while(Result::ok).collect();
            find_header(&top, required).map(|(fit, index)| (fit, index, separator))
        });
        let (_, index, separator) = best.max_by_key(|found| found.0).unwrap_or(((0, 0), 0, ','));
        let mut table = Self::split(text, separator, start + index)?;
        table.header = table.records.remove(0);
        if let Some(names) = required.iter().find(|names| !has_title(table.header().cells(), names))
        {
            return Err(table.no_column(names));
        }
        table.check_widths(separator)?;
        Ok(table)
    }

    /// Whether one of the first lines of `text` is a header with every `required` column.
    pub fn has_header(text: &Text, required: &[&[&str]]) -> bool {
        text.lines().take(TITLE_ROWS).any(|line| {
            required.iter().all(|names| has_title(line.text.split([',', ';', '\t', '|']), names))
        })
    }

    /// Reads every line that is not blank as a row, of any width, with no header: for a matrix.
    pub fn grid(text: &'a Text) -> Result<Self> {
        let (separators, start) = separators(text);
        // Decimal commas leave a row of semicolons with more commas than those, so commas come last.
        let splits = |&separator: &char| {
            let top = CsvRecords::new(text, separator).skip(start).take(TITLE_ROWS);
            let widths: Result<Vec<_>> = top.map(|record| Ok(record?.written)).collect();
            widths.is_ok_and(|widths| {
                2 * widths.iter().filter(|&&wide| wide > 1).count() >= widths.len()
            })
        };
        Self::split(text, separators.iter().copied().rfind(splits).unwrap_or(separators[0]), start)
    }

    /// The records after the first `skipped`, of which there is at least one, under an empty header.
    fn split(text: &'a Text, separator: char, skipped: usize) -> Result<Self> {
        let mut records = CsvRecords::new(text, separator).collect::<Result<Vec<_>>>()?;
        for cell in records.iter_mut().flat_map(|record| &mut record.cells) {
            if let Cow::Owned(composed) = normalised(cell) {
                *cell = Cow::Owned(composed);
            }
        }
        records.drain(..skipped.min(records.len()));
        let line = records.first().ok_or_else(|| text.error("the file is empty"))?.line;
        let cells = records.iter().flat_map(|record| &record.cells);
        let typed = cells.filter(|cell| cell.contains(['.', ',']) && !is_stored_number(text, cell));
        let marks = DecimalMarks::of(typed.map(Cow::as_ref), separator);
        Ok(Self { text, header: CsvRecord { line, cells: Vec::new(), written: 0 }, records, marks })
    }

    /// A note that names the columns which have content and are not among the `used`, if any.
    pub fn unused_columns(&self, used: impl IntoIterator<Item = Column>) -> Option<String> {
        let used: Vec<Column> = used.into_iter().collect();
        let is_filled = |column| self.rows().any(|row| row.optional_text(column).is_some());
        let unused =
            self.columns().filter(|&(column, _)| !used.contains(&column) && is_filled(column));
        let names = unused.map(|(column, name)| match name {
            "" => format!("number {}", column.0 + 1),
            name => format!("`{name:.40}`"),
        });
        let names: Vec<String> = names.collect();
        (!names.is_empty())
            .then(|| format!("{}: columns not used: {}", self.file_name(), names.join(", ")))
    }

    fn file_name(&self) -> Cow<'_, str> {
        self.text.path().file_name().unwrap_or_default().to_string_lossy()
    }

    fn check_widths(&self, separator: char) -> Result<()> {
        let width = self.header.cells.len();
        let Some(row) = self.rows().find(|row| row.record.cells.len() > width) else {
            return Ok(());
        };
        let found = row.record.cells.len();
        let advice = match separator {
            ',' => "put quotes around a cell that holds a comma, a decimal comma too",
            _ => "name every column, and put quotes around a cell that holds the separator",
        };
        Err(row.error(format!("the row has {found} cells and the header {width}")).help(advice))
    }

    /// The column that goes by one of `names`.
    pub fn column(&self, names: &[&str]) -> Result<Column> {
        self.optional_column(names)?.ok_or_else(|| self.no_column(names))
    }

    pub(crate) fn no_column(&self, names: &[&str]) -> Error {
        let usual = names.first().copied().unwrap_or_default();
        let error = self.header().error(format!("the header has no `{usual}` column"));
        error.help(format!("name one column any of: {}", names.join(", ")))
    }

    /// `column`, unless one of its cells holds a spreadsheet's error such as `#N/A`. A column that
    /// is found by name has passed this check.
    pub fn checked(&self, column: Column) -> Result<Column> {
        let has_error = |row: &Row| row.optional_text(column).is_some_and(is_error_value);
        let mut faulty = self.rows().filter(has_error).filter(|row| !row.cells().any(is_total));
        faulty.try_for_each(|row| row.text(column).map(drop)).map(|()| column)
    }

    /// The column that goes by one of `names`, if any; an earlier name wins over a later one.
    pub fn optional_column(&self, names: &[&str]) -> Result<Option<Column>> {
        for name in names {
            let wanted = letters(name);
            let mut found = self.columns().filter(|(_, title)| letters(title) == wanted);
            match (found.next(), found.next()) {
                (Some((column, _)), None) => return self.checked(column).map(Some),
                (Some(_), Some(_)) => {
                    return Err(self.header().error(format!("two columns are named `{name}`")));
                }
                (None, _) => {}
            }
        }
        Ok(None)
    }

    /// Every column, with its name as the header spells it.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (Column, &str)> + Clone {
        self.header.cells.iter().enumerate().map(|(index, name)| (Column(index), name.as_ref()))
    }

    /// The header as a row: for errors about it, and for files that may have data in its place.
    pub fn header(&self) -> Row<'_> {
        Row { table: self, record: &self.header }
    }

    /// The rows under the header that are not blank.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        self.records.iter().map(|record| Row { table: self, record })
    }
}

/// Whether a cell with a mark is a number of a workbook. Its text has such cells in quotes.
#[expect(clippy::ptr_arg, reason = "a cell that was not quoted is borrowed")]
fn is_stored_number(text: &Text, cell: &Cow<str>) -> bool {
    text.sheet().is_some() && matches!(cell, Cow::Borrowed(_))
}
