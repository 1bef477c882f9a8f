//! The search for a front: a process for each objective and each constraint, and the point that is
//! expected to gain most hypervolume, times the chance that it is feasible.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{exp, ln, pow, square};
use heurikit_framework::pareto::{constrained_ranks, non_dominated};
use serde::{Deserialize, Serialize};

use super::acquisition::{is_broken, limits, risk};
use super::domain::Domain;
use super::improvement::Undominated;
use super::kernel::{Inputs, squared_distance};
use super::process::{GaussianProcess, Hyperparameters, Observations};
use super::region::TrustRegion;
use super::{Bayesian, MOST_SAMPLES};
use crate::numeric::{Cube, LARGEST, Sample, least_first, quantile};

/// What the length scales are multiples of, and the radius of the widest region about a member.
const RADIUS: f64 = 0.5;
/// Each proposal draws its region's radius from this share of that upwards. A model that may go
/// anywhere can end up sampling the corners alone, between which it sees no dip.
const NARROWEST: f64 = 0.1;
/// Each proposal puts its reference point from this share of the front's width to a whole one beyond it.
const LEAST_MARGIN: f64 = 0.1;
/// About the most boxes that an improvement is summed over.
const MOST_BOXES: usize = 400;
/// The cost that Python's `keep_feasible` gives a solution which it has not evaluated.
const PENALTY: f64 = 1e30;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Front {
    /// Those of each objective, and then of each limit; none until it is first modelled.
    settings: Vec<Option<Hyperparameters>>,
}

/// None if the evaluation failed.
fn costs(sample: &Sample) -> &[f64] {
    let member = sample.reading.member.as_ref().filter(|_| !sample.reading.is_failed());
    member.map_or(&[], |member| member.score().costs())
}

/// Whether the costs of `sample` only stand in for those that a broken constraint has ruled out.
fn is_penalised(sample: &Sample) -> bool {
    sample.reading.violation > 0.0 && costs(sample).iter().any(|&cost| cost >= PENALTY)
}

/// The samples that violate least and that none of those dominates, but for failed ones.
fn leaders(samples: &[Sample], objectives: usize) -> Vec<&Sample> {
    let valid = samples.iter().filter(|sample| !costs(sample).is_empty());
    let least = valid.clone().map(|sample| sample.reading.violation).fold(f64::MAX, f64::min);
    let valid = Vec::from_iter(valid.filter(|sample| sample.reading.violation == least));
    let all = Vec::from_iter(valid.iter().flat_map(|sample| costs(sample)).copied());
    non_dominated(&all, objectives).into_iter().map(|at| valid[at]).collect()
}

/// Keeps the best half of too many `samples`, by non-dominated layers and then the latest.
pub(super) fn thin(samples: &mut Vec<Sample>, objectives: usize) {
    if samples.len() <= MOST_SAMPLES {
        return;
    }
    samples.retain(|sample| !costs(sample).is_empty());
    let all = Vec::from_iter(samples.iter().flat_map(costs).copied());
    let violations = Vec::from_iter(samples.iter().map(|sample| sample.reading.violation));
    let ranks = constrained_ranks(&all, objectives, &violations);
    let mut ranked = Vec::from_iter(ranks.into_iter().zip(samples.drain(..)).rev());
    ranked.sort_by_key(|(rank, _)| *rank);
    samples.extend(ranked.into_iter().take(MOST_SAMPLES / 2).map(|(_, sample)| sample).rev());
}

/// Where a front lies.
struct Extent {
    /// Its greatest cost in each objective.
    nadir: Vec<f64>,
    /// Its width in each, or that of the samples where it has none.
    widths: Vec<f64>,
}

impl Extent {
    fn of(front: &[&Sample], samples: &[Sample], objectives: usize) -> Self {
        let end = |at: usize, share| quantile(front.iter().map(|it| costs(it)[at]), share);
        let width = |at: usize| {
            let least = end(at, 0.0);
            let others = samples.iter().filter_map(|it| Some((costs(it).get(at)? - least).abs()));
            match end(at, 1.0) - least {
                0.0 => quantile(others.filter(|&height| height > 0.0), 0.5),
                width => width,
            }
            .max(1e-12 * least.abs())
            .clamp(1e-100, 1e300)
        };
        let nadir = (0..objectives).map(|at| end(at, 1.0)).collect();
        Self { nadir, widths: (0..objectives).map(width).collect() }
    }

