//! The crossover that hands on whole groups, after Falkenauer's grouping genetic algorithm (1994).

use std::cmp::Reverse;

use heurikit_framework::Rng;

use super::distance::overlaps;
use super::{GroupSpace, Groups};

/// Replaces each parent with a child that has some whole groups of the other. With the chance
/// `matching` each replaces that with which it shares most, and else that of its own index.
pub(super) fn inject(
    a: &mut Groups,
    b: &mut Groups,
    matching: f64,
    space: &GroupSpace,
    rng: &mut Rng,
) {
    let matched = rng.chance(matching);
    (*a, *b) = (child(a, b, matched, space, rng), child(b, a, matched, space, rng));
}

fn child(
    host: &Groups,
    donor: &Groups,
    matched: bool,
    space: &GroupSpace,
    rng: &mut Rng,
) -> Groups {
    let mut donor = donor.clone();
    if matched && space.count.is_some() {
        align(&mut donor, host);
    }
    let share = 0.5 * rng.unit();
    let mut given: Vec<bool> = donor.iter().map(|_| rng.chance(share)).collect();
    let donor_labels = donor.labels();
    given[donor_labels[rng.below(space.items)]] = true;

    let mut child = host.clone();
    child.iter_mut().for_each(|group| group.retain(|&item| !given[donor_labels[item]]));
    let gifts = donor.iter().enumerate().filter(|(index, _)| given[*index]);
    if space.count.is_some() {
        let mut displaced = vec![false; space.items];
        for (index, gift) in gifts {
            child[index].iter().for_each(|&item| displaced[item] = true);
            child[index].clone_from(gift);
        }
        rehouse(&mut child, &donor, &displaced);
    } else {
        child.extend(gifts.map(|(_, gift)| gift.clone()));
    }
    child.tidy(space);
    child
}

/// Puts each `displaced` item into the group where `donor` has it, after the nearest item that
/// precedes it there.
fn rehouse(child: &mut Groups, donor: &Groups, displaced: &[bool]) {
    let mut followers = vec![Vec::new(); displaced.len()];
    let mut home = vec![usize::MAX; displaced.len()];
    for (index, (group, model)) in child.iter_mut().zip(donor.iter()).enumerate() {
        group.iter().for_each(|&item| home[item] = index);
        let (mut merged, mut leader) = (Vec::new(), None);
        for &item in model {
            if displaced[item] {
                leader.map_or(&mut merged, |leader: usize| &mut followers[leader]).push(item);
            } else if home[item] == index {
                leader = Some(item);
            }
        }
        for &item in group.iter() {
            merged.push(item);
            merged.append(&mut followers[item]);
        }
        *group = merged;
    }
}

/// Renumbers `groups` so that each has the index of a group of `model` that is like it, the largest
/// overlaps first.
fn align(groups: &mut Groups, model: &Groups) {
    let mut overlaps = overlaps(groups, model);
    overlaps.sort_by_key(|&(_, _, shared)| Reverse(shared));
    let mut aligned = vec![Vec::new(); groups.len()];
    for (own, theirs, _) in overlaps {
        if aligned[theirs].is_empty() {
            aligned[theirs] = std::mem::take(&mut groups[own]);
        }
    }
    let unmatched = groups.drain(..).filter(|group| !group.is_empty());
    let free = aligned.iter_mut().filter(|group| group.is_empty());
    free.zip(unmatched).for_each(|(free, group)| *free = group);
    *groups = aligned.into();
}
