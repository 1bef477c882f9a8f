//! A spreadsheet of places, by latitude and longitude or by x and y.

use std::collections::BTreeSet;

use heurikit_framework::Result;
use heurikit_framework::elementary::cos;
use heurikit_text::{Column, Row, Table, Text};

use super::{filled, has_header, letters, objective_name};
use crate::instance::metric::{Formula, on_globe};
use crate::instance::source::{Distances, LARGEST_COORDINATE, Objective, Source, folded};
use crate::instance::{MOST_CITIES, Places};

const LATITUDE: &[&str] = &["lat", "latitude", "lat deg", "latitude deg", "stop lat"];
const LONGITUDE: &[&str] =
    &["lon", "longitude", "lng", "long", "lon deg", "longitude deg", "stop lon"];
const X: &[&str] = &["x", "x1", "easting", "x coord", "x km", "x m"];
const Y: &[&str] = &["y", "y1", "northing", "y coord", "y km", "y m"];
pub(super) const NAME: &[&str] = &[
    "name",
    "place",
    "city",
    "town",
    "stop name",
    "label",
    "location",
    "customer",
    "address",
    "stop",
    "id",
];

/// The places in `text`; `None` if it has no such header.
pub(super) fn read(text: &Text) -> Result<Option<Source>> {
    // With one of the two, the error can name the column that is missing.
    let is_half = || has_header(text, &[&[LATITUDE, LONGITUDE].concat()]);
    let is_flat = !has_header(text, &[LATITUDE, LONGITUDE]) && has_header(text, &[X, Y]);
    if !is_flat && !is_half() {
        return Ok(None);
    }
    let titles = if is_flat { [X, Y] } else { [LONGITUDE, LATITUDE] };
    let mut table = Table::read(text, &titles)?;
    let axes = [table.column(titles[0])?, table.column(titles[1])?];
    // In a matrix whose places are called X and Y, those names also head rows.
    let heads_row = |title| filled(&table, Column::at(0)).any(|name| Some(name) == title);
    if table.columns().len() >= table.rows().len()
        && table.columns().skip(1).all(|(_, title)| heads_row(Some(title)))
        && table.rows().len() > 0
    {
        return Ok(None);
    }
    let mut notes = Vec::from_iter(
        table.drop_total(|row| axes.iter().all(|&axis| row.optional_text(axis).is_some())),
    );
    let cities = table.rows().len();
    if !(1..=MOST_CITIES).contains(&cities) {
        return Err(table
            .header()
            .error(format!("expected 1 to {MOST_CITIES} places, found {cities}")));
    }

    let mut places = Places { are_tabulated: true, ..Places::default() };
    let (mut objectives, mut used) = (Vec::new(), axes.to_vec());
    if is_flat {
        let further = further_axes(&table, axes);
        used.extend(further.iter().flat_map(|(_, axes)| axes));
        for (suffix, axes) in [(String::new(), axes)].into_iter().chain(further) {
            let at = |row| Ok([coordinate(row, axes[0])?, coordinate(row, axes[1])?]);
            let display: Vec<[f64; 2]> = table.rows().map(at).collect::<Result<_>>()?;
            let points = display.iter().map(|&[x, y]| [x, y, 0.0]).collect();
            let distances = Distances::Points(Formula::Euclidean, points);
            objectives.push(Objective {
                name: objective_name(text) + &suffix,
                distances,
                display: Some(display),
            });
        }
    } else {
        let at = |row| {
            Ok([
                degrees(row, axes[0], "longitude", "EW", 180.0)?,
                degrees(row, axes[1], "latitude", "NS", 90.0)?,
            ])
        };
        let positions: Vec<[f64; 2]> = table.rows().map(at).collect::<Result<_>>()?;
        let distances = Distances::Points(
            Formula::GreatCircle,
            positions.iter().copied().map(on_globe).collect(),
        );
        objectives.push(Objective {
            name: objective_name(text),
            distances,
            display: Some(flattened(&positions)),
        });
        places.on_globe = Some(positions);
    }

    let is_text = |column: &Column| {
        !used.contains(column) && table.rows().any(|row| row.optional_number(*column).is_err())
    };
    let first_text = table.columns().map(|(column, _)| column).find(is_text);
    if let Some(column) = table.optional_column(NAME)?.or(first_text) {
        let name = |(row, number): (Row, usize)| {
            row.optional_text(column).map_or(number.to_string(), str::to_owned)
        };
        places.names = table.rows().zip(1..).map(name).collect();
        used.push(column);
        let mut seen = BTreeSet::new();
        if let Some((row, name)) =
            table.rows().zip(&places.names).find(|(_, name)| !seen.insert(folded(name)))
        {
            notes.push(format!(
                "{}:{}: `{name:.60}` is listed again; each row is a place to visit",
                text.path().display(),
                row.line()
            ));
        }
    }
    notes.extend(table.unused_columns(used));
    Ok(Some(Source { path: text.path().into(), cities, objectives, places, notes }))
}

/// Pairs such as `x2` and `y2`, each of which is one more objective, with the suffix of its name.
fn further_axes(table: &Table, first: [Column; 2]) -> Vec<(String, [Column; 2])> {
    let pair = |(x, title): (Column, &str)| {
        let number: u32 = letters(title).strip_prefix('x')?.parse().ok()?;
        let (y, _) = table.columns().find(|(_, title)| letters(title) == format!("y{number}"))?;
        ([x, y] != first).then(|| (format!("_{number}"), [x, y]))
    };
    table.columns().filter_map(pair).collect()
}

fn coordinate(row: Row, column: Column) -> Result<f64> {
    match row.number(column)? {
        value if value.abs() <= LARGEST_COORDINATE => Ok(value),
        value => Err(row
            .error_in(column, format!("{value:e} is beyond the limit of {LARGEST_COORDINATE:e}"))),
    }
}

/// Decimal degrees, perhaps with a degree sign and one of the two `sides` in place of a sign.
fn degrees(row: Row, column: Column, what: &str, sides: &str, most: f64) -> Result<f64> {
    let cell = row.text(column)?;
    let bare = cell.trim_end_matches(|c| sides.contains(c));
    let is_negative = cell.ends_with(&sides[1..]);
    // No angle has thousands, so either mark is the decimal one.
    let plain =
        bare.trim_end().trim_end_matches('°').replace(',', ".").replace('−', "-").parse::<f64>();
    match plain {
        Ok(value) if value.abs() <= most && (value >= 0.0 || bare == cell) => {
            Ok(if is_negative { -value } else { value })
        }
        Ok(value) if value.abs() > most => {
            let error = row.error_in(
                column,
                format!("a {what} lies between -{most} and {most}, and this is {cell:.40}"),
            );
            Err(error.help("are the two columns swapped? For a flat map, call them `x` and `y`"))
        }
        _ => Err(row
            .error_in(column, format!("expected a {what} in decimal degrees, found `{cell:.40}`"))),
    }
}

/// A map that is true to scale at the mean latitude, and not cut by the date line.
fn flattened(positions: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let width = |shift: f64| {
        let shifted = positions.iter().map(|at| (at[0] + shift).rem_euclid(360.0));
        shifted.clone().fold(0.0, f64::max) - shifted.fold(360.0, f64::min)
    };
    let shift = if width(0.0) < width(180.0) - 90.0 { 0.0 } else { 180.0 };
    let squeeze =
        cos((positions.iter().map(|at| at[1]).sum::<f64>() / positions.len() as f64).to_radians());
    positions.iter().map(|at| [(at[0] + shift).rem_euclid(360.0) * squeeze, at[1]]).collect()
}
