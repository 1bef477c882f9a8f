//! A square matrix from a spreadsheet, with or without labels. A row holds the arcs from one place.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::Result;
use heurikit_text::{Column, Row, Table, Text, counted, folded, is_numeric};

use super::sheet::objective_name;
use crate::instance::Places;
use crate::instance::source::{
    InstanceFile, LARGEST_COORDINATE, LARGEST_MATRIX, WrittenDistances, WrittenObjective,
};

const FORBIDDEN: [&str; 5] = ["inf", "+inf", "infinity", "∞", "-"];

fn forbids(cell: &str) -> bool {
    FORBIDDEN.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The weight in a cell; infinite if it forbids the arc.
pub(super) fn weight(row: Row, column: Column) -> Result<f64> {
    if row.optional_text(column).is_none_or(forbids) {
        return Ok(f64::INFINITY);
    }
    match row.number(column)? {
        weight if weight.abs() <= LARGEST_COORDINATE => Ok(weight),
        weight => {
            let error = row.error_in(
                column,
                format!("{weight:e} is beyond the limit of {LARGEST_COORDINATE:e}"),
            );
            Err(error.help("to forbid an arc, leave its cell empty or write `inf`"))
        }
    }
}

fn cell<'a>(row: &Row<'a>, index: usize) -> Option<&'a str> {
    row.optional_text(Column::at(index))
}

fn is_label(row: &Row, index: usize) -> bool {
    cell(row, index).is_some_and(|cell| !forbids(cell) && !is_numeric(cell))
}

/// Whether most of the cells are labels; one alone is a mistyped number.
fn are_labels(cells: impl ExactSizeIterator<Item = bool>) -> bool {
    cells.len().div_ceil(2).max(1) <= cells.filter(|&is_label| is_label).count()
}

/// Whether the cells of `row` from `first` on count up from 0 or 1.
fn counts_up(row: &Row, first: usize) -> bool {
    let from = |base: usize| {
        (first..row.width())
            .all(|at| cell(row, at).is_some_and(|cell| cell.parse() == Ok(at - first + base)))
    };
    from(0) || from(1)
}

/// Whether the first row, and whether the first column, holds labels.
fn labels(rows: &[Row], notes: &mut Vec<String>) -> (bool, bool) {
    let (top, body) = (&rows[0], &rows[1..]);
    if are_labels((1..top.width()).map(|at| is_label(top, at))) {
        let is_wider = top.width() > body.len();
        return (true, is_wider || are_labels(body.iter().map(|row| is_label(row, 0))));
    }
    if are_labels(body.iter().map(|row| is_label(row, 0))) {
        return (cell(top, 0).is_none(), true);
    }
    // Labels that are numbers repeat down the side, in any order, under a corner that is none. So do
    // the weights of a symmetric matrix, but those need not differ, and its whole diagonal is empty.
    let (above, beside): (Vec<_>, Vec<_>) =
        body.iter().zip(1..).map(|(row, at)| (cell(top, at), cell(row, 0))).unzip();
    let distinct = BTreeSet::from_iter(&above);
    let is_repeat = above == beside
        || distinct.len() == above.len() && distinct == BTreeSet::from_iter(&beside);
    if top.width() == rows.len() && is_repeat {
        let has_diagonal = body.iter().zip(1..).any(|(row, at)| cell(row, at).is_some());
        if is_label(top, 0) || cell(top, 0).is_none() && (has_diagonal || counts_up(top, 1)) {
            return (true, true);
        }
        notes.extend((cell(top, 0).is_none() && distinct.len() == above.len()).then(|| {
            "the first row and column are taken as distances; if they are labels, write a word such as `id` in the corner".to_owned()
        }));
    }
    (top.width() == body.len() && counts_up(top, 0), false)
}

