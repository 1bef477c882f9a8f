//! Finds the points in a table: its header, and which rows and columns hold them.

use heurikit_framework::Result;
use heurikit_text::{Column, Row, Table, Text, counted, is_error_value, is_identifier, is_numeric};

use super::points::Points;

/// What a `front.csv` calls the column after the objectives, if it has one.
pub(super) const VIOLATION: [&str; 2] = ["violation", "constraint_violation"];

/// What a column is to a reader that knows which titles to expect.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Value,
    /// It says which run a point is of.
    Run,
    Unused,
}

/// Gives the role of each of a header's titles.
pub(crate) type Roles<'a> = &'a mut dyn FnMut(&[&str]) -> Vec<Role>;

pub(super) struct PointRows {
    pub(super) names: Vec<String>,
    pub(super) points: Points,
    /// The index of each set's first point.
    pub(super) starts: Vec<usize>,
    /// Each point's cell in the column of runs, if there is one.
    pub(super) runs: Vec<String>,
    pub(super) is_infeasible: bool,
    pub(super) notes: Vec<String>,
}

/// With `roles`, the file is never taken for a `front.csv`, and empty lines part sets under a header too.
pub(super) fn read(text: &Text, roles: Option<Roles>) -> Result<PointRows> {
    let empty = || text.error("the file holds no points").help("write a line of numbers a point");
    let cells = delimited(text)?.ok_or_else(empty)?;
    let mut table = Table::grid(&cells)?;
    let mut notes = table.drop_totals(|_| true);
    let rows = Vec::from_iter(table.rows());
    // Labels may stand before the numbers.
    let lead = rows.last().and_then(|row| row.cells().position(is_value)).unwrap_or(0);
    let is_point = |row: &Row| row.cells().nth(lead).is_some_and(is_value);
    let mut first = rows.iter().position(is_point).ok_or_else(empty)?;
    if first <= 1 && numbers_columns(&rows, text, &mut notes)? {
        first = 1;
    } else if first > 0 {
        check_header(rows[first - 1])?;
    }
    let (header, rows) = (first.checked_sub(1).map(|above| rows[above]), &rows[first..]);
    let titles = header.map(|header| titles(header, rows, text)).transpose()?;

    let width = titles.as_ref().map_or(rows.iter().map(Row::width).max().unwrap_or(0), Vec::len);
    let title = |at: usize| titles.as_ref().map(|titles| titles[at]);
    let roles = roles.zip(titles.as_ref()).map(|(roles, titles)| roles(titles));
    let has = |role: Role, at: usize| roles.as_ref().map_or(Role::Value, |all| all[at]) == role;
    let details = titles.as_ref().filter(|_| roles.is_none()).and_then(|it| details(it, rows));
    let (end, is_infeasible) = details.unwrap_or((width, false));
    let is_objective = |&at: &usize| {
        let cells = rows.iter().filter_map(|row| row.optional_text(Column::at(at)));
        let is_margin = header.is_none() && at < lead && cells.clone().next().is_none();
        let counts = || at + 1 < end && cells.clone().all(|cell| cell.parse::<u64>().is_ok());
        let is_index = title(at).is_some_and(|it| it.is_empty() || is_identifier(it) && counts());
        !is_margin && !is_index && !are_remarks(cells)
    };
    let (columns, unused): (Vec<_>, Vec<_>) =
        (0..end).filter(|&at| has(Role::Value, at)).partition(is_objective);
    let unused = unused.into_iter().map(|at| match title(at) {
        None | Some("") => format!("number {}", at + 1),
        Some(name) => format!("`{name:.40}`"),
    });
    let (file, unused) = (text.path().file_name().unwrap_or_default(), Vec::from_iter(unused));
    notes.extend(
        (!unused.is_empty())
            .then(|| format!("{}: columns not used: {}", file.display(), unused.join(", "))),
    );

    let count = |row: &Row| columns.iter().filter(|&&at| at < row.width()).count();
    let (dimensions, model) = match header {
        Some(_) => (columns.len(), "the header"),
        None => (count(&rows[0]), "the first point"),
    };
    let mut values = Vec::new();
    for row in rows {
        if count(row) != dimensions {
            let found = counted(count(row), "value");
            return Err(row.error(format!("this point has {found} and {model} {dimensions}")));
        }
        for &at in &columns[..dimensions] {
            values.push(row.number(Column::at(at))?);
        }
    }
    let has_sets = header.is_none() || roles.is_some();
    let begins_set = |&at: &usize| at == 0 || has_sets && rows[at].line() > rows[at - 1].line() + 1;
    let runs = (0..end)
        .find(|&at| has(Role::Run, at))
        .into_iter()
        .flat_map(|at| rows.iter().map(move |row| row.text(Column::at(at)).map(str::to_owned)));
    Ok(PointRows {
        names: columns.iter().filter_map(|&at| title(at)).map(str::to_owned).collect(),
        points: Points::new(dimensions, values).map_err(|error| error.in_file(text.path()))?,
        starts: (0..rows.len()).filter(begins_set).collect(),
        runs: runs.collect::<Result<_, _>>()?,
        is_infeasible,
        notes,
    })
}

