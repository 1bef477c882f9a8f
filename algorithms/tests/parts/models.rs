//! Random models with every kind of part, on every kind of variable.

use heurikit_framework::prelude::*;
use heurikit_framework::random::mix;
use heurikit_operators::{BitVector, Bounds, ChoiceVector, IntegerVector, Permutation, RealVector};
use heurikit_operators::{GroupSpace, Groups, Subset, SubsetSpace};
use heurikit_parts::{
    Combine, Cost, Divisible, InParts, Linear, LinearConstraint, PerGroup, Terms,
};

pub const KINDS: usize = 10;

/// A whole number below 20 that depends on all of `keys`.
pub fn noise(seed: u64, keys: impl IntoIterator<Item = usize>) -> f64 {
    (keys.into_iter().fold(seed, |hash, key| mix(hash ^ key as u64)) % 20) as f64
}

fn scopes(items: usize, rng: &mut Rng) -> Vec<Vec<usize>> {
    let arity = rng.below(4);
    let scope =
        |_| (0..if arity == 0 { rng.below(6) } else { arity }).map(|_| rng.below(items)).collect();
    (0..2 * items).map(scope).collect()
}

/// Terms of any values, or ones that ask only which are the same; as costs, constraints or both.
fn terms(items: usize, likeness_only: bool, rng: &mut Rng) -> Terms {
    let (seed, by_likeness, role) = (rng.bits(), likeness_only || rng.chance(0.5), rng.below(3));
    Terms::new(scopes(items, rng), move |values: &[i64], term| {
        let key = |value: &i64| {
            if by_likeness { usize::from(*value == values[0]) } else { *value as usize }
        };
        let drawn = noise(seed, values.iter().map(key).chain([term]));
        (if role == 0 { 0.0 } else { drawn - 7.5 }, f64::from(role < 2 && drawn < 2.0))
    })
}

/// A sum over items or arcs, or anything at all; with a capacity, another constraint or none.
fn per_group(is_counted: bool, is_ordered: bool, may_be_max: bool, rng: &mut Rng) -> PerGroup {
    let (seed, shape, limit, differ) =
        (rng.bits(), rng.below(3), rng.below(3), is_counted && rng.chance(0.5));
    let part = PerGroup::new(move |items: &[usize], group| {
        assert!(!items.is_empty() && (is_ordered || items.is_sorted()));
        let seed = seed ^ if differ { group as u64 } else { 0 };
        let load: f64 = items.iter().map(|&item| noise(!seed, [item])).sum();
        let cost = match shape {
            0 => 1.0,
            1 if is_ordered => {
                9.0 + items.windows(2).map(|arc| noise(seed, arc.to_vec())).sum::<f64>()
            }
            1 => 3.0 + items.iter().map(|&item| noise(seed, [item])).sum::<f64>(),
            _ => noise(seed, items.to_vec()),
        };
        (cost, [0.0, (load - 30.0).max(0.0), f64::from(load % 5.0 == 0.0)][limit])
    });
    let part = if rng.chance(0.3) { part.slow() } else { part };
    part.combine(if may_be_max && rng.chance(0.3) { Combine::Max } else { Combine::Sum })
}

fn rows(items: usize, rng: &mut Rng) -> Vec<LinearConstraint> {
    let row = |_| {
        let density = if rng.chance(0.5) { 1.0 } else { 0.5 };
        let row = LinearConstraint::dense(
            (0..items).map(|_| f64::from(rng.chance(density)) * (1 + rng.below(5)) as f64),
        );
        let bound = (density * 1.5 * items as f64).round();
        [
            row.clone().at_most(bound),
            row.clone().at_least(bound / 2.0),
            row.at_least(bound - 2.0).at_most(bound),
        ][rng.below(3)]
        .clone()
    };
    (0..3).map(row).collect()
}

/// A model of the `kind`, which is below [`KINDS`].
pub fn model(kind: usize, items: usize, objectives: usize, rng: &mut Rng) -> BoundProblem {
    let labels = if items > 7 { 5 } else { 3 };
    let (is_counted, is_ordered) = (!matches!(kind, 5 | 7), matches!(kind, 6 | 7));
    let mut cost = |objective: usize| {
        let sense = if rng.chance(0.3) { Objective::maximise } else { Objective::minimise };
        let goal = sense(format!("f{objective}"));
        let may_be_max = goal == Objective::minimise(&goal.name);
        let mut cost = Cost::default();
        for _ in 0..if (3..8).contains(&kind) { 1 + usize::from(rng.chance(0.3)) } else { 0 } {
            cost = cost + per_group(is_counted, is_ordered, may_be_max, rng);
        }
        if kind == 9 {
            return (
                goal,
                Terms::new(scopes(items, rng), |x: &[f64], _| x.iter().product::<f64>()).into(),
            );
        }
        for _ in 0..rng.below(3) {
            cost = cost + terms(items, !is_counted, rng);
        }
        let mut prices =
            |count: usize| Vec::from_iter((0..count).map(|_| rng.below(9) as f64 - 4.0));
        cost = match kind {
            0..3 => cost + Linear::new(prices(items)),
            3 | 4 | 8 => {
                cost + Linear::table(
                    (0..items).map(|_| prices(if kind == 8 { items } else { labels })),
                )
            }
            _ => cost,
        };
        (goal, cost)
    };
    let costs = Vec::from_iter((0..objectives).map(&mut cost));
    let rows = if kind < 3 && rng.chance(0.6) { rows(items, rng) } else { Vec::new() };
    fn bind<S: Divisible>(
        space: S::Space,
        parts: (Vec<(Objective, Cost)>, Vec<LinearConstraint>),
    ) -> BoundProblem {
        let problem =
            InParts::<S>::with_objectives(space, parts.0).and_then(|it| it.subject_to(parts.1));
        BoundProblem::new(problem.unwrap()).unwrap()
    }
    let (parts, groups) = (
        (costs, rows),
        GroupSpace { items, count: is_counted.then_some(labels), ordered: is_ordered },
    );
    match kind {
        0 => bind::<BitVector>(items, parts),
        1 => bind::<Subset>(
            SubsetSpace::between(items, items / 3 + rng.below(2), items / 3 + 1).unwrap(),
            parts,
        ),
        2 => bind::<IntegerVector>(Bounds::integer(vec![(-1, 1); items]).unwrap(), parts),
        3 => bind::<ChoiceVector>(
            (0..items).map(|item| labels - usize::from(item == 1 && rng.chance(0.5))).collect(),
            parts,
        ),
        4..8 => bind::<Groups>(groups, parts),
        8 => bind::<Permutation>(items, parts),
        _ => bind::<RealVector>(Bounds::real(vec![(-1.0, 1.0); items]).unwrap(), parts),
    }
}
