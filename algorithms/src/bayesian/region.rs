//! The trust region: a box about the best point that grows with success and shrinks with failure,
//! as in TuRBO (Eriksson, Pearce, Gardner, Turner and Poloczek, 2019).

use heurikit_framework::Rng;
use heurikit_framework::elementary::pow;
use serde::{Deserialize, Serialize};

use crate::numeric::Cube;

const FIRST: f64 = 0.5;
const WIDEST: f64 = 0.8;
const NARROWEST: f64 = 1e-9;

#[derive(Serialize, Deserialize)]
pub(super) struct TrustRegion {
    pub(super) radius: f64,
    /// The radius at the last success.
    fruitful: f64,
}

impl TrustRegion {
    pub(super) fn new() -> Self {
        Self::of(FIRST)
    }

    pub(super) fn of(radius: f64) -> Self {
        Self { radius, fruitful: radius }
    }

    pub(super) fn succeed(&mut self) {
        self.fruitful = self.radius;
        self.radius = (self.radius * 1.3).min(WIDEST);
    }

    pub(super) fn fail(&mut self, evaluations: usize, dimensions: usize) {
        let halvings = evaluations as f64 / (dimensions as f64 + 3.0);
        self.radius *= pow(0.5, halvings.min(1.0));
    }

    /// Whether it has shrunk so far without success that it is time to look elsewhere.
    pub(super) fn is_spent(&self) -> bool {
        self.radius < NARROWEST.max(self.fruitful / 16.0)
    }

    /// A point of the region about `centre` that differs from `from` on a few sides, by steps of
    /// about `reach` times the radius. A side that becomes active by that may have any place.
    pub(super) fn step(
        &self,
        cube: &Cube,
        centre: &[f64],
        from: &[f64],
        reach: f64,
        rng: &mut Rng,
    ) -> Vec<f64> {
        let active = Vec::from_iter((0..from.len()).filter(|&at| cube.is_active(at, from)));
        let (mut point, count) = (from.to_vec(), active.len());
        for at in (0..from.len()).filter(|&at| !cube.is_active(at, from)) {
            point[at] = cube.sides()[at].snap(rng.unit());
        }
        let (forced, rate) =
            (active[rng.below(count)], pow(count.min(20) as f64, rng.unit()) / count as f64);
        for &at in &active {
            let (place, side) = (&mut point[at], &cube.sides()[at]);
            if at != forced && !rng.chance(rate * rate.sqrt()) {
                continue;
            }
            // The next value of a discrete side stays within reach, however small the region.
            let cell = side.cells.map_or(0.0, f64::recip);
            let radius = if cube.is_active(at, centre) { self.radius } else { FIRST };
            let (radius, step) = (radius.max(cell), (reach * radius).max(cell));
            *place = side.snap(match at < cube.ordered() {
                true => {
                    (*place + step * rng.normal()).clamp(centre[at] - radius, centre[at] + radius)
                }
                false => rng.unit(),
            });
        }
        point
    }
}
