//! The rule that a course's sessions fall on different days, or as evenly as they can.

use std::ops::Range;

use super::bits::BitMatrix;
use super::week::{MOST_DAYS, Week};

/// Every day may have `level` sessions of a course, and `extra` days one more. That leaves just
/// enough room, so a course whose sessions are all placed is even.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    level: usize,
    extra: usize,
}

impl Spread {
    /// A day counts for as many sessions of this `length` as fit in the slots that the course may take.
    pub(super) fn new(
        sessions: Range<usize>,
        length: usize,
        week: Week,
        barred: &BitMatrix,
    ) -> Self {
        let is_open = |&slot: &usize| sessions.clone().any(|event| !barred.get(slot, event));
        let mut open = [0; MOST_DAYS];
        apart((0..week.slots()).filter(is_open), length).for_each(|slot| open[week.day(slot)] += 1);
        let held = |level: usize| open.iter().map(|&slots| level.min(slots)).sum::<usize>();
        let level =
            (0..=week.slots_per_day).rfind(|&level| held(level) <= sessions.len()).unwrap_or(0);
        Self { level, extra: sessions.len() - held(level) }
    }

    /// How many of the sessions in these `slots` would have to go to another day.
    #[inline]
    pub(crate) fn excess(self, slots: impl Iterator<Item = usize>, week: Week) -> usize {
        let (mut on_day, mut above, mut far_above) = ([0u8; MOST_DAYS], 0usize, 0);
        for slot in slots {
            let count = &mut on_day[week.day(slot)];
            above += usize::from(usize::from(*count) == self.level);
            far_above += usize::from(usize::from(*count) > self.level);
            *count += 1;
        }
        far_above + above.saturating_sub(self.extra)
    }
}

/// As many of these ascending `starts` as sessions of this `length` can take with no overlap.
pub(super) fn apart(
    starts: impl Iterator<Item = usize>,
    length: usize,
) -> impl Iterator<Item = usize> {
    let mut free_from = 0;
    starts.filter(move |&start| {
        let is_free = start >= free_from;
        free_from = if is_free { start + length } else { free_from };
        is_free
    })
}
