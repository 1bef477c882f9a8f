//! The covariance matrix adaptation evolution strategy, after Hansen's tutorial (2016).

mod covariance;
mod distribution;
mod options;
mod quadratic;
mod rates;
mod restarts;
mod screen;
mod stall;
mod triangle;

use distribution::{Distribution, Offspring};
use heurikit_framework::elementary::ln;
use heurikit_framework::prelude::*;
use rates::Rates;
pub use restarts::Restarts;
use restarts::{Launch, RestartSchedule};
use screen::Screen;
use serde::{Deserialize, Serialize};
use stall::Stall;

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, Penalty, least_first};

/// With more variables than this, the covariance is diagonal unless the recipe says otherwise.
const MOST_FULL: usize = 200;
/// With more variables than this, a full covariance would take gigabytes.
const MOST_FULL_ON_REQUEST: usize = 5000;

/// About how many vectors a distribution has: its mean, paths and scales, and their updates.
const VECTORS: usize = 8;

/// With more variables than this, screening would take a tenth of a second for each generation.
const MOST_SCREENED: usize = 100;

/// CMA-ES (Hansen and Ostermeier, 2001): samples from a normal distribution that learns the scales
/// and the correlations of the variables. The first choice for reals that interact.
///
/// It takes integers, choices and constraints too. The first run starts at the archive's best
/// member, if there is one.
#[plugin(kind::Algorithm, "cma_es")]
pub struct CmaEs {
    /// The samples of each generation of the first run (λ). 4 + 3 ln n for n variables if left out.
    #[param(min = 2, max = 100_000, tune = [4, 200], log)]
    pub population: Option<usize>,
    /// The first step size (σ), as a share of each variable's range.
    #[param(default = 0.2, above = 0, max = 1, tune = [0.02, 0.5], log)]
    pub step: f64,
    /// What follows when a run has converged or stalled.
    #[param(default = "bipop", tune)]
    pub restarts: Restarts,
    /// The factor by which restarts raise the population.
    #[param(default = 2.0, min = 1, max = 100, tune = [1, 4])]
    pub growth: f64,
    /// Whether the worst samples narrow the distribution in their directions.
    #[param(default = true, tune)]
    pub active: bool,
    /// Whether to learn scales alone and no correlations, in time and memory that are linear in the
    /// variables. If left out, with more than 200 variables.
    pub diagonal: Option<bool>,
    /// The least chance that a sample changes an integer or a choice. If left out, one over the
    /// product of the variables and the population.
    #[param(above = 0, max = 0.5)]
    pub margin: Option<f64>,
    /// Whether a quadratic model ranks the samples, so that only as many are evaluated as it takes to
    /// confirm the model. That saves evaluations on smooth costs, for up to milliseconds each. It is
    /// not used with more than 100 variables, nor once a run has broken a constraint.
    #[param(default = false)]
    pub screening: bool,
    /// The most evaluations that `screening` is used for. There is no limit if left out.
    pub screened: Option<u64>,
    /// How many evaluations can run at once. Populations are rounded up to a multiple of it.
    #[param(default = 1, min = 1, max = 100_000)]
    pub batch: usize,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for CmaEs {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let landscape = Landscape::new(problem, &self.weights)?;
        let variables = landscape.cube.ordered();
        let is_diagonal = self.diagonal.unwrap_or(variables > MOST_FULL);
        if !is_diagonal && variables > MOST_FULL_ON_REQUEST {
            let message = format!(
                "a full covariance takes at most {MOST_FULL_ON_REQUEST} variables, and the \
                 problem has {variables}"
            );
            return Err(Error::parameter("diagonal", message));
        }
        Ok(BoundAlgorithm::new(Strategy { spec: self.clone(), landscape, is_diagonal }))
    }
}

/// The usual population for this many variables.
pub(crate) fn usual_population(variables: usize) -> usize {
    4 + (3.0 * ln(variables.max(1) as f64)) as usize
}

/// About the seconds that screening adds to an evaluation, most of which go to fitting its model.
pub(crate) fn screening_seconds(variables: usize) -> f64 {
    let terms = quadratic::Quadratic::sizes(variables)[2] as f64;
    terms * terms * (25e-9 + 0.2e-9 * terms)
}

struct Strategy {
    spec: CmaEs,
    landscape: Landscape,
    is_diagonal: bool,
}

#[derive(Serialize, Deserialize)]
struct State {
    run: CmaRun,
    schedule: RestartSchedule,
    /// The least feasible cost of the runs that have ended.
    record: Option<f64>,
    known: KnownPoints,
    /// The evaluations that screening has chosen.
    #[serde(default)]
    screened: u64,
}

/// What a restart begins afresh.
#[derive(Serialize, Deserialize)]
struct CmaRun {
    distribution: Distribution,
    penalty: Penalty,
    stall: Stall,
    screen: Screen,
}

