//! The parts that a user writes, and their sums.

mod charge;
mod linear;
mod per_group;
mod terms;

use std::ops::Add;

pub use charge::Charge;
pub use linear::{Linear, LinearConstraint};
pub use per_group::{Combine, PerGroup};
pub(crate) use terms::ValueType;
pub use terms::{Terms, Value};

/// A sum of parts, which `+` makes of [`PerGroup`], [`Terms`] and [`Linear`]. The default is 0.
#[derive(Clone, Default)]
pub struct Cost {
    pub(crate) per_group: Vec<PerGroup>,
    pub(crate) terms: Vec<Terms>,
    pub(crate) linear: Vec<Linear>,
}

impl<T: Into<Cost>> Add<T> for Cost {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.per_group.extend(other.per_group);
        self.terms.extend(other.terms);
        self.linear.extend(other.linear);
        self
    }
}

macro_rules! parts {
    ($($part:ident in $list:ident),*) => {$(
        impl From<$part> for Cost {
            fn from(part: $part) -> Self {
                Self { $list: vec![part], ..Self::default() }
            }
        }

        impl<T: Into<Cost>> Add<T> for $part {
            type Output = Cost;

            fn add(self, other: T) -> Cost {
                Cost::from(self) + other
            }
        }
    )*};
}

parts!(PerGroup in per_group, Terms in terms, Linear in linear);
