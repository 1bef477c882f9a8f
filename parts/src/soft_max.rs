//! What steers a search in place of the greatest cost of a group. Most moves leave the greatest as it
//! is, so each group is charged for itself: a little for its cost, and steeply near the top.

/// What a unit of cost counts for far below the top.
const GENTLE: f64 = 0.03;

#[derive(Clone, Copy)]
pub(crate) struct SoftMax {
    /// Where the steep part begins, and half its curvature.
    foot: f64,
    curvature: f64,
}

impl SoftMax {
    /// For groups that now have these `costs`. It comes nearer to the greatest as `progress` goes
    /// from 0 to 1.
    pub(crate) fn over(costs: impl Iterator<Item = f64>, progress: f64) -> Self {
        let (least, top) = costs.fold((0.0, f64::MIN), |(a, b), c| (c.min(a), c.max(b)));
        let size = Some((top - least).max(top.abs())).filter(|it| it.is_normal()).unwrap_or(1.0);
        let reach = size * (0.4 - 0.35 * progress);
        Self { foot: top - reach, curvature: 0.5 / reach }
    }

    #[inline(always)]
    pub(crate) fn of(self, cost: f64) -> f64 {
        let above = (cost - self.foot).max(0.0);
        GENTLE * cost + self.curvature * above * above
    }
}
