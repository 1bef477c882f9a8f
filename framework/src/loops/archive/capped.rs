//! An archive that is exact while the front is small, and coarsens only as far as it has to.

use heurikit_macros::plugin;
use serde_json::{Value, json};

use crate::base::{Result, Values};
use crate::maths::pareto::{Cancelled, NEVER};
use crate::model::archive::{Front, sample, spread};
use crate::model::{Archive, Extent, Score, kind};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// The members whose surroundings set the margin.
const SAMPLE: usize = 48;

/// Keeps every non-dominated solution until there are more than `capacity`. From then on a newcomer
/// has to beat a member or stand clear of them all, by a margin that widens whenever the archive
/// is full again.
///
/// It is as quick as `unbounded`, and suits fronts too large to hold.
#[plugin(kind::Archive, "capped")]
pub struct Capped {
    /// The most solutions to keep.
    #[param(default = 20_000, min = 10, max = 100_000_000)]
    pub capacity: usize,
}

impl Spec<kind::Archive> for Capped {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Archive>> {
        Ok(Box::new(Coarsening {
            front: Front::default(),
            capacity: self.capacity,
            margin: Vec::new(),
            resolution: 0.0,
        }))
    }
}

struct Coarsening {
    front: Front,
    capacity: usize,
    /// How clear of the members a newcomer has to stand, in each cost; empty while exact.
    margin: Vec<f64>,
    /// The margin as a share of the front's extent.
    resolution: f64,
}

impl Coarsening {
    #[inline]
    fn stands_clear(&self, front: &Front, costs: &[f64]) -> bool {
        let relaxed: Values =
            costs.iter().zip(&self.margin).map(|(cost, margin)| cost + margin).collect();
        !front.covers(&relaxed)
    }

    fn coarsen(&mut self, target: usize, cancelled: Cancelled<'_>) {
        let members = self.front.members();
        let objectives = members[0].score().costs().len();
        let extent = Extent::of(members.iter().map(Individual::score), objectives);
        self.resolution = (self.resolution * 1.05).max(resolution_for(members, &extent, target));
        self.margin =
            (0..objectives).map(|objective| extent.range(objective) * self.resolution).collect();

        let best_in = |objective: usize| {
            members
                .iter()
                .find(|member| member.score().costs()[objective] == extent.least[objective])
        };
        let mut thinned = Front::default();
        for end in (0..objectives.min(self.capacity / 2)).filter_map(best_in) {
            thinned.insert(end.clone());
        }
        for member in members {
            if cancelled() {
                let scores: Vec<_> = members.iter().map(Individual::score).collect();
                return self.front.keep(&sample(&scores, self.capacity));
            }
            if self.stands_clear(&thinned, member.score().costs()) {
                thinned.insert(member.clone());
            }
        }
        self.front = thinned;
    }
}

/// The resolution that leaves about `target` of `members`, from how clear a sample of them stand.
/// Each try takes a pass over the front, so a good guess saves seconds.
fn resolution_for(members: &[Individual], extent: &Extent, target: usize) -> f64 {
    let scales: Values = (0..extent.least.len())
        .map(|objective| 1.0 / extent.range(objective).max(1e-300))
        .collect();
    let leaving = 1.0 - target as f64 / members.len() as f64;
    // To keep one in n, a member has to cover about n - 1 others.
    let others = (members.len() / target).clamp(1, members.len() - 1);
    let mut leads = Vec::new();
    let clearance = |member: usize| {
        let own = members[member].score().costs();
        let lead = |other: &Individual| {
            other
                .score()
                .costs()
                .iter()
                .zip(own)
                .zip(&scales)
                .map(|((other, own), scale)| (other - own) * scale)
                .fold(0.0, f64::max)
        };
        leads.clear();
        leads.extend(members.iter().map(lead));
        *leads.select_nth_unstable_by(others, f64::total_cmp).1
    };
    let mut clearances: Vec<f64> = spread(members.len(), SAMPLE).map(clearance).collect();
    clearances.sort_by(f64::total_cmp);
    // Of two that are close, only one leaves.
    clearances[((2.0 * leaving).min(0.6) * clearances.len() as f64) as usize].max(f64::EPSILON)
}

impl Archive for Coarsening {
    fn accepts(&self, score: &Score) -> bool {
        self.front.accepts(score)
            && (self.margin.is_empty()
                || score.violation() < self.front.violation()
                || self.front.yields_to(score.costs())
                || self.stands_clear(&self.front, score.costs()))
    }

    fn insert(&mut self, individual: Individual) -> bool {
        if individual.score().violation() < self.front.violation() {
            (self.margin, self.resolution) = (Vec::new(), 0.0);
        }
        self.front.insert(individual)
    }

    fn is_front(&self) -> bool {
        true
    }

    fn members(&self) -> &[Individual] {
        self.front.members()
    }

    fn settle(&mut self) {
        self.settle_unless(NEVER);
    }

    fn settle_unless(&mut self, cancelled: Cancelled<'_>) {
        while self.members().len() > self.capacity {
            // Leaving room spares a pass over the whole front after every batch.
            self.coarsen(self.capacity - self.capacity / 8, cancelled);
        }
    }

    fn memory(&self) -> Value {
        json!({ "margin": self.margin, "resolution": self.resolution })
    }

    fn restore(&mut self, members: Vec<Individual>, memory: Value) {
        self.front.restore(members, Value::Null);
        self.margin =
            memory["margin"].as_array().into_iter().flatten().filter_map(Value::as_f64).collect();
        self.resolution = memory["resolution"].as_f64().unwrap_or(0.0);
    }
}
