//! Reproduction in Koza's sense: a share of each generation is copied from the one before.

use heurikit_macros::plugin;

use super::{Generation, Pool, Replacement, Selection, Survivors, best_first, kind};
use crate::base::Result;
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::BoundProblem;

/// A share of the next population is copied from the parents, and offspring make up the rest.
#[plugin(kind::Replacement, "reproduction")]
pub struct Reproduction {
    /// The share that is copied, rounded up. There is always room for one child.
    #[param(default = 0.1, min = 0, below = 1)]
    pub share: f64,
    /// Picks the parents to copy, some perhaps twice. The fittest are copied if left out.
    pub selection: Option<Slot<kind::Selection>>,
}

impl Spec<kind::Replacement> for Reproduction {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Replacement>> {
        Ok(Box::new(Copies { share: self.share, selection: bind_some(&self.selection, problem)? }))
    }
}

struct Copies {
    share: f64,
    selection: Option<Box<dyn Selection>>,
}

impl Replacement for Copies {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, parents, size, fitness, rng, cancelled, .. } = generation;
        let old = Pool::cancellable(&members[..parents], cancelled);
        let new = Pool::cancellable(&members[parents..], cancelled);
        // Parents also stand in for children that the budget did not allow.
        let copies = (size - self.offspring(size).min(new.members.len())).min(parents);
        let mut indices = match &self.selection {
            _ if copies == 0 => Vec::new(),
            Some(selection) => selection.select(old, &fitness.assess(old), copies, rng),
            None => best_first(&fitness.assess(old))[..copies].to_vec(),
        };
        if new.members.len() <= size - copies {
            indices.extend(parents..members.len());
        } else {
            let fittest = best_first(&fitness.assess(new)).into_iter().take(size - copies);
            indices.extend(fittest.map(|child| parents + child));
        }
        Survivors::new(indices)
    }

    fn offspring(&self, population: usize) -> usize {
        // 0.1 times 30 is a little above 3 in floating point.
        let copies = (self.share * population as f64 - 1e-9).ceil() as usize;
        population.saturating_sub(copies).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rng;
    use crate::loops::evolution::Fitness;
    use crate::model::{Representation, Score};
    use crate::runtime::{AnySolution, Individual};

    #[derive(Clone, serde::Serialize, serde::Deserialize)]
    struct Blank;

    impl Representation for Blank {
        const NAME: &'static str = "blank";
        type Space = ();

        fn random(_: &(), _: &mut Rng) -> Self {
            Self
        }

        fn check(&self, _: &()) -> Result<(), String> {
            Ok(())
        }
    }

    struct Cost;

    impl Fitness for Cost {
        fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
            pool.members.iter().map(|member| member.score().costs()[0]).collect()
        }
    }

    fn survivors(parents: &[f64], offspring: &[f64]) -> Vec<usize> {
        let individual = |&cost: &f64| {
            Individual::new(AnySolution::new(Blank), Score::new([cost], 0.0).unwrap())
        };
        let members: Vec<_> = parents.iter().chain(offspring).map(individual).collect();
        let generation = Generation {
            progress: None,
            members: &members,
            parents: parents.len(),
            size: 4,
            origins: &[],
            fitness: &Cost,
            memory: &mut Vec::new(),
            rng: &mut Rng::new(1),
            cancelled: &|| false,
            length: 1.0,
        };
        Copies { share: 0.25, selection: None }.replace(generation).indices
    }

    #[test]
    fn the_fittest_parent_is_copied_and_children_fill_the_rest() {
        let parents = [3.0, 1.0, 4.0, 2.0];
        assert_eq!(survivors(&parents, &[9.0, 8.0, 7.0]), [1, 4, 5, 6]);
        assert_eq!(survivors(&parents, &[9.0, 8.0, 7.0, 6.0]), [1, 7, 6, 5]);
        assert_eq!(survivors(&parents, &[9.0]), [1, 3, 0, 4]);
        assert_eq!(survivors(&[], &parents), [0, 1, 2, 3]);
    }

    #[test]
    fn a_tenth_is_rounded_up_and_leaves_room_for_a_child() {
        let tenth = Copies { share: 0.1, selection: None };
        assert_eq!([1, 15, 30, 100].map(|size| tenth.offspring(size)), [1, 13, 27, 90]);
    }
}
