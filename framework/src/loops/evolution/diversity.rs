//! Survival by cost and by distance: the biased fitness of Vidal, Crainic, Gendreau, Lahrichi and Rei
//! (2012), with a least distance that shrinks over the budget.

use heurikit_macros::plugin;

use super::{Generation, Pool, Replacement, Survivors, best_first, kind};
use crate::base::Result;
use crate::plugin::Spec;
use crate::runtime::{BoundDistance, BoundProblem};

/// Weighs fitness against distance, as hybrid genetic search does (Vidal et al., 2012). Near copies
/// leave first; then, one at a time, the member that ranks worst in fitness and in distance from its nearest
/// others together. Parents are picked by that rank too.
#[plugin(kind::Replacement, "diverse")]
pub struct Diverse {
    /// So many of the fittest stay, unless they are near copies. At most half the population.
    #[param(default = 4, min = 1, tune = [1, 20], log)]
    pub elites: usize,
    /// How many of its nearest others a member's distance is the mean over.
    #[param(default = 5, min = 1, tune = [1, 10], log)]
    pub nearest: usize,
    /// The distance up to which members count as copies, as a share of the mean distance in the first
    /// population. It falls to 0 over the budget, and is 0 without one.
    #[param(default = 0.1, min = 0, max = 1, tune = [0, 0.6])]
    pub spacing: f64,
}

impl Spec<kind::Replacement> for Diverse {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Replacement>> {
        Ok(Box::new(Biased { settings: self.clone(), distance: problem.distance()? }))
    }
}

struct Biased {
    settings: Diverse,
    distance: BoundDistance,
}

/// Other members and their distances, from the furthest to the nearest.
type Neighbours = Vec<(f64, usize)>;

impl Biased {
    /// `None` if the pool is cancelled.
    fn neighbours(&self, Pool { members, cancelled, .. }: Pool<'_>) -> Option<Vec<Neighbours>> {
        let mut all = Vec::from_iter(members.iter().map(|_| Vec::with_capacity(members.len())));
        for (own, member) in members.iter().enumerate() {
            for (index, other) in members.iter().enumerate().skip(own + 1) {
                let distance = self.distance.between(member.solution(), other.solution());
                all[own].push((distance, index));
                all[index].push((distance, own));
            }
            all[own].sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            if cancelled() {
                return None;
            }
        }
        Some(all)
    }

    /// The biased fitness of the members that `stay`, which stand from the fittest.
    fn rate(&self, stay: &[usize], neighbours: &[Neighbours], size: usize) -> Vec<f64> {
        let crowding = |&member: &usize| {
            let nearest = neighbours[member].iter().rev().take(self.settings.nearest);
            -nearest.map(|(distance, _)| distance).sum::<f64>()
        };
        let elites = self.settings.elites.min(size.div_ceil(2));
        let weight = (1.0 - elites as f64 / stay.len() as f64).max(0.0);
        let mut rates = vec![0.0; stay.len()];
        for (rank, place) in
            best_first(&Vec::from_iter(stay.iter().map(crowding))).into_iter().enumerate()
        {
            rates[place] = place as f64 + weight * rank as f64;
        }
        rates
    }
}

impl Replacement for Biased {
    fn replace(&self, generation: Generation<'_>) -> Survivors {
        let Generation { members, size, progress, fitness, memory, cancelled, .. } = generation;
        let pool = Pool::cancellable(members, cancelled);
        let Some(mut neighbours) = self.neighbours(pool) else { return Survivors::none() };
        if memory.is_empty() && members.len() > 1 {
            let pairs = (members.len() * (members.len() - 1)) as f64;
            memory.push(
                neighbours.iter().flatten().map(|it| it.0 / pairs).sum::<f64>().min(f64::MAX),
            );
        }
        let left = 1.0 - progress.unwrap_or(1.0);
        let spacing = memory.first().map_or(0.0, |mean| self.settings.spacing * left * mean);
        let mut stay = best_first(&fitness.assess(pool));
        let mut is_gone = vec![false; members.len()];
        while stay.len() > size && !cancelled() {
            let is_copy =
                |&member: &usize| neighbours[member].last().is_some_and(|it| it.0 <= spacing);
            let worst = stay.iter().rposition(is_copy).unwrap_or_else(|| {
                let rates = self.rate(&stay, &neighbours, size);
                (0..stay.len()).max_by(|&a, &b| rates[a].total_cmp(&rates[b])).unwrap_or(0)
            });
            is_gone[stay.remove(worst)] = true;
            // Only the nearest are looked at, so only they have to be rid of those that are gone.
            for &member in &stay {
                let others = &mut neighbours[member];
                while let Some(rank) =
                    others.iter().rev().take(self.settings.nearest).position(|it| is_gone[it.1])
                {
                    others.remove(others.len() - 1 - rank);
                }
            }
        }
        Survivors { fitness: Some(self.rate(&stay, &neighbours, size)), ..Survivors::new(stay) }
    }

    fn memory(&self, members: usize) -> f64 {
        members as f64 * members as f64 * size_of::<(f64, usize)>() as f64
    }

    fn has_steady_state(&self) -> bool {
        true
    }
}
