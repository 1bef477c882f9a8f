//! What real, integer and bit vectors have in common: bounds, and the operators that treat a
//! vector as a row of genes.

mod bounds;
mod exchange;
mod reset;

pub use bounds::Bounds;
pub(crate) use exchange::exchange_uniformly;
pub use exchange::{OnePoint, TwoPoint, Uniform};
use heurikit_framework::Rng;
pub use reset::Reset;

/// Declares a representation that is a list of genes, and is a plain list in JSON.
macro_rules! vector {
    ($(#[$attribute:meta])* $name:ident of $gene:ty) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$attribute])*
        pub struct $name(Vec<$gene>);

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
/// left out. It draws the gaps between the indices, so its cost does not grow with the length.
#[inline]
pub(crate) fn for_some(
    length: usize,
    rate: Option<f64>,
    rng: &mut Rng,
    mut visit: impl FnMut(usize, &mut Rng),
) {
    let rate = rate.unwrap_or(1.0 / length as f64);
    if rate <= 0.0 {
        return;
    }
    let per_index = (-rate).ln_1p();
    let mut next = 0usize;
    while next < length {
        next = next.saturating_add(((1.0 - rng.unit()).ln() / per_index) as usize);
        if next < length {
            visit(next, rng);
            next += 1;
        }
    }
}

/// As [`for_some`], but a rate of one half, the usual one in crossovers, costs a bit an index.
#[inline]
pub(crate) fn for_many(
    length: usize,
    rate: f64,
    rng: &mut Rng,
    mut visit: impl FnMut(usize, &mut Rng),
) {
    for start in (0..length).step_by(64) {
        let width = (length - start).min(64);
        let mut chosen = if rate == 0.5 {
            rng.bits() >> (64 - width)
        } else {
            (0..width).fold(0, |chosen, _| chosen << 1 | u64::from(rng.chance(rate)))
        };
        while chosen != 0 {
            visit(start + chosen.trailing_zeros() as usize, rng);
            chosen &= chosen - 1;
        }
    }
}

/// Says what is wrong if a solution has `found` genes in place of `expected`.
pub(crate) fn check_length(found: usize, expected: usize) -> Result<(), String> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {expected} values, found {found}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_is_visited_at_the_rate() {
        let rng = &mut Rng::new(1);
        for rate in [0.0, 0.03, 0.5, 0.9, 1.0] {
            let (mut some, mut many) = ([0.0; 70], [0.0; 70]);
            for _ in 0..4000 {
                for_some(70, Some(rate), rng, |index, _| some[index] += 1.0);
                for_many(70, rate, rng, |index, _| many[index] += 1.0);
            }
            let tolerance = 4.5 * f64::sqrt(4000.0 * rate * (1.0 - rate));
            assert!(
                some.iter().chain(&many).all(|seen| f64::abs(seen - 4000.0 * rate) <= tolerance)
            );
        }
    }
}
