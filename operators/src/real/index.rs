//! The powers that a distribution index calls for. They are most of what SBX and polynomial
//! mutation cost, and the usual whole indices need no logarithm for them.

/// A distribution index η, held as η + 1.
#[derive(Clone, Copy)]
pub(super) struct Index {
    order: f64,
    /// The order, if it is a whole number; otherwise 0.
    whole: u32,
}

impl Index {
    #[inline]
    pub(super) fn new(eta: f64) -> Self {
        let order = eta + 1.0;
        Self { order, whole: if f64::from(order as u32) == order { order as u32 } else { 0 } }
    }

    /// Each of `bases` to the power η + 1.
    #[inline]
    pub(super) fn power<const N: usize>(self, mut bases: [f64; N]) -> [f64; N] {
        if self.whole == 0 {
            return bases.map(|base| base.powf(self.order));
        }
        let (mut powers, mut left) = ([1.0; N], self.whole);
        loop {
            if left & 1 == 1 {
                powers = std::array::from_fn(|lane| powers[lane] * bases[lane]);
            }
            left >>= 1;
            if left == 0 {
                return powers;
            }
            bases = bases.map(|base| base * base);
        }
    }

    /// Each of `values` to the power 1 / (η + 1).
    #[inline]
    pub(super) fn root<const N: usize>(self, values: [f64; N]) -> [f64; N] {
        if self.whole.is_power_of_two() {
            (0..self.whole.ilog2()).fold(values, |values, _| values.map(f64::sqrt))
        } else {
            values.map(|value| (value.ln() / self.order).exp())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cuts_agree_with_powf() {
        for eta in [0.0, 1.0, 2.5, 15.0, 20.0, 1000.0] {
            for x in [0.0, 0.3, 0.99, 1.0] {
                let ([power], [root]) = (Index::new(eta).power([x]), Index::new(eta).root([x]));
                assert!((power - f64::powf(x, eta + 1.0)).abs() < 1e-14);
                assert!((root - f64::powf(x, 1.0 / (eta + 1.0))).abs() < 1e-14);
            }
        }
    }
}
