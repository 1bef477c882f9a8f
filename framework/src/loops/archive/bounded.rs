//! Archives of a fixed size, which differ in how they thin a front that has outgrown it.

use heurikit_macros::plugin;
use serde_json::Value;

use super::crowding::least_crowded;
use super::thinning;
use crate::base::Result;
use crate::maths::pareto::{Cancelled, NEVER};
use crate::model::archive::{Front, sample};
use crate::model::{Archive, Score, kind};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// Keeps a bounded front by SPEA's clustering (Zitzler and Thiele, 1999): the nearest clusters
/// merge by average distance, and each keeps its most central member.
#[plugin(kind::Archive, "clustering")]
pub struct Clustering {
    /// The most solutions to keep.
    #[param(default = 100, min = 1, max = 2_000)]
    pub capacity: usize,
}

/// Keeps a bounded front by SPEA2's truncation (Zitzler, Laumanns and Thiele, 2001): the member
/// nearest to others leaves first.
#[plugin(kind::Archive, "truncation")]
pub struct Truncation {
    /// The most solutions to keep.
    #[param(default = 100, min = 1, max = 20_000)]
    pub capacity: usize,
}

/// Keeps a bounded front by NSGA-II's crowding distance: the most crowded members leave.
#[plugin(kind::Archive, "crowding")]
pub struct Crowding {
    /// The most solutions to keep.
    #[param(default = 100, min = 1, max = 1_000_000)]
    pub capacity: usize,
}

macro_rules! thinned_by {
    ($($spec:ident => $thin:path),*) => {$(
        impl Spec<kind::Archive> for $spec {
            fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Archive>> {
                Ok(Box::new(Bounded { front: Front::default(), capacity: self.capacity, thin: $thin }))
            }
        }
    )*};
}

thinned_by!(Clustering => thinning::cluster, Truncation => thinning::truncate, Crowding => least_crowded);

/// The indices of so many scores to keep, rising; `None` if it is cancelled.
type Thinning = fn(&[&Score], usize, Cancelled<'_>) -> Option<Vec<usize>>;

struct Bounded {
    front: Front,
    capacity: usize,
    thin: Thinning,
}

impl Archive for Bounded {
    fn accepts(&self, score: &Score) -> bool {
        self.front.accepts(score)
    }

    fn insert(&mut self, individual: Individual) -> bool {
        self.front.insert(individual)
    }

    fn is_front(&self) -> bool {
        true
    }

    fn members(&self) -> &[Individual] {
        self.front.members()
    }

    fn restore(&mut self, members: Vec<Individual>, memory: Value) {
        self.front.restore(members, memory);
    }

    fn settle(&mut self) {
        self.settle_unless(NEVER);
    }

    fn settle_unless(&mut self, cancelled: Cancelled<'_>) {
        // A local search can offer thousands at once, and the finer methods take quadratic time.
        let shortlist = (2 * self.capacity).max(1000);
        for (count, thin) in [(shortlist, least_crowded as Thinning), (self.capacity, self.thin)] {
            if self.members().len() > count {
                let scores: Vec<_> = self.members().iter().map(Individual::score).collect();
                let kept = thin(&scores, count, cancelled);
                self.front.keep(&kept.unwrap_or_else(|| sample(&scores, self.capacity)));
            }
        }
    }
}
