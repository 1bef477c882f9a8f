//! The genetic algorithm of edge assembly: one population after another, each filled with local
//! optima, bred with single cycles until that stalls, and then with blocks.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use serde::{Deserialize, Serialize};

use super::brood::{Brood, CycleChoice};
use super::child::EdgeTables;
use super::pace::{CostMeter, FEWEST};
use super::population::{Improved, Stagnation, TourPopulation};
use crate::instance::Tsp;
use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::nearness::{NearnessKind, check_candidates};

/// A child is given up once it is longer than its parent by this share of the mean edge.
const LEEWAY: f64 = 0.3;
/// Under a budget, one iteration makes at most so many cities' worth of starts, or four starts.
const MOST_STARTED: usize = 32_000;

/// The genetic algorithm of edge assembly crossover (GA-EAX), for TSP tours, symmetric or not.
///
/// Each population is as large as can converge within the budget of seconds or evaluations; with
/// neither, they double from 30. With several objectives, it minimises their sum.
#[plugin(kind::Algorithm, "edge_assembly")]
struct GaEaxSpec {
    /// The most tours of a population.
    #[param(default = 300, min = FEWEST, max = 10_000, tune = [30, 500], log)]
    population: usize,
    /// The most children of each pair of tours.
    #[param(default = 30, min = 1, max = 10_000, tune = [5, 50], log)]
    children: usize,
    /// How many near cities of each city are tried for joining subtours.
    #[param(default = 8, min = 1, max = 1_000)]
    candidates: usize,
    /// What makes a city near.
    #[param(default = "distance")]
    nearness: Slot<NearnessKind>,
    /// Turns a random solution into a tour of a new population.
    #[param(
        toml = "[{ type = \"greedy_edges\", noise = 1 }, { type = \"descent\", neighbourhood = { type = \"lin_kernighan\", candidates = 6, nearness = \"alpha\", depth = 5 } }]"
    )]
    initialise: Slot<kind::Operator>,
    /// Improves the best tour while the budget left is too small for a population.
    #[param(
        toml = "{ type = \"iterated_local_search\", neighbourhood = { type = \"lin_kernighan\", candidates = 6, nearness = \"alpha\" } }"
    )]
    improve: Slot<kind::Operator>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for GaEaxSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let tsp: Arc<Tsp> = problem.typed()?;
        check_candidates(&tsp, self.candidates)?;
        let objectives = tsp.criteria.len();
        Ok(BoundAlgorithm::new(GaEax {
            tsp,
            costs: Costs::new(&vec![1.0 / objectives as f64; objectives]),
            nearness: self.nearness.bind(problem)?,
            initialise: self.initialise.bind(problem)?,
            improve: self.improve.bind(problem)?,
            spec: self.clone(),
        }))
    }
}

struct GaEax {
    spec: GaEaxSpec,
    tsp: Arc<Tsp>,
    costs: Costs,
    nearness: Nearness,
    initialise: BoundOperator,
    improve: BoundOperator,
}

#[derive(Serialize, Deserialize)]
struct GaEaxState {
    pace: CostMeter,
    population: TourPopulation,
    /// `None` while the population is being filled.
    round: Option<Convergence>,
}

/// How far a population has come.
#[derive(Serialize, Deserialize)]
struct Convergence {
    takes: CycleChoice,
    stall: Stagnation,
    /// The evaluations so far, for each tour.
    evaluations_each: f64,
}

impl Algorithm for GaEax {
    type State = GaEaxState;

    fn init(&self, search: &mut Search) -> Result<GaEaxState> {
        let pace = CostMeter::new(self.tsp.cities, self.spec.children, search);
        let mut state = GaEaxState { pace, population: TourPopulation::default(), round: None };
        self.add_starts(1, &mut state, search);
        Ok(state)
    }

