//! A spreadsheet of places, by latitude and longitude or by x and y.

use std::collections::BTreeSet;

use heurikit_framework::Result;
use heurikit_framework::elementary::cos;
use heurikit_text::{Column, LabelColumns, Row, Table, Text, folded, letters, title_words};

use super::sheet::{is_matrix, objective_name};
use crate::instance::metric::{Formula, on_globe};
use crate::instance::source::{
    InstanceFile, LARGEST_COORDINATE, WrittenDistances, WrittenObjective,
};
use crate::instance::{MOST_CITIES, Places};

const LATITUDE: &[&str] = &["lat", "latitude", "lat deg", "latitude deg", "stop lat"];
const LONGITUDE: &[&str] =
    &["lon", "longitude", "lng", "long", "lon deg", "longitude deg", "stop lon"];
const X: &[&str] = &["x", "x1", "easting", "x coord", "x km", "x m", "x mi"];
const Y: &[&str] = &["y", "y1", "northing", "y coord", "y km", "y m", "y mi"];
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
pub(super) fn read(text: &Text) -> Result<Option<InstanceFile>> {
    // With one of the two, the error can name the column that is missing.
    let is_half = || Table::has_header(text, &[&[LATITUDE, LONGITUDE].concat()]);
    let is_flat =
        !Table::has_header(text, &[LATITUDE, LONGITUDE]) && Table::has_header(text, &[X, Y]);
    if !is_flat && !is_half() {
        return Ok(None);
    }
    let titles = if is_flat { [X, Y] } else { [LONGITUDE, LATITUDE] };
    let mut table = Table::read(text, &titles)?;
    if is_matrix(&table) {
        return Ok(None);
    }
    let axes = [table.column(titles[0])?, table.column(titles[1])?];
    let unit = |axis| {
        title_words(table.header().optional_text(axis)?)
            .pop_if(|it| ["km", "m", "mi"].contains(&it.as_str()))
    };
    if let [Some(x), Some(y)] = axes.map(unit)
        && x != y
    {
        return Err(table
            .header()
            .error(format!("x is in {x} and y in {y}"))
            .help("give both in one unit"));
    }
    let mut notes =
        table.drop_totals(|row| axes.iter().all(|&axis| row.optional_text(axis).is_some()));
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
            let distances = WrittenDistances::Points(Formula::Euclidean, points);
            objectives.push(WrittenObjective {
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
        let distances = WrittenDistances::Points(
            Formula::GreatCircle,
            positions.iter().copied().map(on_globe).collect(),
        );
        objectives.push(WrittenObjective {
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
    let untitled = first_text.map(|name| LabelColumns { id: None, name });
    if let Some(labels) = table.optional_labels(NAME)?.or(untitled) {
        table.checked(labels.name)?;
        let name = |(row, number): (Row, usize)| {
            row.optional_label(labels).map_or(number.to_string(), |label| label.name.to_owned())
        };
        places.names = table.rows().zip(1..).map(name).collect();
        let is_id =
            |(_, title): &(Column, &str)| title_words(title).pop().is_some_and(|it| it == "id");
        let id = labels.id.or(table.columns().find(is_id).map(|(column, _)| column));
        let ids = table.rows().map(|row| row.optional_text(id).map(str::to_owned));
        places.ids = ids.collect::<Option<_>>().unwrap_or_default();
        used.extend(id.into_iter().chain([labels.name]));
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
    Ok(Some(InstanceFile { path: text.path().into(), cities, objectives, places, notes }))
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
