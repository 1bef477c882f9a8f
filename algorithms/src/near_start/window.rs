//! The ranges about a start that wide and unbounded variables are narrowed to.

use heurikit_framework::Axis;
use serde::{Deserialize, Serialize};

/// A range reaches so many times its variable's size to each side.
const REACH: f64 = 1.0;
/// Bounds are left as they are unless they are so many times as wide as that.
const WIDE: f64 = 20.0;
/// The size of a whole number is at least this.
const LEAST_WHOLE: f64 = 16.0;
/// A value within this share of a range from its end is at the edge.
const EDGE: f64 = 0.01;
/// The factor by which a range grows.
const GROWTH: f64 = 8.0;
/// No range reaches beyond this, so that its width is finite.
const FARTHEST: f64 = 1e300;

/// For each variable, the middle of its range and the reach to each side; `None` if it is whole.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Window(Vec<Option<[f64; 2]>>);

pub(crate) fn is_unbounded(axis: &Axis) -> bool {
    !(axis.range().1 - axis.range().0).is_finite()
}

/// The range of `axis` about `centre`, if that is much less than all of it.
fn range(axis: &Axis, centre: f64, reach: f64) -> Option<[f64; 2]> {
    let reach = match axis {
        Axis::Real { .. } => reach.clamp(1e-300, FARTHEST),
        Axis::Integer { .. } => reach.max(LEAST_WHOLE),
        _ => return None,
    };
    let width = axis.range().1 - axis.range().0;
    (width > 2.0 * WIDE * reach).then_some([centre.clamp(-FARTHEST, FARTHEST), reach])
}

impl Window {
    /// Each variable at the scale of its number in `start`, or of 1 where that is 0.
    pub(crate) fn about(axes: &[Axis], start: &[f64]) -> Self {
        let size = |number: f64| if number == 0.0 { 1.0 } else { number.abs() };
        Self(axes.iter().zip(start).map(|(axis, &it)| range(axis, it, REACH * size(it))).collect())
    }

    /// The unbounded variables alone, at a scale of at least 1.
    pub(crate) fn where_unbounded(axes: &[Axis], start: &[f64]) -> Self {
        let range = |(axis, &it): (&Axis, &f64)| {
            range(axis, it, GROWTH * it.abs().max(1.0)).filter(|_| is_unbounded(axis))
        };
        Self(axes.iter().zip(start).map(range).collect())
    }

    /// Widens each range that does not hold its one of `numbers`.
    pub(super) fn including(mut self, axes: &[Axis], numbers: &[f64]) -> Self {
        for ((own, axis), number) in self.0.iter_mut().zip(axes).zip(numbers) {
            *own = own.and_then(|[centre, reach]| {
                range(axis, centre, reach.max((number - centre).abs()))
            });
        }
        self
    }

    /// Opens the variables that have bounds to those.
    pub(super) fn bounds_opened(mut self, axes: &[Axis]) -> Self {
        self.0.iter_mut().zip(axes).filter(|it| !is_unbounded(it.1)).for_each(|it| *it.0 = None);
        self
    }

    /// Whether it narrows nothing.
    pub(crate) fn is_open(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub(crate) fn narrow(&self, axes: &[Axis]) -> Vec<Axis> {
        let narrow = |(axis, range): (&Axis, &Option<[f64; 2]>)| match (*axis, *range) {
            (Axis::Real { lower, upper }, Some([centre, reach])) => Axis::Real {
                lower: (centre - reach).clamp(lower, upper),
                upper: (centre + reach).clamp(lower, upper),
            },
            (Axis::Integer { lower, upper }, Some([centre, reach])) => Axis::Integer {
                lower: ((centre - reach) as i64).clamp(lower, upper),
                upper: ((centre + reach) as i64).clamp(lower, upper),
            },
            (axis, _) => axis,
        };
        axes.iter().zip(&self.0).map(narrow).collect()
    }

    /// The window that follows this one if `best` lies at an edge. It lies about `best`, and is wider
    /// wherever that has come halfway to an edge.
    pub(super) fn following(&self, axes: &[Axis], best: &[f64]) -> Option<Self> {
        let way =
            |at: usize| self.0[at].map_or(0.0, |[centre, reach]| (best[at] - centre).abs() / reach);
        let is_at_edge = |at: usize| way(at) > 1.0 - 2.0 * EDGE && best[at].abs() < FARTHEST;
        let growth = |at| if way(at) > 0.5 { GROWTH } else { 1.0 };
        (0..axes.len()).any(is_at_edge).then(|| self.moved(axes, best, growth))
    }

    /// A wider window about `best`, for when this one has no more to give.
    pub(super) fn widened(&self, axes: &[Axis], best: &[f64]) -> Self {
        let growth = |at: usize| self.0[at].map_or(1.0, |[_, reach]| GROWTH.max(reach.recip()));
        self.moved(axes, best, growth).bounds_opened(axes)
    }

    fn moved(&self, axes: &[Axis], best: &[f64], growth: impl Fn(usize) -> f64) -> Self {
        let moved = |at: usize| {
            let reach = (self.0[at]?[1] * growth(at)).max(REACH * best[at].abs());
            range(&axes[at], best[at], reach)
        };
        Self((0..axes.len()).map(moved).collect())
    }
}
