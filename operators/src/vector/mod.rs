//! What real, integer and bit vectors have in common: bounds, and the operators that treat a
//! vector as a row of genes.

mod bounds;
mod exchange;
mod reset;
mod sampling;
mod steps;

pub use bounds::Bounds;
pub(crate) use exchange::exchange_uniformly;
pub use exchange::{OnePoint, TwoPoint, Uniform};
use heurikit_framework::text::counted;
pub use reset::Reset;
pub(crate) use sampling::{choose, for_few, for_few_of_each, for_some};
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

            /// Keeps the allocation, which a derived `Clone` would not.
            #[inline]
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

/// Says what is wrong if a solution has `found` genes in place of `expected`.
pub(crate) fn check_length(found: usize, expected: usize) -> Result<(), String> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("expected {}, found {found}", counted(expected, "value")))
    }
}
