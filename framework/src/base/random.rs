//! Seeded random streams. Every stream derives from the run's seed and a position in the search,
//! never from a thread or the clock.

use std::convert::Infallible;

use crate::base::elementary::{cos, ln};
use rand::TryRng;

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// A xoshiro256++ stream (Blackman and Vigna, 2021).
///
/// The generator and its sampling methods are written out here, so that they inline into vector
/// code, and a seed gives the same values whatever version of `rand` is linked. `Rng` also
/// implements `rand`'s generator trait, for its distributions.
#[derive(Clone, Debug)]
pub struct Rng([u64; 4]);

impl Rng {
    /// The stream of `seed`.
    #[inline]
    pub fn new(seed: u64) -> Self {
        let word = |index: u64| mix(seed.wrapping_add(index.wrapping_mul(GOLDEN)));
        Self([word(0), word(1), word(2), word(3)])
    }

    /// An independent stream of `seed` for each `position`, such as `[iteration, ant]`.
    #[inline]
    pub fn at(seed: u64, position: &[u64]) -> Self {
        Self::new(
            position.iter().fold(mix(seed), |key, &part| mix(key ^ mix(part).rotate_left(17))),
        )
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        let [a, b, c, d] = self.0;
        self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)];
        a.wrapping_add(d).rotate_left(23).wrapping_add(a)
    }

    /// A whole number in `0..count`; 0 when `count` is 0.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// Two different whole numbers in `0..count`; both 0 when `count` is below 2.
    #[inline]
    pub fn two_below(&mut self, count: usize) -> (usize, usize) {
        if count < 2 {
            return (0, 0);
        }
        let (first, second) = (self.below(count), self.below(count - 1));
        (first, second + usize::from(second >= first))
    }

    /// A number in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// A draw from the standard normal distribution.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * ln(1.0 - self.unit())).sqrt();
        radius * cos(std::f64::consts::TAU * self.unit())
    }

    /// One of `items`, each as likely as the next.
    #[inline]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len()))
    }

    /// An index drawn in proportion to `weights`; uniform where they have no positive, finite sum.
    #[inline]
    pub fn weighted(&mut self, weights: &[f64]) -> usize {
        let total: f64 = weights.iter().sum();
        if !(total > 0.0 && total.is_finite()) {
            return self.below(weights.len());
        }
        let mut left = self.unit() * total;
        let drawn = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        drawn.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Goes on as if so many `items` had been shuffled.
    #[inline]
    pub(crate) fn skip_shuffle(&mut self, items: usize) {
        (1..items).for_each(|_| _ = self.bits());
    }
}

impl TryRng for Rng {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.bits() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.bits())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.bits().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

/// Scatters the bits of `key` (the SplitMix64 step): a hash for keyed noise and for seeds.
#[inline]
pub fn mix(key: u64) -> u64 {
    let mut bits = key.wrapping_add(GOLDEN);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

#[cfg(test)]
mod tests {
    use rand::{Rng as _, RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::Rng;

    #[test]
    fn the_stream_is_that_of_the_reference_generator() {
        for seed in [0, 1, 7, u64::MAX] {
            let (mut ours, mut theirs) = (Rng::new(seed), Xoshiro256PlusPlus::seed_from_u64(seed));
            for length in 0..20 {
                assert_eq!((ours.bits(), ours.next_u32()), (theirs.next_u64(), theirs.next_u32()));
                let mut bytes = [[0u8; 20]; 2];
                ours.fill_bytes(&mut bytes[0][..length]);
                theirs.fill(&mut bytes[1][..length]);
                assert_eq!(bytes[0], bytes[1]);
            }
        }
    }
}
