//! The files of instances and tours: TSPLIB's (Reinelt, 1991), and spreadsheets.

mod grid;
mod instance;
mod itinerary;
mod legs;
mod matrix;
mod places;
mod sections;
#[cfg(test)]
mod tests;
mod tour;

use heurikit_framework::Result;
use heurikit_text::{Column, Table, Text};

pub(crate) use self::itinerary::{write_geojson, write_itinerary};
pub(crate) use self::tour::{TourBuilder, read_tour, write_tour};
use crate::instance::Tsp;
use crate::instance::source::Source;

/// Reads an instance in whichever form it has. `rounding` is for TSPLIB's coordinates.
pub(crate) fn read_source(text: &Text, rounding: bool) -> Result<Source> {
    if is_tsplib(text) {
        instance::read_instance(text, rounding)
    } else if let Some(source) = legs::read(text)? {
        Ok(source)
    } else if let Some(source) = places::read(text)? {
        Ok(source)
    } else {
        grid::read(text).or_else(|no_matrix| legs::read_by_position(text).unwrap_or(Err(no_matrix)))
    }
}

/// The cities of a solution file, in order.
pub(crate) fn read_route(text: &Text, tsp: &Tsp) -> Result<Vec<u32>> {
    match itinerary::read(text, tsp)? {
        Some(route) => Ok(route),
        None => Ok(read_tour(text, tsp.stops())?.to_vec()),
    }
}

fn is_tsplib(text: &Text) -> bool {
    let extension = text.path().extension().unwrap_or_default().to_ascii_lowercase();
    let mut keywords =
        text.lines().take(100).filter_map(|line| line.text.split([':', ' ', '\t']).next());
    ["tsp", "atsp", "tour"].iter().any(|known| extension == *known)
        || keywords.any(|word| {
            word.eq_ignore_ascii_case("DIMENSION")
                || word.to_ascii_uppercase().ends_with("_SECTION")
        })
}

/// What a file's one objective is called: its sheet, or else the file.
fn objective_name(text: &Text) -> String {
    let name = text.path().file_name().unwrap_or_default().to_string_lossy();
    let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
    text.sheet().unwrap_or(stem).to_owned()
}

/// Whether the titles of the columns head the rows too, as in a matrix whose places are called X and Y.
fn is_matrix(table: &Table) -> bool {
    let heads_row = |title| table.rows().any(|row| row.optional_text(Column::at(0)) == Some(title));
    (1..=table.columns().len()).contains(&table.rows().len())
        && table.columns().skip(1).all(|(_, title)| heads_row(title))
}
