//! A first step from far away, by a parabola through wide points on each axis. It sees past small
//! bumps, and learns the scales of the variables.

use super::Descent;
use crate::numeric::Sample;
use crate::sqp::{Read, Rules};

/// How far a survey looks to each side.
const SURVEY: f64 = 0.3;
/// The ratio of curvatures from which a survey has found the variables' scales to differ.
const SKEWED: f64 = 1e3;

impl Descent {
    /// `None` if the budget ends first.
    pub(in crate::sqp) fn survey(&mut self, rules: &Rules, read: &mut Read) -> Option<()> {
        let (reach, size, cost) = (SURVEY, self.at.point.len(), self.at.reading.cost);
        let moved = |at: usize| {
            let mut point = self.at.point.clone();
            point[at / 2] += [reach, -reach][at % 2];
            point
        };
        let mut points = Vec::from_iter((0..2 * size).map(moved));
        let mut readings = read(&points)?;
        let (mut vertex, mut bends) = (self.at.point.clone(), Vec::new());
        for (place, [above, below]) in vertex.iter_mut().zip(readings.as_chunks().0) {
            if above.violation + below.violation > 0.0 {
                return Some(());
            }
            let (slope, bend) =
                ((above.cost - below.cost) / 2.0, above.cost + below.cost - 2.0 * cost);
            let shift = -slope / bend.max(slope.abs() / 2.0).max(f64::MIN_POSITIVE);
            *place = (*place + reach * shift).clamp(0.0, 1.0);
            bends.push(bend / (reach * reach));
        }
        for share in [1.0, 0.4] {
            let mut point = self.at.point.clone();
            point.iter_mut().zip(&vertex).for_each(|(place, end)| *place += share * (end - *place));
            points.push(point);
            readings.extend(read(&points[points.len() - 1..])?);
            if readings.iter().all(|it| it.key() >= readings[readings.len() - 1].key()) {
                break;
            }
        }
        for (point, reading) in points.into_iter().zip(readings) {
            if reading.key() < self.at.reading.key() {
                self.at = Sample { point, reading };
            }
        }
        let (least, most) =
            bends.iter().fold((f64::MAX, 0f64), |(a, b), &it| (a.min(it), b.max(it)));
        if least > 0.0 && most > SKEWED * least {
            for (at, bend) in bends.into_iter().enumerate() {
                let along = |length| {
                    Vec::from_iter((0..size).map(|it| if it == at { length } else { 0.0 }))
                };
                self.curvature.learn(along(1.0), along(bend), rules.memory);
            }
        }
        Some(())
    }
}
