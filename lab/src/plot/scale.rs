//! Maps values to pixels, and chooses round tick marks.

use heurikit_framework::elementary::{exp10, log10, powi};

/// The least and greatest finite value seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct DataRange {
    pub low: f64,
    pub high: f64,
}

impl DataRange {
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, Self::with)
    }

    pub fn with(self, value: f64) -> Self {
        if !value.is_finite() {
            return self;
        }
        Self { low: self.low.min(value), high: self.high.max(value) }
    }

    /// Where `value` lies, from 0 at the low end to 1 at the high end; a half if the ends meet.
    pub fn share(self, value: f64) -> f64 {
        // Halved, so that the width of the widest extent is finite.
        let width = self.high / 2.0 - self.low / 2.0;
        if width > 0.0 { (value / 2.0 - self.low / 2.0) / width } else { 0.5 }
    }
}

/// An axis: a little more than the data's extent, laid over a range of pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct AxisScale {
    /// In powers of ten if the scale is logarithmic.
    extent: DataRange,
    logarithmic: bool,
    whole: bool,
    pixels: (f64, f64),
}

impl AxisScale {
    /// A scale over `values`. A logarithmic one ignores those that are not positive.
    pub fn new(values: impl IntoIterator<Item = f64>, logarithmic: bool) -> Self {
        let mut whole = true;
        let values = values.into_iter().inspect(|value| whole &= value.fract() == 0.0);
        let DataRange { low, high } =
            DataRange::of(values.map(|value| if logarithmic { log10(value) } else { value }));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let size = low.abs().max(high.abs());
        let margin = match high * 0.035 - low * 0.035 {
            margin if margin > size * 1e-13 && margin > 1e-300 => margin,
            _ if whole || size < 1e-290 => (size * 0.05).max(1.0),
            _ => size * 0.05,
        };
        let extent =
            DataRange { low: (low - margin).max(f64::MIN), high: (high + margin).min(f64::MAX) };
        Self { extent, logarithmic, whole, pixels: (0.0, 1.0) }
    }

    pub fn over(self, from: f64, to: f64) -> Self {
        Self { pixels: (from, to), ..self }
    }

    /// The pixel of `value`; not finite if the scale cannot show it.
    pub fn at(&self, value: f64) -> f64 {
        let value = if self.logarithmic { log10(value) } else { value };
        self.pixels.0 + self.extent.share(value) * (self.pixels.1 - self.pixels.0)
    }

    /// About `count` round values, each with its label.
    pub fn ticks(&self, count: usize) -> Vec<(f64, String)> {
        let DataRange { low, high } = self.extent;
        if !self.logarithmic {
            return round_ticks(low, high, count, self.whole);
        }
        if high - low < 1.0 {
            let mut ticks = round_ticks(exp10(low), exp10(high), count, self.whole);
            ticks.retain(|(value, _)| *value > 0.0);
            return ticks;
        }
        let decades = (high - low) / count as f64;
        let leading: &[f64] = if decades < 0.34 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        (low.floor() as i32..=high.floor() as i32)
            .filter(|power| power % (decades * 0.75).ceil() as i32 == 0)
            .flat_map(|power| leading.iter().map(move |digit| digit * powi(10.0, power)))
            .filter(|value| (low..=high).contains(&log10(*value)))
            .map(|value| (value, label(value, value, value)))
            .collect()
    }
}

fn round_ticks(low: f64, high: f64, count: usize, whole: bool) -> Vec<(f64, String)> {
    let rough = high / count as f64 - low / count as f64;
    let power = exp10(log10(rough).floor());
    let digit = [1.0, 2.0, 5.0].into_iter().find(|digit| rough <= digit * power * 1.45);
    let step = (digit.unwrap_or(10.0) * power).max(if whole { 1.0 } else { 0.0 });
    let first = (low / step).ceil();
    (0..3 * count)
        .map(|index| (first + index as f64) * step)
        .take_while(|&value| value <= high)
        .map(|value| (value, label(value, step, low.abs().max(high.abs()))))
        .collect()
}

/// `value` with just the digits that tell it from its neighbours, `step` away on an axis that
/// reaches `size`.
fn label(value: f64, step: f64, size: f64) -> String {
    let decimals = |unit: f64| (-(log10(step / unit) + 1e-9).floor()).clamp(0.0, 15.0) as usize;
    if value == 0.0 {
        return "0".to_owned();
    }
    if !(1e-4..1e12).contains(&size) {
        return format!("{value:.*e}", decimals(exp10((log10(value.abs()) + 1e-9).floor())));
    }
    let (unit, suffix) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|&(unit, _)| size >= f64::max(unit, 1e4) && step >= unit / 100.0)
        .unwrap_or((1.0, ""));
    format!("{:.*}{suffix}", decimals(unit), value / unit)
}
