//! Tests of the lab through its public API.

mod bench;
mod scripted;
mod tune;