fn is_value(cell: &str) -> bool {
    is_numeric(cell) || is_error_value(cell)
}

/// `text` without its comments, and with tabs where spaces part its values; `None` if nothing is left.
fn delimited(text: &Text) -> Result<Option<Text>> {
    if text.sheet().is_some() {
        return Ok(Some(text.clone()));
    }
    let plain =
        Text::new(text.path(), Vec::from_iter(text.content().lines().map(uncommented)).join("\n"));
    let has_cells =
        |line: &str| line.contains(|c: char| !c.is_whitespace() && c != ',' && c != ';');
    let Some(last) = plain.lines().filter(|line| has_cells(line.text)).last() else {
        return Ok(None);
    };
    // In `1,5 2,5` and in `"1,5"` the commas are decimal marks.
    let unquoted = |line: &str| Vec::from_iter(line.split('"').step_by(2)).join("0");
    let last = unquoted(last.text);
    let is_glued = |word: &str| !word.starts_with(',') && !word.ends_with(',');
    let has_commas = |line: &str| line.contains(',');
    let words = Vec::from_iter(last.split_whitespace());
    let has_spaced_commas =
        words.len() > 1 && words.iter().all(|word| is_glued(word) && is_numeric(word));
    // Tabs that merely align numbers are like spaces. Those after a name or an empty corner are not.
    let parts_cells = |line: &str| {
        line.starts_with("\t0") || line.contains('\t') && !line.split_whitespace().all(is_numeric)
    };
    let has_tabs = plain.content().lines().find(|line| has_cells(line)).is_some_and(parts_cells)
        || plain.lines().any(|line| parts_cells(line.text));
    if last.contains('\t') && has_tabs
        || last.contains([';', '|'])
        || has_commas(&last) && !has_spaced_commas
    {
        return Ok(Some(plain));
    }
    let numbers = || plain.words().filter(|(word, _)| is_numeric(word));
    // Between mere spaces, `1,5 2.5` may as well be three values.
    if let Some((word, line)) =
        numbers().find(|(word, line)| has_commas(word) && !line.text.contains('\t'))
        && numbers().any(|(word, _)| word.contains('.'))
    {
        let message = format!("the comma in `{word:.40}` may be a decimal mark or a separator");
        return Err(line.error(message).help("use one decimal mark, and no thousands marks"));
    }
    Ok(Some(plain.tab_separated()))
}

/// A line up to its `#`, unless that is quoted, is in a name, or begins an error such as `#N/A`.
fn uncommented(line: &str) -> &str {
    let opens_comment = |&(at, _): &(usize, &str)| {
        let (before, rest) = line.split_at(at);
        let is_in_name =
            before.trim_end().ends_with(char::is_alphabetic) && !rest.starts_with("# ");
        (before.trim().is_empty() || before.ends_with(' ') && !is_in_name)
            && before.matches('"').count() % 2 == 0
            && !rest.split([',', ';', '\t', ' ']).next().is_some_and(is_error_value)
    };
    line.match_indices('#').find(opens_comment).map_or(line, |(at, _)| &line[..at])
}

