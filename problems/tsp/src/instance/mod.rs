//! An instance: the same cities under one metric per objective.

mod alpha;
mod assignment;
pub(crate) mod candidates;
pub(crate) mod costs;
pub(crate) mod ends;
mod greedy;
pub(crate) mod metric;
mod nearest;
pub(crate) mod scale;
pub(crate) mod source;
pub(crate) mod sparse;
pub(crate) mod vantage;

use std::sync::{Arc, OnceLock};

use crate::instance::assignment::Assignment;
use crate::instance::candidates::CandidateCache;
use crate::instance::ends::Ends;
use crate::instance::metric::{Metric, PathMetric};
use crate::instance::scale::FixedPoint;

/// The most cities of an instance.
pub(crate) const MOST_CITIES: usize = 10_000_000;

/// One objective's view of the cities.
pub(crate) struct LengthObjective {
    pub(crate) name: String,
    pub(crate) metric: Metric,
    pub(crate) scale: FixedPoint,
    /// Where to draw each city, if the file says.
    pub(crate) display: Option<Vec<[f64; 2]>>,
}

/// What a user's own files say about the cities besides their distances.
#[derive(Default)]
pub(crate) struct Places {
    /// Whether any file is a spreadsheet, so that the tour is written as one too.
    pub(crate) are_tabulated: bool,
    /// Empty if they have none.
    pub(crate) names: Vec<String>,
    /// What other files may call them in place of their names. Empty if they have none.
    pub(crate) ids: Vec<String>,
    /// Longitudes and latitudes.
    pub(crate) on_globe: Option<Vec<[f64; 2]>>,
}

/// A TSP instance, for operators of your own: `problem.typed::<Tsp>()`. Its solutions are
/// permutations of the cities, numbered from 0. An open path has one city more, the last, which
/// stands between its end and its start at no distance from any.
pub struct Tsp {
    pub(crate) criteria: Vec<LengthObjective>,
    pub(crate) cities: usize,
    /// Whether every objective has the same distance in both directions.
    pub(crate) symmetric: bool,
    pub(crate) ends: Ends,
    pub(crate) places: Places,
    pub(crate) notes: Vec<String>,
    pub(crate) nearest: CandidateCache,
    /// With one objective, once it has been asked for.
    assignment: OnceLock<Arc<Assignment>>,
}

impl Tsp {
    /// The criteria, at least one, have the same number of cities.
    pub(crate) fn new(mut criteria: Vec<LengthObjective>) -> Self {
        // A header of numbers would pass for a point in front.csv.
        criteria
            .iter_mut()
            .filter(|criterion| criterion.name.parse::<f64>().is_ok())
            .for_each(|criterion| criterion.name.insert_str(0, "length_"));
        for index in 1..criteria.len() {
            if criteria[..index].iter().any(|earlier| earlier.name == criteria[index].name) {
                criteria[index].name += &format!("_{}", index + 1);
            }
        }
        let (cities, symmetric) = (
            criteria[0].metric.cities(),
            criteria.iter().all(|criterion| criterion.metric.is_symmetric()),
        );
        let (ends, places, notes, nearest, assignment) = Default::default();
        Self { criteria, cities, symmetric, ends, places, notes, nearest, assignment }
    }

    /// This instance with a path from `start` to `end`, where given, in place of a tour.
    pub(crate) fn opened(self, start: Option<u32>, end: Option<u32>) -> Self {
        let (ends, symmetric) =
            (Ends { gap: Some(self.cities as u32), start, end }, self.symmetric);
        let open = |mut criterion: LengthObjective| {
            if ends.fixed() > 0 {
                criterion.scale.fault_bits.get_or_insert(FixedPoint::MOST_FAULT_BITS);
            }
            let opened = PathMetric {
                closed: criterion.metric,
                ends,
                fault: criterion.scale.fault(),
                symmetric,
            };
            LengthObjective { metric: Metric::Open(opened.into()), ..criterion }
        };
        let criteria = self.criteria.into_iter().map(open).collect();
        Self { criteria, cities: self.cities + 1, ends, ..self }
    }

    /// The number of cities, without the gap of a path.
    pub(crate) fn stops(&self) -> usize {
        self.ends.gap.map_or(self.cities, |gap| gap as usize)
    }

    /// Whether an objective forbids all arcs but a few.
    pub(crate) fn is_sparse(&self) -> bool {
        self.criteria.iter().any(|criterion| criterion.metric.sparse().is_some())
    }

    /// Shows `visit` each city that a tour may go to from `city`, and perhaps some that it may not.
    #[inline]
    pub(crate) fn each_way_on(&self, city: u32, visit: impl FnMut(u32)) {
        let table = self.criteria.iter().find_map(|criterion| criterion.metric.sparse());
        match table.filter(|_| Some(city) != self.ends.gap) {
            Some(table) => table.heads(city).iter().copied().chain(self.ends.gap).for_each(visit),
            None => (0..city).chain(city + 1..self.cities as u32).for_each(visit),
        }
    }

    /// The name of `city`, or else its number.
    pub(crate) fn name(&self, city: u32) -> String {
        self.places.names.get(city as usize).cloned().unwrap_or_else(|| (city + 1).to_string())
    }

    /// The number of cities.
    pub fn cities(&self) -> usize {
        self.cities
    }

    /// Whether every distance is the same in both directions.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The distance between two cities under each objective; infinite if the arc is forbidden.
    #[inline]
    pub fn distances(&self, from: u32, to: u32) -> impl Iterator<Item = f64> + '_ {
        self.criteria.iter().map(move |criterion| {
            match criterion.scale.split(criterion.metric.distance(from, to)) {
                (_, 1..) => f64::INFINITY,
                (length, _) => length,
            }
        })
    }

    /// Under each objective, the length of `tour`, and its forbidden arcs and misplaced ends.
    pub(crate) fn measures<'a>(&'a self, tour: &'a [u32]) -> impl Iterator<Item = (f64, i64)> + 'a {
        self.criteria.iter().map(|LengthObjective { metric, scale, .. }| {
            let (length, faults) =
                scale.split(edges(tour).map(|(a, b)| metric.distance(a, b)).sum());
            (length, faults + self.ends.fixed())
        })
    }

    /// The length of `tour` under each objective.
    pub(crate) fn lengths<'a>(&'a self, tour: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
        self.measures(tour).map(|(length, _)| length)
    }

    /// The cities in the order of travel. A closed tour begins at its `start`, or at the first city.
    pub(crate) fn route(&self, tour: &[u32]) -> Vec<u32> {
        let Ends { gap, start, end } = self.ends;
        let first = gap.or(start).unwrap_or(0);
        let (before, after) =
            tour.split_at(tour.iter().position(|&city| city == first).unwrap_or(0));
        let mut route = [&after[usize::from(gap.is_some())..], before].concat();
        let is_backwards = route.last().copied() == start || route.first().copied() == end;
        if gap.is_some() && self.symmetric && is_backwards {
            route.reverse();
        }
        route
    }

    /// The arcs that are travelled along `route`, in order.
    pub(crate) fn legs<'a>(&self, route: &'a [u32]) -> impl Iterator<Item = (u32, u32)> + 'a {
        let way_back = route.first().filter(|_| self.ends.gap.is_none());
        route.iter().copied().zip(route.iter().skip(1).chain(way_back).copied())
    }
}

/// The edges of the closed `tour`, starting with the one that closes it.
pub(crate) fn edges(tour: &[u32]) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
    tour.last().into_iter().chain(tour).copied().zip(tour.iter().copied())
}
