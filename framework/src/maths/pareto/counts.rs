//! Dominance counts in three objectives, by divide and conquer (Bentley, 1980).

/// A point's places in the second and third orders, and the points found to come before it.
#[derive(Clone, Copy, Default)]
struct Entry {
    index: u32,
    second: u32,
    third: u32,
    count: u32,
}

/// For each point, how many come before it in all three orders.
pub(super) fn earlier_in_three(first: &[u32], second: &[u32], third: &[u32]) -> Vec<u32> {
    let mut by_index = vec![Entry::default(); first.len()];
    for (place, (&in_second, &in_third)) in (0..).zip(second.iter().zip(third)) {
        by_index[in_second as usize].second = place;
        by_index[in_third as usize].third = place;
    }
    let mut entries: Vec<_> =
        first.iter().map(|&index| Entry { index, ..by_index[index as usize] }).collect();
    count_and_sort(&mut entries, &mut by_index, &mut Marks::new(first.len()));
    let mut counts = vec![0; first.len()];
    entries.iter().for_each(|entry| counts[entry.index as usize] = entry.count);
    counts
}

/// A merge sort from the first order into the second. Each merge counts, for an entry of the later
/// half, those of the earlier half that are merged before it and precede it in the third order.
fn count_and_sort(entries: &mut [Entry], scratch: &mut [Entry], marks: &mut Marks) {
    if entries.len() <= 32 {
        for later in 1..entries.len() {
            let Entry { second, third, .. } = entries[later];
            let precedes =
                |other: &Entry| u32::from((other.second < second) & (other.third < third));
            entries[later].count += entries[..later].iter().map(precedes).sum::<u32>();
        }
        return entries.sort_unstable_by_key(|entry| entry.second);
    }
    let (earlier, later) = entries.split_at_mut(entries.len() / 2);
    count_and_sort(earlier, scratch, marks);
    count_and_sort(later, scratch, marks);
    let mut taken = 0;
    for (merged, entry) in later.iter().enumerate() {
        while let Some(other) = earlier.get(taken).filter(|other| other.second < entry.second) {
            marks.flip(other.third, 1);
            scratch[merged + taken] = *other;
            taken += 1;
        }
        scratch[merged + taken] = Entry { count: entry.count + marks.below(entry.third), ..*entry };
    }
    earlier[..taken].iter().for_each(|other| marks.flip(other.third, -1));
    scratch[later.len() + taken..][..earlier.len() - taken].copy_from_slice(&earlier[taken..]);
    entries.copy_from_slice(&scratch[..entries.len()]);
}

/// A set of places, with a Fenwick tree over its words.
pub(super) struct Marks {
    bits: Vec<u64>,
    tree: Vec<i32>,
}

impl Marks {
    pub(super) fn new(places: usize) -> Self {
        Self { bits: vec![0; places.div_ceil(64)], tree: vec![0; places.div_ceil(64)] }
    }

    #[inline]
    pub(super) fn flip(&mut self, place: u32, change: i32) {
        let mut node = place as usize / 64;
        self.bits[node] ^= 1 << (place % 64);
        while let Some(sum) = self.tree.get_mut(node) {
            *sum += change;
            node |= node + 1;
        }
    }

    #[inline]
    pub(super) fn below(&self, place: u32) -> u32 {
        let mut node = place as usize / 64;
        let mut count = (self.bits[node] & ((1 << (place % 64)) - 1)).count_ones();
        while node > 0 {
            count += self.tree[node - 1] as u32;
            node &= node - 1;
        }
        count
    }
}