pub(super) fn read(text: &Text) -> Result<InstanceFile> {
    let spaced;
    let text = if text.sheet().is_some() || text.content().contains([',', ';', '\t', '"']) {
        text
    } else {
        spaced = text.tab_separated();
        &spaced
    };
    let mut table = Table::grid(text)?;
    let mut notes = table.drop_totals(|_| true);
    notes.extend(table.drop_total_column());
    let is_title = |row: &Row| {
        row.width() == 1 && is_label(row, 0)
            || cell(row, 0)
                .is_some_and(|first| first.starts_with('#') && row.width() < table.rows().len() / 2)
    };
    let rows: Vec<Row> = table.rows().skip_while(is_title).collect();
    let forms = "expected a square matrix, places with `lat` and `lon` or `x` and `y`, legs with `from` and `to`, or a TSPLIB file";
    if rows.len() < 2 {
        return Err(table.header().error(forms));
    }
    let (has_header, has_side) = labels(&rows, &mut notes);
    let (header, body) = (has_header.then(|| rows[0]), &rows[usize::from(has_header)..]);
    let (cities, left) = (body.len(), usize::from(has_side));
    if cities > LARGEST_MATRIX {
        return Err(text
            .error(format!("a matrix of {cities} places is above the limit of {LARGEST_MATRIX}")));
    }
    let not_square = |row: &Row, values: usize| {
        let cause = format!(
            "the matrix is not square: it has {}, and this one has {}",
            counted(cities, "row"),
            counted(values, "value")
        );
        row.error(cause).help(forms)
    };
    if let Some(row) = body.iter().find(|row| row.width() > left + cities) {
        return Err(not_square(row, row.width() - left));
    }

    let file = text.path().display();
    let is_filled = |from: usize, to: usize| cell(&body[from], left + to).is_some();
    let is_triangle = |upper: bool| {
        cities > 2
            && (0..cities)
                .all(|a| (0..a).all(|b| is_filled(b, a) == upper && is_filled(a, b) != upper))
    };
    let is_triangle = is_triangle(true) || is_triangle(false);
    if is_triangle {
        notes.push(format!("{file}: only one triangle is filled, so it holds for both directions"));
    } else {
        let widest = rows.iter().map(Row::width).max().unwrap_or(0);
        let written = |row: &Row| row.written_width().unwrap_or(widest);
        if let Some(row) = body.iter().find(|row| written(row) < left + cities) {
            return Err(not_square(row, written(row).saturating_sub(left)));
        }
    }

    let mut names: Vec<String> = Vec::new();
    if has_side {
        names = body
            .iter()
            .map(|row| row.text(Column::at(0)).map(str::to_owned))
            .collect::<Result<_>>()?;
    }
    let mut columns: Vec<usize> = (0..cities).collect();
    if let Some(header) = header {
        // R writes no cell for the corner.
        let corner = header.width().checked_sub(cities).filter(|&corner| corner <= left);
        let corner =
            corner.ok_or_else(|| not_square(&header, header.width().saturating_sub(left)))?;
        let titles: Vec<&str> =
            (0..cities).map(|at| header.text(Column::at(corner + at))).collect::<Result<_>>()?;
        if !has_side {
            names = titles.iter().map(|&title| title.to_owned()).collect();
        } else if !is_label(&header, corner) && is_label(&body[0], 0) {
            notes.push(format!("{file}: the columns are taken to be in the order of the rows"));
        } else if !titles.iter().zip(&names).all(|(title, name)| folded(title) == folded(name)) {
            let mut by_title: BTreeMap<_, _> =
                titles.iter().map(|title| folded(title)).zip(0..).collect();
            let column = |(row, name): (&Row, &String)| {
                by_title.remove(&folded(name)).ok_or_else(|| {
                    row.error(format!("no column is left that is labelled `{name:.60}`"))
                        .suggest(name, &titles)
                })
            };
            columns = body.iter().zip(&names).map(column).collect::<Result<_>>()?;
        }
        if !(0..cities).any(|at| is_label(&header, corner + at)) {
            notes
                .push(format!("{file}:{}: this row of numbers is taken for labels", header.line()));
        }
    }

    let mut weights = vec![0.0; cities * cities];
    for (from, to) in (0..cities).flat_map(|from| (0..cities).map(move |to| (from, to))) {
        let (row, column) =
            if is_triangle && !is_filled(from, columns[to]) { (to, from) } else { (from, to) };
        if from != to {
            weights[from * cities + to] = weight(body[row], Column::at(left + columns[column]))?;
        }
    }
    let forbidden = weights.iter().filter(|weight| weight.is_infinite()).count();
    notes.extend(
        (forbidden > 0).then(|| {
            format!("{file}: empty or infinite cells forbid {}", counted(forbidden, "arc"))
        }),
    );
    let objectives = vec![WrittenObjective {
        name: objective_name(text),
        distances: WrittenDistances::Listed(weights),
        display: None,
    }];
    let places = Places { are_tabulated: true, names, ..Places::default() };
    Ok(InstanceFile { path: text.path().into(), cities, objectives, places, notes })
}
