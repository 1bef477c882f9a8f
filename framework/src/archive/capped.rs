//! An archive that is exact while the front is small, and coarsens only as far as it has to.

use serde_json::{Value, json};

use super::Front;
use crate::objective::Values;
use crate::score::Extent;
use crate::{Archive, BoundProblem, Individual, Result, Score, Spec, kind, plugin};

/// Keeps every non-dominated solution until there are more than `capacity`. From then on a newcomer
/// has to beat a member or stand clear of them all, by a margin that widens whenever the archive
/// is full again.
///
/// It is as quick as `unbounded`, and suits fronts too large to hold.
#[plugin(kind::Archive, "capped")]
struct Capped {
    /// The most solutions to keep.
    #[param(default = 20_000, min = 10, max = 100_000_000)]
    capacity: usize,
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

    fn coarsen(&mut self) {
        let members = self.front.members();
        let objectives = members[0].score().costs().len();
        let extent = Extent::of(members.iter().map(Individual::score), objectives);
        self.resolution = (self.resolution * 1.2).max(0.02 / self.capacity as f64);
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
            if self.stands_clear(&thinned, member.score().costs()) {
                thinned.insert(member.clone());
            }
        }
        self.front = thinned;
    }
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

    fn members(&self) -> &[Individual] {
        self.front.members()
    }

    fn settle(&mut self) {
        if self.members().len() > self.capacity {
            // Leaving room spares a pass over the whole front after every batch.
            while self.members().len() > self.capacity - self.capacity / 10 {
                self.coarsen();
            }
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
