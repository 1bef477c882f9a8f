//! Every candidate of a tuning with its runs, and scores that compare those which never met.

use std::collections::{BTreeMap, BTreeSet};

use super::cost::RunCost;
use super::space::Setting;
use crate::statistics::ranks_of;

const FITTING_ROUNDS: usize = 30;

pub(super) struct RacedCandidate {
    pub setting: Setting,
    /// The race that it entered, from 0.
    pub race: usize,
    /// By block.
    pub costs: BTreeMap<usize, RunCost>,
}

#[derive(Default)]
pub(super) struct RacedCandidates {
    pub all: Vec<RacedCandidate>,
    known: BTreeSet<Vec<Option<u64>>>,
    instances: usize,
    runs: usize,
    blocks: usize,
}

fn bits(setting: &Setting) -> Vec<Option<u64>> {
    setting.iter().map(|value| value.map(f64::to_bits)).collect()
}

impl RacedCandidates {
    pub fn new(instances: usize) -> Self {
        Self { instances, ..Self::default() }
    }

    pub fn holds(&self, setting: &Setting) -> bool {
        self.known.contains(&bits(setting))
    }

    pub fn enter(&mut self, setting: Setting, race: usize) {
        self.known.insert(bits(&setting));
        self.all.push(RacedCandidate { setting, race, costs: BTreeMap::new() });
    }

    pub fn record(&mut self, candidate: usize, block: usize, cost: RunCost) {
        self.all[candidate].costs.insert(block, cost);
        (self.runs, self.blocks) = (self.runs + 1, self.blocks.max(block + 1));
    }

    pub fn runs(&self) -> usize {
        self.runs
    }

    /// How many blocks have been run on.
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// For each candidate, about the share of all runs on an instance that beat one of its own. A
    /// lucky seed, and a block that only good candidates have seen, are allowed for by fitting a term
    /// for each block.
    pub fn scores(&self) -> Vec<f64> {
        let mut by_instance = vec![(Vec::new(), Vec::new()); self.instances.min(self.blocks)];
        for (index, candidate) in self.all.iter().enumerate() {
            for (&block, &cost) in &candidate.costs {
                let (runs, costs) = &mut by_instance[block % self.instances];
                runs.push((index, block));
                costs.push(cost);
            }
        }
        let mut by_block = vec![Vec::new(); self.blocks];
        for (runs, costs) in &by_instance {
            for (&(owner, block), rank) in runs.iter().zip(ranks_of(costs)) {
                by_block[block].push((owner, (rank - 0.5) / costs.len() as f64));
            }
        }
        let mut scores = vec![0.5; self.all.len()];
        for _ in 0..FITTING_ROUNDS {
            let mut next = vec![0.0; scores.len()];
            for runs in &by_block {
                let excess: f64 = runs.iter().map(|&(owner, share)| share - scores[owner]).sum();
                for &(owner, share) in runs {
                    let count = self.all[owner].costs.len() as f64;
                    next[owner] += (share - excess / runs.len() as f64) / count;
                }
            }
            scores = next;
        }
        scores
    }

    /// The candidates that have run, from the best. Each is scored as if it had one middling run more,
    /// so that a few lucky ones do not win.
    pub fn ranking(&self) -> Vec<usize> {
        let scores = self.scores();
        let cautious = |index: usize| {
            let count = self.all[index].costs.len() as f64;
            (scores[index] * count + 0.5) / (count + 1.0)
        };
        let mut order =
            Vec::from_iter((0..scores.len()).filter(|&it| !self.all[it].costs.is_empty()));
        order.sort_by(|&a, &b| cautious(a).total_cmp(&cautious(b)));
        order
    }
}
