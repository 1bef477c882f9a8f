//! How a path names a sheet of a workbook: `school.xlsx#Rooms`.

use std::path::{Path, PathBuf};

/// Stands for a line break inside a cell, so that each row of a sheet is one line of its text.
pub(crate) const BREAK_IN_CELL: char = '\u{2028}';

/// The file that `path` means, and the sheet that it names. A file of that very name comes first.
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
