//! The charges of unordered groups: by calls, or from sums where a sample has shown those to be enough.

use std::sync::Arc;

use super::{Effect, Layout, Price};
use crate::cost::{Charge, Combine, PerGroup};
use crate::index_set::IndexSet;
use crate::model::{Calls, excess, grouped};
use crate::probe::Classes;
use crate::soft_max::SoftMax;

/// A `PerGroup` whose cost is a sum over the items, and whose violation is a load over a capacity.
pub(super) struct ItemSums {
    classes: Arc<Classes>,
    /// For each class, each item's cost and load.
    entries: Vec<[f64; 2]>,
}

impl ItemSums {
    pub(super) fn of(classes: &Arc<Classes>) -> Option<Self> {
        let mut entries = Vec::new();
        for class in &classes.classes {
            let (fixed, loads) = (class.fixed_cost?, class.loads.as_ref()?);
            entries.extend(
                class.singles.iter().zip(&loads.of).map(|(it, &load)| [it.cost - fixed, load]),
            );
        }
        Some(Self { classes: Arc::clone(classes), entries })
    }

    fn account(&self, group: usize) -> Account {
        let index = self.classes.index_of(group);
        let class = &self.classes.classes[index];
        let (entries, fixed_cost) = (index * class.singles.len(), class.fixed_cost.unwrap_or(0.0));
        let account = Account { entries, fixed_cost, ..Account::EMPTY };
        let Some(loads) = &class.loads else { return account };
        Account {
            capacity: loads.capacity,
            tolerance: loads.tolerance,
            usual_load: loads.usual,
            ..account
        }
    }
}

/// One group under one part.
#[derive(Clone)]
pub(super) struct Account {
    charge: Charge,
    pub(super) price: Price,
    /// With sums: where the entries of its class begin, its sums, and its class's figures.
    entries: usize,
    sums: [f64; 2],
    pub(super) fixed_cost: f64,
    capacity: f64,
    tolerance: f64,
    pub(super) usual_load: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Ledger {
    /// For each group, an account under each part.
    pub(super) accounts: Vec<Account>,
    /// For each part whose greatest cost counts, what steers in its place.
    soft: Vec<Option<SoftMax>>,
    pub(super) members: Vec<Vec<usize>>,
    pub(super) used: IndexSet,
    scratch: Vec<usize>,
}

/// An item that leaves a group, and one that enters it.
pub(super) type Turnover = (Option<usize>, Option<usize>);

impl Layout {
    #[inline(always)]
    pub(super) fn per_group(&self) -> &[PerGroup] {
        &self.model.objectives[self.objective].1.per_group
    }

    pub(super) fn first_group_constraint(&self) -> usize {
        self.term_constraints + self.rows()
    }
}

impl Ledger {
    pub(super) fn open(
        layout: &Layout,
        values: &[i64],
        groups: usize,
        calls: &mut Calls,
        broken: &mut IndexSet,
    ) -> Self {
        let members = grouped(values.iter().copied(), groups);
        let (mut accounts, mut used) = (Vec::new(), IndexSet::new(groups));
        for (group, items) in members.iter().enumerate() {
            used.set(group, !items.is_empty());
            for (part, sums) in layout.per_group().iter().zip(&layout.sums) {
                let mut account = sums.as_ref().map_or(Account::EMPTY, |sums| sums.account(group));
                account.charge = match sums {
                    Some(sums) => {
                        items.iter().for_each(|&item| {
                            account.sums = account.sums_after(sums, (None, Some(item)))
                        });
                        account.charge_of(account.sums, items.is_empty())
                    }
                    None => calls.group(part, items, group),
                };
                broken.set(
                    layout.first_group_constraint() + accounts.len(),
                    account.charge.violation > 0.0,
                );
                accounts.push(account);
            }
        }
        let mut ledger = Self { accounts, soft: Vec::new(), members, used, scratch: Vec::new() };
        ledger.soften(layout, 0.0);
        ledger
    }

    /// The charges of the groups that there are under `part`.
    fn charges<'a>(&'a self, layout: &'a Layout, part: usize) -> impl Iterator<Item = Charge> + 'a {
        let exists =
            |group: &usize| !layout.model.domain.is_uncounted() || self.used.contains(*group);
        let parts = layout.sums.len();
        (0..self.members.len())
            .filter(exists)
            .map(move |group| self.accounts[group * parts + part].charge)
    }

    /// See [`SoftMax::over`].
    pub(super) fn soften(&mut self, layout: &Layout, progress: f64) {
        let soft = layout.per_group().iter().enumerate().map(|(index, part)| {
            let costs = self.charges(layout, index).map(|charge| charge.cost);
            (part.combine == Combine::Max).then(|| SoftMax::over(costs, progress))
        });
        self.soft = soft.collect();
    }

