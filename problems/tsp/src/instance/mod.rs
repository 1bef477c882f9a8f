//! An instance: the same cities under one metric per objective.

pub(crate) mod costs;
pub(crate) mod metric;
pub(crate) mod nearest;
mod vantage;

use crate::instance::metric::Metric;
use crate::instance::nearest::NearestCache;

/// The most cities of an instance.
pub(crate) const MOST_CITIES: usize = 10_000_000;

/// One objective's view of the cities.
pub(crate) struct Criterion {
    pub(crate) name: String,
    pub(crate) metric: Metric,
    /// Where to draw each city, if the file says.
    pub(crate) display: Option<Vec<[f64; 2]>>,
}

/// A TSP instance, for operators of your own: `problem.typed::<Tsp>()`. Its solutions are
/// permutations of the cities, numbered from 0.
pub struct Tsp {
    pub(crate) criteria: Vec<Criterion>,
    pub(crate) cities: usize,
    /// Whether every objective has the same distance in both directions.
    pub(crate) symmetric: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) nearest: NearestCache,
}

impl Tsp {
    /// The criteria, at least one, have the same number of cities.
    pub(crate) fn new(mut criteria: Vec<Criterion>) -> Self {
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
        Self { criteria, cities, symmetric, notes: Vec::new(), nearest: NearestCache::default() }
    }

    /// The number of cities.
    pub fn cities(&self) -> usize {
        self.cities
    }

    /// Whether every distance is the same in both directions.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// The distance between two cities under each objective.
    #[inline]
    pub fn distances(&self, from: u32, to: u32) -> impl Iterator<Item = f64> + '_ {
        self.criteria.iter().map(move |criterion| criterion.metric.distance(from, to) as f64)
    }

    /// The length of `tour` under each objective.
    pub(crate) fn lengths<'a>(&'a self, tour: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
        self.criteria.iter().map(|criterion| {
            edges(tour).map(|(a, b)| criterion.metric.distance(a, b)).sum::<i64>() as f64
        })
    }
}

/// The edges of the closed `tour`, starting with the one that closes it.
pub(crate) fn edges(tour: &[u32]) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
    tour.last().into_iter().chain(tour).copied().zip(tour.iter().copied())
}

/// The tour as people number cities, from 1, and starting at city 1.
pub(crate) fn city_numbers(tour: &[u32]) -> impl Iterator<Item = u32> + '_ {
    let (before, after) = tour.split_at(tour.iter().position(|&city| city == 0).unwrap_or(0));
    after.iter().chain(before).map(|city| city + 1)
}
