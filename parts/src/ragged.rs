//! A list of lists in one allocation.

use std::ops::Index;

#[derive(Clone, Debug)]
pub(crate) struct Ragged<T> {
    /// Where each list begins, and where the last one ends.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Ragged<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Ragged<T> {
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    /// How many lists there are.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }
}

impl<T> Index<usize> for Ragged<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl<T, L: IntoIterator<Item = T>> FromIterator<L> for Ragged<T> {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut ragged = Self::default();
        lists.into_iter().for_each(|list| ragged.push(list));
        ragged
    }
}

impl<T: Copy> Ragged<T> {
    /// So many `lists`, from each entry and the list that it belongs in. Entries keep their order.
    pub(crate) fn bucketed(lists: usize, entries: &[(usize, T)]) -> Self {
        let mut starts = vec![0; lists + 1];
        entries.iter().for_each(|entry| starts[entry.0 + 1] += 1);
        (0..lists).for_each(|list| starts[list + 1] += starts[list]);
        let (mut items, mut next) = (Vec::from_iter(entries.iter().map(|it| it.1)), starts.clone());
        for &(list, item) in entries {
            items[next[list]] = item;
            next[list] += 1;
        }
        Self { starts, items }
    }

    /// The same, with each list sorted by `key`.
    pub(crate) fn sorted_by_key(mut self, key: impl Fn(&T) -> u32) -> Self {
        for ends in self.starts.windows(2) {
            self.items[ends[0]..ends[1]].sort_by_key(&key);
        }
        self
    }

    /// The entries of all the lists.
    #[inline(always)]
    pub(crate) fn flat(&self) -> &[T] {
        &self.items
    }

    /// Where `list` begins in [`flat`](Self::flat).
    pub(crate) fn start(&self, list: usize) -> usize {
        self.starts[list]
    }
}
