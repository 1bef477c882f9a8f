//! A Gaussian process over points of the cube, and the fitting of its settings.

use heurikit_framework::Rng;
use heurikit_framework::elementary::{exp, ln, ln_1p, square};
use serde::{Deserialize, Serialize};

use super::kernel::Inputs;
use crate::numeric::{Cholesky, add_scaled, dot, moments, quantile};

/// What is fitted by likelihood. Each is a logarithm.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Hyperparameters {
    /// The length scale of each side, as a multiple of the region's radius.
    lengths: Vec<f64>,
    /// The share of the variance that no smooth function explains.
    noise: f64,
    /// The unit of the [`Warp`], as a multiple of the values' median distance from its origin. A
    /// large one leaves them as they are.
    warp: f64,
}

impl Hyperparameters {
    pub(super) fn new(dimensions: usize) -> Self {
        Self { lengths: vec![Self::usual_length(dimensions); dimensions], noise: -8.0, warp: 0.0 }
    }

    fn usual_length(dimensions: usize) -> f64 {
        0.5 * ln(dimensions as f64)
    }

    /// Settings nearby, to try in their place.
    fn varied(&self, rng: &mut Rng) -> Self {
        let (mut new, count) = (self.clone(), self.lengths.len());
        match rng.below(6) {
            0 => new.noise = (new.noise + 3.0 * rng.normal()).clamp(-20.0, 0.0),
            1 => new.warp = (new.warp + 1.5 * rng.normal()).clamp(-3.0, 5.0),
            2 => {
                let shift = 0.5 * rng.normal();
                new.lengths.iter_mut().for_each(|length| *length += shift);
            }
            _ => (0..count.div_ceil(4))
                .for_each(|_| new.lengths[rng.below(count)] += 0.7 * rng.normal()),
        }
        new
    }

    /// The logarithm of their prior density, but for a constant. `tie` holds the lengths together.
    fn plausibility(&self, tie: f64) -> f64 {
        let (mean, spread) = moments(self.lengths.iter().copied());
        let count = self.lengths.len();
        -0.5 * (square(mean - Self::usual_length(count)) + tie * count as f64 * spread * spread)
    }
}

/// Values are modelled by the logarithm of their distance from an origin, plus a unit.
#[derive(Clone, Copy)]
pub(super) struct Warp {
    pub(super) origin: f64,
    pub(super) unit: f64,
}

impl Warp {
    pub(super) fn of(self, value: f64) -> f64 {
        let height = value - self.origin;
        ln_1p(height.abs() / self.unit).copysign(height)
    }
}

/// What a process is fitted to.
pub(super) struct Observations<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) values: Vec<f64>,
    /// That of the [`Warp`]; the least value if there is none.
    pub(super) origin: Option<f64>,
    /// What the length scales are multiples of.
    pub(super) radius: f64,
    /// The prior precision of the lengths' logarithms about their mean.
    pub(super) tie: f64,
}

/// The model of one quantity.
pub(super) struct Surface {
    mean: f64,
    deviation: f64,
    /// The residuals, through the inverse of the kernel's factor.
    residuals: Vec<f64>,
}

pub(super) struct GaussianProcess<'a> {
    inputs: Inputs<'a>,
    /// One over each side's length scale.
    rates: Vec<f64>,
    noise: f64,
    factor: Cholesky,
    pub(super) warp: Warp,
    /// Of the warped values.
    pub(super) own: Surface,
    /// The logarithm of the settings' posterior density, but for a constant.
    evidence: f64,
}

impl<'a> GaussianProcess<'a> {
    /// Fits a process, and keeps in `settings` what so many `trials` find likelier. It has room to
    /// [expect](Self::expect) `spare` more points.
    pub(super) fn fit(
        seen: &Observations<'a>,
        settings: &mut Hyperparameters,
        (trials, spare): (usize, usize),
        rng: &mut Rng,
    ) -> Option<Self> {
        let mut process = Self::under(seen, settings, spare);
        for _ in 0..trials {
            let varied = settings.varied(rng);
            let is_likelier =
                |new: &Self| process.as_ref().is_none_or(|old| new.evidence > old.evidence);
            if let Some(new) = Self::under(seen, &varied, spare).filter(is_likelier) {
                (process, *settings) = (Some(new), varied);
            }
        }
        process
    }

    fn under(seen: &Observations<'a>, settings: &Hyperparameters, spare: usize) -> Option<Self> {
        let Observations { inputs, values, origin, radius, tie } = seen;
        let rates: Vec<f64> = settings.lengths.iter().map(|length| exp(-length) / radius).collect();
        let (noise, mut factor) =
            (exp(settings.noise), Cholesky::with_capacity(inputs.len() + spare));
        for row in 0..inputs.len() {
            factor.push(inputs.row(row, &rates), 1.0 + noise)?;
        }

        let origin = origin.or(values.iter().copied().reduce(f64::min))?;
        let heights = values.iter().map(|value| (value - origin).abs());
        let median = quantile(heights.filter(|&height| height > 0.0), 0.5);
        let warp = Warp { origin, unit: (median * exp(settings.warp)).max(1e-150) };
        let warped: Vec<f64> = values.iter().map(|&value| warp.of(value)).collect();
        let own = Surface::of(&warped, &factor);

        let count = inputs.len() as f64;
        let volume: f64 = factor.diagonal().map(ln).sum();
        let stretch = warped.iter().map(|it| it.abs()).sum::<f64>() + count * ln(warp.unit);
        let evidence = settings.plausibility(*tie) - count * ln(own.deviation) - volume - stretch;
        Some(Self { inputs: inputs.clone(), rates, noise, factor, warp, own, evidence })
    }

    /// A model of other `values` at the points that it was fitted to.
    pub(super) fn surface(&self, values: &[f64]) -> Surface {
        Surface::of(values, &self.factor)
    }

    /// Takes it that `point` turns out as predicted, which leaves every mean as it is and narrows
    /// the deviations nearby (the believer of Ginsbourger, Le Riche and Carraro, 2010).
    pub(super) fn expect(&mut self, point: &[f64]) {
        if self.factor.push(self.inputs.likeness(point, &self.rates), 1.0 + self.noise).is_some() {
            self.inputs.push(point);
        }
    }

    /// Gives for any of its surfaces the mean and the deviation at `point`.
    pub(super) fn at(&self, point: &[f64]) -> impl Fn(&Surface) -> (f64, f64) + use<> {
        let weights = self.factor.forward(self.inputs.likeness(point, &self.rates));
        let open = (1.0 - dot(&weights, &weights)).max(1e-16).sqrt();
        move |surface| (surface.mean + dot(&weights, &surface.residuals), surface.deviation * open)
    }

    /// The mean and the deviation of the warped value at `point`.
    pub(super) fn predict(&self, point: &[f64]) -> (f64, f64) {
        self.at(point)(&self.own)
    }
}

impl Surface {
    fn of(values: &[f64], factor: &Cholesky) -> Self {
        let ones = factor.forward(vec![1.0; values.len()]);
        let mut residuals = factor.forward(values.to_vec());
        let mean = dot(&ones, &residuals) / dot(&ones, &ones);
        add_scaled(&mut residuals, -mean, &ones);
        let deviation = (dot(&residuals, &residuals) / values.len() as f64).sqrt().max(1e-150);
        Self { mean, deviation, residuals }
    }
}
