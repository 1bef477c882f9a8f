//! Small changes to groups. Each leaves a partition, which may need tidying.

use heurikit_framework::Rng;

use super::{GroupSpace, Groups};

/// An item's group, and its index there.
type Place = (usize, usize);

/// Makes one of the moves that suit `space`.
pub(super) fn any(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let moves = [relocate, exchange, reverse, exchange_tails];
    moves[rng.below(if space.ordered { 4 } else { 2 })](groups, space, rng);
}

/// The place of the item that comes `rank`th when the groups are laid end to end.
fn place(groups: &Groups, mut rank: usize) -> Place {
    let mut group = 0;
    while rank >= groups[group].len() {
        (group, rank) = (group + 1, rank - groups[group].len());
    }
    (group, rank)
}

/// The place of a random item in another group than `not`, if there is one.
fn place_outside(groups: &Groups, not: usize, space: &GroupSpace, rng: &mut Rng) -> Option<Place> {
    let others = space.items - groups[not].len();
    let (rank, before) = (rng.below(others), groups[..not].iter().map(Vec::len).sum());
    (others > 0).then(|| place(groups, if rank < before { rank } else { rank + groups[not].len() }))
}

/// Moves an item to another group, perhaps a new one, or to another place in its own.
fn relocate(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (from, at) = place(groups, rng.below(space.items));
    if space.count.is_none() && groups[from].len() > 1 {
        groups.push(Vec::new());
    }
    let stays = space.ordered && groups[from].len() > 1;
    let Some(last) = (groups.len() + usize::from(stays)).checked_sub(2) else { return };
    let drawn = rng.below(last + 1);
    let to = drawn + usize::from(!stays && drawn >= from);
    let item = groups[from].remove(at);
    let gap = rng.below(groups[to].len() + usize::from(to != from));
    groups[to].insert(gap + usize::from(to == from && gap >= at), item);
}

/// Exchanges two items, which are in different groups unless those are ordered.
fn exchange(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (one, other) = rng.two_below(space.items);
    let a = place(groups, one);
    let b = if space.ordered {
        Some(place(groups, other))
    } else {
        place_outside(groups, a.0, space, rng)
    };
    match b.filter(|b| space.count.is_some() || groups[a.0].len() + groups[b.0].len() > 2) {
        Some(b) => (groups[a.0][a.1], groups[b.0][b.1]) = (groups[b.0][b.1], groups[a.0][a.1]),
        None => relocate(groups, space, rng),
    }
}

/// Reverses a run within a group.
fn reverse(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (group, _) = place(groups, rng.below(space.items));
    match rng.two_below(groups[group].len()) {
        (0, 0) => relocate(groups, space, rng),
        (a, b) => groups[group][a.min(b)..=a.max(b)].reverse(),
    }
}

/// Cuts two groups, and exchanges what follows the cuts.
fn exchange_tails(groups: &mut Groups, space: &GroupSpace, rng: &mut Rng) {
    let (one, cut) = place(groups, rng.below(space.items));
    let Some((other, at)) = place_outside(groups, one, space, rng) else {
        return relocate(groups, space, rng);
    };
    let (tail, other_tail) = (groups[one].split_off(cut), groups[other].split_off(at + 1));
    groups[one].extend(other_tail);
    groups[other].extend(tail);
}
