//! RVEA's survival (Cheng, Jin, Olhofer and Sendhoff, 2016).

use std::f64::consts::FRAC_PI_2;
use std::sync::OnceLock;

use heurikit_macros::plugin;

use super::association::Directions;
use super::directions::{lattice, unit};
use super::{Generation, Replacement, Survivors, kind};
use crate::base::elementary::{acos, asin, pow};
use crate::base::{Result, Values};
use crate::model::Extent;
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

/// With no budget, the search counts as half done after so many generations.
const HALF_DONE: f64 = 200.0;

/// RVEA's survival: each member goes with the reference vector at the least angle to it, and the one
/// with the least angle-penalised distance from the ideal point stays for each vector. The next best
/// take the places that are left.
#[plugin(kind::Replacement, "angle_penalty")]
pub struct AnglePenalty {
    /// The power of the share of the budget that is spent, by which the angle counts (α).
    #[param(default = 2, min = 0, max = 100, tune = [0.5, 8], log)]
    pub alpha: f64,
    /// The share of the budget after which the vectors are fitted to the objectives' ranges again (fr).
    #[param(default = 0.1, above = 0, max = 1, tune = [0.02, 1], log)]
    pub adaptation: f64,
}

impl Spec<kind::Replacement> for AnglePenalty {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Replacement>> {
        Ok(Box::new(Guided { settings: self.clone(), lattice: OnceLock::new() }))
    }
}

struct Guided {
    settings: AnglePenalty,
    lattice: OnceLock<Vec<Values>>,
}

/// What is kept from one generation to the next, in this order.
struct Memory<'a> {
    generations: &'a mut f64,
    /// How often the vectors have been fitted.
    fittings: &'a mut f64,
    /// `f64::MAX` until a member is feasible.
    ideal: &'a mut [f64],
    /// What the lattice is stretched by.
    ranges: &'a mut [f64],
    /// Each vector's angle to the nearest other (γ); 0 until it is worked out.
    gaps: &'a mut [f64],
}

impl<'a> Memory<'a> {
    fn of(numbers: &'a mut Vec<f64>, objectives: usize, vectors: usize) -> Self {
        if numbers.len() != 2 + 2 * objectives + vectors {
            let parts = [(0.0, 2), (f64::MAX, objectives), (1.0, objectives), (0.0, vectors)];
            *numbers = parts.into_iter().flat_map(|(it, count)| vec![it; count]).collect();
        }
        let (generations, rest) = numbers.split_at_mut(1);
        let (fittings, rest) = rest.split_at_mut(1);
        let (ideal, rest) = rest.split_at_mut(objectives);
        let (ranges, gaps) = rest.split_at_mut(objectives);
        Self { generations: &mut generations[0], fittings: &mut fittings[0], ideal, ranges, gaps }
    }

    /// The least costs of the feasible members so far, or else of these `members`.
    fn ideal(&mut self, members: &[Individual]) -> Values {
        let scores = members.iter().map(Individual::score);
        for score in scores.clone().filter(|score| score.is_feasible()) {
            self.ideal
                .iter_mut()
                .zip(score.costs())
                .for_each(|(ideal, &it)| *ideal = ideal.min(it));
        }
        match self.ideal[0] < f64::MAX {
            true => Values::from_slice(self.ideal),
            false => Extent::of(scores, self.ideal.len()).least,
        }
    }

    /// Stretches the vectors to the ranges of `members`, unless one of those is all but 0.
    fn fit<'m>(&mut self, members: impl Iterator<Item = &'m Individual>, ideal: &[f64]) {
        let extent = Extent::of(members.map(Individual::score), ideal.len());
        let ranges: Values =
            extent.greatest.iter().zip(ideal).map(|(it, ideal)| it - ideal).collect();
        let widest = ranges.iter().copied().fold(0.0, f64::max);
        if ranges.iter().all(|range| range / widest > 1e-12) {
            self.ranges.iter_mut().zip(ranges).for_each(|(own, range)| *own = range / widest);
            self.gaps.fill(0.0);
        }
    }
}

impl Replacement for Guided {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, size, memory, progress, cancelled, length, .. } = generation;
        let objectives = members[0].score().costs().len();
        let lattice = self.lattice.get_or_init(|| lattice(objectives, size));
        let mut memory = Memory::of(memory, objectives, lattice.len());
        *memory.generations += length;
        let progress = progress.unwrap_or(*memory.generations / (*memory.generations + HALF_DONE));
        let ideal = memory.ideal(members);
        let stretched = |point: &Values| {
            unit(
                &point
                    .iter()
                    .zip(&*memory.ranges)
                    .map(|(it, range)| it * range)
                    .collect::<Values>(),
            )
        };
        let vectors = Vec::from_iter(lattice.iter().map(stretched));
        let directions = Directions::new(&vectors);

        let penalty = objectives as f64 * pow(progress, self.settings.alpha);
        let mut rate = |(index, member): (usize, &Individual)| {
            let point: Values =
                member.score().costs().iter().zip(&ideal).map(|(a, b)| a - b).collect();
            let length = point.iter().map(|x| x * x).sum::<f64>().sqrt();
            let (vector, aside) = directions.nearest(&point);
            let angle = asin((aside.max(0.0).sqrt() / length).min(1.0));
            if memory.gaps[vector] == 0.0 {
                memory.gaps[vector] = gap(&vectors, vector);
            }
            let distance = (1.0 + penalty * angle / memory.gaps[vector]) * length;
            Contender { violation: member.score().violation(), turn: 0, distance, vector, index }
        };
        let members_in_time = members.iter().enumerate().take_while(|_| !cancelled());
        let kept = in_turns(members_in_time.map(&mut rate).collect(), vectors.len(), size);

        if progress >= (*memory.fittings + 1.0) * self.settings.adaptation {
            *memory.fittings = (progress / self.settings.adaptation).floor().min(f64::MAX);
            let firsts = kept.iter().filter(|it| it.turn == 0 && it.violation == 0.0);
            let firsts = Vec::from_iter(firsts.map(|it| &members[it.index]));
            if !firsts.is_empty() {
                memory.fit(firsts.into_iter(), &ideal);
            }
        }
        Survivors::new(kept.into_iter().map(|contender| contender.index).collect())
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}

struct Contender {
    violation: f64,
    /// How many go before it with its vector.
    turn: usize,
    distance: f64,
    vector: usize,
    index: usize,
}

/// The `size` that stay: the least violating, of those each vector's best, then its second best.
fn in_turns(mut contenders: Vec<Contender>, vectors: usize, size: usize) -> Vec<Contender> {
    // Neither is negative, so their bits sort as they do.
    contenders.sort_unstable_by_key(|it| (it.violation.to_bits(), it.distance.to_bits(), it.index));
    let mut turns = vec![0; vectors];
    for contender in &mut contenders {
        contender.turn = turns[contender.vector];
        turns[contender.vector] += 1;
    }
    contenders.sort_by_key(|it| (it.violation.to_bits(), it.turn));
    contenders.truncate(size);
    contenders
}

/// The least angle between the vector at `own` and another.
fn gap(vectors: &[Values], own: usize) -> f64 {
    let cosine = |other: &Values| other.iter().zip(&vectors[own]).map(|(a, b)| a * b).sum::<f64>();
    let others = vectors[..own].iter().chain(&vectors[own + 1..]);
    acos(others.map(cosine).fold(0.0, f64::max).min(1.0)).clamp(1e-8, FRAC_PI_2)
}
