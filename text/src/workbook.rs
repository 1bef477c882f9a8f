//! Turns a sheet of an `.xlsx` workbook into comma-separated text, with a line for each row.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::io::{Cursor, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use crate::file::LARGEST_FILE;
use crate::package::Package;
use crate::sheet::{BREAK_IN_CELL, Sheet, column_letters};
use crate::{Error, Result, Text, letters, normalised};

/// The rows and columns that a sheet can have.
const LARGEST_SHEET: (u32, u32) = (1 << 20, 1 << 14);

/// The filled cells of a sheet, by row and column.
type FilledCells = BTreeMap<(u32, u32), String>;

struct Workbook<'a> {
    sheets: Xlsx<Cursor<&'a [u8]>>,
    package: Package<'a>,
}

/// Reads the sheet that is `named`; or else a visible one, which has a `usual` name if any has.
pub(crate) fn read(
    file: &Path,
    bytes: &[u8],
    named: Option<String>,
    usual: &[&str],
) -> Result<Text> {
    let mut book = Workbook::open(bytes).map_err(|error| error.in_file(file))?;
    let (visible, hidden) = book.names();
    let name = match named {
        Some(name) => {
            let all = [&visible[..], &hidden].concat();
            let missing = || Error::input(format!("the workbook has no sheet `{name}`"));
            find(&all, &name).ok_or_else(|| missing().in_file(file).suggest(&name, &all))?
        }
        None => {
            book.warn_of_unread(file, "read only what is visible", &hidden);
            let filled = || visible.iter().position(|sheet| !book.is_empty(sheet));
            match usual.iter().find_map(|name| find(&visible, name)).ok_or_else(filled) {
                Ok(name) => name,
                Err(Some(first)) => {
                    let cause = format!("read the sheet `{}`", visible[first]);
                    book.warn_of_unread(file, &cause, &visible[first + 1..]);
                    visible[first].clone()
                }
                Err(None) => return Err(Error::input("the workbook is empty").in_file(file)),
            }
        }
    };
    let path = format!("{}#{name}", file.display());
    let in_sheet = |error: Error| error.in_file(&path);
    let cells = book.cells(&name).map_err(in_sheet)?;
    book.warn_of_hidden_cells(&path, &name, &cells).map_err(in_sheet)?;
    let first_column = cells.keys().map(|&(_, column)| column).min().unwrap_or(0);
    let mut text = Text::new(&path, joined(cells, first_column).map_err(in_sheet)?);
    text.sheet = Some(Sheet { name, visible, first_column });
    Ok(text)
}

/// The sheet of this very name, or else one that differs in case and punctuation.
fn find(sheets: &[String], name: &str) -> Option<String> {
    let exact = sheets.iter().find(|sheet| normalised(sheet) == normalised(name));
    exact.or_else(|| sheets.iter().find(|sheet| letters(sheet) == letters(name))).cloned()
}

fn joined(cells: FilledCells, first_column: u32) -> Result<String> {
    let (mut text, mut at) = (String::new(), (0, first_column));
    for ((row, column), cell) in cells {
        if row > at.0 {
            text.extend((at.0..row).map(|_| '\n'));
            at = (row, first_column);
        }
        text.extend((at.1..column).map(|_| ','));
        text.push_str(&cell);
        at.1 = column;
        if text.len() as u64 > LARGEST_FILE {
            return Err(too_large());
        }
    }
    Ok(text + "\n")
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!("cannot read the workbook: {cause}"))
}

/// Once, however many runs read the file.
fn warn_once(warning: String) {
    static WARNED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if WARNED.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.clone()) {
        let _ = writeln!(std::io::stderr(), "warning: {warning}");
    }
}

