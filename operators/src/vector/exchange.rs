//! Crossovers that exchange genes between two vectors of any kind.

use std::marker::PhantomData;
use std::ops::DerefMut;

use heurikit_framework::{
    BoundCrossover, BoundProblem, Crossover, Error, Representation, Result, Rng, Spec, Worker,
    kind, plugin,
};

use super::for_some;
use crate::{BitVector, ChoiceVector, IntegerVector, RealVector};

/// Exchanges each gene of two real, integer, choice or bit vectors independently (Syswerda, 1989).
#[plugin(kind::Crossover, "uniform")]
pub struct Uniform {
    /// The chance that a gene is exchanged.
    #[param(default = 0.5, min = 0, max = 1, tune = [0.05, 0.5])]
    pub rate: f64,
}

/// Cuts two real, integer, choice or bit vectors at one place, and exchanges their tails.
#[plugin(kind::Crossover, "one_point")]
#[non_exhaustive]
pub struct OnePoint;

/// Cuts two real, integer, choice or bit vectors at two places, and exchanges what lies between.
#[plugin(kind::Crossover, "two_point")]
#[non_exhaustive]
pub struct TwoPoint;

#[inline]
pub(crate) fn exchange_uniformly<T>(a: &mut [T], b: &mut [T], rate: f64, rng: &mut Rng) {
    for_some(a.len(), rate, rng, |index, _| std::mem::swap(&mut a[index], &mut b[index]));
}

trait Exchange: Clone + Send + Sync + 'static {
    fn exchange<T>(&self, a: &mut [T], b: &mut [T], rng: &mut Rng);
}

impl Exchange for Uniform {
    fn exchange<T>(&self, a: &mut [T], b: &mut [T], rng: &mut Rng) {
        exchange_uniformly(a, b, self.rate, rng);
    }
}

impl Exchange for OnePoint {
    fn exchange<T>(&self, a: &mut [T], b: &mut [T], rng: &mut Rng) {
        if a.len() > 1 {
            let cut = 1 + rng.below(a.len() - 1);
            a[cut..].swap_with_slice(&mut b[cut..]);
        }
    }
}

impl Exchange for TwoPoint {
    fn exchange<T>(&self, a: &mut [T], b: &mut [T], rng: &mut Rng) {
        // The vector is taken as a ring, so that its ends are parted as often as any neighbours.
        let (one, other) = rng.two_below(a.len());
        let between = one.min(other)..one.max(other);
        a[between.clone()].swap_with_slice(&mut b[between]);
    }
}

/// An exchange as a crossover of the representation `S`.
struct On<S, E>(E, PhantomData<S>);

impl<T, S: Representation + DerefMut<Target = [T]>, E: Exchange> Crossover for On<S, E> {
    type Solution = S;

    fn cross(&self, a: &mut S, b: &mut S, _: &S::Space, worker: &mut Worker) {
        self.0.exchange(a, b, worker.rng());
    }
}

fn bind(exchange: &impl Exchange, problem: &BoundProblem) -> Result<BoundCrossover> {
    BoundCrossover::new(On(exchange.clone(), PhantomData::<RealVector>), problem)
        .or_else(|_| {
            BoundCrossover::new(On(exchange.clone(), PhantomData::<IntegerVector>), problem)
        })
        .or_else(|_| BoundCrossover::new(On(exchange.clone(), PhantomData::<BitVector>), problem))
        .or_else(|_| {
            BoundCrossover::new(On(exchange.clone(), PhantomData::<ChoiceVector>), problem)
        })
        .map_err(|_| Error::misfit("it works on real, integer, choice and bits solutions"))
}

macro_rules! specs {
    ($($exchange:ty),*) => {$(
        impl Spec<kind::Crossover> for $exchange {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
                bind(self, problem)
            }
        }
    )*};
}

specs!(Uniform, OnePoint, TwoPoint);

#[cfg(test)]
mod tests {
    use super::*;

    /// The most places at which a child changes from one parent to the other.
    fn most_cuts(exchange: &impl Exchange, length: usize) -> usize {
        let rng = &mut Rng::new(1);
        let cuts = |_| {
            let (mut a, mut b) = (vec![false; length], vec![true; length]);
            exchange.exchange(&mut a, &mut b, rng);
            assert!(a.iter().zip(&b).all(|(a, b)| a != b));
            a.windows(2).filter(|pair| pair[0] != pair[1]).count()
        };
        (0..500).map(cuts).max().unwrap()
    }

    #[test]
    fn children_share_out_the_genes_with_the_promised_cuts() {
        for (length, expected) in [(0, [0, 0, 0]), (1, [0, 0, 0]), (2, [1, 1, 1]), (6, [1, 2, 5])] {
            let uniform = most_cuts(&Uniform { rate: 0.5 }, length);
            assert_eq!(
                [most_cuts(&OnePoint, length), most_cuts(&TwoPoint, length), uniform],
                expected
            );
        }
    }
}
