//! Reads an `EDGE_WEIGHT_SECTION` in any of its layouts.

use heurikit_framework::Result;

use super::sections::Entry;
use crate::instance::metric::Metric;

/// The most cities of an instance that lists its weights.
const LARGEST_MATRIX: usize = 20_000;

/// The columns that a layout lists for a row, of so many cities.
type Columns = fn(usize, usize) -> std::ops::Range<usize>;

/// The triangles are symmetric, so one read by columns is the other read by rows.
const LAYOUTS: [(&str, Columns); 9] = [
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

pub(super) fn read(format: &Entry<'_>, section: &Entry<'_>, cities: usize) -> Result<Metric> {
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
    let (mut distances, mirrored) = (vec![0; cities * cities], layout != "FULL_MATRIX");
    let cells = (0..cities).flat_map(|row| columns(row, cities).map(move |column| (row, column)));
    for ((row, column), (word, line)) in cells.zip(section.words()) {
        let weight = line.finite(word, "a weight")?;
        // The diagonal is never travelled, and often holds a stand-in for infinity.
        if row == column {
            continue;
        }
        if weight != f64::from(weight as i32) {
            return Err(line.error(format!(
                "the weight {word:.40} is not a whole number of 32 bits, as TSPLIB requires"
            )));
        }
        distances[row * cities + column] = weight as i32;
        if mirrored {
            distances[column * cities + row] = weight as i32;
        }
    }
    Ok(Metric::Table { cities, distances })
}
