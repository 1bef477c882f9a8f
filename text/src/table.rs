//! Reads CSV as spreadsheets and people save it.

use std::borrow::Cow;
use std::fmt::Display;

use crate::decimal::DecimalMarks;
use crate::naming::is_about;
use crate::records::{CsvRecord, CsvRecords};
use crate::sheet::column_letters;
use crate::{Error, Result, Text, is_error_value, is_total, letters, normalised};

const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// How many rows are searched for the header.
const TITLE_ROWS: usize = 50;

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

/// A row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    table: &'a Table<'a>,
    record: &'a CsvRecord<'a>,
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

/// Whether a cell with a mark is a number of a workbook. Its text has such cells in quotes.
#[expect(clippy::ptr_arg, reason = "a cell that was not quoted is borrowed")]
fn is_stored_number(text: &Text, cell: &Cow<str>) -> bool {
    text.sheet().is_some() && matches!(cell, Cow::Borrowed(_))
}

/// The separators that `text` may have, and the number of records above its content.
fn separators(text: &Text) -> (Vec<char>, usize) {
    match declared_separator(text) {
        _ if text.sheet().is_some() => (vec![','], 0),
        Some(separator) => (vec![separator], 1),
        None => (SEPARATORS.to_vec(), 0),
    }
}

/// Excel's `sep=;` on the first line.
fn declared_separator(text: &Text) -> Option<char> {
    let line = text.content().lines().find(|line| !line.trim().is_empty())?;
    let (key, value) = line.trim_matches([' ', '"']).split_once('=')?;
    let separator = value.chars().next().filter(|c| c.is_ascii_punctuation() || *c == '\t');
    separator.filter(|_| key.eq_ignore_ascii_case("sep"))
}

fn has_title<'a>(cells: impl Iterator<Item = &'a str>, names: &[&str]) -> bool {
    let names = Vec::from_iter(names.iter().map(|name| letters(name)));
    cells.map(letters).any(|title| names.iter().any(|name| is_about(&title, name)))
}

