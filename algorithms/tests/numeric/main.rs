//! The algorithms, on functions whose optima are known.

mod bits;
mod conditional;
mod edges;
mod fronts;
mod functions;
mod models;
mod optima;
mod populations;
mod smooth;
