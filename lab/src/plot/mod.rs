//! Charts as compact SVG. Each carries its own styling, so it serves inline in a report and as a
//! file of its own; labels are always escaped, and values that are not finite are left out.

mod boxes;
mod canvas;
mod chart;
mod colours;
mod critical;
mod grid;
mod heat;
mod layer;
mod parallel;
mod scale;

pub(crate) use boxes::box_plot;
pub use chart::Chart;
pub use colours::colour;
pub(crate) use critical::critical_difference;
pub(crate) use grid::grid_map;
pub(crate) use heat::heat_map;
pub(crate) use parallel::parallel_coordinates;

#[cfg(test)]
mod tests;
