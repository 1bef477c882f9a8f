//! One objective's parts, arranged by variable, each in the form that gives its deltas quickest.

use std::sync::Arc;

use super::groups::ItemSums;
use super::pairs::{Clash, Links};
use super::tables::{Likeness, Tables, strides};
use crate::cost::{Charge, Terms};
use crate::model::{Calls, Domain, Model};
use crate::probe::Classes;
use crate::ragged::Ragged;

/// Terms count through the parts of the objective, and so do their constraints. Those of the rows come
/// next, and those of the groups last.
pub(crate) struct Layout {
    pub(crate) model: Arc<Model>,
    pub(super) objective: usize,
    /// What no variable changes.
    pub(super) constant: Charge,
    /// The cost of a unit of each variable, and of each value of each; either may be empty.
    pub(super) slopes: Vec<f64>,
    pub(super) prices: Vec<f64>,
    pub(super) links: Links,
    /// The other terms: for each, its table or none, and for each variable its terms with its strides.
    pub(super) tables: Ragged<Charge>,
    pub(super) looked_up: Ragged<(u32, u32)>,
    pub(super) called: Ragged<u32>,
    /// Which terms are among those.
    pub(super) others: Vec<u32>,
    /// The terms that count as constraints: all, or none if none can be broken.
    pub(super) term_constraints: usize,
    /// For each variable, its rows with its coefficients.
    pub(super) columns: Ragged<(u32, f64)>,
    /// For each `PerGroup`, the sums that stand in for it, if any do.
    pub(super) sums: Vec<Option<ItemSums>>,
    /// Whether anything in it rests on a sample.
    pub(crate) is_inferred: bool,
}

/// Gives the tables of a part, by its index.
pub(crate) type TablesOf<'a> = &'a dyn Fn(usize) -> Option<Arc<Tables>>;

#[derive(Default)]
struct Entries {
    links: Vec<(usize, (u32, f64))>,
    clashes: Vec<(usize, Clash)>,
    looked_up: Vec<(usize, (u32, u32))>,
    called: Vec<(usize, u32)>,
    can_break: bool,
}

impl Layout {
    /// With `classes`, one for each `PerGroup`, it also relies on what samples suggest. A part with no
    /// tables is called.
    pub(crate) fn new(
        (model, objective): (&Arc<Model>, usize),
        tables_of: TablesOf<'_>,
        classes: Option<&[Arc<Classes>]>,
        calls: &mut Calls,
        cancelled: &dyn Fn() -> bool,
    ) -> Self {
        let ((goal, cost), domain) = (&model.objectives[objective], &model.domain);
        let variables = domain.variables();
        let sums = match classes {
            Some(classes) => classes.iter().map(ItemSums::of).collect(),
            None => Vec::from_iter(cost.per_group.iter().map(|_| None)),
        };
        let rows = model.rows.iter().zip(0..).filter(|_| objective == 0 && !domain.is_real());
        let entries =
            rows.flat_map(|(row, at)| row.entries.iter().map(move |it| (it.0, (at, it.1))));
        let mut layout = Self {
            model: Arc::clone(model),
            objective,
            constant: Charge::default(),
            slopes: Vec::new(),
            prices: Vec::new(),
            links: Links::default(),
            tables: Ragged::default(),
            looked_up: Ragged::default(),
            called: Ragged::default(),
            others: Vec::new(),
            term_constraints: 0,
            columns: Ragged::bucketed(variables, &Vec::from_iter(entries)),
            is_inferred: sums.iter().any(Option::is_some),
            sums,
        };
        for part in &cost.linear {
            let sum = if part.widths.is_some() { &mut layout.prices } else { &mut layout.slopes };
            sum.resize(part.prices.len(), 0.0);
            sum.iter_mut()
                .zip(&*part.prices)
                .for_each(|(sum, price)| *sum += goal.sense.sign() * price);
        }

        let mut entries = Entries::default();
        for (index, part) in cost.terms.iter().enumerate() {
            let may_sample = domain.is_uncounted() || classes.is_some() && domain.has_many_labels();
            let sample = |(term, scope): (usize, &[usize])| match *scope {
                [a, b] if a != b && may_sample && !cancelled() => {
                    Likeness::in_sample(part, term, domain.labels(), calls)
                }
                _ => None,
            };
            let mut sampled = Vec::from_iter(part.scopes.iter().enumerate().map(sample));
            let pairs = part.scopes.iter().filter(|it| it.len() == 2 && it[0] != it[1]).count();
            // Where the sample shows that some pairs ask more than that, the others may too.
            if sampled.iter().flatten().count() < pairs {
                sampled.fill(None);
            }
            layout.is_inferred |= !domain.is_uncounted() && sampled.iter().any(Option::is_some);
            let tables = sampled.iter().all(Option::is_none).then(|| tables_of(index)).flatten();
            for (term, likeness) in sampled.into_iter().enumerate() {
                let table = tables.as_ref().map_or(&[][..], |tables| &tables.0[term]);
                layout.add_term(&part.scopes[term], table, likeness, &mut entries);
            }
        }
        layout.links = Links::new(variables, &entries.links, &entries.clashes);
        layout.looked_up = Ragged::bucketed(variables, &entries.looked_up);
        layout.called = Ragged::bucketed(variables, &entries.called);
        layout.term_constraints = if entries.can_break { layout.tables.len() } else { 0 };
        layout
    }

