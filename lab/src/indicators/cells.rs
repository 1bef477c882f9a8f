//! Splits the lines of a point file into cells, and tells numbers from remarks.

use heurikit_framework::Result;
use heurikit_text::{Line, Marks};

/// Whether `cell` is text, and neither a number, nor a mistyped one, nor a missing one.
fn is_remark(cell: &str) -> bool {
    !is_numeric(cell)
        && !cell.starts_with(|first: char| first.is_ascii_digit() || "#\"".contains(first))
        && !["na", "n/a", "null", "none"].iter().any(|missing| cell.eq_ignore_ascii_case(missing))
}

/// Whether the filled `cells` of a column are text: one is a remark, and none is a number.
pub(super) fn are_remarks<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    cells.clone().any(is_remark) && !cells.any(is_numeric)
}

/// For each column, of which there is at least one, whether it holds remarks.
pub(super) fn remark_columns(lines: &[Line], separator: Separator) -> Vec<bool> {
    // Whether it has a remark, and whether it has a number.
    let mut found = vec![(false, false)];
    for (at, cell) in lines.iter().flat_map(|line| separator.cells(line.text).enumerate()) {
        found.resize(found.len().max(at + 1), (false, false));
        if !found[at].1 && !cell.is_empty() {
            found[at] = (found[at].0 || is_remark(cell), is_numeric(cell));
        }
    }
    found.into_iter().map(|(has_remark, has_number)| has_remark && !has_number).collect()
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Space,
    Mark(char),
}

impl Separator {
    /// Excel's `sep=;`.
    pub(super) fn declared(line: &str) -> Option<Self> {
        let (key, value) = line.trim_matches('"').split_once('=')?;
        let mark = value.chars().next().filter(char::is_ascii_punctuation);
        key.eq_ignore_ascii_case("sep").then(|| mark.map_or(Self::Space, Self::Mark))
    }

    /// The separator of a line of numbers. In `1,5 2,5` and in `"1,5"` the commas are decimal marks.
    pub(super) fn of(line: &str) -> Self {
        let line = Vec::from_iter(without_comment(line).split('"').step_by(2)).join("0");
        let words = || line.split_whitespace();
        let spaced = words().nth(1).is_some()
            && words().all(|word| !word.starts_with(',') && !word.ends_with(','));
        match (line.contains(';'), line.contains(',') && !spaced) {
            (true, _) => Self::Mark(';'),
            (false, true) => Self::Mark(','),
            (false, false) => Self::Space,
        }
    }

    /// The cells of a line, up to a comment.
    pub(super) fn cells(self, line: &str) -> impl Iterator<Item = &str> {
        let separates = move |c: char| match self {
            Self::Space => c.is_whitespace(),
            Self::Mark(mark) => c == mark,
        };
        let mut is_quoted = false;
        let ends_cell = move |c: char| {
            is_quoted ^= c == '"';
            !is_quoted && separates(c)
        };
        let line = without_comment(line).trim_end_matches(|c| separates(c) || c == ' ');
        let cells = line.split(ends_cell);
        let cells = cells.filter(move |cell| self != Self::Space || !cell.is_empty());
        cells.map(str::trim).map(unquoted)
    }
}

fn without_comment(line: &str) -> &str {
    line.split_once(" #").map_or(line, |(cells, _)| cells)
}

fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell, str::trim)
}

pub(super) fn is_numeric(cell: &str) -> bool {
    cell.replace(['.', ','], "").parse::<f64>().is_ok()
}

/// The decimal marks of the cells, by the rules of a [`Table`].
pub(super) fn decimal_marks(lines: &[Line], separator: Separator) -> Result<Marks> {
    let cells = || lines.iter().flat_map(|line| separator.cells(line.text).map(move |c| (line, c)));
    let cells = || cells().filter(|(_, cell)| is_numeric(cell));
    let with = |mark: char| cells().filter(move |(_, cell)| cell.contains(mark));
    // Between mere spaces, `1,5 2.5` may as well be three values.
    if separator == Separator::Space
        && let Some((line, cell)) = with(',').find(|(line, _)| !line.text.contains(['\t', '"']))
        && with('.').next().is_some()
    {
        let message = format!("the comma in `{cell:.40}` may be a decimal mark or a separator");
        return Err(line.error(message).help("use one decimal mark, and no thousands marks"));
    }
    let marked = cells().map(|(_, cell)| cell).filter(|cell| cell.contains(['.', ',']));
    Ok(Marks::of(marked, if let Separator::Mark(mark) = separator { mark } else { ' ' }))
}
