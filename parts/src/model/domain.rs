//! The variables that a cost in parts can be on, all seen as a row of values.

use heurikit_framework::{AnySolution, Representation};
use heurikit_operators::{
    BitVector, Bounds, ChoiceVector, GroupSpace, Groups, IntegerVector, Permutation, RealVector,
    ShareSpace, Shares, Subset, SubsetSpace,
};

/// A representation that a cost in parts can be on: bits, labels, integers, reals, shares, a
/// permutation, a subset or groups.
pub trait Divisible: Representation<Space: Clone> + Sealed {}

impl<S: Representation<Space: Clone> + Sealed> Divisible for S {}

pub trait Sealed: Representation {
    fn domain(space: &Self::Space) -> Domain;

    /// The [code](crate::Value) of each of so many variables.
    fn codes(&self, variables: usize) -> Vec<i64>;

    fn groups(&self) -> Option<&[Vec<usize>]> {
        None
    }
}

#[derive(Clone, Debug)]
pub enum Domain {
    Bits(usize),
    Subset(SubsetSpace),
    Labels(Vec<usize>),
    Integers(Vec<(i64, i64)>),
    /// A missing bound is infinite.
    Reals(Vec<(f64, f64)>),
    Shares(usize),
    Permutation(usize),
    Groups(GroupSpace),
}

impl Domain {
    pub(crate) fn variables(&self) -> usize {
        match self {
            Self::Bits(count) | Self::Shares(count) | Self::Permutation(count) => *count,
            Self::Subset(SubsetSpace { items, .. }) | Self::Groups(GroupSpace { items, .. }) => {
                *items
            }
            Self::Labels(counts) => counts.len(),
            Self::Integers(ranges) => ranges.len(),
            Self::Reals(ranges) => ranges.len(),
        }
    }

    /// The name in messages.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Bits(_) => "bits",
            Self::Subset(_) => "a subset",
            Self::Labels(_) => "labels",
            Self::Integers(_) => "integers",
            Self::Reals(_) => "reals",
            Self::Shares(_) => "shares",
            Self::Permutation(_) => "a permutation",
            Self::Groups(GroupSpace { count: None, .. }) => "groups with no count",
            Self::Groups(_) => "groups",
        }
    }

    pub(crate) fn is_binary(&self) -> bool {
        matches!(self, Self::Bits(_) | Self::Subset(_))
    }

    #[inline(always)]
    pub(crate) fn is_real(&self) -> bool {
        matches!(self, Self::Reals(_) | Self::Shares(_))
    }

    /// Whether a value is an amount, which a price can multiply.
    pub(crate) fn is_numeric(&self) -> bool {
        self.is_binary() || self.is_real() || matches!(self, Self::Integers(_))
    }

    #[inline(always)]
    pub(crate) fn is_uncounted(&self) -> bool {
        matches!(self, Self::Groups(GroupSpace { count: None, .. }))
    }

    pub(crate) fn is_ordered(&self) -> bool {
        matches!(self, Self::Groups(GroupSpace { ordered: true, .. }))
    }

    /// Whether `variable` can have the label `value`, which some variable can.
    #[inline(always)]
    pub(crate) fn allows(&self, variable: usize, value: usize) -> bool {
        !matches!(self, Self::Labels(counts) if value >= counts[variable])
    }

    /// The least value of `variable` and how many it has, where any of them goes with any of another's.
    pub(crate) fn values(&self, variable: usize) -> Option<(i64, usize)> {
        match self {
            Self::Bits(_) | Self::Subset(_) => Some((0, 2)),
            Self::Labels(counts) => Some((0, counts[variable])),
            Self::Groups(space) => Some((0, space.count?)),
            Self::Integers(ranges) => {
                let (lower, upper) = ranges[variable];
                Some((lower, usize::try_from(upper.abs_diff(lower)).ok()?.checked_add(1)?))
            }
            Self::Reals(_) | Self::Shares(_) | Self::Permutation(_) => None,
        }
    }

    /// Whether all the variables have the same labels, and too many to try each pair of.
    pub(crate) fn has_many_labels(&self) -> bool {
        match self {
            Self::Labels(counts) => counts.iter().all(|&count| count == counts[0] && count > 3),
            Self::Groups(space) => space.count.is_some_and(|count| count > 3),
            _ => false,
        }
    }

    /// How many values from 0 up a search from `codes` leaves room for; 0 for integers and reals.
    pub(crate) fn width_for(&self, codes: &[i64]) -> usize {
        if self.is_uncounted() {
            let used = codes.iter().max().map_or(0, |&last| last as usize + 1);
            return (used + 8 + used / 2).min(codes.len() + 1);
        }
        if self.is_binary() { 2 } else { self.labels().unwrap_or(0) }
    }

    /// How many values there are from 0 up, where the variables are not numeric and have a count.
    pub(crate) fn labels(&self) -> Option<usize> {
        match self {
            Self::Labels(counts) => counts.iter().copied().max(),
            Self::Groups(space) => space.count,
            Self::Permutation(count) => Some(*count),
            _ => None,
        }
    }

    /// The amount that `code` stands for.
    #[inline(always)]
    pub(crate) fn number(&self, code: i64) -> f64 {
        if self.is_real() { f64::from_bits(code as u64) } else { code as f64 }
    }

    /// The codes of `solution`, and its groups if it has any.
    pub(crate) fn read<'a>(
        &self,
        solution: &'a AnySolution,
    ) -> (Vec<i64>, Option<&'a [Vec<usize>]>) {
        fn read<S: Sealed>(
            solution: &AnySolution,
            variables: usize,
        ) -> (Vec<i64>, Option<&[Vec<usize>]>) {
            let solution: &S = solution.get().expect("the domain is that of the solution");
            (solution.codes(variables), solution.groups())
        }
        let read = match self {
            Self::Bits(_) => read::<BitVector>,
            Self::Subset(_) => read::<Subset>,
            Self::Labels(_) => read::<ChoiceVector>,
            Self::Integers(_) => read::<IntegerVector>,
            Self::Reals(_) => read::<RealVector>,
            Self::Shares(_) => read::<Shares>,
            Self::Permutation(_) => read::<Permutation>,
            Self::Groups(_) => read::<Groups>,
        };
        read(solution, self.variables())
    }

    /// The inverse of [`read`](Self::read). Only ordered groups need their `members`.
    pub(crate) fn solution(
        &self,
        codes: &[i64],
        members: impl FnOnce() -> Vec<Vec<usize>>,
    ) -> AnySolution {
        fn of<S: Representation + FromIterator<T>, T>(
            values: impl Iterator<Item = T>,
        ) -> AnySolution {
            AnySolution::new(S::from_iter(values))
        }
        let (numbers, codes) = (codes.iter().map(|&code| self.number(code)), codes.iter().copied());
        match self {
            Self::Bits(_) => of::<BitVector, _>(codes.map(|code| code != 0)),
            Self::Subset(_) => {
                let chosen = codes.enumerate().filter(|it| it.1 != 0).map(|it| it.0);
                AnySolution::new(Subset::from(Vec::from_iter(chosen)))
            }
            Self::Labels(_) => of::<ChoiceVector, _>(codes.map(|code| code as usize)),
            Self::Integers(_) => of::<IntegerVector, _>(codes),
            Self::Reals(_) => of::<RealVector, _>(numbers),
            Self::Shares(_) => of::<Shares, _>(numbers),
            Self::Permutation(_) => of::<Permutation, _>(codes.map(|code| code as u32)),
            Self::Groups(space) => {
                let groups = if space.ordered { members() } else { grouped(codes, 0) };
                let mut groups = Groups::from(groups);
                groups.tidy(space);
                AnySolution::new(groups)
            }
        }
    }
}

