//! Tests of the lab through its public API.

mod anytime;
mod bench;
mod imports;
mod scripted;
mod tune;
