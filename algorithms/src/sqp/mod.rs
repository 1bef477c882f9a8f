//! Sequential quadratic programming on finite differences, as an algorithm and as a local search.

mod curvature;
mod descent;
mod operator;
mod rules;
mod slopes;
mod subproblem;

use descent::Descent;
use heurikit_framework::elementary::pow;
use heurikit_framework::prelude::*;
pub use operator::SqpOperator;
use rules::Rules;
use serde::{Deserialize, Serialize};
use slopes::smooth_step;

use crate::near_start::within_window;
use crate::numeric::{Cube, KnownPoints, Landscape, Reading, Sample};

/// Evaluates places of the real variables as one batch; `None` if the budget ends within it.
type Read<'a> = dyn FnMut(&[Vec<f64>]) -> Option<Vec<Reading>> + 'a;

/// It finishes once the starts that are not smooth outnumber the others by so many.
const MOST_ROUGH: u64 = 2;
/// The share of each range, about its middle, that a first start is drawn from.
const MIDDLE: f64 = 0.2;
/// With more variables than this, the model has no room for what a survey learns.
const MOST_SURVEYED: usize = 100;
/// So many starts in a row may fail.
const MOST_FAILED: u64 = 20;

/// Sequential quadratic programming: a quasi-Newton descent on finite differences, which keeps to
/// the bounds and linearises named constraints. The first choice for smooth functions of reals.
///
/// It starts at the warm start or the archive's best member, and a gradient is one batch. Integers and
/// choices stay as the start has them. On steps, noise or a plateau it finishes within a few evaluations.
#[plugin(kind::Algorithm, "sqp")]
pub struct Sqp {
    /// It finishes after so many further descents in a row have found nothing better; with 0, after
    /// the first. There is no limit if left out.
    pub restarts: Option<u64>,
    /// The share of the restarts that draw a few variables of the best solution anew, and not all.
    #[param(default = 0.5, min = 0, max = 1, tune = [0, 1])]
    pub hopping: f64,
    /// How many steps the model of the curvature remembers. If left out, three for each variable,
    /// from 10 to 100, and fewer for thousands of variables or for over 50 with constraints.
    #[param(min = 1, max = 1000, tune = [3, 100], log)]
    pub memory: Option<usize>,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for Sqp {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let landscape = Landscape::new(problem, &self.weights)?;
        let reals = Reals::of(&landscape.cube);
        check_reals(problem)?;
        let rules = Rules::new(self.memory, reals.0.len(), problem.constraints());
        Ok(BoundAlgorithm::new(Descents { spec: self.clone(), landscape, reals, rules }))
    }
}

fn check_reals(problem: &BoundProblem) -> Result<()> {
    match problem.axes()?.iter().all(|axis| axis.is_discrete()) {
        true => Err(Error::misfit("it works on real variables, and the problem has none")),
        false => Ok(()),
    }
}

/// The sides of a cube that are real.
struct Reals(Vec<usize>);

impl Reals {
    fn of(cube: &Cube) -> Self {
        Self((0..cube.dimensions()).filter(|&side| cube.sides()[side].cells.is_none()).collect())
    }

    fn part_of(&self, Sample { point, reading }: Sample) -> Sample {
        Sample { point: self.0.iter().map(|&side| point[side]).collect(), reading }
    }

    /// The point `whole`, with `places` on these sides.
    fn put(&self, places: &[f64], whole: &[f64]) -> Vec<f64> {
        let mut point = whole.to_vec();
        self.0.iter().zip(places).for_each(|(&side, &place)| point[side] = place);
        point
    }
}

struct Descents {
    spec: Sqp,
    landscape: Landscape,
    reals: Reals,
    rules: Rules,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    /// The descent under way, and the point that it began at.
    descent: Option<(Descent, Vec<f64>)>,
    /// The violation and the cost of the best end of a descent.
    record: Option<(f64, f64)>,
    /// The starts so far, those that were not smooth, and those that failed since one did not.
    starts: u64,
    rough: u64,
    failed: u64,
    /// The starts since the record.
    idle: u64,
}

