//! A tour that cities are taken out of and put back into, beside their candidates.

use heurikit_framework::AnySolution;
use heurikit_framework::local::Change;
use heurikit_framework::prelude::*;
use heurikit_framework::rebuild::{Cheapest, Insertions, PartialSolution};
use heurikit_operators::Permutation;

use crate::instance::candidates::{CandidateLists, Nearness};
use crate::instance::{LengthObjective, Tsp, edges};

/// The candidates of a city, and how many of those in the tour it is tried beside.
const CANDIDATES: usize = 32;
const TRIED: usize = 5;
/// Room for the places on both sides of those, and of the two at the ends of the city's gap.
const PLACES: usize = (2 * (TRIED + 2)).next_power_of_two();

pub(crate) struct TourInsertions(pub(crate) Arc<Tsp>);

impl Insertions for TourInsertions {
    type Solution = Permutation;

    fn open(&self, tour: &Permutation, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        let (tsp, weights) = (&*self.0, worker.weights().to_vec());
        let mut links = vec![[0; 2]; tour.len()];
        edges(tour).for_each(|(a, b)| (links[a as usize][1], links[b as usize][0]) = (b, a));
        let sum = |criterion: &LengthObjective| {
            edges(tour).map(|(a, b)| criterion.metric.distance(a, b)).sum()
        };
        let sums = Vec::from_iter(tsp.criteria.iter().map(sum));
        Box::new(PartialTour {
            tsp,
            nearest: tsp
                .nearest(Nearness::Distance, &weights, CANDIDATES, &|| worker.is_cancelled()),
            weights,
            is_in: vec![true; links.len()],
            some: Some(0),
            links,
            kept: sums.clone(),
            sums,
            back: Vec::new(),
        })
    }
}

struct PartialTour<'a> {
    tsp: &'a Tsp,
    weights: Vec<f64>,
    nearest: Option<Arc<CandidateLists>>,
    /// The cities before and after each; for one that is out, those that it last had.
    links: Vec<[u32; 2]>,
    is_in: Vec<bool>,
    /// A city of the tour, unless it is empty.
    some: Option<u32>,
    /// The sum of the distances under each objective, now and when the tour was kept.
    sums: Vec<i64>,
    kept: Vec<i64>,
    /// The links that have been overwritten since.
    back: Vec<(u32, [u32; 2])>,
}

/// What `city` adds between two others.
#[inline(always)]
fn detour(
    LengthObjective { metric, .. }: &LengthObjective,
    city: u32,
    [before, after]: [u32; 2],
) -> i64 {
    metric.distance(before, city) + metric.distance(city, after) - metric.distance(before, after)
}

impl PartialTour<'_> {
    /// What `city` adds between two others, under each objective.
    #[inline]
    fn detours(&self, city: u32, [before, after]: [u32; 2]) -> impl Iterator<Item = i64> + use<'_> {
        self.tsp.criteria.iter().map(move |criterion| detour(criterion, city, [before, after]))
    }

    #[inline(always)]
    fn weighed(&self, sums: impl Iterator<Item = i64>) -> Change {
        let mut change = Change::default();
        for ((sum, criterion), weight) in sums.zip(&self.tsp.criteria).zip(&self.weights) {
            let (length, faults) = criterion.scale.split(sum);
            change.cost += weight * length;
            change.violation += faults as f64;
        }
        change
    }

    #[inline(always)]
    fn link(&mut self, from: u32, to: u32) {
        self.back.push((from, self.links[from as usize]));
        self.back.push((to, self.links[to as usize]));
        (self.links[from as usize][1], self.links[to as usize][0]) = (to, from);
    }

    #[inline(always)]
    fn add_detours(&mut self, city: u32, sign: i64) {
        for (sum, criterion) in self.sums.iter_mut().zip(&self.tsp.criteria) {
            *sum += sign * detour(criterion, city, self.links[city as usize]);
        }
    }

    /// Lists the places to try for `city`, each by the city before it, and counts them. Which cities
    /// are in the tour cannot be foreseen, so it steps past the others without a branch.
    #[inline(always)]
    fn list_places(&self, city: u32, some: u32, places: &mut [u32; PLACES]) -> usize {
        let (mut near, mut count) = ([0; TRIED + 2], 0);
        for &other in self.nearest.as_ref().map_or(&[][..], |lists| lists.of(city)) {
            near[count] = other;
            count += usize::from(self.is_in[other as usize]);
            if count == TRIED {
                break;
            }
        }
        // The ends of the gap are near however far the rest are.
        for side in 0..2 {
            let (mut end, mut steps) = (self.links[city as usize][side], 2);
            while !self.is_in[end as usize] {
                end = if steps < CANDIDATES { self.links[end as usize][side] } else { some };
                steps += 1;
            }
            near[TRIED + side] = end;
        }
        // Where candidates are lacking, the first end stands in, and its repeats are dropped.
        let first_end = near[TRIED];
        near[count..TRIED].fill(first_end);
        let (previous, mut listed) = (near.map(|other| self.links[other as usize][0]), 0);
        for at in 0..near.len() {
            let (mut has_before, mut has_after) = (false, previous[at] == near[at]);
            for earlier in 0..at {
                let is_repeat = near[earlier] == near[at];
                has_before |= is_repeat | (near[earlier] == previous[at]);
                has_after |= is_repeat | (previous[earlier] == near[at]);
            }
            for (before, is_listed) in [(previous[at], has_before), (near[at], has_after)] {
                places[listed % PLACES] = before;
                listed += usize::from(!is_listed);
            }
        }
        listed
    }

    /// The cities from `city` on, forwards if `side` is 1 and backwards if it is 0.
    fn walk(&self, city: u32, side: usize) -> impl Iterator<Item = u32> {
        let next =
            move |&at: &u32| Some(self.links[at as usize][side]).filter(|&next| next != city);
        std::iter::successors(Some(city), next)
    }
}

