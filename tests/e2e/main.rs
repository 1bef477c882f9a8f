//! End-to-end tests of the binary and of the public API.

mod auto;
mod bench;
#[cfg(unix)]
mod choosing;
mod commands;
mod convexity;
mod docs;
mod evolution;
mod external;
mod folder;
mod golden;
mod indicators;
mod journal;
mod messages;
mod methods;
mod multicast;
mod named;
mod names;
mod permutations;
mod rebuild;
mod recipes;
mod report;
mod resume;
mod sandbox;
mod schema;
mod state_encoding;
mod suite;
mod timetabling;
mod tsp;
mod typed;