    fn step(&self, state: &mut GaEaxState, search: &mut Search) -> Result<Step> {
        if !state.population.fits(self.tsp.cities) {
            return Err(Error::input("the checkpoint's tours are not of this instance"));
        }
        if state.round.is_some() {
            self.breed(state, search);
            return Ok(Step::Continue);
        }
        let has = state.population.len();
        let most = self.spec.population.min(TourPopulation::most(&self.tsp));
        let size = state.pace.affordable(has, search).min(most);
        if size.max(has) < FEWEST {
            self.improve_best(search);
        } else if has < size {
            let batch = has.clamp(2, (MOST_STARTED / self.tsp.cities).max(4));
            // Without a budget, a limit on iterations or stagnation must not run out in the filling.
            let batch = if search.progress().is_some() { batch } else { size };
            self.add_starts(batch.min(size - has), state, search);
        } else {
            state.round = Some(Convergence {
                takes: CycleChoice::Single,
                stall: Stagnation::default(),
                evaluations_each: 0.0,
            });
            self.breed(state, search);
        }
        Ok(Step::Continue)
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}

impl GaEax {
    fn add(&self, member: &Individual, population: &mut TourPopulation) {
        if let Some(tour) = member.solution().get::<Permutation>() {
            population.add(tour, &self.tsp, &self.costs);
        }
    }

    fn add_starts(&self, count: usize, state: &mut GaEaxState, search: &mut Search) {
        let before = search.evaluations();
        let starts = search.parallel(count, |_, worker| {
            worker.set_weights(self.costs.weights());
            worker.fresh(Some(&self.initialise))
        });
        state.pace.note_starts(search.evaluations() - before, starts.len());
        search.offer(starts.iter().flatten());
        starts.iter().flatten().for_each(|start| self.add(start, &mut state.population));
    }

    fn improve_best(&self, search: &mut Search) {
        let best = search.best(self.costs.weights()).map(Individual::draft);
        search.single(|worker| {
            worker.set_weights(self.costs.weights());
            let mut draft = best.unwrap_or_else(|| worker.random());
            self.improve.apply(&mut draft, worker);
            worker.evaluate(draft).inspect(|improved| worker.offer(improved));
        });
    }

    fn breed(&self, state: &mut GaEaxState, search: &mut Search) {
        let (tsp, costs, GaEaxState { pace, population, round }) =
            (&*self.tsp, &self.costs, &mut *state);
        let near = tsp.nearest(self.nearness, costs.weights(), self.spec.candidates, &|| {
            search.is_exhausted()
        });
        let (Some(near), Some(round)) = (&near, round) else { return };
        let limit = LEEWAY * self.mean_edge(search);
        let ground = EdgeTables { tsp, costs, near };
        let brood = Brood { ground, takes: round.takes, children: self.spec.children, limit };
        let before = search.evaluations();
        let improved = population.breed(brood, search);
        round.evaluations_each += (search.evaluations() - before) as f64 / population.len() as f64;
        round.stall.note(improved);
        if let Some((tour, _)) = population.best().filter(|_| improved == Improved::Best) {
            let tour = AnySolution::new(tour.clone());
            search.offer(&Individual::evaluated(tour, search.problem()).ok());
        }
        // A population that would not converge in time loses its worst tours, a few at a time.
        let size = pace.sustainable(round.evaluations_each, search);
        population.shrink_to(size.max(population.len() - population.len().div_ceil(32)));
        match round.takes {
            _ if !round.stall.is_over() => {}
            CycleChoice::Single => {
                // Any earlier, a warm start or the last population's best would swamp the others.
                search.best(costs.weights()).inspect(|best| self.add(best, population));
                (round.takes, round.stall) = (CycleChoice::Block, Stagnation::default());
            }
            CycleChoice::Block => {
                pace.note_breeding(round.evaluations_each);
                (state.population, state.round) = Default::default();
            }
        }
    }

    /// The mean cost of an edge of the best tour, without any faults.
    fn mean_edge(&self, search: &Search) -> f64 {
        let weights = self.costs.weights();
        let length = search.best(weights).map_or(0.0, |best| best.score().weighted(weights));
        length.abs() / self.tsp.cities as f64
    }
}
