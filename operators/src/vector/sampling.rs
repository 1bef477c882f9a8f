//! Draws the genes that an operator changes, each at a rate.

use heurikit_framework::Rng;
use heurikit_framework::elementary::powi;

/// Calls `visit` for each index below `length` with probability `rate`, which is `1 / length` if
/// left out.
#[inline]
pub(crate) fn for_some(
    length: usize,
    rate: impl Into<Option<f64>>,
    rng: &mut Rng,
    mut visit: impl FnMut(usize, &mut Rng),
) {
    let rate = rate.into().unwrap_or(1.0 / length as f64);
    for start in (0..length).step_by(64) {
        let mut chosen = choose(u64::MAX >> (64 - (length - start).min(64)), rate, rng);
        while chosen != 0 {
            visit(start + chosen.trailing_zeros() as usize, rng);
            chosen &= chosen - 1;
        }
    }
}

/// As [`for_some`], in any order, and with few draws where few indices are visited.
///
/// Hits fall on a block as a Poisson process, at the intensity that leaves each index unhit with
/// probability `1 - rate`. There is another hit for as long as a product of uniform draws stays
/// above the chance of none (Knuth, 1969).
#[inline(always)]
pub(crate) fn for_few(
    length: usize,
    rate: Option<f64>,
    rng: &mut Rng,
    mut visit: impl FnMut(usize, &mut Rng),
) {
    match usual(length, rate) {
        Some(unhit) => hit(length, unhit, rng, visit),
        None => for_any(length, rate, rng, &mut visit),
    }
}

/// [`for_few`] on each of `streams`, whose number `visit` is told first.
///
/// All take their first hit, then their second, and so on. A loop over the hits of one stream would
/// end at a mispredicted branch each time.
#[inline(always)]
pub(crate) fn for_few_of_each(
    length: usize,
    rate: Option<f64>,
    streams: &mut [Rng],
    mut visit: impl FnMut(usize, usize, &mut Rng),
) {
    let Some(unhit) = usual(length, rate) else {
        for (stream, rng) in streams.iter_mut().enumerate() {
            for_any(length, rate, rng, &mut |index, rng| visit(stream, index, rng));
        }
        return;
    };
    let (mut open, mut count) = (vec![(0, Hits::default()); streams.len()], 0);
    for (stream, rng) in streams.iter_mut().enumerate() {
        let hits = Hits::new(rng);
        open[count] = (stream, hits);
        count += usize::from(hits.product > unhit);
    }
    while count > 0 {
        for at in 0..std::mem::take(&mut count) {
            let (stream, mut hits) = open[at];
            hits.next(length, &mut streams[stream], |index, rng| visit(stream, index, rng));
            open[count] = (stream, hits);
            count += usize::from(hits.product > unhit);
        }
    }
}

/// The chance of no hit, if the rate is the usual one and the indices make one block.
#[inline(always)]
fn usual(length: usize, rate: Option<f64>) -> Option<u64> {
    const CHANCES: [u64; 65] = {
        let (mut chances, mut length) = ([0; 65], 1);
        while length < chances.len() {
            chances[length] = none_of(u64::MAX / length as u64, length);
            length += 1;
        }
        chances
    };
    CHANCES.get(length).copied().filter(|_| rate.is_none() && length >= 8)
}

/// [`for_few`] at any rate and length, kept out of the code of the usual ones.
#[inline(never)]
fn for_any(
    length: usize,
    rate: Option<f64>,
    rng: &mut Rng,
    visit: &mut impl FnMut(usize, &mut Rng),
) {
    if rate.map_or(length < 8, |rate| rate > 0.125) {
        return for_some(length, rate, rng, visit);
    }
    let chance = rate.map_or(u64::MAX / length.max(1) as u64, |rate| (rate * powi(2.0, 64)) as u64);
    let whole = none_of(chance, 64);
    for start in (0..length).step_by(64) {
        let size = (length - start).min(64);
        let unhit = if size == 64 { whole } else { none_of(chance, size) };
        hit(size, unhit, rng, |index, rng| visit(start + index, rng));
    }
}

