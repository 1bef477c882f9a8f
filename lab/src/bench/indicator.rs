//! What a benchmark can measure of a run.

use heurikit_framework::parameters;

/// A measure of how good a run is.
#[parameters]
pub(crate) enum Indicator {
    /// The best value of the one objective.
    Best,
    /// How far the best value falls short of the best-known one, in percent.
    GapPercent,
    /// The volume that the front dominates.
    Hypervolume,
    /// A seeded estimate of it, which stays quick with many objectives.
    HypervolumeEstimate,
    /// The mean distance from the reference front to the front.
    Igd,
    /// The same, counting only the objectives in which the front is worse.
    IgdPlus,
    /// How far the front must move to dominate the reference front.
    EpsilonAdditive,
    /// By what factor the front must improve to dominate the reference front.
    EpsilonMult,
    /// How unevenly the front is spread.
    Spacing,
    /// The share of the reference front that the front dominates or equals.
    Coverage,
    /// The share of the reference front that was found.
    ShareFound,
    /// The evaluations done, which tell how soon a target was reached.
    Evaluations,
    /// The time taken.
    Seconds,
}

impl Indicator {
    /// Its name in recipes and files.
    pub(crate) fn key(self) -> String {
        serde_json::to_value(self)
            .ok()
            .and_then(|key| key.as_str().map(str::to_owned))
            .unwrap_or_default()
    }

    pub(crate) fn is_volume(self) -> bool {
        matches!(self, Self::Hypervolume | Self::HypervolumeEstimate)
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Best => "Best value",
            Self::GapPercent => "Gap to best known, %",
            Self::Hypervolume => "Hypervolume",
            Self::HypervolumeEstimate => "Estimated hypervolume",
            Self::Igd => "IGD",
            Self::IgdPlus => "IGD+",
            Self::EpsilonAdditive => "Additive epsilon",
            Self::EpsilonMult => "Multiplicative epsilon",
            Self::Spacing => "Spacing",
            Self::Coverage => "Coverage of the reference front",
            Self::ShareFound => "Share of the reference front",
            Self::Evaluations => "Evaluations",
            Self::Seconds => "Seconds",
        }
    }
}
