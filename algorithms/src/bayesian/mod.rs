//! Bayesian optimisation in a trust region, for budgets of tens or hundreds of evaluations.

mod acquisition;
mod process;
mod region;

use acquisition::Acquisition;
use heurikit_framework::elementary::{ln, pow};
use heurikit_framework::prelude::*;
use process::{GaussianProcess, Hyperparameters, squared_distance};
use region::TrustRegion;
use serde::{Deserialize, Serialize};

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, Reading, Sample, least_first, quantile};

/// The samples that are kept; the older half goes when there are more.
const MOST_SAMPLES: usize = 4000;
/// The latest samples are always modelled, so that the model learns from its own proposals.
const LATEST: usize = 8;
/// Older samples are modelled only if they lie this share of the region's radius apart.
const APART: f64 = 0.1;
/// A gain is a success from this share of the recent samples' median height above the best.
const SUCCESS: f64 = 1e-3;

/// Bayesian optimisation: a Gaussian process of the evaluations so far screens many candidates about
/// the best point, and only the most promising is evaluated. No point is evaluated twice.
///
/// It is for costly models with up to about 30 variables of any kind, and takes about a millisecond
/// for each evaluation. Constraints are modelled too. It starts from the archive's members.
#[plugin(kind::Algorithm, "bayesian")]
pub struct Bayesian {
    /// The evenly spread points that are evaluated first. If left out, three more than the variables.
    #[param(min = 2, max = 2000)]
    pub design: Option<usize>,
    /// The most evaluations that the model is fitted to. Its time grows with their cube.
    #[param(default = 60, min = 10, max = 1000)]
    pub memory: usize,
    /// How many candidates are screened for each evaluation.
    #[param(default = 150, min = 1, max = 100_000)]
    pub candidates: usize,
    /// How many points are evaluated at once.
    #[param(default = 1, min = 1, max = 2000)]
    pub batch: usize,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for Bayesian {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let landscape = Landscape::new(problem, &self.weights)?;
        let design = self.design.unwrap_or((landscape.cube.dimensions() + 3).min(self.memory));
        let design = design.next_multiple_of(self.batch);
        Ok(BoundAlgorithm::new(Modelling { spec: self.clone(), design, landscape }))
    }
}

struct Modelling {
    spec: Bayesian,
    design: usize,
    landscape: Landscape,
}

#[derive(Serialize, Deserialize)]
struct State {
    samples: Vec<Sample>,
    /// The first sample of the present descent. It neither models those before nor repeats them.
    since: usize,
    descents: usize,
    region: TrustRegion,
    settings: Hyperparameters,
    known: KnownPoints,
    /// Whether it keeps off the bounds once an evaluation has failed on one, which a search that
    /// release 0.1.1 saved did not.
    #[serde(default)]
    minds_bounds: bool,
}

/// The place of the best of `samples`, which are not empty.
fn best(samples: &[Sample]) -> usize {
    (1..samples.len()).fold(0, |best, each| {
        if samples[each].reading.key() < samples[best].reading.key() { each } else { best }
    })
}

/// The sides and ends on which evaluations have only ever failed. A model cannot learn a failure
/// that is confined to the very bound, as that of a logarithm is.
fn shunned_bounds(samples: &[Sample]) -> Vec<(usize, f64)> {
    let failed = samples.iter().filter(|sample| sample.reading.is_failed());
    let places = failed.flat_map(|sample| sample.point.iter().copied().enumerate());
    let mut bounds = Vec::from_iter(places.filter(|(_, place)| [0.0, 1.0].contains(place)));
    bounds.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    bounds.dedup();
    bounds.retain(|&(side, bound)| {
        samples.iter().all(|it| it.point[side] != bound || it.reading.is_failed())
    });
    bounds
}

