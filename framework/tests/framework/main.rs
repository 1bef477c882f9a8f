//! Tests of the framework through its public API, on small problems of their own.

mod archives;
mod ask_tell;
mod asynchronous;
mod batches;
mod colony;
mod constraints;
mod engine;
mod evolution;
mod history;
mod journal;
mod layers;
mod learning;
mod local;
mod log_and_noise;
mod recipes;
mod searches;
mod toys;
mod trials;
mod weights;
