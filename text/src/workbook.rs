//! Turns a sheet of an `.xlsx` workbook into comma-separated text, with a line for each row.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use crate::file::LARGEST_FILE;
use crate::sheet::BREAK_IN_CELL;
use crate::table::same_name;
use crate::{Error, Result, normalised};

/// The rows and columns that a sheet can have.
const LARGEST_SHEET: (u32, u32) = (1 << 20, 1 << 14);

pub(crate) struct Workbook(Xlsx<Cursor<Vec<u8>>>);

fn damaged(cause: XlsxError) -> Error {
    Error::input(format!("cannot read the workbook: {cause}"))
}

impl Workbook {
    pub(crate) fn open(bytes: Vec<u8>) -> Result<Self> {
        Xlsx::new(Cursor::new(bytes)).map(Self).map_err(damaged)
    }

    /// The names of the sheets of cells, the visible ones first.
    pub(crate) fn sheets(&self) -> Vec<String> {
        let sheets = self.0.sheets_metadata().iter();
        let mut sheets: Vec<_> = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
        sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
        sheets.into_iter().map(|sheet| sheet.name.clone()).collect()
    }

    /// The sheet of this very name, or else one that differs in case and punctuation.
    pub(crate) fn find(&self, name: &str) -> Option<String> {
        let (sheets, name) = (self.sheets(), normalised(name));
        let exact = sheets.iter().find(|sheet| normalised(sheet) == name);
        exact.or_else(|| sheets.iter().find(|sheet| same_name(&normalised(sheet), &name))).cloned()
    }

    pub(crate) fn is_empty(&mut self, sheet: &str) -> bool {
        let Ok(mut reader) = self.0.worksheet_cells_reader(sheet) else { return false };
        std::iter::from_fn(|| reader.next_cell().ok()?)
            .all(|cell| *cell.get_value() == DataRef::Empty)
    }

    /// The text of `sheet`. It begins at the first column that is in use.
    pub(crate) fn text(&mut self, sheet: &str) -> Result<String> {
        let cells = self.cells(sheet)?;
        let left = cells.keys().map(|&(_, column)| column).min().unwrap_or(0);
        let (mut text, mut at) = (String::new(), (0, left));
        for ((row, column), cell) in cells {
            if row > at.0 {
                text.extend((at.0..row).map(|_| '\n'));
                at = (row, left);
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

    /// The filled cells by row and column. One that is merged over several rows is in each.
    fn cells(&mut self, sheet: &str) -> Result<BTreeMap<(u32, u32), String>> {
        let merged = self.0.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
        let mut reader = self.0.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut cells, mut size) = (BTreeMap::new(), 0);
        let mut keep = |cells: &mut BTreeMap<_, _>, at: (u32, u32), text: String| {
            size += text.len() as u64 + 32;
            if size > LARGEST_FILE || at.0 >= LARGEST_SHEET.0 || at.1 >= LARGEST_SHEET.1 {
                return Err(too_large());
            }
            cells.insert(at, text);
            Ok(())
        };
        while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                let cause =
                    format!("the formula in cell {} has no stored value", address(cell.pos));
                return Err(
                    Error::input(cause).help("open the workbook in a spreadsheet, and save it")
                );
            }
            let text = written(&cell.value);
            if !text.is_empty() {
                keep(&mut cells, cell.pos, text)?;
            }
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

/// A cell's name, such as `B7`.
fn address((row, column): (u32, u32)) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", String::from_iter(letters.iter().rev()), u64::from(row) + 1)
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
    if !text.contains([',', ';', '\t', '"', '#', ' ', '\n', '\r']) {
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
        let [room, area, floor] =
            ["room", "area", "floor"].map(|name| table.column(&[name]).unwrap());
        let rows: Vec<_> = table.rows().collect();
        let texts = |column| rows.iter().map(|row| row.text(column).unwrap()).collect::<Vec<_>>();
        assert_eq!(texts(room), ["Café; \"east\"", "Lab\ntwo", "Hall", "Attic"]);
        assert_eq!(texts(floor), ["ground", "ground", "08:30", "true"]);
        assert_eq!([0, 1].map(|row| rows[row].number(area).unwrap()), [1.234, 2.5]);
        for (row, expected) in [
            (2, "list:6: column `Area`: expected a number, found `#N/A`"),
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
            let read = Text::from_workbook("a.xlsx".as_ref(), bytes, None, &["room list"]);
            assert!(read.err().is_none_or(|error| error.is_input()));
        }
    }
}
