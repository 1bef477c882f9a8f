//! The points that may be proposed, and the search for the most promising of them.

use heurikit_framework::Rng;

use crate::numeric::{KnownPoints, Landscape, Sample};

/// So many random points in a row that are all taken show that the cube is used up.
const MOST_DRAWS: usize = 2000;

/// The cube without the points that have been evaluated or are under way.
pub(super) struct Domain<'a> {
    pub(super) landscape: &'a Landscape,
    pub(super) samples: &'a [Sample],
    known: &'a KnownPoints,
    pub(super) under_way: Vec<Vec<f64>>,
    /// See [`shunned_bounds`].
    shunned: Vec<(usize, f64)>,
}

impl<'a> Domain<'a> {
    pub(super) fn new(
        landscape: &'a Landscape,
        (samples, known): (&'a [Sample], &'a KnownPoints),
        under_way: Vec<Vec<f64>>,
        minds_bounds: bool,
    ) -> Self {
        let shunned = if minds_bounds { shunned_bounds(samples) } else { Vec::new() };
        Self { landscape, samples, known, under_way, shunned }
    }

    pub(super) fn has(&self, point: &[f64]) -> bool {
        !self.known.has(point)
            && self.under_way.iter().all(|other| other != point)
            && self.samples.iter().all(|sample| sample.point != point)
    }

    /// Any of its points.
    pub(super) fn random(&self, rng: &mut Rng) -> Option<Vec<f64>> {
        let drawn = (0..MOST_DRAWS).flat_map(|_| self.landscape.cube.latin_sample(1, rng));
        drawn.map(|point| self.landscape.realised(point)).find(|point| self.has(point))
    }

    /// The best by `value` of so many `candidates`. `draw` makes each, and after the first third it
    /// is given the best so far to climb from. They leave a shunned bound towards `centre`.
    pub(super) fn maximise(
        &self,
        (candidates, centre): (usize, &[f64]),
        mut draw: impl FnMut(Option<&[f64]>, &mut Rng) -> Vec<f64>,
        value: impl Fn(&[f64]) -> f64,
        rng: &mut Rng,
    ) -> Option<Vec<f64>> {
        let mut leader: Option<(f64, Vec<f64>)> = None;
        for trial in 0..candidates {
            let from = leader.as_ref().filter(|_| 3 * trial > candidates);
            let mut point = draw(from.map(|leader| &leader.1[..]), rng);
            for &(side, bound) in &self.shunned {
                if point[side] == bound {
                    point[side] += (centre[side] - bound) * rng.unit() / 2.0;
                }
            }
            let point = self.landscape.realised(point);
            let value = value(&point);
            if leader.as_ref().is_none_or(|leader| value > leader.0) && self.has(&point) {
                leader = Some((value, point));
            }
        }
        leader.map(|(_, point)| point)
    }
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
