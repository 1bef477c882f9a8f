//! The terms that are looked up in their tables, or called.

use super::tables::place;
use super::{Effect, Layout, Move};
use crate::cost::Charge;
use crate::index_set::IndexSet;
use crate::model::Calls;

/// For each term, its place in the tables or, if it is called, its charge.
#[derive(Clone)]
pub(super) struct TermCharges {
    places: Vec<usize>,
    pub(super) charges: Vec<Charge>,
}

#[inline(always)]
fn call(layout: &Layout, term: usize, values: &[i64], calls: &mut Calls) -> Charge {
    let (part, index) = layout.term(term);
    calls.term_under(part, values, index)
}

impl TermCharges {
    /// The terms under `values`, and what they add up to.
    pub(super) fn open(
        layout: &Layout,
        values: &[i64],
        calls: &mut Calls,
        broken: &mut IndexSet,
    ) -> (Self, Charge) {
        let terms = layout.others.last().map_or(0, |&last| last as usize + 1);
        let mut open = Self { places: vec![0; terms], charges: vec![Charge::default(); terms] };
        let mut total = Charge::default();
        for term in layout.others.iter().map(|&term| term as usize) {
            let charge = if layout.tables[term].is_empty() {
                call(layout, term, values, calls)
            } else {
                let within = place(layout.scope(term), values, &layout.model.domain);
                open.places[term] = layout.tables.start(term) + within.unwrap_or(0);
                layout.tables.flat()[open.places[term]]
            };
            open.charges[term] = charge;
            total += charge;
            if charge.violation > 0.0 {
                broken.set(term, true);
            }
        }
        (open, total)
    }

    /// `values` are as they were afterwards.
    #[inline]
    pub(super) fn effect(
        &mut self,
        layout: &Layout,
        step: Move,
        values: &mut [i64],
        weights: &[f64],
        calls: &mut Calls,
    ) -> Effect {
        let mut effect = Effect::default();
        let mut add = |term: usize, change: Charge| {
            effect.cost += change.cost;
            if change.violation != 0.0 {
                effect.add_violation(change.violation, weights[term]);
            }
        };
        if !layout.looked_up.flat().is_empty() {
            let (first, steps) = (step.first.0, step.first.1 - values[step.first.0]);
            self.look_up(layout, first, steps, step.second.is_some(), &mut add);
            if let Some((second, value)) = step.second {
                self.look_up(layout, second, value - values[second], false, &mut add);
                self.look_up(layout, first, -steps, true, |_, _| {});
            }
        }
        if !layout.called.flat().is_empty() {
            let back = step.write(values);
            called_by(layout, step, |term| {
                add(term, call(layout, term, values, calls) - self.charges[term])
            });
            back.write(values);
        }
        effect
    }

    /// Shows `see` what would change if `variable` went so many `steps` up, and goes there if it is to `stay`.
    #[inline(always)]
    fn look_up(
        &mut self,
        layout: &Layout,
        variable: usize,
        steps: i64,
        stay: bool,
        mut see: impl FnMut(usize, Charge),
    ) {
        let tables = layout.tables.flat();
        for &(term, stride) in &layout.looked_up[variable] {
            let place = &mut self.places[term as usize];
            let next = place.wrapping_add_signed((steps * i64::from(stride)) as isize);
            see(term as usize, tables[next] - tables[*place]);
            if stay {
                *place = next;
            }
        }
    }

    /// Takes in that the move whose inverse is `back` has led to `values`.
    pub(super) fn change(
        &mut self,
        layout: &Layout,
        back: Move,
        values: &[i64],
        calls: &mut Calls,
        broken: &mut IndexSet,
    ) {
        for (variable, old) in back.changes().filter(|_| !layout.looked_up.flat().is_empty()) {
            self.look_up(layout, variable, values[variable] - old, true, |_, _| {});
            for &(term, _) in
                layout.looked_up[variable].iter().filter(|_| layout.term_constraints > 0)
            {
                let charge = layout.tables.flat()[self.places[term as usize]];
                broken.set(term as usize, charge.violation > 0.0);
            }
        }
        called_by(layout, back, |term| {
            self.charges[term] = call(layout, term, values, calls);
            broken.set(term, self.charges[term].violation > 0.0);
        });
    }
}

/// Visits the called terms that `step` touches, once each.
#[inline(always)]
fn called_by(layout: &Layout, step: Move, mut visit: impl FnMut(usize)) {
    let mut first = &layout.called[step.first.0];
    first.iter().for_each(|&term| visit(term as usize));
    for &term in step.second.map_or(&[][..], |second| &layout.called[second.0]) {
        while first.first().is_some_and(|&other| other < term) {
            first = &first[1..];
        }
        if first.first() != Some(&term) {
            visit(term as usize);
        }
    }
}
