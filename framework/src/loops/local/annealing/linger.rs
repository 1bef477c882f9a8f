//! A cooling that spends its time where the chain starts to freeze.
//!
//! A hot chain forgets its solution at once, so more time there gains nothing. The lasting decisions
//! are made just below, and a chain that passes too quickly freezes with some of them wrong. Where
//! that is depends on the instance, so it is found from how far the chain moves.

use heurikit_macros::parameters;
use serde::{Deserialize, Serialize};

use crate::runtime::Individual;

/// The least part of a cooling between two readings. One that takes four times as long is too coarse
/// to steer by.
const BETWEEN_READINGS: f64 = 0.005;

/// Hurries through the temperatures at which the chain forgets its solution, and spends the time so
/// saved on those at which it starts to freeze. The rest of the cooling is as without it.
#[parameters]
pub struct Linger {
    /// How many times as fast it cools while it hurries.
    #[param(default = 4.0, min = 1, max = 100)]
    pub hurry: f64,
    /// It hurries until the chain keeps this share of its solution over a 200th of the cooling, by
    /// the problem's distance. Two random solutions share 0.
    #[param(default = 0.42, above = 0, below = 1)]
    pub overlap: f64,
    /// The part of the cooling after that which gets the time. It hurries no further than leaves twice
    /// this part.
    #[param(default = 0.2, above = 0, below = 0.5)]
    pub stretch: f64,
    /// It does not hurry below this temperature, which is never `scaled`. A cooling that starts below
    /// it is left as it is.
    #[param(default = 0.0, min = 0)]
    pub coldest: f64,
}

/// How one chain has moved in this cooling.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Mobility {
    /// The part of the cooling's time that is gone, and the temperature then.
    pub(super) elapsed: f64,
    pub(super) temperature: f64,
    /// That part and the solution at the last reading, while there are readings to take.
    last: Option<(f64, Individual)>,
    /// The overlap, smoothed over the readings.
    overlap: Option<f64>,
    /// The parts of the time at which the hurry began, and at which it ended.
    from: Option<f64>,
    until: Option<f64>,
}

impl Mobility {
    fn end_hurry(&mut self) {
        (self.last, self.until) = (None, Some(self.elapsed));
    }
}

impl Linger {
    /// The part of the cooling that is done once the part `elapsed` of its time is gone.
    #[inline]
    pub(super) fn cooled(&self, mobility: &Mobility, elapsed: f64) -> f64 {
        let Some(from) = mobility.from.filter(|&from| from < elapsed) else { return elapsed };
        let latest = from + (1.0 - 2.0 * self.stretch - from).max(0.0) / self.hurry;
        let until = mobility.until.unwrap_or(latest).min(latest).min(elapsed).max(from);
        let reached = from + self.hurry * (until - from);
        let on_time = reached + self.stretch;
        if elapsed >= on_time {
            return elapsed;
        }
        reached + self.stretch * (elapsed - until) / (on_time - until)
    }

    /// Takes a reading at `current`, if one is due. `overlap` measures it against an earlier solution.
    pub(super) fn read(
        &self,
        mobility: &mut Mobility,
        current: &Individual,
        overlap: impl FnOnce(&Individual) -> f64,
    ) {
        let now = mobility.elapsed;
        // A cycle that has just begun has no temperature yet.
        if mobility.until.is_some() || mobility.temperature == 0.0 {
            return;
        }
        if mobility.temperature <= self.coldest {
            return mobility.end_hurry();
        }
        if let Some((then, earlier)) = &mobility.last {
            // A run that is resumed with a larger budget goes back in its cooling.
            let between = (now - then).abs();
            if between < BETWEEN_READINGS {
                return;
            }
            let found = overlap(earlier);
            let smoothed = mobility.overlap.map_or(found, |before| before + (found - before) / 2.0);
            if smoothed >= self.overlap || between > 4.0 * BETWEEN_READINGS {
                return mobility.end_hurry();
            }
            mobility.overlap = Some(smoothed);
            mobility.from.get_or_insert(now);
        }
        mobility.last = Some((now, current.clone()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_that_the_hurry_saves_goes_to_the_next_stretch() {
        let linger = Linger { hurry: 4.0, stretch: 0.2, ..Linger::default() };
        let hurried = |from, until| Mobility { from, until, ..Mobility::default() };
        for (mobility, points) in [
            (hurried(None, Some(0.01)), [(0.1, 0.1), (0.4, 0.4), (0.7, 0.7)]),
            (hurried(Some(0.0), Some(0.1)), [(0.05, 0.2), (0.35, 0.5), (0.7, 0.7)]),
            (hurried(Some(0.2), None), [(0.1, 0.1), (0.3, 0.6), (0.55, 0.7)]),
        ] {
            for (elapsed, cooled) in points.into_iter().chain([(0.0, 0.0), (1.0, 1.0)]) {
                assert!((linger.cooled(&mobility, elapsed) - cooled).abs() < 1e-12, "{elapsed}");
            }
        }
    }
}
