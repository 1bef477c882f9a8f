//! Ways to pick the next population.

use heurikit_macros::plugin;

use super::layers::Layers;
use super::{Generation, Pool, Replacement, Survivors, Wanted, fittest, kind};
use crate::loops::archive::thinning::truncate;
use crate::model::Score;

/// The offspring replace their parents. If they are too few, the fittest parents stay; if too many,
/// the least fit leave.
#[plugin(kind::Replacement, "generational")]
#[non_exhaustive]
pub struct Generational;

impl Replacement for Generational {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        keep_elites(generation, 0)
    }
}

/// As `generational`, but the fittest parents always stay.
#[plugin(kind::Replacement, "elitist")]
pub struct Elitist {
    /// How many parents stay. There is always room for one child; a population of one takes a
    /// child that is at least as fit.
    #[param(default = 2, min = 1, tune = [1, 10], log)]
    pub elites: usize,
}

impl Replacement for Elitist {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, size, fitness, cancelled, .. } = generation;
        if size > 1 {
            return keep_elites(generation, self.elites.min(size - 1));
        }
        let fitness = fitness.assess(Pool::cancellable(members, cancelled));
        let youngest_first = (0..members.len()).rev();
        let best = youngest_first.min_by(|&a, &b| fitness[a].total_cmp(&fitness[b]));
        Survivors::new(best.into_iter().collect())
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

fn keep_elites(
    Generation { members, parents, size, fitness, cancelled, .. }: Generation<'_>,
    elites: usize,
) -> Survivors {
    let staying = elites.max(size.saturating_sub(members.len() - parents)).min(parents).min(size);
    let among = |from: usize, to: usize, count: usize| -> Vec<usize> {
        if count == 0 || count >= to - from {
            return (from..to).take(count).collect();
        }
        let fitness = fitness.assess(Pool::cancellable(&members[from..to], cancelled));
        fittest(&fitness, count).into_iter().map(|index| from + index).collect()
    };
    Survivors::new(
        [among(0, parents, staying), among(parents, members.len(), size - staying)].concat(),
    )
}

/// The fittest of parents and offspring together survive.
#[plugin(kind::Replacement, "fittest")]
#[non_exhaustive]
pub struct Fittest;

impl Replacement for Fittest {
    fn replace(
        &self,
        Generation { members, size, fitness, cancelled, .. }: Generation<'_>,
    ) -> Survivors {
        if let Some(survivors) = fitness.shortcut(members, Wanted::Fittest(size)) {
            return survivors;
        }
        let Some(layers) = Layers::of(members, cancelled) else { return Survivors::none() };
        let pool = Pool::cancellable(members, cancelled).layered(&layers);
        let fitness = fitness.assess_some(pool, Wanted::Fittest(size));
        layers.survivors(fittest(&fitness, size)).keeping(&fitness)
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

/// The least fit of parents and offspring leaves and the others are rated again, until few enough are
/// left: IBEA's survival. With another fitness than `indicator`, each takes a whole rating.
#[plugin(kind::Replacement, "one_by_one")]
#[non_exhaustive]
pub struct OneByOne;

impl Replacement for OneByOne {
    fn replace(
        &self,
        Generation { members, size, fitness, cancelled, .. }: Generation<'_>,
    ) -> Survivors {
        fitness.thin(Pool::cancellable(members, cancelled), size)
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

/// SPEA2's environmental selection. The non-dominated survive, cut down by nearest distances if
/// they are too many and joined by the fittest others if too few.
#[plugin(kind::Replacement, "truncation")]
#[non_exhaustive]
pub struct Truncation;

impl Replacement for Truncation {
    fn replace(
        &self,
        Generation { members, size, fitness, cancelled, .. }: Generation<'_>,
    ) -> Survivors {
        let Some(layers) = Layers::of(members, cancelled) else { return Survivors::none() };
        let pool = Pool::cancellable(members, cancelled).layered(&layers);
        let mut kept = layers.in_order(0..1);
        let fitness = if kept.len() > size {
            let front: Vec<&Score> = kept.iter().map(|&member| members[member].score()).collect();
            let Some(spread) = truncate(&front, size, cancelled) else { return Survivors::none() };
            kept = spread.into_iter().map(|index| kept[index]).collect();
            fitness.assess_some(pool, Wanted::These(&kept))
        } else {
            let fitness = fitness.assess_some(pool, Wanted::Fittest(size));
            let others = layers.in_order(1..u32::MAX);
            let rated: Vec<f64> = others.iter().map(|&member| fitness[member]).collect();
            kept.extend(fittest(&rated, size - kept.len()).into_iter().map(|index| others[index]));
            fitness
        };
        layers.survivors(kept).keeping(&fitness)
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

/// Each child takes the place of the parent that it began as, unless that is fitter: the survival
/// of differential evolution. A child without one challenges a member drawn at random.
#[plugin(kind::Replacement, "pairwise")]
#[non_exhaustive]
pub struct Pairwise;

impl Replacement for Pairwise {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, parents, origins, size, fitness, rng, cancelled, .. } =
            generation;
        let fitness = fitness.assess(Pool::cancellable(members, cancelled));
        // Until the population is full, newcomers take the empty places.
        let mut holders: Vec<usize> = (0..size.min(members.len())).collect();
        for child in holders.len().max(parents)..members.len() {
            let holder = &mut holders[origins[child - parents].unwrap_or_else(|| rng.below(size))];
            if fitness[child] <= fitness[*holder] {
                *holder = child;
            }
        }
        Survivors::rated(holders, &fitness)
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}