impl<'a> Workbook<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self> {
        let sheets = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        Ok(Self { sheets, package: Package::open(bytes).map_err(damaged)? })
    }

    /// The names of the sheets of cells: the visible ones, and the hidden ones.
    fn names(&self) -> (Vec<String>, Vec<String>) {
        let of_cells =
            self.sheets.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        let those = |is_visible| {
            let sheets =
                of_cells.clone().filter(|it| (it.visible == SheetVisible::Visible) == is_visible);
            sheets.map(|sheet| sheet.name.clone()).collect()
        };
        (those(true), those(false))
    }

    fn is_empty(&mut self, sheet: &str) -> bool {
        let Ok(mut reader) = self.sheets.worksheet_cells_reader(sheet) else { return false };
        std::iter::from_fn(|| reader.next_cell_with_formula().ok()?)
            .all(|cell| cell.value == DataRef::Empty && cell.formula.is_none())
    }

    fn warn_of_unread(&mut self, file: &Path, cause: &str, sheets: &[String]) {
        let unread =
            Vec::from_iter(sheets.iter().map(String::as_str).filter(|it| !self.is_empty(it)));
        if let Some(first) = unread.first() {
            let (file, unread) = (file.display(), unread.join("`, `"));
            warn_once(format!(
                "{file}: {cause}, and not `{unread}`; name one as in \"{file}#{first}\""
            ));
        }
    }

    /// They count, as they do in the sheet's own formulas and when it is saved as CSV.
    fn warn_of_hidden_cells(&mut self, path: &str, sheet: &str, cells: &FilledCells) -> Result<()> {
        let hidden = self.package.hidden(sheet).map_err(damaged)?;
        let (rows, columns): (BTreeSet<u32>, BTreeSet<u32>) = cells.keys().copied().unzip();
        let warn =
            |what: &str, runs: &[[u32; 2]], filled: BTreeSet<u32>, name: fn(u32) -> String| {
                let runs = runs.iter().filter(|[first, last]| first <= last);
                let found = runs.flat_map(|&[first, last]| filled.range(first..=last).copied());
                let mut names = Vec::from_iter(found.take(11).map(name));
                names.iter_mut().skip(10).for_each(|more| *more = "...".to_owned());
                if !names.is_empty() {
                    let names = names.join(", ");
                    warn_once(format!("{path}: hidden {what} are read like the others: {names}"));
                }
            };
        warn("rows", &hidden.rows, rows, |row| (row + 1).to_string());
        warn("columns", &hidden.columns, columns, column_letters);
        Ok(())
    }

    /// One that is merged over several rows is in each.
    fn cells(&mut self, sheet: &str) -> Result<FilledCells> {
        let awaits_calculation = self.package.awaits_calculation().map_err(damaged)?;
        let merged = self.sheets.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
        let mut reader = self.sheets.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut cells, mut size) = (BTreeMap::new(), 0);
        let mut keep = |cells: &mut BTreeMap<_, _>, at: (u32, u32), text: String| {
            size += text.len() as u64 + 32;
            if size > LARGEST_FILE || at.0 >= LARGEST_SHEET.0 || at.1 >= LARGEST_SHEET.1 {
                return Err(too_large());
            }
            cells.insert(at, text);
            Ok(())
        };
        // A library that cannot calculate stores 0 for each formula, unless it is given the value.
        let (mut blanks, mut calculated) = (Vec::new(), BTreeSet::new());
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            let text = written(&cell.value);
            match cell.formula {
                Some(_) if cell.value == DataRef::Empty => return Err(uncalculated(cell.pos)),
                Some(_) if ["", "0", "00:00"].contains(&text.as_str()) => blanks.push(cell.pos),
                Some(_) => calculated.extend([cell.pos.1]),
                None => {}
            }
            if !text.is_empty() {
                keep(&mut cells, cell.pos, text)?;
            }
        }
        if let Some(at) =
            blanks.into_iter().find(|at| awaits_calculation && !calculated.contains(&at.1))
        {
            return Err(uncalculated(at));
        }
        let last_row = cells.last_key_value().map_or(0, |(at, _)| at.0);
        for region in merged {
            let Some(text) = cells.get(&region.start).cloned() else { continue };
            for row in region.start.0 + 1..=region.end.0.min(last_row) {
                keep(&mut cells, (row, region.start.1), text.clone())?;
            }
        }
        Ok(cells)
    }
}

