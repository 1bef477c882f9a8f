//! An instance: the same cities under one metric per objective.

use crate::metric::Metric;
use crate::nearest::NearestCache;

/// The most cities of an instance.
pub(crate) const MOST_CITIES: usize = 10_000_000;

/// One objective's view of the cities.
pub(crate) struct Layer {
    pub(crate) name: String,
    pub(crate) metric: Metric,
    /// Where to draw each city, if the file says.
    pub(crate) display: Option<Vec<[f64; 2]>>,
}

/// A TSP instance, for operators of your own: `problem.typed::<Tsp>()`. Its solutions are
/// permutations of the cities, numbered from 0.
pub struct Tsp {
    pub(crate) layers: Vec<Layer>,
    pub(crate) cities: usize,
    /// Whether every objective has the same distance in both directions.
    pub(crate) symmetric: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) nearest: NearestCache,
}

impl Tsp {
    /// The layers, at least one, have the same number of cities.
    pub(crate) fn new(mut layers: Vec<Layer>) -> Self {
        // A header of numbers would pass for a point in front.csv.
        layers
            .iter_mut()
            .filter(|layer| layer.name.parse::<f64>().is_ok())
            .for_each(|layer| layer.name.insert_str(0, "length_"));
        for index in 1..layers.len() {
            if layers[..index].iter().any(|earlier| earlier.name == layers[index].name) {
                layers[index].name += &format!("_{}", index + 1);
            }
        }
        let (cities, symmetric) =
            (layers[0].metric.cities(), layers.iter().all(|layer| layer.metric.is_symmetric()));
        Self { layers, cities, symmetric, notes: Vec::new(), nearest: NearestCache::default() }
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
        self.layers.iter().map(move |layer| layer.metric.distance(from, to) as f64)
    }

    /// The length of `tour` under each objective.
    pub(crate) fn lengths<'a>(&'a self, tour: &'a [u32]) -> impl Iterator<Item = f64> + 'a {
        self.layers
            .iter()
            .map(|layer| edges(tour).map(|(a, b)| layer.metric.distance(a, b)).sum::<i64>() as f64)
    }
}

/// The edges of the closed `tour`, starting with the one that closes it.
pub(crate) fn edges(tour: &[u32]) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
    tour.last().into_iter().chain(tour).copied().zip(tour.iter().copied())
}
