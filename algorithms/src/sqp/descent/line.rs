//! Where to look next along a step. A gradient costs an evaluation for each variable, so it pays to
//! find the least of the line well.

/// The share of the promised gain that a step has to deliver.
const SUFFICIENT: f64 = 1e-4;
/// The most that a trial is longer than all before it.
const GROWTH: f64 = 8.0;

/// Lengths in rising order from 0, each with its change of the merit.
pub(super) struct Line {
    /// The slope at 0, which is negative.
    slope: f64,
    trials: Vec<[f64; 2]>,
    best: [f64; 2],
}

impl Line {
    pub(super) fn new(slope: f64) -> Self {
        Self { slope, trials: vec![[0.0; 2]], best: [0.0; 2] }
    }

    /// Notes a trial, whose `change` is infinite if it failed. True if it is the one to take so far.
    pub(super) fn add(&mut self, length: f64, change: f64) -> bool {
        self.trials.insert(self.trials.partition_point(|it| it[0] < length), [length, change]);
        let is_best = change < self.best[1] && change <= SUFFICIENT * self.slope * length.min(1.0);
        if is_best {
            self.best = [length, change];
        }
        is_best
    }

    /// The next length, unless one has gained and the next promises less than `share` of that.
    pub(super) fn next(&self, share: f64) -> Option<f64> {
        let at = self.trials.iter().position(|it| *it == self.best)?;
        let [length, change] = self.best;
        if at == 0 {
            let [shortest, change] = *self.trials.get(1)?;
            let vertex = -self.slope * shortest / (2.0 * (change - self.slope * shortest));
            return Some(shortest * if change.is_finite() { vertex.clamp(0.02, 0.5) } else { 0.5 });
        }
        let beyond = self.trials.get(at + 1);
        let (slope, bend) = match (self.trials[at - 1], beyond) {
            (before, Some(&after)) => parabola([before, self.best, after], length),
            (before, None) if at > 1 => parabola([self.trials[at - 2], before, self.best], length),
            _ => (2.0 * change / length - self.slope, (change / length - self.slope) / length),
        };
        let farthest = beyond.map_or(GROWTH * length, |after| after[0]) - length;
        let shift = if bend > 0.0 { (-slope / (2.0 * bend)).min(farthest) } else { farthest };
        let promise = shift * (slope + bend * shift);
        (promise < share * change && length + shift > 0.0).then_some(length + shift)
    }
}

/// The slope at `length`, and half the second derivative, of the parabola through three points.
fn parabola([[a, at_a], [b, at_b], [c, at_c]]: [[f64; 2]; 3], length: f64) -> (f64, f64) {
    let (left, right) = ((at_b - at_a) / (b - a), (at_c - at_b) / (c - b));
    let bend = (right - left) / (c - a);
    (left + bend * (2.0 * length - a - b), bend)
}
