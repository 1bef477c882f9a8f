//! What spreadsheets call their sheets, their cells and their errors.

use std::path::{Path, PathBuf};

/// Stands for a line break inside a cell, so that each row of a sheet is one line of its text.
pub(crate) const BREAK_IN_CELL: char = '\u{2028}';

/// The sheet of a workbook that a text comes from.
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub(crate) name: String,
    /// The names of the workbook's visible sheets.
    pub(crate) visible: Vec<String>,
    /// The column with which the text begins, from 0.
    pub(crate) first_column: u32,
}

/// The letters of a column, which counts from 0.
pub(crate) fn column_letters(column: u32) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = places.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    letters.iter().rev().collect()
}

/// Whether `cell` is what a spreadsheet shows for a failed formula, such as `#N/A` or `#REF!`.
pub fn is_error_value(cell: &str) -> bool {
    const UNMARKED: [&str; 7] = ["N/A", "NV", "N/D", "N/B", "N/V", "Н/Д", "GETTING_DATA"];
    let Some(code) = cell.strip_prefix('#') else {
        return cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    };
    // Each language has its own words, which are in capitals and end in a mark.
    let is_marked = code.len() > 3 && code.ends_with(['!', '?']) && code == code.to_uppercase();
    is_marked || UNMARKED.contains(&code)
}

/// The file that `path` means, and the sheet that it names, as in `school.xlsx#Rooms`. A file of
/// that very name comes first.
pub fn file_and_sheet(path: &Path) -> (PathBuf, Option<String>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let lower = name.to_ascii_lowercase();
    let end = [".xlsx#", ".xlsm#"].iter().find_map(|mark| Some(lower.find(mark)? + mark.len()));
    match end.filter(|_| !path.exists()) {
        Some(end) => (path.with_file_name(&name[..end - 1]), Some(name[end..].to_owned())),
        None => (path.to_owned(), None),
    }
}

/// Whether `bytes` are a zip archive with the parts of a workbook.
pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") && bytes.windows(11).any(|name| name == b"xl/workbook")
}
