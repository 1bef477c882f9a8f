//! What a part answers.

use std::ops::{Add, AddAssign, Sub};

/// A part's cost and violation. A function may return just the cost, or the pair.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Charge {
    /// A finite number.
    pub cost: f64,
    /// 0 if the part's constraints hold, and otherwise by how much they fail.
    pub violation: f64,
}

impl Charge {
    #[inline(always)]
    pub(crate) fn is_sound(self) -> bool {
        // A thousand million of them still have a finite sum.
        const LARGEST: f64 = 1e290;
        self.cost.abs() <= LARGEST && (0.0..=LARGEST).contains(&self.violation)
    }
}

impl From<f64> for Charge {
    #[inline(always)]
    fn from(cost: f64) -> Self {
        Self { cost, violation: 0.0 }
    }
}

impl From<(f64, f64)> for Charge {
    #[inline(always)]
    fn from((cost, violation): (f64, f64)) -> Self {
        Self { cost, violation }
    }
}

impl Add for Charge {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, violation: self.violation + other.violation }
    }
}

impl Sub for Charge {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { cost: self.cost - other.cost, violation: self.violation - other.violation }
    }
}

impl AddAssign for Charge {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
