//! The scale on which fronts are measured: each objective from 0 at its best to 1 at its worst.

use super::points::Points;

/// How far the hypervolume reaches on that scale.
pub(crate) const CORNER: f64 = 1.1;

/// The least and the greatest cost in each objective.
#[derive(Clone, Debug)]
pub(crate) struct Ranges(pub Vec<(f64, f64)>);

impl Ranges {
    pub fn empty(dimensions: usize) -> Self {
        Self(vec![(f64::INFINITY, f64::NEG_INFINITY); dimensions])
    }

    pub fn of(points: &Points) -> Self {
        let mut ranges = Self::empty(points.dimensions());
        ranges.include(points);
        ranges
    }

    pub fn include(&mut self, points: &Points) {
        for row in points.rows() {
            for ((best, worst), &value) in self.0.iter_mut().zip(row) {
                (*best, *worst) = (best.min(value), worst.max(value));
            }
        }
    }

    /// The best cost and the width of each objective; 1 where all values are the same.
    fn widths(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.0.iter().map(|&(best, worst)| (best, if worst > best { worst - best } else { 1.0 }))
    }

    pub fn scaled(&self, points: &Points) -> Option<Points> {
        let values = points.values().iter().zip(self.widths().cycle());
        let values = values.map(|(value, (best, width))| (value - best) / width);
        Points::new(points.dimensions(), values.collect()).ok()
    }

    /// The costs that lie at `place` on the scale in every objective.
    pub fn at(&self, place: f64) -> Vec<f64> {
        self.widths().map(|(best, width)| best + place * width).collect()
    }
}
