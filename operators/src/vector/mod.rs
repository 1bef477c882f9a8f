//! What real, integer and bit vectors have in common: bounds, and the operators that treat a
//! vector as a row of genes.

mod bounds;
mod exchange;
mod reset;
mod steps;

pub use bounds::Bounds;
pub(crate) use exchange::exchange_uniformly;
pub use exchange::{OnePoint, TwoPoint, Uniform};
use heurikit_framework::Rng;
use heurikit_framework::text::counted;
pub use reset::Reset;
pub use steps::{ExchangeValues, Nudge, Reassign, Transfer};

/// Declares a representation that is a list of genes, and is a plain list in JSON.
macro_rules! vector {
    ($(#[$attribute:meta])* $name:ident of $gene:ty) => {
        #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$attribute])*
        pub struct $name(Vec<$gene>);

        impl Clone for $name {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }

            fn clone_from(&mut self, source: &Self) {
                self.0.clone_from(&source.0);
            }
        }

        impl std::ops::Deref for $name {
            type Target = [$gene];

            #[inline]
            fn deref(&self) -> &[$gene] {
                &self.0
            }
        }

        impl std::ops::DerefMut for $name {
            #[inline]
            fn deref_mut(&mut self) -> &mut [$gene] {
                &mut self.0
            }
        }

        impl From<Vec<$gene>> for $name {
            fn from(genes: Vec<$gene>) -> Self {
                Self(genes)
            }
        }

        impl FromIterator<$gene> for $name {
            fn from_iter<I: IntoIterator<Item = $gene>>(genes: I) -> Self {
                Self(genes.into_iter().collect())
            }
        }
    };
}
pub(crate) use vector;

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
    /// The chance of no hit at the usual rate, for each length of one block.
    const USUAL: [u64; 65] = {
        let (mut chances, mut length) = ([0; 65], 1);
        while length < chances.len() {
            chances[length] = none_of(u64::MAX / length as u64, length);
            length += 1;
        }
        chances
    };
    match rate {
        None if (8..USUAL.len()).contains(&length) => hit(length, USUAL[length], rng, visit),
        _ => for_any(length, rate, rng, &mut visit),
    }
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
    let chance = rate.map_or(u64::MAX / length.max(1) as u64, |rate| (rate * 2f64.powi(64)) as u64);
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
    let (mut visited, mut drawn) = (0u64, rng.bits());
    let mut product = drawn;
    while product > unhit {
        // The low bits, which count for next to nothing in the product.
        let index = ((drawn & 0xff_ffff) as usize * size) >> 24;
        drawn = rng.bits();
        product = times(product, drawn);
        if visited >> index & 1 == 0 {
            visited |= 1 << index;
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
    let (mut digits, mut chosen) = ((rate * 2f64.powi(64)) as u64, 0);
    while open != 0 && digits != 0 {
        let (digit, drawn) = ((digits as i64 >> 63) as u64, rng.bits());
        chosen |= open & digit & !drawn;
        open &= !(digit ^ drawn);
        digits <<= 1;
    }
    chosen
}

/// Says what is wrong if a solution has `found` genes in place of `expected`.
pub(crate) fn check_length(found: usize, expected: usize) -> Result<(), String> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {}, found {found}", counted(expected, "value")))
    }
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
            let (none, one) = (miss.powi(length as i32), miss.powi(length as i32 - 1));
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
