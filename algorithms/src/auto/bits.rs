//! The plan for one objective of bits.

use super::Plan;
use super::parts::AlgorithmSpec;
use super::single::anneal;
use super::traits::{Traits, VariableKind};
use crate::linkage::MOST_LINKED;

/// The children for each bit, without a gain, after which the first climb has stalled.
const PATIENCE: u64 = 4;
/// The evaluations for each bit that a population needs to learn anything.
const LEAST_TO_LEARN: u64 = 50;

/// Under constraints a flip alone mostly breaks one, and annealing's exchanges do better.
pub(super) fn suits(traits: &Traits) -> bool {
    matches!(&traits.parts[..], [all] if all.name.is_empty() && VariableKind::of(all) == VariableKind::Bits)
        && !traits.is_constrained
        && !traits.starts_as_saved
}

pub(super) fn flips_first(traits: &Traits) -> Plan {
    let flips = |patience| AlgorithmSpec::Flips { patience, batch: traits.parallel };
    let (mut of, mut names) = (vec![flips(None), anneal(traits)], "flips and annealing");
    if traits.parallel > 1 && traits.avoids_repeats() {
        return (flips(None), "flips".into());
    }
    if traits.parallel == 1
        && traits.size() <= MOST_LINKED as u64
        && !traits.has_less_than(LEAST_TO_LEARN * traits.size())
    {
        of.push(AlgorithmSpec::Linkage);
        names = "flips, annealing and linkage";
    }
    let shares = vec![1.0; of.len()];
    let phases = [
        flips(Some(PATIENCE)).for_the_rest(),
        AlgorithmSpec::Portfolio { of, shares }.for_the_rest(),
    ];
    (AlgorithmSpec::phases(phases), format!("flips, then a portfolio of {names}"))
}
