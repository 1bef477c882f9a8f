//! When the best value of a single objective improved within a step, for the history. Nothing in the
//! search reads this.

use crate::model::{Archive, Score};

/// A violation and a cost. The lesser pair is the better.
pub(crate) type Level = (f64, f64);

/// Nothing is below it, so with several objectives nothing is noted.
const UNBEATABLE: Level = (-1.0, 0.0);

#[inline(always)]
fn level(score: &Score) -> Level {
    (score.violation, score.costs[0])
}

/// A new best level, and the evaluations that had been done when it was found.
#[derive(Clone, Copy)]
pub(crate) struct Gain {
    pub(crate) evaluations: u64,
    pub(crate) level: Level,
}

/// The gains of a task or of a step.
pub(crate) struct Gains {
    best: Level,
    found: Vec<Gain>,
}

impl Gains {
    /// No gains yet on the best of `archive`.
    pub(crate) fn over(archive: &dyn Archive, objectives: usize) -> Self {
        let best = if objectives > 1 { UNBEATABLE } else { best_of(archive) };
        Self { best, found: Vec::new() }
    }

    /// No gains yet on the best of these.
    #[inline]
    pub(super) fn further(&self) -> Self {
        Self { best: self.best, found: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn note(&mut self, evaluations: u64, score: &Score) {
        if score.violation <= self.best.0 && level(score) < self.best {
            self.push(Gain { evaluations, level: level(score) });
        }
    }

    /// Of gains within about 2% of the evaluations, only the last is kept.
    #[cold]
    fn push(&mut self, gain: Gain) {
        let stretch = |gain: &Gain| (gain.evaluations as f64).to_bits() >> 47;
        self.found.pop_if(|last| stretch(last) == stretch(&gain));
        self.found.push(gain);
        self.best = gain.level;
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub(super) fn take_found(&mut self) -> Vec<Gain> {
        std::mem::take(&mut self.found)
    }

    /// Takes in the gains of a task, as if it had begun after `evaluations`.
    #[inline]
    pub(super) fn extend(&mut self, evaluations: u64, found: Vec<Gain>) {
        for gain in found {
            if gain.level < self.best {
                self.push(Gain { evaluations: evaluations + gain.evaluations, ..gain });
            }
        }
    }

    /// The gains that `archive` bears out: a search need not offer all that it meets.
    pub(crate) fn kept_by(&self, archive: &dyn Archive) -> &[Gain] {
        if self.found.is_empty() {
            return &[];
        }
        let best = best_of(archive);
        &self.found[..self.found.partition_point(|gain| gain.level >= best)]
    }
}

fn best_of(archive: &dyn Archive) -> Level {
    let levels = archive.leaders().iter().map(|member| level(member.score()));
    // A failed evaluation has this violation, and must not pass for a gain.
    levels.fold((f64::MAX, f64::MIN), |best, level| if level < best { level } else { best })
}
