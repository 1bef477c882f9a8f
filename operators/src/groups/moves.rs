//! Small changes to groups. Each leaves a partition, which may need tidying.

use std::ops::Range;

use heurikit_framework::Rng;

use super::{GroupSpace, Groups};
use crate::permutation::join::{self, Joins, Runs};

/// An item's group, and its index there.
type Place = (usize, usize);

/// The share of the standard mutations that change whole groups.
const REGROUPING: f64 = 0.05;

/// Makes one of the moves that suit `space`.
pub(super) fn any(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let moves = [relocate, exchange, reverse, exchange_tails];
    let step = if rng.chance(REGROUPING) { regroup } else { moves[rng.below(moves.len())] };
    step(groups, space, rng);
}

/// The place of the item that comes `rank`th when the groups are laid end to end.
pub(crate) fn place(groups: &Groups, mut rank: usize) -> Place {
    let mut group = 0;
    while rank >= groups[group].len() {
        (group, rank) = (group + 1, rank - groups[group].len());
    }
    (group, rank)
}

/// The place of a random item in another group than `not`, if there is one.
pub(crate) fn place_outside(
    groups: &Groups,
    not: usize,
    space: &GroupSpace,
    rng: &mut Rng,
) -> Option<Place> {
    let others = space.items - groups[not].len();
    let (rank, before) = (rng.below(others), groups[..not].iter().map(Vec::len).sum());
    (others > 0).then(|| place(groups, if rank < before { rank } else { rank + groups[not].len() }))
}

fn place_of(groups: &Groups, item: usize) -> Place {
    let within = |(index, group): (usize, &Vec<usize>)| {
        Some((index, group.iter().position(|&it| it == item)?))
    };
    groups.iter().enumerate().find_map(within).unwrap_or_default()
}

fn swap(groups: &mut Groups, a: Place, b: Place) {
    (groups[a.0][a.1], groups[b.0][b.1]) = (groups[b.0][b.1], groups[a.0][a.1]);
}

/// Exchanges a run of one group for a run of another.
fn exchange_runs(groups: &mut Groups, a: (usize, Range<usize>), b: (usize, Range<usize>)) {
    if let Ok([one, other]) = groups.get_disjoint_mut([a.0, b.0]) {
        let taken = Vec::from_iter(one.splice(a.1, other[b.1.clone()].iter().copied()));
        other.splice(b.1, taken);
    }
}

pub(super) fn relocate(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (from, at) = place(groups, rng.below(space.items));
    if space.count.is_none() && groups[from].len() > 1 {
        groups.push(Vec::new());
    }
    let may_stay = space.ordered && groups[from].len() > 1;
    let Some(last) = (groups.len() + usize::from(may_stay)).checked_sub(2) else { return };
    let drawn = rng.below(last + 1);
    let to = drawn + usize::from(!may_stay && drawn >= from);
    let item = groups[from].remove(at);
    let gap = rng.below(groups[to].len() + usize::from(to != from));
    groups[to].insert(gap + usize::from(to == from && gap >= at), item);
}

pub(super) fn exchange(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (one, other) = rng.two_below(space.items);
    let a = place(groups, one);
    let b = if space.ordered {
        Some(place(groups, other))
    } else {
        place_outside(groups, a.0, space, rng)
    };
    // Without a count, two items that are each alone are the same either way.
    match b
        .filter(|&b| a != b && (space.count.is_some() || groups[a.0].len() + groups[b.0].len() > 2))
    {
        Some(b) => swap(groups, a, b),
        None => relocate(groups, space, rng),
    }
}

pub(super) fn reverse(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (group, _) = place(groups, rng.below(space.items));
    match rng.two_below(groups[group].len()) {
        (a, b) if a != b && space.ordered => groups[group][a.min(b)..=a.max(b)].reverse(),
        _ => relocate(groups, space, rng),
    }
}

pub(super) fn exchange_tails(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (one, cut) = place(groups, rng.below(space.items));
    match place_outside(groups, one, space, rng).filter(|_| space.ordered) {
        Some((other, at)) => {
            let tails = (cut..groups[one].len(), at + 1..groups[other].len());
            exchange_runs(groups, (one, tails.0), (other, tails.1));
        }
        None => exchange(groups, space, rng),
    }
}