    fn reference(&self, rng: &mut Rng) -> Vec<f64> {
        let margin = pow(LEAST_MARGIN, rng.unit());
        self.nadir.iter().zip(&self.widths).map(|(end, width)| end + margin * width).collect()
    }

    /// The loneliest of a few members of `front`.
    fn focus<'a>(&self, front: &[&'a Sample], rng: &mut Rng) -> &'a Sample {
        let room = |own: usize| {
            let apart = |other: &Sample| {
                let pairs = costs(front[own]).iter().zip(costs(other)).zip(&self.widths);
                pairs.map(|((a, b), width)| square((a - b) / width)).sum::<f64>()
            };
            let others = front.iter().enumerate().filter(|(other, _)| *other != own);
            others.map(|(_, other)| apart(other)).fold(f64::MAX, f64::min)
        };
        let drawn = (0..3).map(|_| rng.below(front.len())).map(|at| (room(at), at));
        front[drawn.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, at)| at)]
    }
}

struct Models<'a> {
    objectives: Vec<GaussianProcess<'a>>,
    limits: Vec<GaussianProcess<'a>>,
}

impl Models<'_> {
    /// Takes it that `point` turns out as predicted, and gives its costs if it is feasible then.
    fn expect(&mut self, point: &[f64]) -> Option<Vec<f64>> {
        let is_feasible = self.limits.iter().all(|limit| limit.predict(point).0 <= 0.0);
        let cost =
            |it: &GaussianProcess| it.warp.origin + it.warp.unit * (exp(it.predict(point).0) - 1.0);
        let costs = is_feasible.then(|| self.objectives.iter().map(cost).collect());
        self.objectives.iter_mut().chain(&mut self.limits).for_each(|it| it.expect(point));
        costs
    }
}

impl Front {
    /// The most promising new point, if it finds any.
    pub(super) fn propose(
        &mut self,
        (spec, objectives): (&Bayesian, usize),
        domain: &Domain,
        rng: &mut Rng,
    ) -> Option<Vec<f64>> {
        let (cube, samples) = (&domain.landscape.cube, domain.samples);
        let front = Some(leaders(samples, objectives)).filter(|front| !front.is_empty())?;
        let extent = Extent::of(&front, samples, objectives);
        let focus = extent.focus(&front, rng);

        // With more samples than a model holds, it is one of the ball about the focus.
        let memory = 2 * spec.memory;
        let distance = |point: &[f64]| squared_distance(cube, point, &focus.point, 1.0);
        let (window, ball) = nearest(samples, memory, |sample| distance(&sample.point));
        let (under_way, _) = nearest(&domain.under_way, memory, |point| distance(point));
        let mut models = self.fit(cube, &window, (objectives, under_way.len()), rng)?;
        let expected = Vec::from_iter(under_way.iter().filter_map(|point| models.expect(point)));

        let members = front.iter().map(|it| costs(it)).chain(expected.iter().map(Vec::as_slice));
        let (reference, floor) = (extent.reference(rng), floors(samples, objectives, rng));
        let corners = [&floor, costs(focus), &reference];
        let open = Undominated::new(&Vec::from_iter(members), corners, MOST_BOXES);
        let warps = Vec::from_iter(models.objectives.iter().map(|it| it.warp));
        let gain = open.expected_gain(&warps, &extent.widths);
        let value = |point: &[f64]| {
            if distance(point) > ball {
                return f64::MIN;
            }
            let predictions = Vec::from_iter(models.objectives.iter().map(|it| it.predict(point)));
            // Until a point is feasible, nothing else counts.
            let gain = if focus.reading.violation == 0.0 { gain(&predictions) } else { 1.0 };
            ln(gain.max(f64::MIN_POSITIVE))
                - models.limits.iter().map(|it| risk(it.predict(point))).sum::<f64>()
        };

        let starts = front.iter().map(|it| &it.point[..]).filter(|point| distance(point) <= ball);
        let widest = ball.sqrt().min(RADIUS);
        let (starts, region) =
            (Vec::from_iter(starts), TrustRegion::of(widest * pow(NARROWEST, rng.unit())));
        let draw = |leader: Option<&[f64]>, rng: &mut Rng| {
            candidate(cube, (leader, &starts), &region, rng)
        };
        domain.maximise((2 * spec.candidates, &focus.point), draw, value, rng)
    }

