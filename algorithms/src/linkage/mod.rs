//! Linkage learning on bits: the parameter-less population pyramid (Goldman and Punch, 2014).

mod tree;

use std::collections::BTreeSet;

use heurikit_framework::prelude::*;
use heurikit_framework::random::mix;
use heurikit_operators::BitVector;
use serde::{Deserialize, Serialize};

use crate::flips::flipped;

/// A tree takes time and memory in the square of the bits.
pub(crate) const MOST_LINKED: usize = 2000;

/// Learns which bits belong together, and copies them between local optima as a whole: the
/// parameter-less population pyramid (P3). It suits costs that are made of blocks, even deceptive ones.
///
/// Each new solution climbs by single flips, and is then mixed with each level of a pyramid of
/// populations. It evaluates one solution at a time, and sums several objectives.
#[plugin(kind::Algorithm, "linkage")]
pub struct Linkage {
    /// The most solutions that a level holds; the oldest leave.
    #[param(default = 1000, min = 2, max = 100_000, tune = [20, 2000], log)]
    pub capacity: usize,
}

impl Spec<kind::Algorithm> for Linkage {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let (bits, weights) =
            (*problem.space::<BitVector>()?, vec![1.0; problem.objectives().len()]);
        if bits > MOST_LINKED {
            return Err(Error::misfit(format!("it takes at most {MOST_LINKED} bits")));
        }
        Ok(BoundAlgorithm::new(Mixing { bits, weights, capacity: self.capacity }))
    }
}

struct Mixing {
    bits: usize,
    weights: Vec<f64>,
    capacity: usize,
}

#[derive(Default, Serialize, Deserialize)]
struct Pyramid {
    levels: Vec<Vec<BitVector>>,
    /// The hashes of their members.
    held: BTreeSet<u64>,
    /// The solution that is on its way up, and what is next for it.
    climber: Option<(Individual, Stage)>,
}

#[derive(Serialize, Deserialize)]
enum Stage {
    /// Single flips, in this order from the front, of which so many in a row have not gained.
    Flips(Vec<usize>, usize),
    /// Mixing with this level.
    Level(usize),
}

fn hash(bits: &BitVector) -> u64 {
    bits.iter().fold(0, |hash, &bit| mix(hash ^ (1 + u64::from(bit))))
}

impl Mixing {
    fn enter(&self, member: &Individual, level: usize, Pyramid { levels, held, .. }: &mut Pyramid) {
        let Some(bits) = member.solution().get().filter(|bits| held.insert(hash(bits))) else {
            return;
        };
        levels.resize(levels.len().max(level + 1), Vec::new());
        levels[level].push(bits.clone());
        if levels[level].len() > self.capacity {
            held.remove(&hash(&levels[level].remove(0)));
        }
    }

    /// Flips the bits at `places`, and keeps that unless it is worse. True if it is better.
    fn flip(
        &self,
        climber: &mut Individual,
        places: impl Iterator<Item = usize>,
        worker: &mut Worker,
    ) -> Option<bool> {
        let child = worker.evaluate(flipped(climber.solution(), places))?;
        let order = child.score().compare(climber.score(), &self.weights);
        worker.offer(&child);
        if order.is_le() {
            *climber = child;
        }
        Some(order.is_lt())
    }

    /// Takes each cluster of bits from a donor that differs in it. True if that has gained.
    fn mix(
        &self,
        climber: &mut Individual,
        donors: &[BitVector],
        worker: &mut Worker,
    ) -> Option<bool> {
        let mut has_gained = false;
        for cluster in tree::clusters(donors, self.bits, worker.rng()) {
            let (own, first) =
                (climber.solution().get::<BitVector>()?, worker.rng().below(donors.len()));
            let differences = |donor: &BitVector| {
                Vec::from_iter(cluster.iter().copied().filter(|&bit| donor[bit] != own[bit]))
            };
            let mut offers = donors[first..].iter().chain(&donors[..first]).map(differences);
            if let Some(places) = offers.find(|places| !places.is_empty()) {
                (!worker.is_exhausted()).then_some(())?;
                has_gained |= self.flip(climber, places.into_iter(), worker)?;
            }
        }
        Some(has_gained)
    }

    /// A sweep of single flips, or the mixing with one level. `None` if the budget ends first.
    fn advance(
        &self,
        climber: &mut Individual,
        stage: &mut Stage,
        pyramid: &mut Pyramid,
        worker: &mut Worker,
    ) -> Option<()> {
        match stage {
            Stage::Flips(order, idle) => {
                for &bit in &*order {
                    if *idle < self.bits {
                        (!worker.is_exhausted()).then_some(())?;
                        *idle = if self.flip(climber, [bit].into_iter(), worker)? {
                            1
                        } else {
                            *idle + 1
                        };
                    }
                }
                if *idle >= self.bits {
                    self.enter(climber, 0, pyramid);
                    *stage = Stage::Level(0);
                }
            }
            Stage::Level(level) => {
                if self.mix(climber, &pyramid.levels[*level], worker)? {
                    self.enter(climber, *level + 1, pyramid);
                }
                *level += 1;
            }
        }
        Some(())
    }

    fn climb_from(
        &self,
        start: Option<Individual>,
        search: &mut Search,
    ) -> Option<(Individual, Stage)> {
        let start = start.or_else(|| search.single(|worker| worker.fresh(None)))?;
        search.offer([&start]);
        let mut order = Vec::from_iter(0..self.bits);
        search.stream().shuffle(&mut order);
        Some((start, Stage::Flips(order, 0)))
    }
}

impl Algorithm for Mixing {
    type State = Pyramid;

    fn init(&self, search: &mut Search) -> Result<Pyramid> {
        let climber = self.climb_from(search.best(&self.weights).cloned(), search);
        Ok(Pyramid { climber, ..Pyramid::default() })
    }

    fn step(&self, pyramid: &mut Pyramid, search: &mut Search) -> Result<Step> {
        if let Some((mut climber, mut stage)) =
            pyramid.climber.take().or_else(|| self.climb_from(None, search))
        {
            search.single(|worker| self.advance(&mut climber, &mut stage, pyramid, worker));
            let is_at_top = matches!(stage, Stage::Level(level) if level >= pyramid.levels.len());
            pyramid.climber = (!is_at_top).then_some((climber, stage));
        }
        Ok(Step::Continue)
    }

    fn memory(&self, _: &BoundProblem, evaluations: u64) -> f64 {
        // A member has cost at least a flip of each bit, and pyramids have some ten levels.
        let members = (evaluations as f64).min((10 * self.capacity * self.bits) as f64);
        members + (self.bits * self.bits * size_of::<f32>()) as f64
    }
}
