//! Open paths. One more city, the *gap*, stands between the last and the first at no distance from
//! any, so that every search for tours finds paths.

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
