//! The variation of differential evolution.

use heurikit_framework::{Operator, Worker, kind, parameters, plugin};

use super::{RealVector, clip};
use crate::Bounds;

/// The vector that a difference is added to.
#[parameters]
#[non_exhaustive]
pub enum DifferentialBase {
    /// A third other member of the population: DE/rand/1.
    Random,
    /// The solution itself, as in MOEA/D-DE.
    Current,
    /// The best member of the population under the task's weights: DE/best/1.
    Best,
}

/// Differential variation with binomial crossover (Storn and Price, 1997): some variables are
/// replaced by those of a base vector plus the weighted difference of two other members of the
/// population.
///
/// A value that would pass a bound goes half-way to it. Outside an evolution the population is the
/// archive. The solution itself is drawn only where the others are too few, and with fewer than two
/// members nothing changes.
#[plugin(kind::Operator, "differential")]
pub struct Differential {
    /// The weight of the difference (F).
    #[param(default = 0.5, above = 0, max = 2, tune = [0.1, 1])]
    pub weight: f64,
    /// The chance that a variable is replaced (CR). One always is.
    #[param(default = 0.9, min = 0, max = 1, tune = [0, 1])]
    pub rate: f64,
    /// The vector that the difference is added to.
    #[param(default = "random", tune)]
    pub base: DifferentialBase,
}

impl Operator for Differential {
    type Solution = RealVector;

    fn apply(&self, genes: &mut RealVector, bounds: &Bounds<f64>, worker: &mut Worker) {
        let mut others = Others::of(genes);
        let (Some(to), Some(from)) = (others.draw(worker), others.draw(worker)) else { return };
        let base = match self.base {
            DifferentialBase::Random => others.draw(worker),
            DifferentialBase::Current => None,
            DifferentialBase::Best => {
                let weights = worker.weights().to_vec();
                let peers = (0..worker.peer_count()).filter_map(|at| worker.peer(at));
                let best = peers.min_by(|a, b| a.score().compare(b.score(), &weights));
                best.and_then(|best| best.solution().get())
            }
        };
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

/// Draws different peers, and passes over the target: the first that equals the solution.
struct Others<'s, 'w> {
    solution: &'s RealVector,
    /// The numbers of the peers drawn, rising: up to three, and the target.
    drawn: [usize; 4],
    count: usize,
    met_target: bool,
    /// The target, until it has stood in for a peer that a tiny population lacks.
    spare: Option<&'w RealVector>,
}

impl<'s, 'w> Others<'s, 'w> {
    fn of(solution: &'s RealVector) -> Self {
        Self { solution, drawn: [0; 4], count: 0, met_target: false, spare: None }
    }

    fn draw(&mut self, worker: &mut Worker<'w>) -> Option<&'w RealVector> {
        let left = worker.peer_count() - self.count;
        if left == 0 {
            return self.spare.take();
        }
        let skip = |index, &taken| index + usize::from(index >= taken);
        let index = self.drawn[..self.count].iter().fold(worker.rng().below(left), skip);
        self.drawn[self.count] = index;
        self.count += 1;
        self.drawn[..self.count].sort_unstable();
        let peer: &RealVector = worker.peer(index)?.solution().get()?;
        if self.met_target || peer[..] != self.solution[..] {
            return Some(peer);
        }
        (self.met_target, self.spare) = (true, Some(peer));
        self.draw(worker)
    }
}
