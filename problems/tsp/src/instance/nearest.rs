//! Finds the candidates of each city, by distance or by alpha-nearness. Where one objective has
//! asymmetric distances, those by distance are joined by the arcs of the least reduced cost.

use std::sync::{Arc, PoisonError};

use heurikit_framework::elementary::{exp2, log2};

use crate::instance::Tsp;
use crate::instance::assignment::{Assignment, lot};
use crate::instance::candidates::{CacheKey, CandidateLists, Nearness};
use crate::instance::costs::Costs;
use crate::instance::vantage::{VantageTree, by_cost};

/// The candidates are chosen among this many times as many nearest cities.
const POOL: usize = 4;
/// The cache is emptied when it holds more candidates than this.
const MOST_CACHED: usize = 16_000_000;
/// A weight below the greatest by more than this many halvings counts as that small.
const MOST_HALVINGS: f64 = 20.0;

impl Tsp {
    /// Up to `count` candidates for each city, for weights near `weights`. `None` if `give_up` says
    /// so while they are being worked out.
    pub(crate) fn nearest(
        &self,
        nearness: Nearness,
        weights: &[f64],
        count: usize,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Arc<CandidateLists>> {
        let steps_per_halving = if weights.len() > 2 { 1.0 } else { 2.0 };
        let greatest = weights.iter().copied().fold(0.0, f64::max);
        let step = |weight: &f64| {
            (log2(greatest / weight).min(MOST_HALVINGS) * steps_per_halving).round() as u8
        };
        let key: CacheKey =
            (count.min(self.cities - 1), weights.iter().map(step).collect(), nearness);
        let cache = || self.nearest.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache().get(&key) {
            return Some(Arc::clone(known));
        }
        let rounded: Vec<f64> =
            key.1.iter().map(|&step| exp2(-f64::from(step) / steps_per_halving)).collect();
        let (costs, each) = (Costs::new(&rounded), key.0);
        let nearest = Arc::new(match nearness {
            Nearness::Alpha { rounds } if (1..self.cities - 1).contains(&each) => {
                let cities = self.alpha_nearest(&costs, each, rounds, give_up);
                CandidateLists { each, cities: cities.filter(|_| !give_up())? }
            }
            _ => self.find_nearest(&costs, each, give_up)?,
        });
        let mut cache = cache();
        if cache.len() * nearest.cities.len() > MOST_CACHED {
            cache.clear();
        }
        cache.insert(key, Arc::clone(&nearest));
        Some(nearest)
    }

    fn find_nearest(
        &self,
        costs: &Costs,
        each: usize,
        give_up: impl Fn() -> bool,
    ) -> Option<CandidateLists> {
        let cost = |from, to| costs.plain(self, from, to);
        // The gap of a path is a candidate of every city, and takes no part in finding the others.
        let (stops, gap) = (self.stops(), self.ends.gap.filter(|_| each > 0));
        let own = each - usize::from(gap.is_some());
        let pool_size = (POOL * own).min(stops - 1);
        // Listed weights need not obey the triangle inequality, which the tree relies on.
        let computed = self.criteria.iter().all(|criterion| criterion.metric.is_computed());
        let tree = if computed && own > 0 {
            Some(VantageTree::new(stops, &cost, &give_up)?)
        } else {
            None
        };
        let scan = |city: u32, count: usize, pool: &mut Vec<(f64, u32)>| {
            self.each_way_on(city, |other| {
                pool.extend((Some(other) != self.ends.gap).then(|| (cost(city, other), other)));
            });
            // Where few arcs are allowed, forbidden ones make up the number.
            let allowed = pool.len();
            for other in (0..stops as u32).filter(|&other| other != city) {
                if pool.len() >= count {
                    break;
                }
                if pool[..allowed].binary_search_by_key(&other, |it| it.1).is_err() {
                    pool.push((cost(city, other), other));
                }
            }
            pool.select_nth_unstable_by(count - 1, by_cost);
            pool.truncate(count);
            pool.sort_unstable_by(by_cost);
        };
        let is_guided =
            !self.symmetric && self.criteria.len() == 1 && (2..stops - 1).contains(&own);
        let assignment = if is_guided { Some(self.assignment(&[1.0], &give_up)?) } else { None };
        let (mut cities, mut pool) = (Vec::with_capacity(self.cities * each), Vec::new());
        for city in (0..self.cities as u32).filter(|_| each > 0) {
            if give_up() {
                return None;
            }
            pool.clear();
            if Some(city) == gap {
                scan(city, each, &mut pool);
                cities.extend(pool.iter().map(|&(_, other)| other));
                continue;
            }
            match &tree {
                Some(tree) => tree.nearest(city, pool_size, &cost, &mut pool),
                None if own > 0 => scan(city, pool_size, &mut pool),
                None => {}
            }
            choose_spread(&mut pool, own, cost);
            if let Some(assignment) = &assignment {
                self.choose_reduced(city, assignment, &mut pool, own);
            }
            cities.extend(gap.into_iter().chain(pool[..own].iter().map(|&(_, other)| other)));
        }
        Some(CandidateLists { each, cities })
    }

    /// Puts the arcs from `city` of the least reduced cost in the first half of its `count`
    /// candidates, and then those that `pool` begins with.
    fn choose_reduced(
        &self,
        city: u32,
        assignment: &Assignment,
        pool: &mut Vec<(f64, u32)>,
        count: usize,
    ) {
        let (costs, mut arcs) = (Costs::new(&[1.0]), Vec::new());
        self.each_way_on(city, |to| {
            let reduced = assignment.reduced(city, to, costs.plain(self, city, to));
            let rank = if to == assignment.next(city) { f64::NEG_INFINITY } else { reduced };
            arcs.extend((Some(to) != self.ends.gap).then_some((rank, to)));
        });
        let order = |a: &(f64, u32), b: &(f64, u32)| {
            a.0.total_cmp(&b.0).then_with(|| lot(city, a.1).cmp(&lot(city, b.1)))
        };
        let half = count.div_ceil(2);
        if arcs.len() > half {
            arcs.select_nth_unstable_by(half, order);
            arcs.truncate(half);
        }
        arcs.sort_unstable_by(order);
        let mut chosen = Vec::from_iter(arcs.iter().map(|arc| arc.1));
        chosen.sort_unstable();
        pool.retain(|it| chosen.binary_search(&it.1).is_err());
        pool.splice(..0, arcs);
    }
}

/// Brings `count` candidates to the front of `pool`, which is sorted: the nearest half, then those
/// that lie behind none already chosen. A city at the rim of a cluster so gets edges out of it.
fn choose_spread(pool: &mut [(f64, u32)], count: usize, cost: impl Fn(u32, u32) -> f64) {
    let nearest = count / 2 + 1;
    let mut chosen = nearest;
    for index in nearest..pool.len() {
        let (direct, city) = pool[index];
        if chosen < count
            && count < pool.len()
            && pool[..chosen].iter().all(|&(_, nearer)| cost(nearer, city) >= direct)
        {
            pool[chosen..=index].rotate_right(1);
            chosen += 1;
        }
    }
}
