//! The mutations worth trying on each representation, for `adaptive` to choose among.

use heurikit_framework::Part;

use super::parts::Name::*;
use super::parts::OperatorSpec::{Plain, Sequence};
use super::parts::{NeighbourhoodSpec, OperatorSpec};
use super::traits::{Traits, VariableKind};

/// With more parts than this, a choice among every move of every part would learn too slowly.
const MOST_PARTS: usize = 12;

/// What the moves are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A search that also goes uphill, where the finest steps of a real variable are noise.
    Exploring,
    Refining,
}

/// The problem's own neighbourhood, or else that of [`mutation`], of which a scan sees so many `samples`.
pub(super) fn neighbourhood(traits: &Traits, purpose: Purpose, samples: u64) -> NeighbourhoodSpec {
    if traits.has_neighbourhood {
        return NeighbourhoodSpec::Standard;
    }
    let operator = Box::new(mutation(traits, purpose));
    NeighbourhoodSpec::Mutation { samples, batch: traits.batch, operator }
}

/// A mutation that learns which moves, and which parts, pay.
pub(super) fn mutation(traits: &Traits, purpose: Purpose) -> OperatorSpec {
    let moves = of_all_parts(&traits.parts, purpose);
    if traits.can_remember() { OperatorSpec::Novel { operator: Box::new(moves) } } else { moves }
}

fn of_all_parts(parts: &[Part], purpose: Purpose) -> OperatorSpec {
    let on_part = |part: &Part| OperatorSpec::Part {
        name: part.name.clone(),
        operator: Box::new(adaptive(of_part(part, purpose))),
    };
    match parts {
        [whole] if whole.name.is_empty() => adaptive(of_part(whole, purpose)),
        [only] => on_part(only),
        _ => {
            let mut largest = Vec::from_iter(parts);
            largest.sort_by_key(|part| std::cmp::Reverse(part.size));
            largest.truncate(MOST_PARTS);
            largest.retain(|part| parts.len() <= MOST_PARTS || part.size > 1);
            // The standard mutation reaches every part, and now and then several at once.
            adaptive(largest.into_iter().map(on_part).chain([Plain(Standard)]).collect())
        }
    }
}

fn of_part(part: &Part, purpose: Purpose) -> Vec<OperatorSpec> {
    let twice = |first, second| Sequence(vec![Plain(first), Plain(second)]);
    match (VariableKind::of(part), part.size) {
        (VariableKind::Permutation, _) => {
            let anywhere = [Swap, Insertion, Inversion, OrMove];
            let guided = [NearSwap, NearInsertion, Join, SwapItems, SwapPlaces];
            anywhere.into_iter().chain(guided).map(Plain).collect()
        }
        (VariableKind::Bits | VariableKind::Choices, 1) => vec![Plain(Reassign)],
        (VariableKind::Bits | VariableKind::Choices, _) => {
            vec![Plain(Reassign), Plain(ExchangeValues), twice(ExchangeValues, Reassign)]
        }
        (VariableKind::Integers, 1) | (VariableKind::Reals, _) => match purpose {
            Purpose::Exploring => vec![OperatorSpec::Nudge { finest: 0.01 }],
            Purpose::Refining => vec![Plain(Nudge)],
        },
        (VariableKind::Integers, _) => {
            [Reassign, Nudge, ExchangeValues, Transfer].map(Plain).into()
        }
        (VariableKind::Other, _) => vec![Plain(Standard), twice(Standard, Standard)],
    }
}

/// A search needs several kinds of move at once, so much of it stays spread over all.
fn adaptive(options: Vec<OperatorSpec>) -> OperatorSpec {
    match <[OperatorSpec; 1]>::try_from(options) {
        Ok([only]) => only,
        Err(of) => OperatorSpec::Adaptive { exploration: 0.4, of },
    }
}
