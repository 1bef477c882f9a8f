//! The numeric algorithms, on functions whose optima are known.

mod edges;
mod functions;
mod optima;
