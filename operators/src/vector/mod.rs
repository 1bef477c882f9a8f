//! What real, integer and bit vectors have in common: bounds, and the operators that treat a
//! vector as a row of genes.

mod bounds;
mod exchange;
mod graph;
mod reset;
mod sampling;
mod steps;

pub use bounds::Bounds;
pub(crate) use bounds::{NO_BOUND, outside};
pub(crate) use exchange::exchange_uniformly;
pub use exchange::{OnePoint, TwoPoint, Uniform};
pub(crate) use graph::ValueGraph;
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result};
pub use reset::Reset;
pub(crate) use sampling::{choose, for_few, for_few_of_each, for_some};
pub use steps::{CopyValue, ExchangeValues, Nudge, Reassign, Transfer};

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

/// The most items, groups or variables that a solution may have.
pub(crate) const MOST_ITEMS: usize = 10_000_000;

/// Fails unless `size`, the value of `key`, is one that a solution can have.
pub(crate) fn check_size(key: &str, size: usize) -> Result<()> {
    if (1..=MOST_ITEMS).contains(&size) {
        Ok(())
    } else {
        Err(Error::parameter(key, format!("`{key}` must be from 1 to {MOST_ITEMS}, and is {size}")))
    }
}

/// Which of the numbers below `count` are among `items`, or what is wrong with those.
pub(crate) fn check_items(
    items: impl Iterator<Item = usize>,
    count: usize,
) -> Result<Vec<bool>, String> {
    let mut seen = vec![false; count];
    for item in items {
        match seen.get_mut(item).map(|seen| std::mem::replace(seen, true)) {
            None => return Err(format!("the item {item} is not below {count}")),
            Some(true) => return Err(format!("the item {item} occurs twice")),
            Some(false) => {}
        }
    }
    Ok(seen)
}
