//! A rule of acceptance: the great deluge (Dueck, 1993), with a level that follows the record.

use heurikit::local::{Acceptance, Limit, Stage};
use heurikit::prelude::*;

/// Accepts any solution below a level, which sinks to the best cost as the search goes on.
#[plugin(kind::Acceptance, "deluge")]
struct Deluge {
    /// How far above the best cost the level starts, as a share of it.
    #[param(default = 0.1, min = 0)]
    height: f64,
}

impl Acceptance for Deluge {
    fn limit(&self, stage: &Stage, _: &mut Rng) -> Limit {
        Limit::cost(stage.record + self.height * (1.0 - stage.progress) * stage.record.abs())
    }
}
