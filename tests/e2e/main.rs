//! End-to-end tests of the binary and of the public API.

mod recipes;
mod sandbox;