impl Strategy {
    fn launch(&self, launch: Launch, start: Option<Vec<f64>>, search: &mut Search) -> CmaRun {
        let (cube, CmaEs { active, margin, batch, .. }) = (&self.landscape.cube, &self.spec);
        let population = launch.population.next_multiple_of(*batch);
        let rates = Rates::new(cube.ordered(), population, *active, self.is_diagonal);
        let margin = margin.unwrap_or(1.0 / (cube.dimensions().max(1) * population) as f64);
        let rng = &mut search.stream();
        CmaRun {
            distribution: Distribution::new(cube, start, launch.step, rates, margin, rng),
            penalty: Penalty::default(),
            stall: Stall::default(),
            screen: Screen::default(),
        }
    }

    fn first_launch(&self) -> Launch {
        let usual = usual_population(self.landscape.cube.dimensions());
        Launch { population: self.spec.population.unwrap_or(usual), step: self.spec.step }
    }

    /// The samples of `generation`, from the best; `None` if the budget ends within it.
    fn rank(
        &self,
        generation: &mut Offspring,
        State { run, known, screened, .. }: &mut State,
        search: &mut Search,
    ) -> Option<Vec<usize>> {
        let (CmaRun { distribution, penalty, stall, screen }, cube) = (run, &self.landscape.cube);
        let is_screened = self.spec.screening
            && (1..=MOST_SCREENED).contains(&cube.ordered())
            && self.spec.screened.is_none_or(|most| *screened < most);
        let readings = if is_screened && penalty.is_idle() {
            let read = |generation: &Offspring, samples: &[usize]| {
                self.landscape.read(
                    samples.iter().map(|&each| generation.point(each)),
                    search,
                    known,
                )
            };
            let (readings, order) =
                screen.rank((distribution, cube), generation, self.spec.batch, read)?;
            let readings: Vec<_> = readings.into_iter().flatten().collect();
            *screened += readings.len() as u64;
            if readings.len() < generation.len() {
                stall.note(&readings, penalty);
                return Some(order);
            }
            readings
        } else {
            self.landscape.read(generation.points(), search, known)
        };
        (readings.len() == generation.len()).then(|| {
            penalty.adapt(&readings, cube.dimensions());
            stall.note(&readings, penalty);
            least_first(&readings.iter().map(|reading| penalty.merit(reading)).collect::<Vec<_>>())
        })
    }
}

impl Algorithm for Strategy {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut known = KnownPoints::default();
        let start = self.landscape.starts(1, search, &mut known).pop().map(|best| best.point);
        let run = self.launch(self.first_launch(), start, search);
        let mut state =
            State { run, schedule: RestartSchedule::default(), record: None, known, screened: 0 };
        self.step(&mut state, search).map(|_| state)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let cube = &self.landscape.cube;
        let mut generation = state.run.distribution.sample(cube, &mut search.stream());
        let Some(order) = self.rank(&mut generation, state, search) else {
            return Ok(Step::Continue);
        };
        let CmaRun { distribution, stall, penalty, .. } = &mut state.run;
        distribution.update(cube, &generation, &order);
        if self.landscape.is_covered(&state.known) {
            return Ok(Step::Finished);
        }
        let (variables, population) = (cube.dimensions(), generation.len());
        if distribution.is_spent(cube) || stall.is_stalled(variables, population, state.record) {
            state.record = state.record.into_iter().chain(stall.record()).reduce(f64::min);
            let penalty = penalty.after(stall.record().is_some());
            let (first, spent) = (self.first_launch(), distribution.samples());
            let rng = &mut search.stream();
            match state.schedule.next(&self.spec, first, spent, variables, rng) {
                Some(launch) => state.run = CmaRun { penalty, ..self.launch(launch, None, search) },
                None => return Ok(Step::Finished),
            }
        }
        Ok(Step::Continue)
    }

    /// The distribution moves to a newcomer that beats all its runs, and keeps its shape.
    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        let CmaRun { distribution, stall, penalty, .. } = &mut state.run;
        if let Some(best) = self.landscape.take_in(new, 1, search, &mut state.known).pop()
            && stall.is_beaten_by(&best.reading, state.record)
        {
            distribution.move_to(&self.landscape.cube, &best.point);
            *stall = Stall::default();
            stall.note(&[best.reading], penalty);
        }
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, _: u64) -> f64 {
        let population = self.first_launch().population.next_multiple_of(self.spec.batch);
        // A sample is a row of three tables. A full covariance and its factor are two triangles.
        let matrix = if self.is_diagonal { 0 } else { self.landscape.cube.ordered() };
        self.landscape.memory((3 * population + matrix + VECTORS) as f64, population)
    }
}
