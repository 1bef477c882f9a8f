//! Ways to pick the next population.

use super::{Generation, Pool, Replacement, Survivors, best_first};
use crate::archive::thinning::truncate;
use crate::{Score, kind, plugin};

/// The offspring replace their parents. If they are too few, the fittest parents stay; if too many,
/// the least fit leave.
#[plugin(kind::Replacement, "generational")]
struct Generational;

impl Replacement for Generational {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        keep_elites(generation, 0)
    }
}

/// As `generational`, but the fittest parents always stay.
#[plugin(kind::Replacement, "elitist")]
struct Elitist {
    /// How many parents stay.
    #[param(default = 2, min = 1)]
    elites: usize,
}

impl Replacement for Elitist {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        keep_elites(generation, self.elites)
    }
}

fn keep_elites(
    Generation { members, parents, size, fitness, .. }: Generation<'_>,
    elites: usize,
) -> Survivors {
    let staying = elites.max(size.saturating_sub(members.len() - parents)).min(parents).min(size);
    let fittest = |from: usize, to: usize, count: usize| -> Vec<usize> {
        if count == 0 || count >= to - from {
            return (from..to).take(count).collect();
        }
        best_first(&fitness.assess(Pool::new(&members[from..to])))
            .into_iter()
            .take(count)
            .map(|index| from + index)
            .collect()
    };
    Survivors::new(
        [fittest(0, parents, staying), fittest(parents, members.len(), size - staying)].concat(),
    )
}

/// The fittest of parents and offspring together survive.
#[plugin(kind::Replacement, "fittest")]
struct Fittest;

impl Replacement for Fittest {
    fn replace(&self, Generation { members, size, fitness, .. }: Generation<'_>) -> Survivors {
        let fitness = fitness.assess(Pool::new(members));
        let mut order = best_first(&fitness);
        order.truncate(size);
        Survivors::rated(order, &fitness)
    }
}

/// SPEA2's environmental selection. The non-dominated survive, cut down by nearest distances if
/// they are too many and joined by the fittest others if too few.
#[plugin(kind::Replacement, "truncation")]
struct Truncation;

impl Replacement for Truncation {
    fn replace(&self, Generation { members, size, fitness, .. }: Generation<'_>) -> Survivors {
        let fitness = fitness.assess(Pool::new(members));
        let scores: Vec<&Score> = members.iter().map(|member| member.score()).collect();
        let mut kept = super::fitness::layers(&scores).swap_remove(0);
        if kept.len() > size {
            let front: Vec<&Score> = kept.iter().map(|&member| scores[member]).collect();
            kept = truncate(&front, size).into_iter().map(|index| kept[index]).collect();
        } else {
            let others = best_first(&fitness)
                .into_iter()
                .filter(|member| kept.binary_search(member).is_err());
            kept.extend(others.take(size - kept.len()).collect::<Vec<_>>());
        }
        Survivors::rated(kept, &fitness)
    }
}
