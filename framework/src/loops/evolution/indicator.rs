//! IBEA's fitness (Zitzler and Künzli, 2004), with the additive epsilon indicator.

use heurikit_macros::plugin;

use super::{Fitness, Pool, Survivors, best_first, kind};
use crate::base::elementary::exp;
use crate::base::simd::{lesser, vectorised};
use crate::model::{Extent, Score};

/// IBEA's fitness: how nearly the other members dominate a member, by the additive epsilon indicator
/// on objectives that are scaled to the pool. Those that violate more follow, in order of violation.
#[plugin(kind::Fitness, "indicator")]
pub struct Indicator {
    /// The lead, as a share of an objective's range, that counts e times as much (κ).
    #[param(default = 0.05, min = 0.002, max = 10, tune = [0.005, 0.2], log)]
    pub kappa: f64,
}

impl Fitness for Indicator {
    fn assess(&self, pool: Pool<'_>) -> Vec<f64> {
        Contest::new(pool, self.kappa).map_or_else(|| pool.unrated(), |it| it.fitness(pool))
    }

    fn thin(&self, pool: Pool<'_>, size: usize) -> Survivors {
        let Some(mut contest) = Contest::new(pool, self.kappa) else { return Survivors::none() };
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
///
/// The loss of x from y is exp(-max(y - x) / κ) over the objectives, which is the least of
/// exp(x / κ) / exp(y / κ). So no pair needs an exponential of its own.
struct Contest {
    members: Vec<usize>,
    /// For each objective, exp(x / κ) of each member.
    powers: Vec<Vec<f64>>,
    losses: Vec<f64>,
    terms: Vec<f64>,
}

impl Contest {
    /// `None` if the pool is empty or cancelled.
    fn new(pool: Pool<'_>, kappa: f64) -> Option<Self> {
        let score = |member: &usize| pool.members[*member].score();
        let least = pool.members.iter().map(|it| it.score().violation()).reduce(lesser)?;
        let members =
            Vec::from_iter((0..pool.members.len()).filter(|it| score(it).violation() == least));
        let objectives = score(&0).costs().len();
        let extent = Extent::of(members.iter().map(score), objectives);
        let power = |score: &Score, objective: usize| {
            let share =
                (score.costs()[objective] - extent.least[objective]) / extent.range(objective);
            exp(if share.is_finite() { share / kappa } else { 0.0 })
        };
        let column = |objective| members.iter().map(|it| power(score(it), objective)).collect();
        let (powers, zeros) = ((0..objectives).map(column).collect(), vec![0.0; members.len()]);
        let mut contest = Self { members, powers, losses: zeros.clone(), terms: zeros };
        for place in 0..contest.members.len() {
            if (pool.cancelled)() {
                return None;
            }
            contest.charge(place, 1.0);
        }
        Some(contest)
    }

    /// Adds to the others' losses those from the member at `place`, times `sign`.
    fn charge(&mut self, place: usize, sign: f64) {
        let Self { powers, losses, terms, .. } = self;
        let own = losses[place];
        vectorised(
            #[inline(always)]
            || {
                terms.fill(f64::MAX);
                for powers in &*powers {
                    let scale = powers[place].recip();
                    terms
                        .iter_mut()
                        .zip(powers)
                        .for_each(|(term, it)| *term = lesser(it * scale, *term));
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
        for column in self.powers.iter_mut().chain([&mut self.losses, &mut self.terms]) {
            column.swap_remove(place);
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