fn too_large() -> Error {
    Error::input("the sheet is larger than the limit of 1 GiB")
}

fn uncalculated((row, column): (u32, u32)) -> Error {
    let cell = format!("{}{}", column_letters(column), u64::from(row) + 1);
    Error::input(format!("the formula in cell {cell} has never been calculated")).help(
        "open the workbook in a spreadsheet and save it; in LibreOffice, press Ctrl+Shift+F9 first",
    )
}

fn written(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::DateTime(moment) => date_or_time(moment),
        DataRef::Error(fault) => quoted(&fault.to_string()),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
    }
}

/// Never the serial number, which would pass for a quantity.
fn date_or_time(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    let seconds = (days * 86_400.0).round() as i64;
    let clock = |seconds: i64| match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (hour, minute, 0) => format!("{hour:02}:{minute:02}"),
        (hour, minute, second) => format!("{hour:02}:{minute:02}:{second:02}"),
    };
    if moment.is_duration() || !(1.0..3e6).contains(&days) {
        return clock(seconds);
    }
    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    match seconds % 86_400 {
        0 => format!("{year}-{month:02}-{day:02}"),
        time => format!("{year}-{month:02}-{day:02} {}", clock(time)),
    }
}

fn quoted(text: &str) -> String {
    let text = text.trim();
    if !text.contains(['.', ',', ';', '\t', '"', '#', ' ', '\n', '\r']) {
        return text.to_owned();
    }
    let text = text.replace("\r\n", "\n").replace(['\n', '\r'], &BREAK_IN_CELL.to_string());
    format!("\"{}\"", text.replace('"', "\"\""))
}

#[cfg(test)]
mod tests {
    use crate::{Table, Text};

    const BOOK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rooms.xlsx");

    #[test]
    fn a_sheet_reads_as_a_table_with_its_own_row_numbers() {
        let named = Text::read(format!("{BOOK}#ROOM-LIST")).unwrap();
        assert_eq!(Text::read(BOOK).unwrap().content(), named.content());
        let table = Table::read(&named, &[&["room"], &["area"]]).unwrap();
        let [room, area, floor] = ["Room", "Area", "Floor"]
            .map(|name| table.columns().find(|(_, title)| *title == name).unwrap().0);
        let rows: Vec<_> = table.rows().collect();
        let texts = |column| rows.iter().map(|row| row.text(column).unwrap()).collect::<Vec<_>>();
        assert_eq!(texts(room), ["Café; \"east\"", "Lab\ntwo", "Hall", "Attic"]);
        assert_eq!(texts(floor), ["ground", "ground", "08:30", "true"]);
        assert_eq!([0, 1].map(|row| rows[row].number(area).unwrap()), [1.234, 2.5]);
        for (row, expected) in [
            (2, "list:6: column `Area`: cell C6 holds the error `#N/A`"),
            (3, "found `2025-09-01`"),
        ] {
            let message = rows[row].number(area).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }

    #[test]
    fn faults_name_the_sheet_or_the_cell() {
        let fault = |text: crate::Result<Text>| text.unwrap_err().to_string();
        assert!(
            fault(Text::read(format!("{BOOK}#Room lust"))).contains("did you mean `Room list`")
        );
        assert!(
            fault(Text::read_sheet(BOOK, &["sums"])).contains("#Sums: the formula in cell AB2")
        );
    }

    #[test]
    fn damaged_workbooks_are_read_or_refused() {
        let sound = std::fs::read(BOOK).unwrap();
        for at in (0..sound.len()).step_by(29) {
            let mut bytes = sound.clone();
            bytes[at] ^= 1 << (at % 8);
            let read = super::read("a.xlsx".as_ref(), &bytes, None, &["room list"]);
            assert!(read.err().is_none_or(|error| error.is_input()));
        }
    }
}
