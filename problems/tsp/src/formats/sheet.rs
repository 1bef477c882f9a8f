//! What the readers of spreadsheets share.

use heurikit_text::{Column, Table, Text};

/// What a file's one objective is called: its sheet, or else the file.
pub(super) fn objective_name(text: &Text) -> String {
    let name = text.path().file_name().unwrap_or_default().to_string_lossy();
    let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
    text.sheet().unwrap_or(stem).to_owned()
}

/// Whether the titles of the columns head the rows too, as in a matrix whose places are called X and Y.
pub(super) fn is_matrix(table: &Table) -> bool {
    let heads_row = |title| table.rows().any(|row| row.optional_text(Column::at(0)) == Some(title));
    (1..=table.columns().len()).contains(&table.rows().len())
        && table.columns().skip(1).all(|(_, title)| heads_row(title))
}
