//! Reads an `EDGE_WEIGHT_SECTION` in any of its layouts.

use heurikit_framework::Result;
use heurikit_text::Line;

use super::sections::Section;
use crate::instance::metric::Metric;
use crate::instance::source::{LARGEST_COORDINATE, LARGEST_MATRIX, WrittenDistances};

/// The columns that a layout lists for a row, of so many cities.
type ListedColumns = fn(usize, usize) -> std::ops::Range<usize>;

/// The triangles are symmetric, so one read by columns is the other read by rows.
const LAYOUTS: [(&str, ListedColumns); 9] = [
    ("FULL_MATRIX", |_, cities| 0..cities),
    ("UPPER_ROW", |row, cities| row + 1..cities),
    ("LOWER_COL", |row, cities| row + 1..cities),
    ("LOWER_ROW", |row, _| 0..row),
    ("UPPER_COL", |row, _| 0..row),
    ("UPPER_DIAG_ROW", |row, cities| row..cities),
    ("LOWER_DIAG_COL", |row, cities| row..cities),
    ("LOWER_DIAG_ROW", |row, _| 0..row + 1),
    ("UPPER_DIAG_COL", |row, _| 0..row + 1),
];

pub(super) fn read(
    format: &Section<'_>,
    section: &Section<'_>,
    cities: usize,
) -> Result<WrittenDistances> {
    let layout = format.word();
    let Some(&(_, columns)) = LAYOUTS.iter().find(|(name, _)| *name == layout) else {
        let error = format.line.error(format!(
            "the EDGE_WEIGHT_FORMAT {layout:.40} is not a layout of EXPLICIT weights"
        ));
        return Err(error.suggest(&layout, LAYOUTS.map(|(name, _)| name)));
    };
    if cities > LARGEST_MATRIX {
        return Err(section
            .line
            .error(format!("a matrix of {cities} cities is above the limit of {LARGEST_MATRIX}")));
    }
    let (needed, listed) =
        ((0..cities).map(|row| columns(row, cities).len()).sum::<usize>(), section.words().count());
    if listed != needed {
        let error = section.last_line().error(format!(
            "a {layout} of {cities} cities has {needed} weights, but the file has {listed}"
        ));
        return Err(if listed < needed { error.help("the file may be truncated") } else { error });
    }
    let is_whole = |(word, _): (&str, _)| {
        word.parse::<f64>().is_ok_and(|weight| weight == f64::from(weight as i32))
    };
    // The diagonal is never travelled, and often holds a stand-in for infinity.
    let cells = (0..cities).flat_map(|row| columns(row, cities).map(move |column| (row, column)));
    let arcs = cells.zip(section.words()).filter(|((row, column), _)| row != column);
    let mirrored = layout != "FULL_MATRIX";
    if arcs.clone().all(|(_, word)| is_whole(word)) {
        let distances = fill(arcs, cities, mirrored, |weight| weight as i32)?;
        return Ok(WrittenDistances::Whole(Metric::Table { cities, distances }));
    }
    fill(arcs, cities, mirrored, |weight| weight).map(WrittenDistances::Listed)
}

fn fill<'a, T: Copy + Default>(
    arcs: impl Iterator<Item = ((usize, usize), (&'a str, Line<'a>))>,
    cities: usize,
    mirrored: bool,
    stored: impl Fn(f64) -> T,
) -> Result<Vec<T>> {
    let mut weights = vec![T::default(); cities * cities];
    for ((row, column), (word, line)) in arcs {
        let is_forbidden = word.eq_ignore_ascii_case("inf");
        let weight = if is_forbidden { f64::INFINITY } else { line.finite(word, "a weight")? };
        if !is_forbidden && weight.abs() > LARGEST_COORDINATE {
            return Err(line.error(format!(
                "the weight {word:.40} is beyond the limit of {LARGEST_COORDINATE:e}"
            )));
        }
        weights[row * cities + column] = stored(weight);
        if mirrored {
            weights[column * cities + row] = stored(weight);
        }
    }
    Ok(weights)
}
