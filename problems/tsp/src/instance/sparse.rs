//! The distances of an instance in which few arcs are allowed, such as a network of roads.

/// The arcs from each city, in the order of the cities that they lead to.
pub(crate) struct SparseTable {
    /// Where each city's arcs start, and after the last one the end.
    starts: Vec<usize>,
    heads: Vec<u32>,
    distances: Vec<i64>,
    /// The distance of every other arc.
    fault: i64,
}

impl SparseTable {
    /// No arc is among `arcs` twice.
    pub(crate) fn new(cities: usize, mut arcs: Vec<([u32; 2], i64)>, fault: i64) -> Self {
        arcs.sort_unstable();
        let start = |city| arcs.partition_point(|&([from, _], _)| (from as usize) < city);
        let starts = (0..=cities).map(start).collect();
        let (heads, distances) = arcs.into_iter().map(|([_, to], distance)| (to, distance)).unzip();
        Self { starts, heads, distances, fault }
    }

    pub(crate) fn cities(&self) -> usize {
        self.starts.len() - 1
    }

    /// The cities that `city` has an arc to.
    #[inline]
    pub(crate) fn heads(&self, city: u32) -> &[u32] {
        &self.heads[self.starts[city as usize]..self.starts[city as usize + 1]]
    }

    #[inline]
    pub(crate) fn distance(&self, from: u32, to: u32) -> i64 {
        let found = self.heads(from).binary_search(&to);
        found.map_or(self.fault, |at| self.distances[self.starts[from as usize] + at])
    }
}
