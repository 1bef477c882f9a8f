//! End-to-end tests of the binary and of the public API.

mod bench;
mod indicators;
mod recipes;
mod report;
mod sandbox;
mod suite;
