//! A set of small numbers that is quick to change and to draw from.

/// The numbers below some count, with the members first.
#[derive(Clone, Default)]
pub(crate) struct IndexSet {
    order: Vec<u32>,
    places: Vec<u32>,
    members: usize,
}

impl IndexSet {
    /// The empty set of the numbers below `count`.
    pub(crate) fn new(count: usize) -> Self {
        let order = Vec::from_iter(0..count as u32);
        Self { places: order.clone(), order, members: 0 }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, index: usize) -> bool {
        (self.places[index] as usize) < self.members
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, is_member: bool) {
        if self.contains(index) != is_member {
            let border = self.members - usize::from(!is_member);
            let other = self.order[border] as usize;
            self.order.swap(border, self.places[index] as usize);
            self.places.swap(index, other);
            self.members = border + usize::from(is_member);
        }
    }

    pub(crate) fn clear(&mut self) {
        self.members = 0;
    }

    #[inline(always)]
    pub(crate) fn members(&self) -> &[u32] {
        &self.order[..self.members]
    }

    #[inline(always)]
    pub(crate) fn others(&self) -> &[u32] {
        &self.order[self.members..]
    }
}
