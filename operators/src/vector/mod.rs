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

/// Keeps each bit of `open` with probability `rate`. Every bit compares a random number of its own
/// with the rate, a binary digit at a time, and each digit settles half of those still open.
#[inline]
fn choose(mut open: u64, rate: f64, rng: &mut Rng) -> u64 {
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
    fn every_index_is_visited_at_the_rate() {
        let rng = &mut Rng::new(1);
        for rate in [0.0, 0.03, 0.5, 0.9, 1.0] {
            let mut visits = [0.0; 70];
            for _ in 0..4000 {
                for_some(70, rate, rng, |index, _| visits[index] += 1.0);
            }
            let tolerance = 4.5 * f64::sqrt(4000.0 * rate * (1.0 - rate));
            assert!(visits.iter().all(|seen| f64::abs(seen - 4000.0 * rate) <= tolerance));
        }
    }
}
