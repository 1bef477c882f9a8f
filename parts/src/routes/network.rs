//! How items go together in groups, as far as groups of one and two show: which are near each other,
//! and what an arc costs.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use heurikit_framework::Rng;

use crate::cost::{Charge, PerGroup};
use crate::model::{Calls, Model};
use crate::probe::{Class, Classes, nearest};
use crate::ragged::Ragged;

/// The most pairs whose arcs are kept.
const MOST_KEPT: usize = 1 << 23;
/// How many are tried for a ban that does not hold at a distance.
const TRIPLES: usize = 1000;
/// Two floats that are no numbers.
const UNKNOWN: u64 = u64::MAX;

pub(crate) struct Network {
    /// The first `PerGroup`, and its classes.
    part: Option<(PerGroup, Arc<Classes>)>,
    items: usize,
    /// Whether it is the only one, and its cost a sum over arcs in every class.
    pub(crate) has_arcs: bool,
    /// For each class and pair, the arcs both ways, as they become known; or none.
    arcs: Vec<AtomicU64>,
    /// For each class, a usual arc. They are kept less that, so that a cost for each route takes none of their digits.
    pub(super) offsets: Vec<f64>,
    /// Whether an item that cannot come right after another seems unable to come after it at all, as under
    /// time windows.
    pub(super) has_precedences: bool,
    pub(super) nearest: Ragged<u32>,
}

impl Network {
    /// `None` if it was `cancelled`.
    pub(crate) fn probe(
        model: &Model,
        classes: Option<(usize, Arc<Classes>)>,
        calls: &mut Calls,
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (items, is_ordered) = (model.domain.variables(), model.domain.is_ordered());
        let part =
            classes.map(|(objective, it)| (model.objectives[objective].1.per_group[0].clone(), it));
        let is_alone = matches!(&model.objectives[..], [(_, cost)] if cost.per_group.len() == 1);
        let classes = part.as_ref().map_or(&[][..], |part| &part.1.classes);
        let has_arcs = is_alone && classes.iter().all(|class| class.has_arc_costs);
        let pairs =
            Some(classes.len() * items * items).filter(|&pairs| has_arcs && pairs <= MOST_KEPT);
        let arcs = (0..pairs.unwrap_or(0)).map(|_| AtomicU64::new(UNKNOWN)).collect();

        let nearest = match part.as_ref().zip(classes.first().filter(|it| !it.singles.is_empty())) {
            Some(((part, _), Class { singles, group, .. })) => {
                // Where the cost is a tour from a depot, this is the distance between the two.
                let mut one_way = |a: usize, b: usize| {
                    let pair = calls.group(part, &[a, b], *group);
                    let alone = singles[a] + singles[b];
                    if adds_violation(pair, alone) {
                        f64::MAX
                    } else {
                        pair.cost - alone.cost / 2.0
                    }
                };
                let distance =
                    |a, b| one_way(a, b).min(if is_ordered { one_way(b, a) } else { f64::MAX });
                nearest(items, distance, cancelled)?
            }
            None => (0..items).map(|_| []).collect(),
        };
        let (mut offsets, mut has_precedences) = (Vec::new(), true);
        for (class, (function, _)) in
            classes.iter().filter(|_| has_arcs).flat_map(|class| Some(class).zip(part.as_ref()))
        {
            let mut call = |items: &[usize]| calls.group(function, items, class.group);
            offsets.push(if items > 1 {
                (call(&[0, 1]) - class.singles[0] - class.singles[1]).cost
            } else {
                0.0
            });
            has_precedences &=
                bans_hold_at_a_distance(&class.singles, TRIPLES / classes.len(), call);
        }
        Some(Self { part, items, has_arcs, arcs, offsets, has_precedences, nearest })
    }

    pub(super) fn classes(&self) -> &[Class] {
        self.part.as_ref().map_or(&[], |part| &part.1.classes)
    }

    #[inline(always)]
    pub(super) fn class_of(&self, group: usize) -> usize {
        self.part.as_ref().map_or(0, |part| part.1.index_of(group))
    }

    /// What it adds to their costs alone that `item` comes after `other`, and before it, less the offset. It is infinite if
    /// that breaks a constraint.
    #[inline(always)]
    pub(super) fn arcs(
        &self,
        class: usize,
        item: usize,
        other: usize,
        calls: &mut Calls,
    ) -> [f32; 2] {
        let kept = self.arcs.get((class * self.items + item) * self.items + other);
        match kept.map_or(UNKNOWN, |kept| kept.load(Relaxed)) {
            UNKNOWN => self.find_arcs(class, item, other, calls),
            both => [f32::from_bits(both as u32), f32::from_bits((both >> 32) as u32)],
        }
    }

    #[inline(never)]
    fn find_arcs(&self, class: usize, item: usize, other: usize, calls: &mut Calls) -> [f32; 2] {
        let Some((part, classes)) = &self.part else { return [0.0; 2] };
        let Class { singles, group, .. } = &classes.classes[class];
        let alone = singles[item] + singles[other];
        let [after, before] = [[other, item], [item, other]].map(|pair| {
            let pair = calls.group(part, &pair, *group);
            if adds_violation(pair, alone) {
                f32::INFINITY
            } else {
                (pair.cost - alone.cost - self.offsets[class]) as f32
            }
        });
        for (a, b, arcs) in [(item, other, [after, before]), (other, item, [before, after])] {
            let kept = self
                .arcs
                .get((class * self.items + a) * self.items + b)
                .filter(|_| calls.failure.is_none());
            let [low, high] = arcs.map(|arc| u64::from(arc.to_bits()));
            kept.inspect(|kept| kept.store(high << 32 | low, Relaxed));
        }
        [after, before]
    }
}

/// Whether no item in between mends a pair that breaks a constraint, in so many `triples`.
fn bans_hold_at_a_distance(
    singles: &[Charge],
    triples: usize,
    mut call: impl FnMut(&[usize]) -> Charge,
) -> bool {
    let rng = &mut Rng::new(0);
    (0..triples).all(|_| {
        let ((a, b), between) = (rng.two_below(singles.len()), rng.below(singles.len()));
        let alone = singles[a] + singles[b];
        [a, b].contains(&between)
            || !adds_violation(call(&[a, b]), alone)
            || adds_violation(call(&[a, between, b]), alone)
    })
}

fn adds_violation(together: Charge, alone: Charge) -> bool {
    together.violation > alone.violation * (1.0 + 1e-9)
}
