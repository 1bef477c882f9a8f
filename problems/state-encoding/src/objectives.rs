//! A machine, with what its encodings are judged by.

use std::sync::OnceLock;

use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::logic::{Estimator, Synthesiser};

/// What an encoding can be judged by.
#[parameters]
pub(crate) enum EncodingObjective {
    /// The next-state bits that depend on the state alone, which are maximised.
    Weight,
    /// The size of the logic, which is minimised: estimated AND nodes, or what `synthesiser` says.
    Logic,
}

pub(crate) struct StateEncoding {
    pub(crate) instance: Arc<Instance>,
    pub(crate) notes: Vec<String>,
    pub(crate) objectives: Vec<EncodingObjective>,
    pub(crate) dont_cares: bool,
    pub(crate) synthesiser: Option<Synthesiser>,
    /// Made on first use, since the weight does without it.
    pub(crate) estimator: OnceLock<Result<Arc<Estimator>>>,
}

impl StateEncoding {
    pub(crate) fn estimator(&self) -> Result<Arc<Estimator>> {
        self.estimator
            .get_or_init(|| Estimator::new(&self.instance, self.dont_cares).map(Arc::new))
            .clone()
    }

    pub(crate) fn minimises_logic(&self) -> bool {
        self.objectives.contains(&EncodingObjective::Logic)
    }
}
