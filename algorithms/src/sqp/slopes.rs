//! Derivatives by finite differences, and the test of whether there are any.

use heurikit_framework::Rng;
use serde::{Deserialize, Serialize};

use super::Read;
use crate::numeric::{Reading, Sample, add_scaled};

/// The steps that are tried, from the finest. The wider one sees through rounded outputs.
const STEPS: [f64; 2] = [1e-8, 1e-4];
/// The places of the test along its line, in steps. They are uneven, so that no rounding fits them.
const PLACES: [f64; 3] = [1.0, 1.7, 2.9];
/// The share of its change by which a smooth function may miss a parabola there.
const MISFIT: f64 = 0.01;
/// A batch of differences holds at most this many numbers.
const LARGEST_BATCH: usize = 4_000_000;
/// Slopes are held within this size, so that their products are finite.
const STEEPEST: f64 = 1e145;

/// The cost, each gap of the named constraints, and the violation that has no name.
pub(super) fn values(reading: &Reading) -> impl Iterator<Item = f64> {
    [reading.cost].into_iter().chain(reading.gaps.iter().copied()).chain([reading.unnamed])
}

/// The finest step at which the values follow parabolas along a random line from `centre`, if there
/// is one; `None` if the budget ends first. It takes three evaluations for each step that it tries.
pub(super) fn smooth_step(centre: &Sample, rng: &mut Rng, read: &mut Read) -> Option<Option<f64>> {
    let heading = |&place: &f64| {
        let is_up = if (0.001..0.999).contains(&place) { rng.chance(0.5) } else { place < 0.5 };
        (0.5 + rng.unit()) * if is_up { 1.0 } else { -1.0 }
    };
    let line = Vec::from_iter(centre.point.iter().map(heading));
    for step in STEPS {
        let along = |place: f64| {
            let mut point = centre.point.clone();
            add_scaled(&mut point, place * step, &line);
            point
        };
        let readings = read(&PLACES.map(along))?;
        if readings.iter().any(Reading::is_failed) {
            break;
        }
        let rows = Vec::from_iter(readings.iter().map(|it| Vec::from_iter(values(it))));
        let changes = values(&centre.reading).enumerate();
        let changes = changes.map(|(at, base)| [0, 1, 2].map(|row| rows[row][at] - base));
        let mut changes = changes.filter(|changes| *changes != [0.0; 3]).peekable();
        if changes.peek().is_some() && changes.all(is_parabola) {
            return Some(Some(step));
        }
    }
    Some(None)
}

fn is_parabola(changes: [f64; 3]) -> bool {
    let ([a, b, c], [first, second]) = (PLACES, [0, 1].map(|at| changes[at] / PLACES[at]));
    let expected = c * (first + (second - first) * (c - a) / (b - a));
    (changes[2] - expected).abs() <= MISFIT * changes.iter().map(|it| it.abs()).fold(0.0, f64::max)
}

/// The most differences that are evaluated at once, for so many variables.
pub(super) fn batch_size(variables: usize) -> usize {
    (LARGEST_BATCH / variables.max(1)).max(1)
}

/// The gradient of each of the [`values`].
#[derive(Serialize, Deserialize)]
pub(super) struct Slopes(pub(super) Vec<Vec<f64>>);

impl Slopes {
    /// Takes forward differences at `centre`, or central ones. At a bound or a failed evaluation it
    /// looks the other way. `None` if the budget ends first.
    pub(super) fn at(
        centre: &Sample,
        step: f64,
        is_central: bool,
        read: &mut Read,
    ) -> Option<Self> {
        let (point, size) = (&centre.point, centre.point.len());
        let mut ends = vec![[None, None]; size];
        let mut wanted = Vec::new();
        for (variable, &place) in point.iter().enumerate() {
            let sides = [place + step, place - step].into_iter().enumerate();
            let sides = sides.filter(|(_, place)| (0.0..=1.0).contains(place));
            wanted.extend(sides.take(1 + usize::from(is_central)).map(|it| (variable, it)));
        }
        while !wanted.is_empty() {
            for batch in std::mem::take(&mut wanted).chunks(batch_size(size)) {
                let moved = |&(variable, (_, place)): &(usize, (usize, f64))| {
                    let mut moved = point.clone();
                    moved[variable] = place;
                    moved
                };
                let readings = read(&Vec::from_iter(batch.iter().map(moved)))?;
                for (&(variable, (side, place)), reading) in batch.iter().zip(readings) {
                    if !reading.is_failed() {
                        ends[variable][side] = Some((place, reading));
                    } else if side == 0 && !is_central && point[variable] >= step {
                        wanted.push((variable, (1, point[variable] - step)));
                    }
                }
            }
        }
        let mut rows = vec![vec![0.0; size]; values(&centre.reading).count()];
        for (variable, ends) in ends.iter().enumerate() {
            let [(above, high), (below, low)] = ends.each_ref().map(|end| match end {
                Some((place, reading)) => (*place, reading),
                None => (point[variable], &centre.reading),
            });
            for (row, (high, low)) in rows.iter_mut().zip(values(high).zip(values(low))) {
                if above > below {
                    row[variable] = ((high - low) / (above - below)).clamp(-STEEPEST, STEEPEST);
                }
            }
        }
        Some(Self(rows))
    }

    pub(super) fn of_cost(&self) -> &[f64] {
        &self.0[0]
    }

    pub(super) fn of_gaps(&self) -> &[Vec<f64>] {
        &self.0[1..]
    }

    /// The gradient of the Lagrangian.
    pub(super) fn weighted(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut sum = self.of_cost().to_vec();
        for (row, &multiplier) in self.of_gaps().iter().zip(multipliers) {
            add_scaled(&mut sum, multiplier, row);
        }
        sum
    }
}
