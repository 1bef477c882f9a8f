//! How varied a population is: the entropy of its edges.

use heurikit_framework::elementary::ln;

use super::child::Child;
use super::ring::Ring;
use crate::instance::edges;

pub(super) struct Entropy {
    symmetric: bool,
    /// For each city, the cities that tours go on to, each with the number of those tours. An edge
    /// without a direction stands at its lesser city.
    counts: Vec<Vec<(u32, i32)>>,
    /// What an edge adds to the entropy, by the number of tours that have it.
    terms: Vec<f64>,
}

impl Entropy {
    pub(super) fn of(tours: &[Ring], symmetric: bool) -> Self {
        let term = |count: usize| {
            let share = count as f64 / tours.len() as f64;
            if count == 0 { 0.0 } else { -share * ln(share) }
        };
        let mut entropy = Self {
            symmetric,
            counts: vec![Vec::new(); tours.first().map_or(0, |tour| tour.order.len())],
            terms: (0..=tours.len()).map(term).collect(),
        };
        for (from, to) in tours.iter().flat_map(|tour| edges(&tour.order)) {
            let (from, to) = if symmetric && to < from { (to, from) } else { (from, to) };
            entropy.count(from, to, 1);
        }
        entropy
    }

    /// Notes that `change` more tours have an edge, given as [`Child::edges`] gives it.
    pub(super) fn count(&mut self, from: u32, to: u32, change: i32) {
        let counts = &mut self.counts[from as usize];
        match counts.iter().position(|&(other, _)| other == to) {
            Some(index) if counts[index].1 + change == 0 => drop(counts.swap_remove(index)),
            Some(index) => counts[index].1 += change,
            None => counts.push((to, change)),
        }
    }

    /// The entropy that is lost if `child` takes the place of `parent`.
    pub(super) fn loss(&self, child: &Child, parent: &Ring) -> f64 {
        let mut loss = 0.0;
        child.edges(parent, self.symmetric, |from, to, change| {
            let known = self.counts[from as usize].iter().find(|&&(other, _)| other == to);
            let count = known.map_or(0, |&(_, count)| count);
            loss += self.terms[count as usize] - self.terms[(count + change) as usize];
        });
        loss
    }
}
