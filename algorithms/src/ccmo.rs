//! A front under constraints, by two populations that share their children: CCMO (Tian, Zhang, Xiao,
//! Zhang and Jin, 2021).

use heurikit_framework::evolution::{Fitness, Pool, Replacement, Selection, survivors};
use heurikit_framework::prelude::*;
use heurikit_operators::RealVector;
use serde::{Deserialize, Serialize};

/// The share of the children that is spread evenly over the variations, whatever has been learnt.
const EXPLORATION: f64 = 0.4;
/// The share of a variation's record that each generation wipes out.
const FADING: f64 = 0.1;

/// CCMO, for several objectives under constraints: beside the main population, a helper that ignores
/// the constraints crosses infeasible regions. Each breeds by itself and chooses from all children.
///
/// Each population learns to favour the variations whose children survive in it.
#[plugin(kind::Algorithm, "ccmo")]
pub struct Ccmo {
    /// The size of each population. A generation has as many children in all.
    #[param(default = 100, min = 2, max = 10_000, tune = [20, 300], log)]
    pub population: usize,
    /// The ways to make a child. If left out, the standard crossover and mutation; on real
    /// variables, the standard crossover with `reset`, and `differential` with the standard mutation.
    #[param(non_empty)]
    pub variations: Option<Vec<Variation>>,
    /// Rates a population.
    #[param(default = "strength_density")]
    pub fitness: Slot<kind::Fitness>,
    /// Picks the parents.
    #[param(default = "tournament")]
    pub selection: Slot<kind::Selection>,
    /// Picks the next population.
    #[param(default = "truncation")]
    pub replacement: Slot<kind::Replacement>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

/// A way in which `ccmo` makes a child.
#[parameters]
pub struct Variation {
    /// Mixes the parent with a mate.
    #[param(default = "standard")]
    pub crossover: Slot<kind::Crossover>,
    /// Changes the child.
    #[param(default = "standard")]
    pub mutation: Slot<kind::Operator>,
}

impl Spec<kind::Algorithm> for Ccmo {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let variations = self.variations.clone().map_or_else(|| usual_variations(problem), Ok)?;
        let bind = |it: &Variation| Ok((it.crossover.bind(problem)?, it.mutation.bind(problem)?));
        Ok(BoundAlgorithm::new(Coevolution {
            size: self.population,
            variations: variations.iter().map(bind).collect::<Result<_>>()?,
            fitness: self.fitness.bind(problem)?,
            selection: self.selection.bind(problem)?,
            replacement: self.replacement.bind(problem)?,
            archive: self.archive.clone(),
        }))
    }
}

/// Crossover and resets suit rugged variables that act alone, and differences those that interact.
fn usual_variations(problem: &BoundProblem) -> Result<Vec<Variation>> {
    if problem.space::<RealVector>().is_err() {
        return Ok(vec![Variation::default()]);
    }
    let differential = "[{ type = 'differential', base = 'current', rate = 1 }, 'standard']";
    Ok(vec![
        Variation { mutation: Slot::parse("reset")?, ..Variation::default() },
        Variation { crossover: Slot::parse("none")?, mutation: Slot::parse(differential)? },
    ])
}

struct Coevolution {
    size: usize,
    variations: Vec<(BoundCrossover, BoundOperator)>,
    fitness: Box<dyn Fitness>,
    selection: Box<dyn Selection>,
    replacement: Box<dyn Replacement>,
    archive: Slot<kind::Archive>,
}

#[derive(Default, Serialize, Deserialize)]
struct Population {
    members: Vec<Individual>,
    fitness: Vec<f64>,
    /// The replacement's.
    memory: Vec<f64>,
    /// The violation that counts as none.
    tolerance: f64,
    /// For each variation, its recent children and those of them that survived.
    records: Vec<[f64; 2]>,
}

impl Population {
    /// How likely each variation is to be drawn.
    fn odds(&self) -> Vec<f64> {
        let rates = self.records.iter().map(|[born, kept]| (kept + 0.1) / (born + 1.0));
        let (total, count) = (rates.clone().sum::<f64>(), self.records.len() as f64);
        rates.map(|rate| EXPLORATION / count + (1.0 - EXPLORATION) * rate / total).collect()
    }

