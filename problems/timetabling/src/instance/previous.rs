//! The timetable in force.
//!
//! The sessions of a course stand in for each other, so one has moved when its course no longer
//! has a slot that it had.

use super::bits::BitMatrix;

/// A session of the timetable in force.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PreviousSession {
    /// An event of its course: the same session, if that is still taught.
    pub(crate) event: usize,
    pub(crate) slot: usize,
    /// `None` if the room is gone.
    pub(crate) room: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct PreviousTimetable {
    /// For the first event of each course, its sessions, no two in one slot.
    pub(crate) held: Vec<Vec<PreviousSession>>,
    /// For each event, the slots that its course had. The pool is none of them.
    pub(crate) slots: BitMatrix,
    /// How many sessions could stay.
    pub(crate) sessions: usize,
}

impl PreviousTimetable {
    #[inline]
    pub(crate) fn keeps(&self, event: usize, slot: usize) -> bool {
        self.slots.get(event, slot)
    }
}
