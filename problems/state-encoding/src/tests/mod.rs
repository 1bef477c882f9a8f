//! Tests against the paper's worked examples and against brute force.

mod brute_force;
mod files;
mod logic;
mod paper;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::encoding::{Code, Encoding};
use crate::instance::Instance;
use crate::instance::machine::Machine;

/// The machine in which state a1 has the first of `successors`, a2 the second, and so on.
fn numbered(successors: &[&[usize]], multiple_codes: bool) -> Arc<Instance> {
    let name = |number: &usize| format!("a{number}");
    let lists: BTreeMap<_, _> = (1..)
        .zip(successors)
        .map(|(from, targets)| (name(&from), targets.iter().map(name).collect()))
        .collect();
    Arc::new(Instance::new(Machine::from_lists(&lists).unwrap(), None, multiple_codes).unwrap())
}

/// An encoding from binary codes: spaces between states, and `|` between the codes of one.
fn coded(codes: &str) -> Encoding {
    let code = |binary| Code::from_str_radix(binary, 2).unwrap();
    Encoding(codes.split(' ').map(|codes| codes.split('|').map(code).collect()).collect())
}
