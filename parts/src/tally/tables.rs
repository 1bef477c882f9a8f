//! The values of small terms, asked for once.

use heurikit_framework::Rng;
use smallvec::SmallVec;

use crate::cost::{Charge, Terms};
use crate::model::{Calls, Domain};
use crate::ragged::Ragged;

/// A term with no more combinations than this is always tabulated. Larger ones are up to a limit of
/// their own, if all of their part then fits in so many entries.
const TINY: usize = 16;
const LARGEST: usize = 4096;
const MOST_ENTRIES: usize = 1 << 19;

/// For each term of a part, its charge under each combination of values; none where those are too many.
pub(crate) struct Tables(pub(super) Ragged<Charge>);

type Strides = SmallVec<[(usize, usize); 8]>;

/// The variables of `scope`, once each, with how far a step in each goes in its table; and that
/// table's length.
pub(super) fn strides(scope: &[usize], domain: &Domain) -> Option<(Strides, usize)> {
    let (mut strides, mut length) = (Strides::new(), 1usize);
    for &variable in scope {
        if strides.iter().all(|known| known.0 != variable) {
            strides.push((variable, length));
            length = length.checked_mul(domain.values(variable)?.1).filter(|&it| it <= LARGEST)?;
        }
    }
    Some((strides, length))
}

/// The place in its table of a term's charge under `values`.
pub(super) fn place(scope: &[usize], values: &[i64], domain: &Domain) -> Option<usize> {
    let step = |(variable, stride)| {
        Some((values[variable] - domain.values(variable)?.0) as usize * stride)
    };
    strides(scope, domain)?.0.into_iter().map(step).sum()
}

impl Tables {
    /// `None` if it was `cancelled`, or a call failed.
    pub(crate) fn of(
        part: &Terms,
        domain: &Domain,
        calls: &mut Calls,
        cancelled: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let lengths = part.scopes.iter().filter_map(|scope| Some(strides(scope, domain)?.1));
        let largest = if lengths.sum::<usize>() <= MOST_ENTRIES { LARGEST } else { TINY };
        let (mut tables, mut values) = (Ragged::default(), vec![0; domain.variables()]);
        for (term, scope) in part.scopes.iter().enumerate() {
            let (strides, length) =
                strides(scope, domain).filter(|it| it.1 <= largest).unwrap_or_default();
            tables.push((0..length).map(|entry| {
                for &(variable, stride) in &strides {
                    let (least, count) = domain.values(variable).unwrap_or((0, 1));
                    values[variable] = least + (entry / stride % count) as i64;
                }
                let ones = strides.iter().filter(|it| values[it.0] == 1).count();
                match domain {
                    // No solution has these values, so the part is not asked about them.
                    Domain::Subset(it)
                        if ones > it.most || it.items - strides.len() + ones < it.least =>
                    {
                        Charge::default()
                    }
                    _ => calls.term_under(part, &values, term),
                }
            }));
            (calls.failure.is_none() && !cancelled()).then_some(())?;
        }
        Some(Self(tables))
    }

    /// The charge of a term under `values`, if it is tabulated.
    pub(crate) fn charge(
        &self,
        term: usize,
        scope: &[usize],
        values: &[i64],
        domain: &Domain,
    ) -> Option<Charge> {
        let table = Some(&self.0[term]).filter(|table| !table.is_empty())?;
        Some(table[place(scope, values, domain)?])
    }
}

/// A term of two labels that asks only whether they are the same.
#[derive(Clone, Copy)]
pub(super) struct Likeness {
    pub(super) same: Charge,
    pub(super) apart: Charge,
}

impl Likeness {
    /// By the term's `table`, whose rows are `width` long.
    pub(super) fn in_table(table: &[Charge], width: usize) -> Option<Self> {
        let found = Self { same: *table.first()?, apart: *table.get(1).filter(|_| width > 1)? };
        let holds = |(at, &charge): (usize, _)| charge == found.when(at / width == at % width);
        table.iter().enumerate().all(holds).then_some(found)
    }

    /// By a sample of the labels below `count`, which proves it only where groups are interchangeable.
    pub(super) fn in_sample(
        part: &Terms,
        term: usize,
        count: Option<usize>,
        calls: &mut Calls,
    ) -> Option<Self> {
        let mut charge = |a: usize, b: usize| calls.term(part, &mut [a as i64, b as i64], term);
        let found = Self { same: charge(0, 0), apart: charge(0, 1) };
        let Some(count) = count else { return Some(found) };
        let (a, b) = Rng::new(term as u64).two_below(count);
        let pairs = [(count - 1, 0), (a, a), (a, b), (b, (b + 1) % count)];
        pairs.into_iter().all(|(a, b)| charge(a, b) == found.when(a == b)).then_some(found)
    }

    fn when(self, are_same: bool) -> Charge {
        if are_same { self.same } else { self.apart }
    }
}
