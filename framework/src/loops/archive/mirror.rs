//! The archive that follows an evolution's population.

use std::borrow::Cow;
use std::sync::OnceLock;

use heurikit_macros::plugin;
use serde_json::Value;

use crate::base::Result;
use crate::model::archive::Front;
use crate::model::{Archive, Score, kind};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// Keeps the non-dominated members of an evolution's current population, which is the result that
/// the literature reports for NSGA-II and SPEA2. Under any other loop it is unbounded.
#[plugin(kind::Archive, "population")]
#[non_exhaustive]
pub struct Population;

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
        self.front.get_or_init(|| Front::of(self.image.clone()))
    }

    /// Whether one of `scores`, which are in lexicographic order, is covered by no member.
    fn lacks<'a>(&self, scores: impl Iterator<Item = &'a Score>) -> bool {
        /// For no more scores than this, a scan of the members beats building their front.
        const SCANS: usize = 32;
        let mut members = Cow::from(self.members());
        if self.front.get().is_some() {
            members.to_mut().sort_by(|a, b| a.score().lexical(b.score()));
        }
        // Those that stay are passed over in one walk along both lists.
        let mut old = members.iter().map(Individual::score).peekable();
        let newcomers = scores.filter(|&new| {
            while old.next_if(|old| old.lexical(new).is_lt()).is_some() {}
            old.peek() != Some(&new)
        });
        newcomers.enumerate().any(|(asked, new)| match asked < SCANS {
            // Only one that comes no later in their order can cover it.
            true => {
                let earlier = members.partition_point(|old| old.score().lexical(new).is_le());
                !members[..earlier].iter().rev().any(|old| old.score().covers(new))
            }
            false => self.front().accepts(new),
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

    fn is_front(&self) -> bool {
        true
    }

    fn members(&self) -> &[Individual] {
        self.front.get().map_or(&self.image, Front::members)
    }

    fn restore(&mut self, members: Vec<Individual>, _: Value) {
        self.front = Front::of(members).into();
    }

    fn follows_population(&self) -> bool {
        true
    }

    fn follow(&mut self, front: Vec<Individual>) -> bool {
        let improved = self.lacks(front.iter().map(Individual::score));
        self.front.take();
        self.image = front;
        improved
    }
}
