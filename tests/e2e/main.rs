//! End-to-end tests of the binary and of the public API.

mod indicators;
mod recipes;
mod sandbox;
mod suite;