    /// What the groups add up to, without the costs of which only the greatest counts.
    pub(super) fn summed(&self, layout: &Layout) -> Charge {
        let mut total = Charge::default();
        for (part, soft) in self.soft.iter().enumerate() {
            let counted = |charge: Charge| Charge {
                cost: if soft.is_some() { 0.0 } else { charge.cost },
                ..charge
            };
            self.charges(layout, part).for_each(|charge| total += counted(charge));
        }
        total
    }

    /// Those greatest costs.
    #[inline]
    pub(super) fn greatest(&self, layout: &Layout) -> f64 {
        let parts = (0..self.soft.len()).filter(|&part| self.soft[part].is_some());
        parts.filter_map(|part| self.charges(layout, part).map(|it| it.cost).reduce(f64::max)).sum()
    }

    /// The charge of `group` under `part` after a turnover, and its sums.
    #[inline(always)]
    fn after(
        &mut self,
        layout: &Layout,
        (group, part): (usize, usize),
        turnover: Turnover,
        calls: &mut Calls,
    ) -> (Charge, [f64; 2]) {
        let (account, items) =
            (&self.accounts[group * layout.sums.len() + part], &self.members[group]);
        if let Some(sums) = &layout.sums[part] {
            let sums = account.sums_after(sums, turnover);
            return (account.charge_of(sums, items.len() == 1 && turnover.1.is_none()), sums);
        }
        self.scratch.clone_from(items);
        turn_over(&mut self.scratch, turnover);
        (calls.group(&layout.per_group()[part], &self.scratch, group), account.sums)
    }

    #[inline(always)]
    pub(super) fn effect(
        &mut self,
        layout: &Layout,
        group: usize,
        turnover: Turnover,
        calls: &mut Calls,
    ) -> Effect {
        let (parts, mut effect) = (layout.sums.len(), Effect::default());
        for part in 0..parts {
            let (charge, sums) = self.after(layout, (group, part), turnover, calls);
            let account = &self.accounts[group * parts + part];
            let violation = charge.violation - account.charge.violation;
            match self.soft[part] {
                Some(soft) => effect.bias += soft.of(charge.cost) - soft.of(account.charge.cost),
                None => effect.cost += charge.cost - account.charge.cost,
            }
            effect.add_priced(violation, sums[1] - account.sums[1], account.price);
        }
        effect
    }

    pub(super) fn change(
        &mut self,
        layout: &Layout,
        group: usize,
        turnover: Turnover,
        calls: &mut Calls,
        broken: &mut IndexSet,
    ) {
        for part in 0..layout.sums.len() {
            let (index, after) = (
                group * layout.sums.len() + part,
                self.after(layout, (group, part), turnover, calls),
            );
            let account = &mut self.accounts[index];
            (account.charge, account.sums) = after;
            broken.set(layout.first_group_constraint() + index, account.charge.violation > 0.0);
        }
        turn_over(&mut self.members[group], turnover);
        self.used.set(group, !self.members[group].is_empty());
    }
}

impl Account {
    const EMPTY: Self = Self {
        charge: Charge { cost: 0.0, violation: 0.0 },
        price: Price::UNIT,
        entries: 0,
        sums: [0.0; 2],
        fixed_cost: 0.0,
        capacity: f64::INFINITY,
        tolerance: 0.0,
        usual_load: None,
    };

    #[inline(always)]
    fn sums_after(&self, of: &ItemSums, (leaving, entering): Turnover) -> [f64; 2] {
        let [out, into] = [leaving, entering]
            .map(|it| it.map_or([0.0; 2], |item| of.entries[self.entries + item]));
        [0, 1].map(|at| self.sums[at] + (into[at] - out[at]))
    }

    #[inline(always)]
    fn charge_of(&self, [cost, load]: [f64; 2], is_empty: bool) -> Charge {
        let violation = excess(load, [f64::NEG_INFINITY, self.capacity], self.tolerance);
        if is_empty {
            Charge::default()
        } else {
            Charge { cost: self.fixed_cost + cost, violation }
        }
    }
}

/// Changes sorted `items`.
#[inline]
fn turn_over(items: &mut Vec<usize>, (leaving, entering): Turnover) {
    let place = |items: &[usize], item| items.partition_point(|&other| other < item);
    if let Some(item) = leaving {
        items.remove(place(items, item));
    }
    if let Some(item) = entering {
        items.insert(place(items, item), item);
    }
}
