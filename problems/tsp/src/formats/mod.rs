//! TSPLIB's file formats (Reinelt, 1991): instances of type TSP and ATSP, and tours.

mod instance;
mod matrix;
mod sections;
#[cfg(test)]
mod tests;
mod tour;

pub(crate) use instance::read_instance;
pub(crate) use tour::{TourBuilder, read_tour, write_tour};