/// Whether the first row is what pandas writes for columns that have no names: 0, 1 and so on.
fn numbers_columns(rows: &[Row], text: &Text, notes: &mut Vec<String>) -> Result<bool> {
    let [top, second, ..] = rows else { return Ok(false) };
    let is_indented = |row: &Row| row.optional_text(Column::at(0)).is_none();
    let mut cells = top.cells().skip(usize::from(is_indented(top))).zip(0..);
    if !cells.all(|(cell, at): (_, usize)| cell == at.to_string()) {
        return Ok(false);
    }
    if is_indented(top) {
        return Ok(!is_indented(second));
    }
    // pandas gives every real number a decimal point, a whole one too.
    let mut values = rows[1..].iter().flat_map(Row::cells);
    let is_csv =
        text.lines().any(|line| line.number == top.line() && line.text.contains([',', ';']));
    if !is_csv || !values.clone().all(|cell| cell.contains(['.', 'e'])) {
        return Ok(false);
    }
    if values.any(|cell| cell.ends_with(".0")) {
        notes.push(top.note("this row is taken for the numbers of the columns"));
        return Ok(true);
    }
    // Many a front does begin at (0, 1), but then that dominates none of it.
    let is_behind = |row: &Row| {
        (0..top.width()).all(|at| row.lenient_number(Column::at(at)) >= Some(at as f64))
    };
    if rows[1..].iter().any(is_behind) {
        let error = top.error("this may be a point, or the numbers of the columns");
        return Err(error.help("put a header of names above the points, such as f1, f2"));
    }
    notes.push(top.note("this row is taken for a point, and not for the numbers of the columns"));
    Ok(false)
}

/// Refuses a row that is more likely a faulty point, or one of units.
fn check_header(row: Row) -> Result<()> {
    let has_name = row.cells().any(|cell| !is_numeric(cell) && !["", "-"].contains(&cell));
    let has_corner = row.optional_text(Column::at(0)).is_none();
    if has_name && (has_corner || !row.cells().any(is_numeric)) {
        return Ok(());
    }
    let message = "this line is neither a point, with a number in each cell, nor a header of names";
    Err(row.error(message).help("start a comment with `#`"))
}

/// A title for each column of `rows`; an empty one for their names.
fn titles<'a>(header: Row<'a>, rows: &[Row], text: &Text) -> Result<Vec<&'a str>> {
    let mut titles = Vec::from_iter(header.cells());
    // R's header has no cell above the row names, which it quotes or counts from 1.
    let lines = Vec::from_iter(text.content().lines());
    let line = |row: &Row| lines[row.line() - 1].trim_start();
    let has_row_name = |(row, number): (&Row, usize)| {
        let is_counted =
            !line(row).contains([',', ';']) && row.cells().next() == Some(&number.to_string());
        row.width() == titles.len() + 1
            && (is_counted || [row, &header].iter().all(|it| line(it).starts_with('"')))
    };
    if !titles[0].is_empty() && rows.iter().zip(1..).all(has_row_name) {
        titles.insert(0, "");
    }
    if rows.iter().any(|row| row.width() > titles.len()) {
        let error = header.error("this header does not have a name for each value of a point");
        return Err(error.help("start a comment with `#`, and put quotes around a decimal comma"));
    }
    Ok(titles)
}

/// For a `front.csv` that goes on, after its one violation, with variables, constraints or outputs:
/// where its objectives end, and whether it is infeasible.
fn details(titles: &[&str], rows: &[Row]) -> Option<(usize, bool)> {
    let [first, longer] = VIOLATION.map(|name| titles.iter().position(|title| *title == name));
    // The longer name is the violation only beside an objective that has the shorter.
    let end = first?.max(longer.unwrap_or(0));
    let mut amounts = rows.iter().map(|row| row.lenient_number(Column::at(end)));
    let amount = amounts.next()??;
    let is_ours = titles[..end].iter().any(|title| !title.is_empty()) && end + 1 < titles.len();
    (is_ours && amounts.all(|other| other == Some(amount))).then_some((end, amount > 0.0))
}

/// Whether the filled `cells` of a column are text: none is a number, and one is no mistyped or
/// missing one.
fn are_remarks<'a>(mut cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    let is_remark = |cell: &str| {
        !cell.starts_with(|first: char| first.is_ascii_digit() || first == '#')
            && !["na", "n/a", "null", "none"]
                .iter()
                .any(|missing| cell.eq_ignore_ascii_case(missing))
    };
    !cells.clone().any(is_numeric) && cells.any(is_remark)
}
