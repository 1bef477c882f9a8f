//! Which groups a `PerGroup` treats alike, and what it does with each class of them.

use heurikit_framework::Rng;

use super::{agrees, usual_size};
use crate::cost::{Charge, PerGroup};
use crate::model::{Calls, Domain};

/// The random groups that a finding has to hold on.
const CHECKS: usize = 24;
/// With no more items than this, it has to hold on every pair too.
const FEW_ITEMS: usize = 24;
/// The most items times classes that are probed.
const MOST_ENTRIES: usize = 1 << 22;

pub(crate) struct Classes {
    /// The class of each group; with no count, there is one for all.
    class_of: Vec<usize>,
    pub(crate) classes: Vec<Class>,
}

pub(crate) struct Class {
    /// One of its groups.
    pub(crate) group: usize,
    /// The charge of each item alone; none if there are too many classes to probe.
    pub(crate) singles: Vec<Charge>,
    /// What is paid once for a group, if the cost is that plus something for each item.
    pub(crate) fixed_cost: Option<f64>,
    /// Whether the cost is a sum over the items and the arcs between them.
    pub(crate) has_arc_costs: bool,
    pub(crate) loads: Option<Loads>,
}

/// A violation that is the excess of the items' loads over a capacity, which is infinite if there is none.
pub(crate) struct Loads {
    pub(crate) of: Vec<f64>,
    pub(crate) capacity: f64,
    pub(crate) tolerance: f64,
    /// The size of a usual load.
    pub(crate) usual: Option<f64>,
}

impl Classes {
    /// `None` if it was `cancelled`, or a call failed.
    pub(crate) fn probe(
        part: &PerGroup,
        domain: &Domain,
        calls: &mut Calls,
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let (items, groups) = (domain.variables(), domain.labels().unwrap_or(1));
        let mut prober =
            Prober { part, calls, domain, rng: Rng::new(0), pool: Vec::new(), group: 0 };
        let largest = items.min(MOST_ENTRIES / groups);
        let sizes = [1, 2, 3, items.div_ceil(groups), 3 * items.div_ceil(groups), items];
        let (mut signatures, mut class_of) = (Vec::<(usize, Vec<Charge>)>::new(), Vec::new());
        for group in 0..groups {
            prober.turn_to(group);
            let signature = Vec::from_iter(sizes.map(|size| {
                let sample = prober.sample(size.min(largest));
                prober.charge(&sample)
            }));
            let known = signatures.iter().position(|class| class.1 == signature);
            class_of.push(known.unwrap_or(signatures.len()));
            signatures.extend(known.is_none().then_some((group, signature)));
            (!cancelled()).then_some(())?;
        }
        let is_affordable = signatures.len() * items <= MOST_ENTRIES;
        let classes = signatures.iter().map(|&(group, _)| {
            prober.turn_to(group);
            let (singles, fixed_cost, has_arc_costs, loads) = Default::default();
            let unknown = Class { group, singles, fixed_cost, has_arc_costs, loads };
            if is_affordable { prober.class(unknown, cancelled) } else { Some(unknown) }
        });
        let classes = classes.collect::<Option<_>>()?;
        (calls.failure.is_none() && !cancelled()).then_some(Self { class_of, classes })
    }

    #[inline(always)]
    pub(crate) fn index_of(&self, group: usize) -> usize {
        self.class_of.get(group).copied().unwrap_or(0)
    }
}

struct Prober<'a> {
    part: &'a PerGroup,
    calls: &'a mut Calls,
    domain: &'a Domain,
    rng: Rng,
    group: usize,
    /// The items that may be in the group.
    pool: Vec<usize>,
}

