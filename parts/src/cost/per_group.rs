//! A cost for each group.

use std::sync::Arc;

use super::Charge;

type Function = dyn Fn(&[usize], usize) -> Charge + Send + Sync;

/// A cost for each group of `Groups`, or for the items that share a label. An empty group is free.
#[derive(Clone)]
pub struct PerGroup {
    pub(crate) function: Arc<Function>,
    pub(crate) combine: Combine,
    pub(crate) is_slow: bool,
}

/// How the costs of the groups become one. Their violations are always added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    Sum,
    /// The greatest, as in a makespan.
    Max,
}

impl PerGroup {
    /// `function` gets a group's items, which are sorted unless the groups are ordered, and its
    /// index, which is 0 where the groups have no count. It may be asked about any group that could
    /// occur, and has to give the same answer each time.
    pub fn new<C: Into<Charge>>(
        function: impl Fn(&[usize], usize) -> C + Send + Sync + 'static,
    ) -> Self {
        let function = Arc::new(move |items: &[usize], group| function(items, group).into());
        Self { function, combine: Combine::Sum, is_slow: false }
    }

    /// Sets how the costs of the groups become one. By default they are added up.
    #[must_use]
    pub fn combine(self, combine: Combine) -> Self {
        Self { combine, ..self }
    }

    /// Says that a call takes a microsecond or more, so that its answers are worth remembering. That
    /// changes only the time that a search takes.
    #[must_use]
    pub fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }

    /// Makes one of those `parts` that are summed over the groups, and puts it first.
    pub(crate) fn merge_sums(parts: &mut Vec<Self>) {
        let sums = Vec::from_iter(parts.extract_if(.., |part| part.combine == Combine::Sum));
        let merged = sums.into_iter().reduce(|first, second| {
            let is_slow = first.is_slow || second.is_slow;
            let both = Self::new(move |items, group| {
                let one = (first.function)(items, group);
                let other = if one.is_sound() { (second.function)(items, group) } else { one };
                if other.is_sound() { one + other } else { other }
            });
            Self { is_slow, ..both }
        });
        parts.splice(..0, merged);
    }
}
