//! Edge assembly crossover and its genetic algorithm (Nagata and Kobayashi, 2013).
//!
//! The edges in which two tours differ fall into *cycles* that alternate between them. A child is
//! the first parent with the edges of some cycles exchanged for the second's. That leaves subtours,
//! which the cheapest 2-opt exchanges then join.

mod blocks;
mod brood;
mod child;
mod crossover;
mod cycles;
mod entropy;
mod genetic;
mod operator;
mod pace;
mod population;
mod ring;
#[cfg(test)]
mod tests;
