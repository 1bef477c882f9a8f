//! The search for one least cost: descents in a trust region, one after another.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{ln, pow};
use serde::{Deserialize, Serialize};

use super::acquisition::Acquisition;
use super::domain::Domain;
use super::kernel::{Inputs, squared_distance};
use super::process::{GaussianProcess, Hyperparameters, Observations};
use super::region::TrustRegion;
use super::{Bayesian, MOST_SAMPLES};
use crate::numeric::{Cube, Sample, least_first, quantile};

/// The latest samples are always modelled, so that the model learns from its own proposals.
const LATEST: usize = 8;
/// Older samples are modelled only if they lie this share of the region's radius apart.
const APART: f64 = 0.1;
/// A gain is a success from this share of the recent samples' median height above the best.
const SUCCESS: f64 = 1e-3;

/// How a proposal is made.
struct Effort {
    /// The factors on the trials of other settings, and on the candidates.
    trials: usize,
    candidates: usize,
    /// See [`Observations::tie`].
    tie: f64,
    /// See [`Acquisition::of`].
    boldness: f64,
}

const USUAL: Effort = Effort { trials: 1, candidates: 1, tie: 1.0, boldness: 1.0 };
/// For as long as most samples are given ones. The settings have had no time to adapt to those, and
/// they lie so far apart that a sharp fit would be too sure of itself.
const INFORMED: Effort = Effort { trials: 12, candidates: 4, tie: 4.0, boldness: 1.6 };

#[derive(Serialize, Deserialize)]
pub(super) struct Descent {
    /// The first sample of the present descent. It neither models those before nor repeats them.
    pub(super) since: usize,
    pub(super) descents: usize,
    region: TrustRegion,
    settings: Hyperparameters,
    /// How many samples have come from elsewhere.
    #[serde(default)]
    pub(super) given: usize,
}

/// The place of the best of `samples`; 0 if there are none.
fn best(samples: &[Sample]) -> usize {
    (1..samples.len()).fold(0, |best, each| {
        if samples[each].reading.key() < samples[best].reading.key() { each } else { best }
    })
}

impl Descent {
    pub(super) fn new(dimensions: usize) -> Self {
        let settings = Hyperparameters::new(dimensions);
        Self { since: 0, descents: 0, region: TrustRegion::new(), settings, given: 0 }
    }

    /// Narrows the first region to the scale of the given `samples`, if many lie close to the best.
    pub(super) fn start_among(&mut self, cube: &Cube, samples: &[Sample]) {
        let Some(centre) = samples.get(best(samples)) else { return };
        let distance = |it: &Sample| squared_distance(cube, &it.point, &centre.point, 1.0).sqrt();
        let distances = Vec::from_iter(samples.iter().map(distance));
        if let Some(&neighbour) = least_first(&distances).get(cube.dimensions() + 2) {
            self.region = TrustRegion::of(self.region.radius.min(2.0 * distances[neighbour]));
        }
    }

    /// Puts up to `count` new points of the region under way, each found by a climb on the model.
    pub(super) fn propose(
        &mut self,
        (spec, count): (&Bayesian, usize),
        domain: &mut Domain,
        overtime: impl Fn() -> bool,
        rng: &mut Rng,
    ) {
        let (cube, samples) = (&domain.landscape.cube, &domain.samples[self.since..]);
        let (centre, radius) = (best(samples), self.region.radius);
        let window = window(cube, samples, centre, (radius, spec.memory));
        let centre = &samples[centre].point[..];
        let is_informed =
            self.given > cube.dimensions() + 2 && 2 * self.given >= domain.samples.len();
        let effort = if is_informed { &INFORMED } else { &USUAL };
        // Small fits are cheap, and each new point changes them more.
        let trials = (3 * spec.memory / window.len()).min(20) * count.min(4) * effort.trials;
        let acquisition = self.fit(cube, &window, (trials, effort.tie), rng);
        for _ in (0..count).take_while(|_| !overtime()) {
            let draw = |leader: Option<&[f64]>, rng: &mut Rng| {
                let (from, reach) = match leader {
                    Some(leader) => (leader, 0.5 * pow(0.02, rng.unit())),
                    None => (centre, pow(0.1, rng.unit())),
                };
                self.region.step(cube, centre, from, reach, rng)
            };
            let value = |point: &[f64]| {
                // Points that are evaluated at the same time keep apart.
                let crowding = domain.under_way.iter().map(|other| {
                    ln((10.0 * squared_distance(cube, point, other, radius)).min(1.0))
                });
                acquisition.as_ref().map_or(0.0, |it| it.of(point, effort.boldness))
                    + crowding.sum::<f64>()
            };
            let Some(point) =
                domain.maximise((effort.candidates * spec.candidates, centre), draw, value, rng)
            else {
                return;
            };
            domain.under_way.push(point);
        }
    }

