//! Every candidate of a tuning with its runs, and scores that compare those which never met.

use std::collections::{BTreeMap, BTreeSet};

use super::cost::{Cost, ranks};
use super::space::Setting;

pub(super) struct Candidate {
    pub setting: Setting,
    /// The race that it entered, from 0.
    pub race: usize,
    /// By block.
    pub costs: BTreeMap<usize, Cost>,
}

#[derive(Default)]
pub(super) struct Field {
    pub candidates: Vec<Candidate>,
    known: BTreeSet<Vec<Option<u64>>>,
    instances: usize,
    runs: usize,
    blocks: usize,
}

fn bits(setting: &Setting) -> Vec<Option<u64>> {
    setting.iter().map(|value| value.map(f64::to_bits)).collect()
}

impl Field {
    pub fn new(instances: usize) -> Self {
        Self { instances, ..Self::default() }
    }

    pub fn holds(&self, setting: &Setting) -> bool {
        self.known.contains(&bits(setting))
    }

    pub fn enter(&mut self, setting: Setting, race: usize) {
        self.known.insert(bits(&setting));
        self.candidates.push(Candidate { setting, race, costs: BTreeMap::new() });
    }

    pub fn record(&mut self, candidate: usize, block: usize, cost: Cost) {
        self.candidates[candidate].costs.insert(block, cost);
        (self.runs, self.blocks) = (self.runs + 1, self.blocks.max(block + 1));
    }

    pub fn runs(&self) -> usize {
        self.runs
    }

    /// How many blocks have been run on.
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// For each candidate, about the share of all runs on an instance that beat one of its own. An
    /// instance that only good candidates have seen is allowed for, by fitting a term for each.
    pub fn scores(&self) -> Vec<f64> {
        let mut by_instance = vec![(Vec::new(), Vec::new()); self.instances.min(self.blocks)];
        for (index, candidate) in self.candidates.iter().enumerate() {
            for (block, &cost) in &candidate.costs {
                let (owners, costs) = &mut by_instance[block % self.instances];
                owners.push(index);
                costs.push(cost);
            }
        }
        let shares = |(owners, costs): &(Vec<usize>, Vec<Cost>)| {
            let shares = ranks(costs).into_iter().map(|rank| (rank - 0.5) / costs.len() as f64);
            Vec::from_iter(owners.iter().copied().zip(shares))
        };
        let by_instance = Vec::from_iter(by_instance.iter().map(shares));
        let mut scores = vec![0.5; self.candidates.len()];
        for _ in 0..10 {
            let mut next = vec![0.0; scores.len()];
            for runs in &by_instance {
                let excess: f64 = runs.iter().map(|&(owner, share)| share - scores[owner]).sum();
                for &(owner, share) in runs {
                    let count = self.candidates[owner].costs.len() as f64;
                    next[owner] += (share - excess / runs.len() as f64) / count;
                }
            }
            scores = next;
        }
        scores
    }

    /// The scores as if each candidate had one middling run more, so that a few lucky ones do not win.
    pub fn cautious_scores(&self) -> Vec<f64> {
        let cautious = |(score, candidate): (f64, &Candidate)| {
            let count = candidate.costs.len() as f64;
            (score * count + 0.5) / (count + 1.0)
        };
        self.scores().into_iter().zip(&self.candidates).map(cautious).collect()
    }
}
