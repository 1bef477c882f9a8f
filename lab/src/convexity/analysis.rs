//! The analysis of a loaded population, in short stages. All of it follows from the population, so
//! a checkpoint holds only the number of steps taken.

use heurikit_framework::Search;

use super::correlation::DistanceFindings;
use super::features::LANES;
use super::population::AnalysedPopulation;

/// The tasks of a step, and the features that each of them goes through.
const TASKS: usize = 16;
const FEATURES_PER_TASK: usize = 500_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum AnalysisStage {
    #[default]
    Categories,
    Ranges,
    Places,
    /// From the members at `start` onwards, to the front members at `target` onwards.
    FrontDistances {
        target: usize,
        start: usize,
    },
    Subsets,
    Done,
}

#[derive(Default)]
pub(super) struct Analysis {
    pub(super) population: AnalysedPopulation,
    /// Stays empty where the distance has no features.
    pub(super) measured: DistanceFindings,
    stage: AnalysisStage,
    front: Vec<usize>,
}

impl Analysis {
    pub(super) fn is_done(&self) -> bool {
        self.stage == AnalysisStage::Done
    }

    /// Roughly the share of the work that is done.
    pub(super) fn progress(&self) -> f64 {
        match self.stage {
            AnalysisStage::Categories => 0.0,
            AnalysisStage::Ranges => 0.2,
            AnalysisStage::Places => 0.35,
            AnalysisStage::FrontDistances { target, start } => {
                let swept = LANES as f64 * start as f64 / self.population.size.max(1) as f64;
                0.4 + 0.3 * ((target as f64 + swept) / self.front.len().max(1) as f64).min(1.0)
            }
            AnalysisStage::Subsets => 0.7 + 0.075 * self.measured.subsets.len() as f64,
            AnalysisStage::Done => 1.0,
        }
    }

    /// Takes one step. A solution has about `features` features, if the distance has any.
    pub(super) fn advance(&mut self, features: Option<usize>, search: &mut Search) {
        let population = &mut self.population;
        self.stage = match self.stage {
            AnalysisStage::Categories => {
                population.find_categories();
                AnalysisStage::Ranges
            }
            AnalysisStage::Ranges => {
                population.find_ranges();
                AnalysisStage::Places
            }
            AnalysisStage::Places => {
                population.find_places();
                features.map_or(AnalysisStage::Done, |_| self.begin_front_distances())
            }
            AnalysisStage::FrontDistances { target, start } => {
                let share = FEATURES_PER_TASK.div_ceil(features.unwrap_or(1).max(1));
                self.approach_front(target, start, share, search)
            }
            AnalysisStage::Subsets | AnalysisStage::Done => {
                match self.measured.next_size(population) {
                    Some(size) => {
                        let mut means = vec![0.0; population.size];
                        if size > 1 {
                            population.features.mean_distances(population.best(size), &mut means);
                        }
                        self.measured.record(population, size, means);
                        if self.measured.is_complete() {
                            AnalysisStage::Done
                        } else {
                            AnalysisStage::Subsets
                        }
                    }
                    None => AnalysisStage::Done,
                }
            }
        };
    }

    fn begin_front_distances(&mut self) -> AnalysisStage {
        let population = &self.population;
        self.front = population.best(population.front).collect();
        let unknown = |&category: &u32| if category == 0 { 0.0 } else { f64::INFINITY };
        self.measured.front = population.category.iter().map(unknown).collect();
        if population.front == population.size {
            return AnalysisStage::Subsets;
        }
        AnalysisStage::FrontDistances { target: 0, start: 0 }
    }

    /// Compares the next members, `share` to a task, with one block of the front.
    fn approach_front(
        &mut self,
        target: usize,
        start: usize,
        share: usize,
        search: &mut Search,
    ) -> AnalysisStage {
        let (table, size) = (&self.population.features, self.population.size);
        let targets = table.targets(&self.front[target..self.front.len().min(target + LANES)]);
        let end = size.min(start + TASKS * share);
        let nearest = each(search, (end - start).div_ceil(share), |task| {
            let from = start + task * share;
            table.nearest(from..end.min(from + share), &targets)
        });
        for (least, &found) in self.measured.front[start..].iter_mut().zip(nearest.iter().flatten())
        {
            *least = least.min(found.into());
        }
        match (end < size, target + LANES < self.front.len()) {
            (true, _) => AnalysisStage::FrontDistances { target, start: end },
            (false, true) => AnalysisStage::FrontDistances { target: target + LANES, start: 0 },
            (false, false) => AnalysisStage::Subsets,
        }
    }
}

/// Runs every task, on the search's threads as far as its budget goes. These tasks are short and
/// evaluate nothing that counts, so those that the budget leaves out are run here.
#[track_caller]
pub(super) fn each<T: Send>(
    search: &mut Search,
    tasks: usize,
    task: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut done = search.parallel(tasks, |index, _| (index, task(index))).into_iter().peekable();
    let mut result = |index| done.next_if(|(at, _)| *at == index).map(|(_, value)| value);
    (0..tasks).map(|index| result(index).unwrap_or_else(|| task(index))).collect()
}