impl Descents {
    fn reader<'a>(
        &'a self,
        whole: &'a [f64],
        search: &'a mut Search,
    ) -> impl FnMut(&[Vec<f64>]) -> Option<Vec<Reading>> {
        move |places| {
            let points = Vec::from_iter(places.iter().map(|places| self.reals.put(places, whole)));
            let points = points.iter().map(Vec::as_slice);
            let mut readings = self.landscape.read(points, search, &mut KnownPoints::default());
            // A gradient's solutions would take memory in the square of the variables.
            readings.iter_mut().for_each(|reading| reading.member = None);
            (readings.len() == places.len()).then_some(readings)
        }
    }

    /// At first the warm start, the best member or a point near the middle; then random points and hops.
    fn start(&self, is_first: bool, search: &mut Search) -> Option<Sample> {
        let (known, rng) = (&mut KnownPoints::default(), &mut search.stream());
        let size = self.landscape.cube.dimensions();
        // A random solution that scaled the constraints may beat a start that only just breaks one.
        let given = self.landscape.take_in(search.warm_start(), 1, search, known).pop();
        let given = given.filter(|it| is_first && !it.reading.is_failed());
        let mut point = match given.or_else(|| self.landscape.starts(1, search, known).pop()) {
            Some(best) if is_first => return Some(best),
            None if is_first => (0..size).map(|_| 0.5 + MIDDLE * (rng.unit() - 0.5)).collect(),
            Some(Sample { mut point, .. }) if rng.chance(self.spec.hopping) && size > 0 => {
                let count = pow(size as f64, rng.unit() * rng.unit()).round() as usize;
                (0..count).for_each(|_| point[rng.below(size)] = rng.unit());
                point
            }
            _ => Vec::from_iter((0..size).map(|_| rng.unit())),
        };
        self.landscape.cube.snap(&mut point);
        self.landscape.sample(vec![point], search, known).pop()
    }

    /// Begins a descent, if the next start is fit for one. `None` if the budget ends first.
    fn begin(&self, state: &mut State, search: &mut Search) -> Option<()> {
        let is_blind = state.starts + state.failed == 0 && search.archive().members().is_empty();
        let start = self.start(state.starts + state.failed == 0, search)?;
        if start.reading.is_failed() {
            state.failed += 1;
            return Some(());
        }
        let (whole, start, rng) =
            (start.point.clone(), self.reals.part_of(start), &mut search.stream());
        let difference = match self.reals.0[..] {
            [] => None,
            _ => smooth_step(&start, rng, &mut self.reader(&whole, search))?,
        };
        state.descent = difference.map(|difference| (Descent::new(start, difference), whole));
        if let Some((descent, whole)) = &mut state.descent
            && is_blind
            && self.reals.0.len() <= MOST_SURVEYED
            && descent.at.reading.gaps.is_empty()
        {
            descent.survey(&self.rules, &mut self.reader(whole, search));
        }
        state.idle += u64::from(state.starts > 0);
        (state.starts, state.failed) = (state.starts + 1, 0);
        state.rough += u64::from(state.descent.is_none());
        Some(())
    }

    fn is_finished(&self, State { descent, starts, rough, failed, idle, .. }: &State) -> bool {
        let is_fruitless = *starts > 0 && self.spec.restarts.is_some_and(|most| *idle >= most);
        let is_rough = 2 * rough >= starts + MOST_ROUGH;
        descent.is_none() && (is_fruitless || is_rough || *failed >= MOST_FAILED)
    }
}

impl Algorithm for Descents {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut state = State::default();
        self.begin(&mut state, search);
        Ok(state)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        if let Some((descent, whole)) = &mut state.descent {
            let record = state.record.filter(|record| record.0 == 0.0).map(|record| record.1);
            if descent.iterate(&self.rules, record, &mut self.reader(whole, search)) == Some(false)
            {
                let (violation, cost) = descent.at.reading.key();
                if state.record.is_none_or(|old| (violation, cost + 1e-6 * cost.abs()) < old) {
                    (state.record, state.idle) = (Some((violation, cost)), 0);
                }
                state.descent = None;
            }
        } else if !self.is_finished(state) {
            self.begin(state, search);
        }
        Ok(if self.is_finished(state) { Step::Finished } else { Step::Continue })
    }

    fn memory(&self, _: &BoundProblem, _: u64) -> f64 {
        let batch = slopes::batch_size(self.reals.0.len()).min(2 * self.reals.0.len());
        self.landscape.memory((self.rules.vectors() + 2 * batch) as f64, batch)
    }
}