impl Modelling {
    /// The samples to model: the centre, the latest, and the nearest that are not so close to one of
    /// those as to add nothing at the region's scale.
    fn window<'a>(&self, samples: &'a [Sample], centre: usize, radius: f64) -> Vec<&'a Sample> {
        let cube = &self.landscape.cube;
        let rates = vec![radius.recip(); cube.dimensions()];
        let apart = |a: usize, b: usize| {
            squared_distance(&samples[a].point, &samples[b].point, &rates, cube.ordered())
        };
        let mut chosen = vec![centre];
        chosen.extend((0..samples.len()).rev().take(LATEST).filter(|&each| each != centre));
        let distances: Vec<f64> = (0..samples.len()).map(|each| apart(each, centre)).collect();
        for each in least_first(&distances) {
            if chosen.len() < self.spec.memory
                && chosen.iter().all(|&other| apart(each, other) > APART * APART)
            {
                chosen.push(each);
            }
        }
        chosen.into_iter().map(|each| &samples[each]).collect()
    }

    /// Fits a process, and keeps in `settings` what a few trials find likelier.
    fn fit<'a>(
        &self,
        (points, readings): (&'a [&'a [f64]], &[&Reading]),
        settings: &mut Hyperparameters,
        radius: f64,
        rng: &mut Rng,
    ) -> Option<GaussianProcess<'a>> {
        let known = readings.iter().filter(|reading| !reading.is_failed());
        let worst = quantile(known.map(|reading| reading.cost), 1.0);
        let costs: Vec<f64> =
            readings.iter().map(|it| if it.is_failed() { worst } else { it.cost }).collect();
        let fit = |settings: &Hyperparameters| {
            GaussianProcess::fit(points, &costs, settings, (radius, self.landscape.cube.ordered()))
        };
        let mut process = fit(settings);
        // Small fits are cheap, and each new point changes them more.
        let trials = (3 * self.spec.memory / points.len()).min(20) * self.spec.batch.min(4);
        for _ in 0..trials {
            let varied = settings.varied(rng);
            let is_likelier = |new: &GaussianProcess| {
                process.as_ref().is_none_or(|old| new.evidence > old.evidence)
            };
            if let Some(new) = fit(&varied).filter(is_likelier) {
                (process, *settings) = (Some(new), varied);
            }
        }
        process
    }

    /// Up to a batch of new points of the region, each found by a climb on the model.
    fn propose(&self, state: &mut State, centre: usize, search: &mut Search) -> Vec<Vec<f64>> {
        let (State { samples, since, region, settings, known, minds_bounds, .. }, cube) =
            (state, &self.landscape.cube);
        let (rng, overtime) = (&mut search.stream(), search.overtime());
        let window = self.window(&samples[*since..], centre - *since, region.radius);
        let (points, readings): (Vec<_>, Vec<_>) =
            window.iter().map(|each| (&each.point[..], &each.reading)).unzip();
        let process = self.fit((&points, &readings), settings, region.radius, rng);
        let acquisition = process.map(|process| Acquisition::new(process, &readings));

        let (centre, rates) =
            (&samples[centre].point, vec![region.radius.recip(); cube.dimensions()]);
        let shunned = if *minds_bounds { shunned_bounds(samples) } else { Vec::new() };
        let mut chosen: Vec<Vec<f64>> = Vec::new();
        while chosen.len() < self.spec.batch && !overtime() {
            let mut leader: Option<(f64, Vec<f64>)> = None;
            for trial in 0..self.spec.candidates {
                let (from, reach) = match &leader {
                    Some((_, leader)) if 3 * trial > self.spec.candidates => {
                        (leader, 0.5 * pow(0.02, rng.unit()))
                    }
                    _ => (centre, pow(0.1, rng.unit())),
                };
                let mut point = region.step(cube, centre, from, reach, rng);
                for &(side, bound) in &shunned {
                    if point[side] == bound {
                        point[side] += (centre[side] - bound) * rng.unit() / 2.0;
                    }
                }
                // The points of a batch keep apart.
                let crowding = chosen.iter().map(|other| {
                    ln((10.0 * squared_distance(&point, other, &rates, cube.ordered())).min(1.0))
                });
                let value =
                    acquisition.as_ref().map_or(0.0, |it| it.of(&point)) + crowding.sum::<f64>();
                if leader.as_ref().is_none_or(|leader| value > leader.0)
                    && !known.has(&point)
                    && !chosen.contains(&point)
                    && samples.iter().all(|sample| sample.point != point)
                {
                    leader = Some((value, point));
                }
            }
            let Some((_, point)) = leader else { break };
            chosen.push(point);
        }
        chosen
    }

    /// Opens the region again: about the best of all samples, or in turn about fresh ones.
    fn restart(&self, state: &mut State) {
        state.descents += 1;
        if state.samples.len() > MOST_SAMPLES {
            let leader = state.samples.swap_remove(best(&state.samples));
            state.samples.splice(..MOST_SAMPLES / 2, [leader]);
        }
        state.region = TrustRegion::new();
        state.since = if state.descents % 2 == 1 { state.samples.len() } else { 0 };
    }
}

impl Algorithm for Modelling {
    type State = State;

    fn init(&self, search: &mut Search) -> Result<State> {
        let mut known = KnownPoints::default();
        let mut samples = self.landscape.starts(self.spec.memory, search, &mut known);
        let design =
            self.design.saturating_sub(search.pilot().count()).next_multiple_of(self.spec.batch);
        let points = self.landscape.cube.latin_sample(design, &mut search.stream());
        samples.extend(self.landscape.sample(points, search, &mut known));
        let settings = Hyperparameters::new(self.landscape.cube.dimensions());
        let (region, minds_bounds) = (TrustRegion::new(), !search.starts_as_saved());
        Ok(State { samples, since: 0, descents: 0, region, settings, known, minds_bounds })
    }

    fn step(&self, state: &mut State, search: &mut Search) -> Result<Step> {
        let cube = &self.landscape.cube;
        if self.landscape.is_covered(&state.known) {
            return Ok(Step::Finished);
        }
        if state.since == state.samples.len() {
            let points = cube.latin_sample(self.design, &mut search.stream());
            state.samples.extend(self.landscape.sample(points, search, &mut state.known));
            return Ok(Step::Continue);
        }
        let centre = state.since + best(&state.samples[state.since..]);
        let points = self.propose(state, centre, search);
        let new = self.landscape.sample(points, search, &mut state.known);
        let costs = state.samples[state.since..].iter().map(|each| each.reading.cost);
        let (violation, cost) = state.samples[centre].reading.key();
        let enough = SUCCESS * (quantile(costs.rev().take(30), 0.5) - cost).abs();
        if new.iter().any(|sample| sample.reading.key() < (violation, cost - enough)) {
            state.region.succeed();
        } else {
            state.region.fail(self.spec.batch, cube.dimensions());
        }
        let is_stuck = new.is_empty();
        state.samples.extend(new);
        if is_stuck || state.region.is_spent() {
            self.restart(state);
        }
        Ok(Step::Continue)
    }

    fn admit(&self, state: &mut State, new: &[Individual], search: &mut Search) -> Result<()> {
        let mut samples = self.landscape.take_in(new, self.spec.memory, search, &mut state.known);
        samples.retain(|new| state.samples.iter().all(|old| old.point != new.point));
        state.samples.extend(samples);
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, evaluations: u64) -> f64 {
        let samples = evaluations.min(MOST_SAMPLES as u64) as usize;
        self.landscape.memory((self.design + samples) as f64, self.design + samples)
    }
}
