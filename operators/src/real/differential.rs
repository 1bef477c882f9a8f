//! The variation of differential evolution.

use heurikit_framework::{Operator, Rng, Worker, kind, parameters, plugin};

use super::{RealVector, clip};
use crate::Bounds;

/// The vector that a difference is added to.
#[parameters]
#[non_exhaustive]
pub enum DifferentialBase {
    /// A third member of the population: DE/rand/1.
    Random,
    /// The solution itself, as in MOEA/D-DE.
    Current,
    /// The best member of the population under the task's weights: DE/best/1.
    Best,
}

/// Differential variation with binomial crossover (Storn and Price, 1997): some variables are
/// replaced by those of a base vector plus the weighted difference of two members of the population.
///
/// A value that would pass a bound goes half-way to it. Outside an evolution the population is the
/// archive; with fewer than two members, nothing changes.
#[plugin(kind::Operator, "differential")]
pub struct Differential {
    /// The weight of the difference (F).
    #[param(default = 0.5, above = 0, max = 2)]
    pub weight: f64,
    /// The chance that a variable is replaced (CR). One always is.
    #[param(default = 0.9, min = 0, max = 1)]
    pub rate: f64,
    /// The vector that the difference is added to.
    #[param(default = "random")]
    pub base: DifferentialBase,
}

impl Operator for Differential {
    type Solution = RealVector;

    fn apply(&self, genes: &mut RealVector, bounds: &Bounds<f64>, worker: &mut Worker) {
        let count = worker.peer_count();
        let ends = worker.rng().two_below(count);
        let base = match self.base {
            DifferentialBase::Random => Some(third_below(count, ends, worker.rng())),
            DifferentialBase::Current => None,
            DifferentialBase::Best => {
                let weights = worker.weights().to_vec();
                let scores = (0..count).filter_map(|at| Some((at, worker.peer(at)?.score())));
                scores.min_by(|a, b| a.1.compare(b.1, &weights)).map(|(at, _)| at)
            }
        };
        let peer = |index| worker.peer(index)?.solution().get::<RealVector>();
        let (Some(to), Some(from), 2..) = (peer(ends.0), peer(ends.1), count) else { return };
        let base = base.and_then(peer);
        let rng = worker.rng();
        let certain = rng.below(genes.len());
        for (at, (gene, &range)) in genes.iter_mut().zip(bounds.ranges()).enumerate() {
            if rng.chance(self.rate) || at == certain {
                let value = base.map_or(*gene, |base| base[at]) + self.weight * (to[at] - from[at]);
                let inside = clip(value, range);
                *gene = if inside == value { value } else { gene.midpoint(inside) };
            }
        }
    }
}

/// A number below `count` that is neither of `taken`, if there is one.
fn third_below(count: usize, taken: (usize, usize), rng: &mut Rng) -> usize {
    if count < 3 {
        return taken.0;
    }
    let mut drawn = rng.below(count - 2);
    drawn += usize::from(drawn >= taken.0.min(taken.1));
    drawn + usize::from(drawn >= taken.0.max(taken.1))
}