pub(super) fn regroup(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (one, _) = place(groups, rng.below(space.items));
    let (count, length) = (groups.len(), groups[one].len());
    let another = |rng: &mut Rng| (one + 1 + rng.below(count - 1)) % count;
    let empty =
        if space.count.is_some() { groups.iter().position(Vec::is_empty) } else { Some(count) };
    let can_split = length > 1 && empty.is_some();
    let possible = [can_split, count > 1, count > 1, count > 1 && space.count.is_some()];
    match rng.weighted(&possible.map(f64::from)) {
        _ if !possible.contains(&true) => relocate(groups, space, rng),
        0 => {
            if !space.ordered {
                rng.shuffle(&mut groups[one]);
            }
            let (part, empty) =
                (groups[one].split_off(1 + rng.below(length - 1)), empty.unwrap_or(count));
            groups.resize_with(count.max(empty + 1), Vec::new);
            groups[empty] = part;
        }
        1 => {
            let items = std::mem::take(&mut groups[one]);
            groups[another(rng)].extend(items);
        }
        2 => {
            for item in std::mem::take(&mut groups[one]) {
                let group = &mut groups[another(rng)];
                group.insert(rng.below(group.len() + 1), item);
            }
        }
        _ => groups.swap(one, another(rng)),
    }
}

/// Exchanges the items of `pair`; or any two, where that would change nothing.
pub(crate) fn swap_items(groups: &mut Groups, space: &GroupSpace, pair: [usize; 2], rng: &mut Rng) {
    match pair.map(|item| place_of(groups, item)) {
        [a, b] if space.ordered || a.0 != b.0 => swap(groups, a, b),
        _ => exchange(groups, space, rng),
    }
    groups.tidy(space);
}

/// Brings the second item of `pair` into the group of the first, and beside it if they are ordered.
/// Items that are together already in an unordered group are parted.
pub(crate) fn join(
    groups: &mut Groups,
    space: &GroupSpace,
    pair: [usize; 2],
    joins: Joins,
    rng: &mut Rng,
) {
    let [a, b] = pair.map(|item| place_of(groups, item));
    match (space.ordered, a.0 == b.0) {
        (true, true) => join::join(&mut groups[a.0], a.1, b.1, joins, rng),
        (true, false) => join_across(groups, a, b, joins, rng),
        (false, true) => match place_outside(groups, b.0, space, rng) {
            Some(outside) => swap(groups, b, outside),
            None => relocate(groups, space, rng),
        },
        (false, false) => match rng.below(groups[a.0].len()) {
            other if other != a.1 && rng.chance(0.5) => swap(groups, (a.0, other), b),
            _ => exchange_runs(groups, (a.0, 0..0), (b.0, b.1..b.1 + 1)),
        },
    }
    groups.tidy(space);
}

/// Moves a run that ends in `b` to one side of `a`, in exchange for what was there or not.
fn join_across(groups: &mut Groups, a: Place, b: Place, joins: Joins, rng: &mut Rng) {
    let ends = [a, b].map(|place| groups[place.0].len());
    let tails =
        |rng: &mut Rng| Runs { length: ends[1], room: ends[0], is_reversed: rng.chance(0.3) };
    let Runs { length, room, is_reversed } = joins.draw(ends[1], rng).unwrap_or_else(|| tails(rng));
    let is_after = rng.chance(0.5);
    let displaced = if is_after {
        a.1 + 1..(a.1 + 1 + room).min(ends[0])
    } else {
        a.1.saturating_sub(room)..a.1
    };
    let brought = match is_after == is_reversed {
        true => (b.1 + 1).saturating_sub(length)..b.1 + 1,
        false => b.1..(b.1 + length).min(ends[1]),
    };
    if is_reversed {
        groups[a.0][displaced.clone()].reverse();
        groups[b.0][brought.clone()].reverse();
    }
    exchange_runs(groups, (a.0, displaced), (b.0, brought));
}