    fn fit<'a>(
        &mut self,
        cube: &'a Cube,
        window: &[&Sample],
        (trials, tie): (usize, f64),
        rng: &mut Rng,
    ) -> Option<Acquisition<'a>> {
        let readings = Vec::from_iter(window.iter().map(|sample| &sample.reading));
        let known = readings.iter().filter(|reading| !reading.is_failed());
        let worst = quantile(known.map(|reading| reading.cost), 1.0);
        let seen = Observations {
            inputs: Inputs::new(cube, window.iter().map(|sample| &sample.point[..])),
            values: readings
                .iter()
                .map(|it| if it.is_failed() { worst } else { it.cost })
                .collect(),
            origin: None,
            radius: self.region.radius,
            tie,
        };
        let process = GaussianProcess::fit(&seen, &mut self.settings, (trials, 0), rng)?;
        Some(Acquisition::new(process, &readings))
    }

    /// Grows or shrinks the region by the answers to so many `proposals`, which are `new` to `samples`.
    pub(super) fn judge(&mut self, samples: &[Sample], new: &[Sample], proposals: usize) {
        let samples = &samples[self.since..];
        let leader = &samples[best(samples)];
        let (violation, cost) = leader.reading.key();
        let costs = samples.iter().map(|each| each.reading.cost);
        let enough = SUCCESS * (quantile(costs.rev().take(30), 0.5) - cost).abs();
        if new.iter().any(|sample| sample.reading.key() < (violation, cost - enough)) {
            self.region.succeed();
        } else {
            self.region.fail(proposals, leader.point.len());
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.region.is_spent()
    }

    /// Opens the region again: about the best of all samples, or in turn about fresh ones.
    pub(super) fn restart(&mut self, samples: &mut Vec<Sample>) {
        self.descents += 1;
        if samples.len() > MOST_SAMPLES {
            let leader = samples.swap_remove(best(samples));
            samples.splice(..MOST_SAMPLES / 2, [leader]);
        }
        self.region = TrustRegion::new();
        self.since = if self.descents % 2 == 1 { samples.len() } else { 0 };
    }
}

/// The samples to model: the centre, the latest, and the nearest that are not so close to one of
/// those as to add nothing at the region's scale.
fn window<'a>(
    cube: &Cube,
    samples: &'a [Sample],
    centre: usize,
    (radius, memory): (f64, usize),
) -> Vec<&'a Sample> {
    let apart =
        |a: usize, b: usize| squared_distance(cube, &samples[a].point, &samples[b].point, radius);
    let mut chosen = vec![centre];
    chosen.extend((0..samples.len()).rev().take(LATEST).filter(|&each| each != centre));
    let distances: Vec<f64> = (0..samples.len()).map(|each| apart(each, centre)).collect();
    for each in least_first(&distances) {
        if chosen.len() < memory && chosen.iter().all(|&other| apart(each, other) > APART * APART) {
            chosen.push(each);
        }
    }
    chosen.into_iter().map(|each| &samples[each]).collect()
}