    /// Notes the variations of the children that it has `bred`, and whether each has survived in it.
    fn learn(&mut self, bred: impl Iterator<Item = (usize, bool)>) {
        self.records.as_flattened_mut().iter_mut().for_each(|count| *count *= 1.0 - FADING);
        for (variation, has_survived) in bred {
            self.records[variation][0] += 1.0;
            self.records[variation][1] += f64::from(has_survived);
        }
    }
}

impl Coevolution {
    /// Up to `count` children, each with its variation.
    fn breed(
        &self,
        population: &Population,
        count: usize,
        search: &mut Search,
    ) -> Vec<(Draft, usize)> {
        let (Population { members, fitness, .. }, odds) = (population, population.odds());
        if members.is_empty() {
            return Vec::new();
        }
        let parents =
            self.selection.select(Pool::new(members), fitness, 2 * count, &mut search.stream());
        search.parallel_among(Some(members), count, |index, worker| {
            let variation = worker.rng().weighted(&odds);
            let (crossover, mutation) = &self.variations[variation];
            let [mut child, mut mate] = [0, 1].map(|it| members[parents[2 * index + it]].draft());
            crossover.cross(&mut child, &mut mate, worker);
            mutation.apply(&mut child, worker);
            (child, variation)
        })
    }

    /// Lets `newcomers` compete with the members, and says of each whether it stays. `None` if the run
    /// ends first.
    fn replace(
        &self,
        population: &mut Population,
        newcomers: &[Individual],
        search: &mut Search,
    ) -> Option<Vec<bool>> {
        let Population { members, fitness, memory, tolerance, .. } = population;
        let all = [members, newcomers].concat();
        let judged = Vec::from_iter(all.iter().map(|it| it.tolerating(*tolerance)));
        all.first()?;
        let kept =
            survivors((&*self.replacement, &*self.fitness), (&judged, self.size), memory, search)?;
        let of =
            |all: &[Individual]| Vec::from_iter(kept.indices.iter().map(|&it| all[it].clone()));
        let mut stays = vec![false; all.len()];
        kept.indices.iter().for_each(|&it| stays[it] = true);
        *members = of(&all);
        *fitness =
            kept.fitness.clone().unwrap_or_else(|| self.fitness.assess(Pool::new(&of(&judged))));
        Some(stays.split_off(all.len() - newcomers.len()))
    }
}

impl Algorithm for Coevolution {
    /// The main population and the helper.
    type State = [Population; 2];

    fn init(&self, search: &mut Search) -> Result<[Population; 2]> {
        let records = vec![[0.0; 2]; self.variations.len()];
        let empty =
            |tolerance| Population { tolerance, records: records.clone(), ..Population::default() };
        let mut populations = [0.0, f64::MAX].map(empty);
        self.admit(&mut populations, &search.starts(self.size, None), search)?;
        Ok(populations)
    }

    fn step(&self, populations: &mut [Population; 2], search: &mut Search) -> Result<Step> {
        // A start that the budget cut short is made up when the run is resumed with more.
        if populations[0].members.len() < self.size {
            *populations = self.init(search)?;
            return Ok(Step::Continue);
        }
        let mut brood = self.breed(&populations[0], self.size.div_ceil(2), search);
        let main = brood.len();
        brood.extend(self.breed(&populations[1], self.size / 2, search));
        let (drafts, variations): (Vec<_>, Vec<_>) = brood.into_iter().unzip();
        let children = Vec::from_iter(search.evaluate(drafts).into_iter().map_while(|it| it));
        search.offer(&children);
        for (population, own) in populations.iter_mut().zip([0..main, main..variations.len()]) {
            let stays = self.replace(population, &children, search).unwrap_or_default();
            population.learn(own.filter_map(|child| Some((variations[child], *stays.get(child)?))));
        }
        Ok(Step::Continue)
    }

    fn members(&self, [main, _]: &mut [Population; 2], _: &Search) -> Result<Vec<Individual>> {
        Ok(main.members.clone())
    }

    fn admit(
        &self,
        populations: &mut [Population; 2],
        new: &[Individual],
        search: &mut Search,
    ) -> Result<()> {
        populations.iter_mut().for_each(|population| _ = self.replace(population, new, search));
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }

    fn memory(&self, problem: &BoundProblem, _: u64) -> f64 {
        3.0 * self.size as f64 * problem.solution_bytes()
    }
}
