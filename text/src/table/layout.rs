//! Works out how a table is laid out: its separator, and which row is its header.

use std::borrow::Cow;

use crate::naming::is_about;
use crate::records::CsvRecord;
use crate::{Text, letters};

const SEPARATORS: [char; 3] = [',', ';', '\t'];

/// How many rows are searched for the header.
pub(super) const TITLE_ROWS: usize = 50;

/// The separators that `text` may have, and the number of records above its content.
pub(super) fn separators(text: &Text) -> (Vec<char>, usize) {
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

pub(super) fn has_title<'a>(cells: impl Iterator<Item = &'a str>, names: &[&str]) -> bool {
    let names = Vec::from_iter(names.iter().map(|name| letters(name)));
    cells.map(letters).any(|title| names.iter().any(|name| is_about(&title, name)))
}

/// How well the likeliest header among the `top` records fits, and its index.
pub(super) fn find_header(
    top: &[CsvRecord],
    required: &[&[&str]],
) -> Option<((usize, usize), usize)> {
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