    fn add_term(
        &mut self,
        scope: &[usize],
        table: &[Charge],
        sampled: Option<Likeness>,
        entries: &mut Entries,
    ) {
        let (term, model) = (self.tables.len() as u32, Arc::clone(&self.model));
        let can_break = table.iter().any(|charge| charge.violation > 0.0);
        let likeness = match (scope, table) {
            (&[first, ..], &[zero, one]) if model.domain.is_binary() && !can_break => {
                self.slopes.resize(model.domain.variables(), 0.0);
                self.slopes[first] += one.cost - zero.cost;
                self.constant += zero;
                return self.tables.push([]);
            }
            (&[a, b], &[neither, first, second, both])
                if a != b && model.domain.is_binary() && !can_break =>
            {
                // Any cost of two bits is one for each, and one for their being the same.
                let same = ((neither.cost + both.cost) - (first.cost + second.cost)) / 2.0;
                let apart = neither.cost - same;
                self.slopes.resize(model.domain.variables(), 0.0);
                self.slopes[a] += first.cost - apart;
                self.slopes[b] += second.cost - apart;
                Some(Likeness { same: neither.cost.into(), apart: apart.into() })
            }
            (&[a, b], [_, ..]) if a != b && model.domain.values(a) == model.domain.values(b) => {
                let width = model.domain.values(a).filter(|it| it.0 == 0).map_or(0, |it| it.1);
                Likeness::in_table(table, width)
                    .filter(|_| !matches!(model.domain, Domain::Integers(_)))
            }
            _ => sampled,
        };
        match likeness.filter(|it| it.same.violation.min(it.apart.violation) == 0.0) {
            Some(Likeness { same, apart }) => {
                let extra = same - apart;
                self.constant += apart;
                for (one, other) in [(scope[0], scope[1] as u32), (scope[1], scope[0] as u32)] {
                    entries.links.extend((extra.cost != 0.0).then_some((one, (other, extra.cost))));
                    let clash = Clash { other, term, violation: extra.violation };
                    entries.clashes.extend((extra.violation != 0.0).then_some((one, clash)));
                }
                entries.can_break |= extra.violation != 0.0;
                self.tables.push([]);
            }
            None => {
                match strides(scope, &model.domain).filter(|_| !table.is_empty()) {
                    Some((strides, _)) => {
                        entries
                            .looked_up
                            .extend(strides.iter().map(|it| (it.0, (term, it.1 as u32))));
                    }
                    None => {
                        let mut scope = scope.to_vec();
                        scope.sort_unstable();
                        scope.dedup();
                        entries.called.extend(scope.into_iter().map(|variable| (variable, term)));
                    }
                }
                entries.can_break |= can_break || table.is_empty();
                self.others.push(term);
                self.tables.push(table.iter().copied());
            }
        }
    }

    /// The part that `term` belongs to, and its index there.
    #[inline(always)]
    pub(super) fn term(&self, mut term: usize) -> (&Terms, usize) {
        let parts = &self.model.objectives[self.objective].1.terms;
        let mut part = 0;
        while term >= parts[part].scopes.len() {
            (term, part) = (term - parts[part].scopes.len(), part + 1);
        }
        (&parts[part], term)
    }

    #[inline(always)]
    pub(super) fn scope(&self, term: usize) -> &[usize] {
        let (part, index) = self.term(term);
        &part.scopes[index]
    }

    /// Whether it is on bits, with no constraints, and its cost is no more than [`quadratic`](Self::quadratic).
    pub(crate) fn is_quadratic(&self) -> bool {
        matches!(self.model.domain, Domain::Bits(_))
            && self.others.is_empty()
            && self.first_group_constraint() == 0
    }

    /// The cost of each variable's being 1, and of its being the same as each of some others.
    pub(crate) fn quadratic(&self) -> (&[f64], &Ragged<(u32, f64)>) {
        (&self.slopes, &self.links.costs)
    }

    /// About how many numbers a tally has to go through when it is opened.
    pub(crate) fn size(&self) -> usize {
        let entries = self.links.size() + self.looked_up.flat().len() + self.columns.flat().len();
        self.model.domain.variables() + entries
    }
}
