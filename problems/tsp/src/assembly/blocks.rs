//! Sets of cycles that leave few subtours: the paper's block2 strategy.
//!
//! Along the first parent, each change between a removed edge that is in the set and one that is
//! not can cut off a subtour. A tabu search from one large cycle makes such *borders* few.

use heurikit_framework::Rng;

use super::cycles::Cycles;
use super::ring::Ring;

/// The search ends after so many steps without a better set.
const PATIENCE: usize = 20;
/// The most steps for which a cycle is not taken in or out again.
const TENURE: usize = 10;

pub(super) struct BlockSearch {
    /// For each cycle, the other cycle at each of its borders.
    borders: Vec<Vec<usize>>,
    /// The cycles that were looked at for a step.
    pub(super) looked_at: usize,
}

impl BlockSearch {
    pub(super) fn new(cycles: &Cycles, parent: &Ring) -> Self {
        let cuts_of =
            |cycle| cycles.exchanges(cycle).map(move |(a, [b, _])| (parent.cut(a, b), cycle));
        let mut cuts: Vec<_> = (0..cycles.len()).flat_map(cuts_of).collect();
        cuts.sort_unstable();
        let mut borders = vec![Vec::new(); cycles.len()];
        for (&(_, a), &(_, b)) in cuts.iter().zip(cuts.iter().cycle().skip(1)) {
            if a != b {
                borders[a].push(b);
                borders[b].push(a);
            }
        }
        Self { borders, looked_at: 0 }
    }

    /// Fills `best` with a set that holds the cycle `centre`.
    pub(super) fn around(
        &mut self,
        centre: usize,
        cycles: &Cycles,
        rng: &mut Rng,
        best: &mut Vec<usize>,
    ) {
        let count = self.borders.len();
        let mut set = ESet {
            borders: &self.borders,
            holds: vec![false; count],
            shared: vec![0; count],
            total: 0,
        };
        set.flip(centre);
        for cycle in 0..count {
            let is_lesser = cycles.size(cycle) < cycles.size(centre);
            if is_lesser && self.borders[cycle].contains(&centre) && rng.chance(0.5) {
                set.flip(cycle);
            }
        }
        let mut keep = |set: &ESet| {
            best.clear();
            best.extend((0..count).filter(|&cycle| set.holds[cycle]));
            set.total
        };
        let (mut least, mut free_from, mut last_gain) = (keep(&set), vec![0; count], 0);
        for step in 1.. {
            let (mut chosen, mut ties) = (None, 0);
            for cycle in (0..count).filter(|&cycle| set.holds[cycle] || set.shared[cycle] > 0) {
                let total = set.total_after(cycle);
                if cycle == centre || (step < free_from[cycle] && total >= least) {
                    continue;
                }
                match chosen {
                    Some((lowest, _)) if total > lowest => continue,
                    Some((lowest, _)) if total == lowest => ties += 1,
                    _ => ties = 1,
                }
                if ties == 1 || rng.below(ties) == 0 {
                    chosen = Some((total, cycle));
                }
            }
            self.looked_at += count;
            let Some((_, cycle)) = chosen.filter(|_| step <= last_gain + PATIENCE) else { break };
            set.flip(cycle);
            free_from[cycle] = step + 2 + rng.below(TENURE);
            if set.total < least {
                (least, last_gain) = (keep(&set), step);
            }
        }
    }
}

struct ESet<'a> {
    borders: &'a [Vec<usize>],
    holds: Vec<bool>,
    /// For each cycle, its borders with those of the set.
    shared: Vec<isize>,
    /// The borders between the set and the rest.
    total: isize,
}

impl ESet<'_> {
    #[inline]
    fn total_after(&self, cycle: usize) -> isize {
        let joining = self.borders[cycle].len() as isize - 2 * self.shared[cycle];
        self.total + if self.holds[cycle] { -joining } else { joining }
    }

    fn flip(&mut self, cycle: usize) {
        self.total = self.total_after(cycle);
        self.holds[cycle] ^= true;
        let change = if self.holds[cycle] { 1 } else { -1 };
        self.borders[cycle].iter().for_each(|&other| self.shared[other] += change);
    }
}
