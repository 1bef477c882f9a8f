//! IBEA's fitness (Zitzler and Künzli, 2004), with either of the paper's indicators.

use heurikit_macros::{parameters, plugin};

use super::{Fitness, Pool, Survivors, best_first, kind};
use crate::base::elementary::exp;
use crate::base::simd::{greater, lesser, vectorised};
use crate::model::{Extent, Score};

/// IBEA's fitness: how nearly the other members dominate a member, by a binary indicator on
/// objectives that are scaled to the pool. Those that violate more follow, in order of violation.
#[plugin(kind::Fitness, "indicator")]
pub struct Indicator {
    /// How the lead of one member over another is measured.
    #[param(default = "epsilon", tune)]
    pub by: BinaryIndicator,
    /// The lead, as a share of the largest, that counts e times as much (κ).
    #[param(default = 0.05, min = 0.002, max = 10, tune = [0.005, 0.2], log)]
    pub kappa: f64,
}

/// How far one solution is from dominating another.
#[parameters]
#[non_exhaustive]
pub enum BinaryIndicator {
    /// The most that it is worse in any objective: the additive epsilon indicator.
    Epsilon,
    /// The volume that the other dominates and it does not, up to twice each objective's range.
    Hypervolume,
}

impl Fitness for Indicator {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        Contest::new(pool, self).map_or_else(|| pool.unrated(), |it| it.fitness(pool))
    }

    fn thin(&self, pool: Pool<'_>, size: usize) -> Survivors {
        let Some(mut contest) = Contest::new(pool, self) else { return Survivors::none() };
        while contest.members.len() > size && !(pool.cancelled)() {
            contest.remove_least_fit();
        }
        let fitness = contest.fitness(pool);
        let mut kept = best_first(&fitness);
        kept.truncate(size);
        kept.sort_unstable();
        Survivors::rated(kept, &fitness)
    }
}

/// The least-violating members of a pool, and the loss that each suffers from the others.
struct Contest {
    members: Vec<usize>,
    /// For each objective, a number for each member.
    columns: Vec<Vec<f64>>,
    measure: Measure,
    losses: Vec<f64>,
    terms: Vec<f64>,
}

enum Measure {
    /// The columns hold exp(x / κ). The loss of x from y is exp(-max(y - x) / κ) over the objectives,
    /// which is the least of exp(x / κ) / exp(y / κ). So no pair needs an exponential of its own.
    Epsilon,
    /// The columns hold the sides of the box that each member dominates.
    Hypervolume {
        volumes: Vec<f64>,
        /// What turns an indicator into an exponent.
        scale: f64,
    },
}

impl Contest {
    /// `None` if the pool is empty or cancelled.
    fn new(pool: Pool<'_>, &Indicator { by, kappa }: &Indicator) -> Option<Self> {
        let score = |member: &usize| pool.members[*member].score();
        let least = pool.members.iter().map(|it| it.score().violation()).reduce(lesser)?;
        let members =
            Vec::from_iter((0..pool.members.len()).filter(|it| score(it).violation() == least));
        let objectives = score(&0).costs().len();
        let extent = Extent::of(members.iter().map(score), objectives);
        let number = |score: &Score, objective: usize| {
            let share =
                (score.costs()[objective] - extent.least[objective]) / extent.range(objective);
            let share = if share.is_finite() { share } else { 0.0 };
            match by {
                BinaryIndicator::Epsilon => exp(share / kappa),
                BinaryIndicator::Hypervolume => 1.0 - share / 2.0,
            }
        };
        let column = |objective| members.iter().map(|it| number(score(it), objective)).collect();
        let (columns, zeros): (Vec<Vec<f64>>, _) =
            ((0..objectives).map(column).collect(), vec![0.0; members.len()]);
        let places = (0..members.len()).take_while(|_| !(pool.cancelled)());
        let mut terms = zeros.clone();
        let measure = match by {
            BinaryIndicator::Epsilon => Measure::Epsilon,
            BinaryIndicator::Hypervolume => {
                let volume = |place: usize| columns.iter().map(|sides| sides[place]).product();
                let (volumes, mut largest) = (Vec::from_iter((0..members.len()).map(volume)), 0.0);
                for place in places.clone() {
                    vectorised(
                        #[inline(always)]
                        || volume_indicators(&columns, &volumes, place, &mut terms),
                    );
                    largest =
                        terms.iter().fold(largest, |largest, term| greater(term.abs(), largest));
                }
                Measure::Hypervolume {
                    volumes,
                    scale: -lesser((largest * kappa).recip(), f64::MAX),
                }
            }
        };
        let mut contest = Self { members, columns, measure, losses: zeros, terms };
        places.for_each(|place| contest.charge(place, 1.0));
        (!(pool.cancelled)()).then_some(contest)
    }

    /// Adds to the others' losses those from the member at `place`, times `sign`.
    fn charge(&mut self, place: usize, sign: f64) {
        let Self { columns, measure, losses, terms, .. } = self;
        let own = losses[place];
        vectorised(
            #[inline(always)]
            || {
                if let Measure::Hypervolume { volumes, scale } = &*measure {
                    volume_indicators(columns, volumes, place, terms);
                    for term in terms.iter_mut() {
                        *term = exp(*term * scale);
                    }
                } else {
                    terms.fill(f64::MAX);
                    for powers in &*columns {
                        let scale = powers[place].recip();
                        for (term, power) in terms.iter_mut().zip(powers) {
                            *term = lesser(power * scale, *term);
                        }
                    }
                }
                losses.iter_mut().zip(&*terms).for_each(|(loss, term)| *loss += sign * term);
            },
        );
        losses[place] = own;
    }

    /// The least fit dominates no other, so its terms are at most 1 and taking them off loses no digits.
    fn remove_least_fit(&mut self) {
        let worse = |worst: (usize, f64), (place, &loss)| {
            if loss >= worst.1 { (place, loss) } else { worst }
        };
        let (place, _) = self.losses.iter().enumerate().fold((0, f64::MIN), worse);
        self.charge(place, -1.0);
        self.members.swap_remove(place);
        for column in self.columns.iter_mut().chain([&mut self.losses, &mut self.terms]) {
            column.swap_remove(place);
        }
        if let Measure::Hypervolume { volumes, .. } = &mut self.measure {
            volumes.swap_remove(place);
        }
    }

    /// Each member's loss. Those that are not in the contest come after, by their violation.
    fn fitness(&self, pool: Pool<'_>) -> Vec<f64> {
        let top = self.losses.iter().copied().fold(1.0, f64::max);
        let violations = Vec::from_iter(pool.members.iter().map(|it| it.score().violation()));
        let mut fitness = pool.unrated();
        (2..)
            .zip(best_first(&violations))
            .for_each(|(place, it)| fitness[it] = top * f64::from(place));
        self.members.iter().zip(&self.losses).for_each(|(&member, &loss)| fitness[member] = loss);
        fitness
    }
}

/// Sets `indicators` to the volume that each member dominates and the one at `place` does not. For a
/// member that it covers, that is less than nothing: the difference of their volumes.
#[inline(always)]
fn volume_indicators(sides: &[Vec<f64>], volumes: &[f64], place: usize, indicators: &mut [f64]) {
    indicators.fill(1.0);
    for sides in sides {
        let own = sides[place];
        for (shared, &side) in indicators.iter_mut().zip(sides) {
            *shared *= lesser(side, own);
        }
    }
    let own = volumes[place];
    for (shared, &volume) in indicators.iter_mut().zip(volumes) {
        *shared = volume - if *shared == volume { own } else { *shared };
    }
}