    /// With room to expect `spare` points.
    fn fit<'a>(
        &mut self,
        cube: &'a Cube,
        window: &[&Sample],
        (objectives, spare): (usize, usize),
        rng: &mut Rng,
    ) -> Option<Models<'a>> {
        let limits = limits(&Vec::from_iter(window.iter().map(|sample| &sample.reading)));
        self.settings.resize(self.settings.len().max(objectives + limits.len()), None);
        let has_true_costs = window.iter().any(|it| !costs(it).is_empty() && !is_penalised(it));
        let is_valid = |it: &&Sample| !(costs(it).is_empty() || has_true_costs && is_penalised(it));
        let (valid, failed): (Vec<&Sample>, Vec<_>) = window.iter().copied().partition(is_valid);
        let mut fit = |at: usize, samples: &[&Sample], values, origin| {
            let inputs = Inputs::new(cube, samples.iter().map(|sample| &sample.point[..]));
            // Small fits are cheap, and each new point changes them more.
            let trials =
                if self.settings[at].is_none() { 60 } else { (400 / samples.len()).clamp(2, 20) };
            let settings = self.settings[at].get_or_insert(Hyperparameters::new(cube.dimensions()));
            let seen = Observations { inputs, values, origin, radius: RADIUS, tie: 1.0 };
            GaussianProcess::fit(&seen, settings, (trials, spare + failed.len()), rng)
        };
        let broken = limits.into_iter().enumerate().filter(|(_, values)| is_broken(values));
        let limits = broken
            .filter_map(|(at, values)| fit(objectives + at, window, values, Some(0.0)))
            .collect();
        let objective = |at: usize| {
            let mut process = fit(
                at,
                &valid,
                valid.iter().map(|it| costs(it)[at].clamp(-LARGEST, LARGEST)).collect(),
                None,
            )?;
            // Nothing is to be learnt where evaluations fail.
            failed.iter().for_each(|sample| process.expect(&sample.point));
            Some(process)
        };
        Some(Models { objectives: (0..objectives).map(objective).collect::<Option<_>>()?, limits })
    }
}

/// The `count` of `items` at the least `distance`, and the distance of the next.
fn nearest<T>(items: &[T], count: usize, distance: impl Fn(&T) -> f64) -> (Vec<&T>, f64) {
    let distances = Vec::from_iter(items.iter().map(distance));
    let order = least_first(&distances);
    let next = order.get(count).map_or(f64::MAX, |&at| distances[at]);
    (order.into_iter().take(count).map(|at| &items[at]).collect(), next)
}

/// For each objective, the cost below which nothing is expected. One whose least cost several samples
/// share has mostly reached its limit, as a count or an excess does at 0, though a smooth model of it
/// goes on down.
fn floors(samples: &[Sample], objectives: usize, rng: &mut Rng) -> Vec<f64> {
    let is_trusted = rng.chance(0.9);
    let floor = |at: usize| {
        let costs = samples.iter().filter_map(|sample| costs(sample).get(at).copied());
        let least = costs.clone().fold(f64::MAX, f64::min);
        if is_trusted && costs.filter(|&cost| cost == least).count() > 1 { least } else { f64::MIN }
    };
    (0..objectives).map(floor).collect()
}

/// A point of the `region` about one of the `starts`: a step from the `leader`, or else from a start
/// or from a point between two. In a wide region, a few lie anywhere.
fn candidate(
    cube: &Cube,
    (leader, starts): (Option<&[f64]>, &[&[f64]]),
    region: &TrustRegion,
    rng: &mut Rng,
) -> Vec<f64> {
    if let Some(leader) = leader {
        let distances =
            starts.iter().map(|start| (squared_distance(cube, leader, start, 1.0), *start));
        let centre = distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(leader, |it| it.1);
        return region.step(cube, centre, leader, pow(0.02, rng.unit()), rng);
    }
    if rng.chance(0.1) && region.radius > 0.8 * RADIUS {
        return cube.latin_sample(1, rng).concat();
    }
    let mut from = starts[rng.below(starts.len())].to_vec();
    let mut reach = pow(0.1, rng.unit());
    if rng.chance(0.4) {
        let (other, share) = (starts[rng.below(starts.len())], rng.unit());
        for side in (0..cube.ordered()).filter(|&side| cube.is_active(side, other)) {
            from[side] += share * (other[side] - from[side]);
        }
        cube.snap(&mut from);
        reach *= 0.1;
    }
    region.step(cube, &from, &from, reach, rng)
}