impl PartialSolution for PartialTour<'_> {
    fn items(&self) -> usize {
        self.links.len()
    }

    fn related(&self, city: usize, rank: usize) -> Option<usize> {
        self.nearest.as_ref()?.of(city as u32).get(rank).map(|&other| other as usize)
    }

    fn sequence(&self, city: usize, reach: usize, cities: &mut Vec<usize>) -> usize {
        let first = self.walk(city as u32, 0).take(reach + 1).last().unwrap_or(0);
        cities.extend(self.walk(first, 1).take(2 * reach + 1).map(|city| city as usize));
        city
    }

    fn removal(&mut self, city: usize, worker: &mut Worker) -> Option<Change> {
        let savings = self.detours(city as u32, self.links[city]).map(|detour| -detour);
        worker.spend().then(|| self.weighed(savings))
    }

    fn remove(&mut self, city: usize, _: &mut Worker) {
        let [before, after] = self.links[city];
        self.add_detours(city as u32, -1);
        self.link(before, after);
        (self.is_in[city], self.some) = (false, Some(after).filter(|&after| after != city as u32));
    }

    fn places(&mut self, city: usize, cheapest: &mut Cheapest, worker: &mut Worker) {
        let Some(some) = self.some else {
            cheapest.offer(city, Change::default());
            return;
        };
        let (city, mut places) = (city as u32, [0; PLACES]);
        let listed = self.list_places(city, some, &mut places);
        let places = &places[..worker.spend_up_to(listed as u64) as usize];
        let arc = |before: u32| [before, self.links[before as usize][1]];
        if let ([criterion], 1 | 2) = (&self.tsp.criteria[..], cheapest.wanted()) {
            // A place's number in the list rides in the low bits of its detour, and breaks ties.
            let (mut first, mut second) = (i64::MAX, i64::MAX);
            for (at, &before) in (0..).zip(places) {
                let key = detour(criterion, city, arc(before)) << PLACES.ilog2() | at;
                (first, second) = (first.min(key), second.min(first.max(key)));
            }
            for key in [first, second].into_iter().take(cheapest.wanted().min(places.len())) {
                let change = self.weighed([key >> PLACES.ilog2()].into_iter());
                cheapest.offer(places[key as usize % PLACES] as usize, change);
            }
            return;
        }
        for &before in places {
            cheapest.offer(before as usize, self.weighed(self.detours(city, arc(before))));
        }
    }

    fn insert(&mut self, city: usize, before: usize, _: &mut Worker) {
        let after = if before == city { city as u32 } else { self.links[before][1] };
        self.link(before as u32, city as u32);
        self.link(city as u32, after);
        self.add_detours(city as u32, 1);
        (self.is_in[city], self.some) = (true, Some(city as u32));
    }

    fn total(&mut self, _: &mut Worker) -> Option<Change> {
        let total = self.weighed(self.sums.iter().copied());
        let ends = self.tsp.ends.fixed() * self.sums.len() as i64;
        Some(Change::new(total.cost, total.violation + ends as f64))
    }

    fn keep(&mut self) {
        self.back.clear();
        self.kept.clone_from(&self.sums);
    }

    fn undo(&mut self) {
        while let Some((city, links)) = self.back.pop() {
            self.links[city as usize] = links;
            // A city that is out was linked to one of these.
            links.into_iter().chain([city]).for_each(|city| self.is_in[city as usize] = true);
        }
        self.sums.clone_from(&self.kept);
        self.some = Some(0);
    }

    fn solution(&self) -> Draft {
        AnySolution::new(Permutation::from_iter(self.walk(0, 1))).into()
    }
}
