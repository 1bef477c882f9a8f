//! The files of instances and tours: TSPLIB's (Reinelt, 1991), and spreadsheets.

mod grid;
mod instance;
mod itinerary;
mod legs;
mod matrix;
mod places;
mod sections;
mod sheet;
#[cfg(test)]
mod tests;
mod tour;

use heurikit_framework::Result;
use heurikit_text::Text;

pub(crate) use self::itinerary::{write_geojson, write_itinerary};
pub(crate) use self::tour::{TourBuilder, read_tour, write_tour};
use crate::instance::Tsp;
use crate::instance::source::InstanceFile;

/// Reads an instance in whichever form it has. `rounding` is for TSPLIB's coordinates.
pub(crate) fn read_source(text: &Text, rounding: bool) -> Result<InstanceFile> {
    if sections::is_tsplib(text) {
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
