//! The archive that follows an evolution's population.

use std::sync::OnceLock;

use serde_json::Value;

use super::Front;
use crate::{Archive, BoundProblem, Individual, Result, Score, Spec, kind, plugin};

/// Keeps the non-dominated members of an evolution's current population, which is the result that
/// the literature reports for NSGA-II and SPEA2. Under any other loop it is unbounded.
#[plugin(kind::Archive, "population")]
struct Population;

impl Spec<kind::Archive> for Population {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Archive>> {
        Ok(Box::new(Mirror::default()))
    }
}

#[derive(Default)]
struct Mirror {
    /// The non-dominated members of the last population, in lexicographic order.
    image: Vec<Individual>,
    /// The image and all offered since. Most generations offer nothing, and never build it.
    front: OnceLock<Front>,
}

impl Mirror {
    fn front(&self) -> &Front {
        self.front.get_or_init(|| {
            let mut front = Front::default();
            front.restore(self.image.clone(), Value::Null);
            front
        })
    }
}

impl Archive for Mirror {
    fn accepts(&self, score: &Score) -> bool {
        self.front().accepts(score)
    }

    fn insert(&mut self, individual: Individual) -> bool {
        self.front();
        self.front.get_mut().is_some_and(|front| front.insert(individual))
    }

    fn members(&self) -> &[Individual] {
        self.front.get().map_or(&self.image, Front::members)
    }

    fn mirrors_population(&self) -> bool {
        true
    }

    fn mirror(&mut self, population: &[Individual], leaders: &[usize], serial: u64) -> bool {
        // The leaders have one violation, so either all have failed or none has.
        let failed = leaders.first().is_some_and(|&leader| population[leader].score().is_failed());
        let leaders = if failed { &[] } else { leaders };
        let improved = {
            // Both lists are in order as a rule, so those that stay are passed over in one walk.
            let mut old = self.members().iter().map(Individual::score).peekable();
            leaders.iter().map(|&leader| population[leader].score()).any(|new| {
                while old.next_if(|old| old.lexical(new).is_lt()).is_some() {}
                old.peek() != Some(&new)
                    && !self.members().iter().any(|old| old.score().covers(new))
            })
        };
        self.front.take();
        self.image.clear();
        self.image.extend(leaders.iter().map(|&leader| population[leader].entered(serial)));
        improved
    }
}