/// How well the likeliest header among the `top` records fits, and its index.
fn find_header(top: &[CsvRecord], required: &[&[&str]]) -> Option<((usize, usize), usize)> {
    let width = |record: &CsvRecord| record.cells.len();
    if required.is_empty() {
        let rows_as_wide = |wide| top.iter().filter(|record| width(record) == wide).count();
        let usual = top.iter().map(width).max_by_key(|&wide| (rows_as_wide(wide), wide))?;
        let index = top.iter().position(|record| width(record) >= usual)?;
        // Decimal commas split rows as evenly as semicolons do, but they leave the semicolons
        // inside the cells.
        let split = top[index..].iter().all(|record| {
            !record.cells.iter().any(|c| matches!(c, Cow::Borrowed(c) if c.contains([';', '\t'])))
        });
        return Some(((usize::from(split && usual > 1), rows_as_wide(usual) * usual), index));
    }
    let fit = |record: &CsvRecord| {
        let has = |names: &&&[&str]| has_title(record.cells.iter().map(Cow::as_ref), names);
        (required.iter().filter(has).count(), width(record))
    };
    top.iter().map(fit).zip(0..top.len()).rev().max_by_key(|&(fit, _)| fit)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::CsvWriter;

    const ROOM: &[&str] = &["room", "room name"];
    const AREA: &[&str] = &["area"];

    fn rooms(content: &str) -> Result<Vec<(String, f64)>> {
        let text = Text::new("rooms.csv", content);
        let table = Table::read(&text, &[ROOM, AREA])?;
        let (room, area) = (table.column(ROOM)?, table.column(AREA)?);
        table.rows().map(|row| Ok((row.text(room)?.to_owned(), row.number(area)?))).collect()
    }

    #[test]
    fn every_way_to_save_a_table_reads_alike() {
        for content in [
            "room,area\n\"Hall, east\",1.5\nLab,1200",
            "Rooms, 2025;;\n;;\n ROOM_NAME ; Area ;\r\nHall, east;1,5;\r\n;;\r\nLab;1.200,0;\r\n",
            "sep=|\nroom|area\nHall, east|1,5\nLab|1,200.0\n",
            "Room\n\narea\troom\n1.5\tHall, east\n\n1.2e3\tLab\n",
            "room, area\n \"Hall, east\" , \"1,5\"\nLab, 1200\n",
        ] {
            let expected = [("Hall, east".to_owned(), 1.5), ("Lab".to_owned(), 1200.0)];
            assert_eq!(rooms(content).unwrap(), expected, "{content}");
        }
    }

    #[test]
    fn faults_name_their_place() {
        for (content, expected) in [
            ("", "rooms.csv: the file is empty"),
            ("Title\nroom,size\nA,1", "rooms.csv:2: the header has no `area` column"),
            ("room,area,Area\nA,1,2", "rooms.csv:1: two columns are named `area`"),
            ("room,area\n\nA,1,5", "rooms.csv:3: the row has 3 cells and the header 2"),
            ("room,area\n\"A\nB\",1\nC,NaN", "rooms.csv:4: column `area`: expected a number"),
            ("room,area\n \n\nA,1\n\n\"B\"x,1", "rooms.csv:6: a quote opens here"),
            ("room,area\nA,\"1\"\",", "rooms.csv:2: a quote opens here"),
            ("room,area\nA", "rooms.csv:2: column `area`: the cell is empty"),
            ("room,area\n\"A,1\nB,2\n", "rooms.csv:2: a quote opens here"),
            ("room,area\n\"A,1\n\"B\",2\n", "rooms.csv:2: a quote opens here"),
            ("room,area\nA,\"1,200\"", "rooms.csv:2: column `area`: `1,200` may have"),
            ("room;area\nA;1.200\nB;0,5", "rooms.csv:2: column `area`: `1.200` may have"),
        ] {
            let message = rooms(content).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{content}: {message}");
        }
    }

    #[test]
    fn a_name_has_one_spelling() {
        let read = rooms("room,area\nCafe\u{301},1\n\"Caf\u{e9}\",1").unwrap();
        assert_eq!(read[0], read[1]);
    }

    #[test]
    fn other_cells_settle_a_doubtful_mark() {
        for content in ["room;area\nA;1.200\nB;0.5", "room\tarea\nA\t1,200\nB\t0,5"] {
            assert_eq!(rooms(content).unwrap()[0].1, 1.2, "{content}");
        }
    }

    #[test]
    fn a_header_of_unknown_names_is_found_under_a_title() {
        for content in ["Front\nf1,f2\n1.5,2.5\n3.5,4.5", "Front\nf1;f2\n1,5;2,5\n3,5;4,5"] {
            let text = Text::new("front.csv", content);
            let table = Table::read(&text, &[]).unwrap();
            let columns: Vec<_> = table.columns().collect();
            assert_eq!(columns, [(Column(0), "f1"), (Column(1), "f2")]);
            assert_eq!(table.rows().last().unwrap().number(Column(1)).unwrap(), 4.5);
        }
    }

    #[test]
    fn only_text_beyond_ascii_has_a_byte_order_mark() {
        for (name, expected) in [("Zoe", "Zoe\n"), ("Zoë", "\u{feff}Zoë\n")] {
            let mut csv = CsvWriter::new();
            csv.row([name]);
            assert_eq!(csv.finish(), expected);
        }
    }

    #[test]
    fn totals_and_unused_columns_are_named() {
        let text = Text::new("in/rooms.csv", "room,area,floor,empty\nA,1,2\nTotal:,1\n");
        let mut table = Table::read(&text, &[ROOM]).unwrap();
        assert_eq!(table.drop_totals(|_| false), ["rooms.csv:3: left out the row `Total:`"]);
        assert_eq!(table.rows().len(), 1);
        let note = table.unused_columns([Column(0), Column(1)]).unwrap();
        assert_eq!(note, "rooms.csv: columns not used: `floor`");
    }

    #[test]
    fn formulas_are_disarmed_and_numbers_are_not() {
        let mut csv = CsvWriter::new();
        csv.row(["=1+1", "-2e-3", "-2+3", " @x", "a;=b"]);
        assert_eq!(csv.finish(), "'=1+1,-2e-3,'-2+3,' @x,\"a;=b\"\n");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn what_is_written_is_read_back(name in "[a=+@',;\"é-][a=',;\"\n\t é-]{0,6}[a\"',]", area in -1e9..1e9) {
            let mut csv = CsvWriter::new();
            csv.row(["room", "area"]).cell(&name).cell(area).end_row();
            prop_assert_eq!(rooms(&csv.finish()).unwrap(), [(name, area)]);
        }

        #[test]
        fn no_text_panics(content in "(room|area|sep=|[,;\t\n\"'=.1é -]){0,40}") {
            let text = Text::new("rooms.csv", content.as_str());
            for error in [rooms(&content).err(), Table::read(&text, &[]).err()].iter().flatten() {
                prop_assert!(error.to_string().starts_with("rooms.csv"));
            }
        }
    }
}
