//! The distance between routings, for landscape analysis.

use heurikit_framework::prelude::*;

use crate::instance::Instance;
use crate::instance::measure::tidy;
use crate::routing::{Routing, for_each_load};

/// Half the sum over links of the difference in load, in units of the demand. Between single trees
/// of one size, that is the number of links not shared. It looks at loads alone, so the order of
/// the trees, idle trees and repeated trees make no difference.
pub(crate) struct LoadDifference(pub Arc<Instance>);

impl Distance for LoadDifference {
    type Solution = Routing;

    fn between(&self, a: &Routing, b: &Routing) -> f64 {
        let mut trees = a.in_use();
        trees.extend(b.in_use().into_iter().map(|(tree, flow)| (tree, -flow)));
        let mut total = 0.0;
        for_each_load(&trees, |_, difference| total += difference.abs());
        // Adding 1 rounds off what is left of flows that cancel.
        tidy(tidy(1.0 + total / (2.0 * self.0.request.demand)) - 1.0)
    }
}
