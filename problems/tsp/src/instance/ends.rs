//! Open paths. One more city, the *gap*, stands between the last and the first at no distance from
//! any, so that every search for tours finds paths.

use super::metric::Metric;

/// Where a tour or a path begins and ends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ends {
    /// The number of the gap, which is the last city; `None` for a closed tour.
    pub(crate) gap: Option<u32>,
    pub(crate) start: Option<u32>,
    pub(crate) end: Option<u32>,
}

impl Ends {
    /// How many ends of a path are fixed.
    pub(crate) fn fixed(self) -> i64 {
        self.gap.map_or(0, |_| i64::from(self.start.is_some()) + i64::from(self.end.is_some()))
    }
}

/// A metric with the gap. A tour begins with a fault for each fixed end, and the edge from that end
/// to the gap takes it away.
pub(crate) struct Opened {
    pub(crate) closed: Metric,
    pub(crate) ends: Ends,
    pub(crate) fault: i64,
    /// Whether a path may be read backwards.
    pub(crate) symmetric: bool,
}

impl Opened {
    #[inline]
    pub(super) fn distance(&self, from: u32, to: u32) -> i64 {
        let Ends { gap, start, end } = self.ends;
        let (from, to) = match (Some(from), Some(to)) {
            arc if arc.0 == gap || arc.1 == gap => arc,
            _ => return self.closed.distance(from, to),
        };
        let is_wanted = |arc| arc == (gap, start) || arc == (end, gap);
        if is_wanted((from, to)) || self.symmetric && is_wanted((to, from)) {
            -self.fault
        } else {
            0
        }
    }
}