impl Prober<'_> {
    fn turn_to(&mut self, group: usize) {
        let allowed = |&item: &usize| self.domain.allows(item, group);
        (self.group, self.rng) = (group, Rng::new(0));
        self.pool = (0..self.domain.variables()).filter(allowed).collect();
    }

    fn sample(&mut self, size: usize) -> Vec<usize> {
        let (size, pool) = (size.min(self.pool.len()), &mut self.pool);
        for at in 0..size {
            let other = at + self.rng.below(pool.len() - at);
            pool.swap(at, other);
        }
        pool[..size].to_vec()
    }

    fn charge(&mut self, items: &[usize]) -> Charge {
        if self.domain.is_ordered() || items.is_sorted() {
            return self.calls.group(self.part, items, self.group);
        }
        let mut items = items.to_vec();
        // It is quick on a sorted list with one more item.
        items.sort();
        self.charge(&items)
    }

    fn class(&mut self, unknown: Class, cancelled: &dyn Fn() -> bool) -> Option<Class> {
        let mut singles = vec![Charge::default(); self.domain.variables()];
        for item in self.pool.clone() {
            singles[item] = self.charge(&[item]);
            (!cancelled()).then_some(())?;
        }
        let overloaded = self.overloaded();
        let usual = self.pool.len().div_ceil(self.domain.labels().unwrap_or(self.pool.len()));
        let largest = overloaded.as_ref().map_or(2 * usual, Vec::len).max(8);
        let mut samples =
            Vec::from_iter((0..CHECKS).map(|at| self.sample(2 + at * largest / CHECKS)));
        if self.pool.len() <= FEW_ITEMS {
            let pairs = self.pool.iter().flat_map(|&a| self.pool.iter().map(move |&b| vec![a, b]));
            samples.extend(pairs.filter(|pair| pair[0] != pair[1]));
        }
        let samples = Vec::from_iter(samples.into_iter().map(|items| (self.charge(&items), items)));

        let mut loads = self.loads(overloaded.as_deref(), &samples, cancelled);
        let alone = |loads: &Loads, &item: &usize| loads.explain(&[item], singles[item]);
        loads.take_if(|loads| !self.pool.iter().all(|item| alone(loads, item)));
        Some(Class {
            fixed_cost: fixed_cost(&singles, &samples),
            has_arc_costs: self.domain.is_ordered()
                && self.has_arc_costs(&singles, &samples, cancelled),
            singles,
            loads,
            ..unknown
        })
    }

    /// A group with some items more than it takes to break a constraint, if any does.
    fn overloaded(&mut self) -> Option<Vec<usize>> {
        let all = self.sample(usize::MAX);
        let sizes = (0..usize::BITS).map(|doublings| all.len().min(1 << doublings));
        let mut sizes = sizes.take(2 + all.len().max(1).ilog2() as usize);
        let size = sizes.find(|&size| self.charge(&all[..size]).violation > 0.0)?;
        let finer = Vec::from_iter(size / 2..size);
        let size =
            size / 2 + finer.partition_point(|&size| self.charge(&all[..size]).violation == 0.0);
        Some(all[..all.len().min(size + 8 + size / 4)].to_vec())
    }

    /// An item's load is what it adds to the violation of a group that is `overloaded` without it.
    fn loads(
        &mut self,
        overloaded: Option<&[usize]>,
        samples: &[(Charge, Vec<usize>)],
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Loads> {
        let of = vec![0.0; self.domain.variables()];
        let mut loads = Loads { of, capacity: f64::INFINITY, tolerance: 0.0, usual: None };
        let (mut base, mut known) =
            (overloaded.unwrap_or_default().to_vec(), vec![false; loads.of.len()]);
        base.sort_unstable();
        let base = &base[..];
        let violation = self.charge(base).violation;
        for (at, &item) in base.iter().enumerate() {
            let rest = [&base[..at], &base[at + 1..]].concat();
            (loads.of[item], known[item]) = (violation - self.charge(&rest).violation, true);
            (!cancelled()).then_some(())?;
        }
        if overloaded.is_some() {
            let total: f64 = base.iter().map(|&item| loads.of[item]).sum();
            (loads.capacity, loads.tolerance) = (total - violation, 1e-11 * total.abs());
            loads.capacity.is_sign_positive().then_some(())?;
        }
        // The samples come first, so that a wrong guess is given up early.
        let rest = self.pool.clone();
        for (charge, items) in samples.iter().map(|it| (Some(it.0), &it.1)).chain([(None, &rest)]) {
            for &item in items.iter().filter(|_| overloaded.is_some()) {
                if !std::mem::replace(&mut known[item], true) {
                    loads.of[item] = self.charge(&[base, &[item]].concat()).violation - violation;
                    (!cancelled()).then_some(())?;
                }
            }
            charge.is_none_or(|charge| loads.explain(items, charge)).then_some(())?;
        }
        Some(Loads { usual: usual_size(loads.of.iter().copied()), ..loads })
    }

    fn has_arc_costs(
        &mut self,
        singles: &[Charge],
        samples: &[(Charge, Vec<usize>)],
        cancelled: &dyn Fn() -> bool,
    ) -> bool {
        samples.iter().all(|(charge, items)| {
            let pairs: f64 = items.windows(2).map(|pair| self.charge(pair).cost).sum();
            let inner = items.iter().skip(1).take(items.len().saturating_sub(2));
            let twice: f64 = inner.map(|&item| singles[item].cost).sum();
            !cancelled() && (items.len() < 2 || agrees(charge.cost, pairs - twice, twice.abs()))
        })
    }
}

impl Class {
    /// Whether a group costs the same whatever is in it, and not less than none.
    pub(crate) fn is_flat(&self) -> bool {
        self.fixed_cost
            .filter(|&fixed| fixed >= 0.0)
            .is_some_and(|fixed| self.singles.iter().all(|single| single.cost == fixed))
    }
}

impl Loads {
    fn explain(&self, items: &[usize], charge: Charge) -> bool {
        let load: f64 = items.iter().map(|&item| self.of[item]).sum();
        agrees(
            charge.violation,
            (load - self.capacity).max(0.0),
            load.abs().max(1e3 * self.tolerance),
        )
    }
}

fn fixed_cost(singles: &[Charge], samples: &[(Charge, Vec<usize>)]) -> Option<f64> {
    let apart = |items: &[usize]| items.iter().map(|&item| singles[item].cost).sum::<f64>();
    let (charge, pair) = samples.first().filter(|sample| sample.1.len() == 2)?;
    let fixed = apart(pair) - charge.cost;
    let holds = |(charge, items): &(Charge, Vec<usize>)| {
        agrees(charge.cost, apart(items) - fixed * (items.len() - 1) as f64, apart(items).abs())
    };
    samples.iter().all(holds).then_some(fixed)
}