/// The variables that have each of the `labels`, in at least so many `groups`.
pub(crate) fn grouped(labels: impl Iterator<Item = i64>, groups: usize) -> Vec<Vec<usize>> {
    let mut members = vec![Vec::new(); groups];
    for (item, label) in labels.enumerate() {
        members.resize_with(members.len().max(label as usize + 1), Vec::new);
        members[label as usize].push(item);
    }
    members
}

macro_rules! vectors {
    ($($vector:ty: |$space:ident: $type:ty| $domain:expr, |$gene:ident| $code:expr;)*) => {$(
        impl Sealed for $vector {
            fn domain($space: &$type) -> Domain {
                $domain
            }

            fn codes(&self, _: usize) -> Vec<i64> {
                self.iter().map(|&$gene| $code).collect()
            }
        }
    )*};
}

vectors! {
    BitVector: |count: usize| Domain::Bits(*count), |bit| bit.into();
    ChoiceVector: |counts: Vec<usize>| Domain::Labels(counts.clone()), |label| label as i64;
    IntegerVector: |bounds: Bounds<i64>| Domain::Integers(bounds.ranges().to_vec()), |value| value;
    RealVector: |bounds: Bounds<f64>| Domain::Reals(RealVector::natural_bounds(bounds)), |x| x.to_bits() as i64;
    Shares: |space: ShareSpace| Domain::Shares(space.items), |share| share.to_bits() as i64;
    Permutation: |count: usize| Domain::Permutation(*count), |item| item.into();
}

impl Sealed for Subset {
    fn domain(space: &SubsetSpace) -> Domain {
        Domain::Subset(space.clone())
    }

    fn codes(&self, variables: usize) -> Vec<i64> {
        let mut codes = vec![0; variables];
        self.iter().for_each(|&item| codes[item] = 1);
        codes
    }
}

impl Sealed for Groups {
    fn domain(space: &GroupSpace) -> Domain {
        Domain::Groups(space.clone())
    }

    fn codes(&self, _: usize) -> Vec<i64> {
        self.labels().into_iter().map(|label| label as i64).collect()
    }

    fn groups(&self) -> Option<&[Vec<usize>]> {
        Some(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_bound_of_a_real_is_infinite() {
        let given = [(f64::NEG_INFINITY, f64::INFINITY), (0.0, f64::INFINITY), (-1e300, 2.0)];
        let domain = RealVector::domain(&Bounds::real(given).unwrap());
        assert!(matches!(&domain, Domain::Reals(ranges) if *ranges == given), "{domain:?}");
    }
}
