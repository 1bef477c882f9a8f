//! A search of each variable by itself, for as long as their effects add up.

mod line;

use heurikit_framework::prelude::*;
use line::Line;
use serde::{Deserialize, Serialize};

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, Reading, Sample};

/// Changes add up if their joint effect misses the sum of theirs by less than this share.
const ADDITIVE: f64 = 1e-3;
/// The share of a cost that is put down to rounding.
const ROUNDING: f64 = 1e-14;

/// Searches the whole range of each variable by itself, with parabolas and by splitting intervals
/// (Brent-STEP; Baudiš and Pošík, 2015). That solves a cost which is a sum of one term for each
/// variable, however rugged the terms.
///
/// It finishes as soon as variables are seen to interact or a constraint fails, which mostly takes
/// four evaluations, so it is a cheap first phase. It starts at the archive's best member.
#[plugin(kind::Algorithm, "coordinate_probe")]
pub struct CoordinateProbe {
    /// It finishes after this many rounds without a gain. A round tries one value of each variable.
    #[param(default = 250, min = 1)]
    pub patience: usize,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for CoordinateProbe {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let landscape = Landscape::new(problem, &self.weights)?;
        if crate::numeric::Cube::new(&problem.axes()?).dimensions() > MOST_PROBED {
            return Err(Error::misfit(format!("it takes at most {MOST_PROBED} variables")));
        }
        Ok(BoundAlgorithm::new(Probe { landscape, patience: self.patience }))
    }
}

/// A round holds a point for each variable, so its memory is quadratic in their number.
pub(crate) const MOST_PROBED: usize = 1000;

struct Probe {
    landscape: Landscape,
    patience: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    /// The point that the lines run through; `None` until the variables have passed the first test.
    base: Option<Sample>,
    lines: Vec<Line>,
    rounds: usize,
    /// The rounds since the last gain.
    idle: usize,
    is_finished: bool,
    known: KnownPoints,
}

/// Whether `joint` is the sum of `changes` to the cost `base`.
fn adds_up(base: f64, changes: &[f64], joint: f64) -> bool {
    let (sum, size) =
        (changes.iter().sum::<f64>(), changes.iter().map(|each| each.abs()).sum::<f64>());
    (joint - sum).abs() <= ADDITIVE * size + ROUNDING * base.abs() * changes.len() as f64
}

impl Probe {
    /// Changes the even variables, the odd ones, and both. `None` if the budget ends first.
    fn begin(&self, state: &mut State, search: &mut Search) -> Option<bool> {
        let (cube, known) = (&self.landscape.cube, &mut state.known);
        let base = self.landscape.populate(1, search, known).pop()?;
        let rng = &mut search.stream();
        let mut far: Vec<f64> =
            base.point.iter().map(|place| (place + 0.4 + 0.2 * rng.unit()) % 1.0).collect();
        cube.snap(&mut far);
        let half = |parity| {
            (0..far.len())
                .map(|at| if at % 2 == parity { far[at] } else { base.point[at] })
                .collect()
        };
        let others = self.landscape.sample(vec![half(0), half(1), far.clone()], search, known);
        let [even, odd, both] = &others[..] else { return None };
        let change = |sample: &Sample| sample.reading.cost - base.reading.cost;
        let is_separable =
            [&base, even, odd, both].iter().all(|each| each.reading.violation == 0.0)
                && adds_up(base.reading.cost, &[change(even), change(odd)], change(both));
        state.lines = base.point.iter().map(|&place| Line::through(place)).collect();
        state.base = Some(base);
        Some(is_separable)
    }

    /// Tries a value of each variable, and then all that gain together. False once it is of no use
    /// to go on, and `None` if the budget ends first.
    fn round(&self, state: &mut State, search: &mut Search) -> Option<bool> {
        let State { base: Some(base), lines, rounds, idle, known, .. } = state else {
            return self.begin(state, search);
        };
        let (cost, sides) = (base.reading.cost, self.landscape.cube.sides());
        let noise = ROUNDING * cost.abs();
        let next = |at: usize| Some((at, lines[at].next(&sides[at], *rounds, noise)?));
        let trials: Vec<(usize, f64)> = (0..lines.len()).filter_map(next).collect();
        let moved = |changes: &[(usize, f64)]| {
            let mut point = base.point.clone();
            changes.iter().for_each(|&(at, place)| point[at] = place);
            point
        };
        let samples = self.landscape.sample(trials.chunks(1).map(moved).collect(), search, known);
        if samples.len() < trials.len() {
            return None;
        }
        let is_feasible = |reading: &Reading| reading.violation == 0.0;
        if trials.is_empty() || !samples.iter().all(|sample| is_feasible(&sample.reading)) {
            return Some(false);
        }

        let changes: Vec<f64> = samples.iter().map(|sample| sample.reading.cost - cost).collect();
        let gaining = || (0..trials.len()).filter(|&trial| changes[trial] < 0.0);
        let (moves, gains): (Vec<_>, Vec<_>) =
            gaining().map(|each| (trials[each], changes[each])).unzip();
        *base = match gaining().collect::<Vec<_>>()[..] {
            [] => base.clone(),
            [only] => samples[only].clone(),
            _ => self.landscape.sample(vec![moved(&moves)], search, known).pop()?,
        };
        trials.iter().zip(changes).for_each(|(&(at, place), change)| lines[at].add(place, change));
        let joint = base.reading.cost - cost;
        (*rounds, *idle) = (*rounds + 1, if joint < -noise { 0 } else { *idle + 1 });
        Some(is_feasible(&base.reading) && adds_up(cost, &gains, joint) && *idle < self.patience)
    }
}

impl Algorithm for Probe {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut state = State::default();
        self.step(&mut state, search).map(|_| state)
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        state.is_finished = state.is_finished || self.round(state, search) == Some(false);
        Ok(if state.is_finished { Step::Finished } else { Step::Continue })
    }
}
