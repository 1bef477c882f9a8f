//! What is known of the cost along one variable, and where to look next.

use serde::{Deserialize, Serialize};

use crate::numeric::{Side, quantile};

/// Places nearer than this are not told apart.
const RESOLUTION: f64 = 1e-13;
/// The gain that splitting aims for, as a share of the median cost above the least.
const DIP: f64 = 1e-3;

/// Places in rising order, each with how far its cost lies above the least.
#[derive(Serialize, Deserialize)]
pub(super) struct Line(Vec<[f64; 2]>);

impl Line {
    pub(super) fn through(place: f64) -> Self {
        Self(vec![[place, 0.0]])
    }

    /// Notes that `place` costs `change` more than the least so far.
    pub(super) fn add(&mut self, place: f64, change: f64) {
        self.0.insert(self.0.partition_point(|known| known[0] < place), [place, change]);
        if change < 0.0 {
            self.0.iter_mut().for_each(|known| known[1] -= change);
        }
    }

    /// The ends first. Then the lowest vertex of a parabola, if that promises a gain above `noise`;
    /// or else, and in every fourth round, the middle of an interval.
    pub(super) fn next(&self, side: &Side, round: usize, noise: f64) -> Option<f64> {
        let fresh = |place: f64| {
            let place = side.snap(place);
            let after = self.0.partition_point(|known| known[0] < place - RESOLUTION);
            self.0.get(after).is_none_or(|known| known[0] > place + RESOLUTION).then_some(place)
        };
        let least = |options: &mut dyn Iterator<Item = (f64, f64)>| {
            let open = options.filter_map(|(key, place)| Some((key, fresh(place)?)));
            open.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, place)| place)
        };
        let by_parabola = || {
            let vertices = self.0.array_windows().filter_map(vertex);
            least(&mut vertices.filter(|&(cost, _)| cost < -noise && round % 4 != 3))
        };
        // STEP splits where the gentlest parabola could dip below the least cost.
        let by_splitting = || {
            let dip = DIP * quantile(self.0.iter().map(|known| known[1]), 0.5) + f64::MIN_POSITIVE;
            let split = |&[[a, at_a], [b, at_b]]: &[[f64; 2]; 2]| {
                (((at_a + dip).sqrt() + (at_b + dip).sqrt()) / (b - a), (a + b) / 2.0)
            };
            least(&mut self.0.array_windows().map(split))
        };
        fresh(0.0).or_else(|| fresh(1.0)).or_else(by_parabola).or_else(by_splitting)
    }
}

/// The cost and the place of the vertex of the parabola through three points, if the middle one is
/// the lowest.
fn vertex(&[[a, at_a], [b, at_b], [c, at_c]]: &[[f64; 2]; 3]) -> Option<(f64, f64)> {
    let (left, right) = ((at_b - at_a) / (b - a), (at_c - at_b) / (c - b));
    let curvature = (right - left) / (c - a);
    let slope = left + curvature * (b - a);
    let shift = -slope / (2.0 * curvature);
    (left < 0.0 && right >= 0.0).then_some((at_b + slope * shift / 2.0, b + shift))
}
