//! A destroy of one's own, which works on every problem that `alns` does.

use heurikit::prelude::*;
use heurikit::rebuild::{Destroy, Rebuild};

/// Removes items whose numbers follow each other.
#[plugin(kind::Destroy, "in_turn")]
struct InTurn {
    /// How many.
    #[param(default = 4, min = 1)]
    size: usize,
}

impl Destroy for InTurn {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        let first = worker.rng().below(rebuild.items());
        for item in first..first + self.size.min(rebuild.items()) {
            rebuild.remove(item % rebuild.items(), worker);
        }
    }
}