/// Visits the indices that are hit in a block of up to 64, which has the chance `unhit` of no hit.
#[inline(always)]
fn hit(size: usize, unhit: u64, rng: &mut Rng, mut visit: impl FnMut(usize, &mut Rng)) {
    let mut hits = Hits::new(rng);
    while hits.product > unhit {
        hits.next(size, rng, &mut visit);
    }
}

/// How far the hits on a block have come.
#[derive(Clone, Copy, Default)]
struct Hits {
    /// A bit for each index that is hit.
    visited: u64,
    /// The last draw, and the product of all.
    drawn: u64,
    product: u64,
}

impl Hits {
    #[inline(always)]
    fn new(rng: &mut Rng) -> Self {
        let drawn = rng.bits();
        Self { visited: 0, drawn, product: drawn }
    }

    /// Takes a hit, and visits its index unless that has had one.
    #[inline(always)]
    fn next(&mut self, size: usize, rng: &mut Rng, visit: impl FnOnce(usize, &mut Rng)) {
        // The low bits, which count for next to nothing in the product.
        let index = ((self.drawn & 0xff_ffff) as usize * size) >> 24;
        self.drawn = rng.bits();
        self.product = times(self.product, self.drawn);
        if self.visited >> index & 1 == 0 {
            self.visited |= 1 << index;
            visit(index, rng);
        }
    }
}

/// The product of two chances, each in units of 2^-64. A branch on whole numbers need not wait
/// behind a crossover's floating-point work.
#[inline]
const fn times(a: u64, b: u64) -> u64 {
    ((a as u128 * b as u128) >> 64) as u64
}

/// The chance that none of `count` events happens, each of which has `chance`.
#[inline]
const fn none_of(chance: u64, mut count: usize) -> u64 {
    let (mut none, mut factor) = (u64::MAX, !chance);
    while count > 0 {
        if count & 1 == 1 {
            none = times(none, factor);
        }
        (factor, count) = (times(factor, factor), count >> 1);
    }
    none
}

/// Keeps each bit of `open` with probability `rate`. Every bit compares a random number of its own
/// with the rate, a binary digit at a time, and each digit settles half of those still open.
#[inline]
pub(crate) fn choose(mut open: u64, rate: f64, rng: &mut Rng) -> u64 {
    if rate >= 1.0 {
        return open;
    }
    let (mut digits, mut chosen) = ((rate * powi(2.0, 64)) as u64, 0);
    while open != 0 && digits != 0 {
        let (digit, drawn) = ((digits as i64 >> 63) as u64, rng.bits());
        chosen |= open & digit & !drawn;
        open &= !(digit ^ drawn);
        digits <<= 1;
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_rate_visits_a_binomial_number_of_indices() {
        let rng = &mut Rng::new(1);
        for length in [8, 30, 200] {
            let mut shares = [0.0; 3];
            for _ in 0..10_000 {
                let mut visits = 0;
                for_few(length, None, rng, |_, _| visits += 1);
                shares[visits.min(2)] += 1e-4;
            }
            let miss = 1.0 - 1.0 / length as f64;
            let (none, one) = (powi(miss, length as i32), powi(miss, length as i32 - 1));
            assert!(f64::abs(shares[0] - none) < 0.02 && f64::abs(shares[1] - one) < 0.02);
        }
    }

    #[test]
    fn every_index_is_visited_at_the_rate() {
        let rng = &mut Rng::new(1);
        for rate in [0.0, 0.03, 0.12, 0.5, 0.9, 1.0] {
            let mut visits = [0.0; 140];
            for _ in 0..4000 {
                for_some(70, rate, rng, |index, _| visits[index] += 1.0);
                for_few(70, Some(rate), rng, |index, _| visits[70 + index] += 1.0);
            }
            let tolerance = 4.5 * f64::sqrt(4000.0 * rate * (1.0 - rate));
            assert!(visits.iter().all(|seen| f64::abs(seen - 4000.0 * rate) <= tolerance));
        }
    }
}
