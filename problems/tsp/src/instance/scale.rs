//! What the whole numbers of a metric stand for.

use heurikit_framework::elementary::log10;

/// A sum of distances is a length in small steps, plus a large `fault` for each arc that a tour may
/// not have. Searches so avoid such arcs as they avoid long ones, and a score parts the two again.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FixedPoint {
    /// The steps in one unit of length: a power of ten, so that decimals add up as on paper.
    pub(crate) per_unit: f64,
    /// Its inverse.
    pub(crate) step: f64,
    /// A fault is 2 to this power; `None` if there are none.
    pub(crate) fault_bits: Option<u32>,
}

impl FixedPoint {
    pub(crate) const WHOLE: Self = Self { per_unit: 1.0, step: 1.0, fault_bits: None };
    /// Lengths stay below an eighth of a fault, which also keeps them exact as floats.
    pub(crate) const MOST_FAULT_BITS: u32 = 53;

    /// The finest scale for `cities` that are up to `longest` apart.
    pub(crate) fn finest(cities: usize, longest: f64, has_faults: bool) -> Self {
        // A tour may consist of faults alone, and their sum has to fit 64 bits.
        let fitting = 61 - (cities + 1).next_power_of_two().ilog2();
        let fault_bits = has_faults.then_some(fitting.min(Self::MOST_FAULT_BITS));
        let room = (1u64 << (fault_bits.unwrap_or(Self::MOST_FAULT_BITS) - 3)) as f64;
        let digits = log10(room / (longest * cities as f64)).floor().clamp(-22.0, 22.0);
        let per_unit = format!("1e{digits}").parse().unwrap_or(1.0);
        Self { per_unit, step: 1.0 / per_unit, fault_bits }
    }

    pub(crate) fn fault(self) -> i64 {
        self.fault_bits.map_or(0, |bits| 1 << bits)
    }

    /// The distance of an arc with this `weight`; infinity forbids it.
    pub(crate) fn steps(self, weight: f64) -> i64 {
        if weight.is_finite() { (weight * self.per_unit).round() as i64 } else { self.fault() }
    }

    /// The length and the number of faults in a sum or difference of distances.
    #[inline(always)]
    pub(crate) fn split(self, sum: i64) -> (f64, i64) {
        let Some(bits) = self.fault_bits else { return (sum as f64 / self.per_unit, 0) };
        let faults = (sum + (1 << (bits - 1))) >> bits;
        ((sum - (faults << bits)) as f64 / self.per_unit, faults)
    }
}
