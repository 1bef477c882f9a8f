//! The mutations worth trying on each representation, for `adaptive` to choose among.

use heurikit_framework::Part;

use super::parts::Name::*;
use super::parts::OperatorSpec::{Plain, ScreenedShift, ScreenedSwap, Sequence};
use super::parts::{NeighbourhoodSpec, OperatorSpec};
use super::traits::{Traits, VariableKind};

/// With more parts than this, a choice among every move of every part would learn too slowly.
const MOST_PARTS: usize = 12;

/// How often a move on a pair tries the partner of a partner.
const SECOND_HAND: f64 = 0.25;
/// A smaller part has so few moves that trying them is as quick as screening them.
const LEAST_SCREENED: usize = 8;
/// The surrogate of a longer permutation learns slowly, and takes the evaluations that `join` learns from.
const MOST_SCREENED: usize = 128;

/// What the moves are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A search that also goes uphill, where the finest steps of a real variable are noise.
    Exploring,
    /// The same in one long search of one cost, which a surrogate of the moves can follow.
    Screening,
    Refining,
    /// A walk on the level, in which labels are to die out.
    Merging,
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
    let moves = match &traits.inverted[..] {
        [] => of_all_parts(&traits.parts, purpose),
        bits => adaptive(with_exchanges(|| OperatorSpec::ExchangeValues { inverted: bits.into() })),
    };
    if traits.can_remember() { OperatorSpec::Novel { operator: Box::new(moves) } } else { moves }
}

fn of_all_parts(parts: &[Part], purpose: Purpose) -> OperatorSpec {
    let on_part = |part: &Part| OperatorSpec::Part {
        name: part.name.clone(),
        operator: Box::new(on(part, purpose)),
    };
    match parts {
        [whole] if whole.name.is_empty() => on(whole, purpose),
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

fn on(part: &Part, purpose: Purpose) -> OperatorSpec {
    let special = match (purpose, VariableKind::of(part)) {
        (Purpose::Screening, _) => screened(part),
        (Purpose::Merging, VariableKind::Choices | VariableKind::Integers) => {
            let of = [CopyValue, Reassign, ExchangeValues].map(Plain).into();
            Some(OperatorSpec::Choice { weights: vec![20.0, 1.0, 1.0], of })
        }
        _ => Option::None,
    };
    special.unwrap_or_else(|| adaptive(of_part(part, purpose)))
}

/// The moves of `part` with some that learn, if it has such. One of them is mostly far better
/// than the rest, so little is spread over all.
pub(super) fn screened(part: &Part) -> Option<OperatorSpec> {
    let shift = |candidates| ScreenedShift { candidates };
    let swap = ScreenedSwap { candidates: 6, rest: Option::None };
    let join = OperatorSpec::Join { run: 4, exchanges: 0.3, second_hand: SECOND_HAND };
    let (exploration, plain, learning): (_, &[_], _) = match VariableKind::of(part) {
        VariableKind::Subset => (0.3, &[], vec![subset_swaps(), shift(3)]),
        _ if part.size < LEAST_SCREENED => return Option::None,
        VariableKind::Permutation if part.size > MOST_SCREENED => {
            (0.15, &[Swap, Inversion, NearInsertion], vec![join])
        }
        VariableKind::Permutation => {
            (0.15, &[Swap, Insertion, Inversion, NearInsertion], vec![join, swap, shift(3)])
        }
        VariableKind::Choices => {
            (0.2, &[Reassign, ExchangeValues, CopyValue, Standard], vec![swap, shift(16)])
        }
        VariableKind::Integers => {
            (0.3, &[Reassign, Nudge, ExchangeValues, CopyValue, Transfer], vec![swap, shift(16)])
        }
        VariableKind::Groups => (0.3, &[Standard], vec![join, swap, shift(6)]),
        _ => return Option::None,
    };
    let of = plain.iter().copied().map(Plain).chain(learning).collect();
    Some(OperatorSpec::Adaptive { exploration, of })
}

/// Items that stand in for each other swap at little cost, which no weight of each foretells. So every
/// pair gets its turn, and those that were cheap are tried again. They would win any adaptive choice.
fn subset_swaps() -> OperatorSpec {
    let again =
        OperatorSpec::SwapItems { tolerance: 1.0, exploration: 0.01, second_hand: SECOND_HAND };
    let of = vec![ScreenedSwap { candidates: 3, rest: Some(1.0) }, again];
    OperatorSpec::Choice { weights: vec![5.0, 1.0], of }
}

/// The plain moves of a permutation, which favour no gain over another.
pub(super) fn blind() -> NeighbourhoodSpec {
    let of = [Swap, Insertion, Inversion].map(Plain).into();
    let operator = Box::new(OperatorSpec::Adaptive { exploration: 0.15, of });
    NeighbourhoodSpec::Mutation { samples: 100, batch: Option::None, operator }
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
        (VariableKind::Bits | VariableKind::Choices, _) => with_exchanges(|| Plain(ExchangeValues)),
        (VariableKind::Integers, 1) | (VariableKind::Reals, _) => match purpose {
            Purpose::Exploring | Purpose::Screening => vec![OperatorSpec::Nudge { finest: 0.01 }],
            Purpose::Refining | Purpose::Merging => vec![Plain(Nudge)],
        },
        (VariableKind::Integers, _) => {
            [Reassign, Nudge, ExchangeValues, Transfer].map(Plain).into()
        }
        (VariableKind::Subset, _) => vec![Plain(ReplaceItem), Plain(AddOrDrop), Plain(SwapItems)],
        (VariableKind::Groups, _) => vec![Plain(Standard), Plain(Join), Plain(SwapItems)],
        (VariableKind::Shares | VariableKind::Other, _) => {
            vec![Plain(Standard), twice(Standard, Standard)]
        }
    }
}

fn with_exchanges(exchange: impl Fn() -> OperatorSpec) -> Vec<OperatorSpec> {
    vec![Plain(Reassign), exchange(), Sequence(vec![exchange(), Plain(Reassign)])]
}

/// A search needs several kinds of move at once, so much of it stays spread over all.
fn adaptive(options: Vec<OperatorSpec>) -> OperatorSpec {
    match <[OperatorSpec; 1]>::try_from(options) {
        Ok([only]) => only,
        Err(of) => OperatorSpec::Adaptive { exploration: 0.4, of },
    }
}
