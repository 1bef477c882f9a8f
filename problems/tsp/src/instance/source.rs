//! What a file says about the cities, and how several files become the objectives of one instance.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heurikit_framework::{Error, Result};
use heurikit_text::folded;

use super::metric::{Coordinates, Formula, LARGEST_TABLE, Metric};
use super::scale::FixedPoint;
use super::sparse::SparseTable;
use super::{LengthObjective, Places};

/// Beyond this, the length of a tour could lose its last digits.
pub(crate) const LARGEST_COORDINATE: f64 = 1e11;
/// The most cities of an instance that lists its weights.
pub(crate) const LARGEST_MATRIX: usize = 20_000;
/// The most places of a list of legs. With more, the steps of a length would be too coarse.
pub(crate) const LARGEST_NETWORK: usize = 200_000;
/// A list of legs is kept as a matrix if it has one in so many arcs.
const SPARSEST_MATRIX: usize = 16;

/// The distances of one objective, as they were written.
pub(crate) enum WrittenDistances {
    /// Row by row, with infinity for a forbidden arc.
    Listed(Vec<f64>),
    /// The arcs that are allowed, each once and none from a city to itself.
    Arcs(Vec<([u32; 2], f64)>),
    Points(Formula, Vec<Coordinates>),
    /// In TSPLIB's whole numbers.
    Whole(Metric),
}

pub(crate) struct WrittenObjective {
    pub(crate) name: String,
    pub(crate) distances: WrittenDistances,
    pub(crate) display: Option<Vec<[f64; 2]>>,
}

/// One file.
pub(crate) struct InstanceFile {
    pub(crate) path: PathBuf,
    pub(crate) cities: usize,
    pub(crate) objectives: Vec<WrittenObjective>,
    pub(crate) places: Places,
    pub(crate) notes: Vec<String>,
}

impl WrittenObjective {
    pub(crate) fn criterion(self, cities: usize) -> LengthObjective {
        let (metric, scale) = match self.distances {
            WrittenDistances::Whole(metric) => (metric, FixedPoint::WHOLE),
            WrittenDistances::Points(formula, points) => {
                let scale = FixedPoint::finest(cities, formula.reach(&points), false);
                (Metric::unrounded(formula, points, scale.per_unit), scale)
            }
            WrittenDistances::Listed(weights) => {
                let scale = scale_of(weights.iter().copied(), cities);
                let distances = weights.into_iter().map(|weight| scale.steps(weight)).collect();
                (Metric::WideTable { cities, distances }, scale)
            }
            WrittenDistances::Arcs(arcs) => {
                let forbidden =
                    (arcs.len() < cities * cities.saturating_sub(1)).then_some(f64::INFINITY);
                let scale = scale_of(arcs.iter().map(|arc| arc.1).chain(forbidden), cities);
                let arcs = arcs.into_iter().map(|(ends, weight)| (ends, scale.steps(weight)));
                (network(cities, arcs.collect(), scale.fault()), scale)
            }
        };
        LengthObjective { name: self.name, metric, scale, display: self.display }
    }
}

/// The scale for these `weights`, among which infinity forbids an arc.
fn scale_of(mut weights: impl Iterator<Item = f64> + Clone, cities: usize) -> FixedPoint {
    let allowed = weights.clone().filter(|weight| weight.is_finite());
    let longest = allowed.fold(0.0, |longest, weight| weight.abs().max(longest));
    FixedPoint::finest(cities, longest, weights.any(|weight| weight == f64::INFINITY))
}

/// The metric in which all but these `arcs` have the distance of a `fault`.
fn network(cities: usize, arcs: Vec<([u32; 2], i64)>, fault: i64) -> Metric {
    if cities > LARGEST_TABLE && SPARSEST_MATRIX * arcs.len() < cities * cities {
        return Metric::Sparse(SparseTable::new(cities, arcs, fault).into());
    }
    let mut distances = vec![fault; cities * cities];
    distances.iter_mut().step_by(cities + 1).for_each(|diagonal| *diagonal = 0);
    for ([from, to], distance) in arcs {
        distances[from as usize * cities + to as usize] = distance;
    }
    Metric::WideTable { cities, distances }
}

impl InstanceFile {
    /// Puts the cities in the order of `first`, which has as many, by their names or ids. Without
    /// names on both sides, the order is that of the rows.
    pub(crate) fn align(&mut self, first: &Self) -> Result<()> {
        let (own, wanted) = (&self.places, &first.places);
        if own.names.is_empty() || wanted.names.is_empty() {
            return Ok(());
        }
        let pairs = [
            [&own.names, &wanted.names],
            [&own.ids, &wanted.ids],
            [&own.names, &wanted.ids],
            [&own.ids, &wanted.names],
        ];
        let mut orders = pairs
            .iter()
            .filter(|[_, wanted]| !wanted.is_empty())
            .map(|[own, wanted]| rows_of(own, wanted));
        let order = match orders.clone().find_map(Result::ok) {
            Some(order) => order,
            None if own
                .names
                .iter()
                .map(|it| folded(it))
                .eq(wanted.names.iter().map(|it| folded(it))) =>
            {
                return Ok(());
            }
            None => {
                let name = orders.find_map(Result::err).unwrap_or_default();
                let cause =
                    format!("no one place matches `{name:.60}` of {}", first.path.display());
                return Err(Error::input(cause).in_file(&self.path).suggest(name, &own.names));
            }
        };
        fn arrange<T: Copy>(items: &mut Vec<T>, order: &[usize]) {
            *items = order.iter().map(|&row| items[row]).collect();
        }
        self.places.on_globe.iter_mut().for_each(|places| arrange(places, &order));
        for objective in &mut self.objectives {
            objective.display.iter_mut().for_each(|places| arrange(places, &order));
            match &mut objective.distances {
                WrittenDistances::Points(_, points) => arrange(points, &order),
                WrittenDistances::Listed(weights) => {
                    let cells =
                        order.iter().flat_map(|from| order.iter().map(move |to| (from, to)));
                    *weights = cells.map(|(from, to)| weights[from * order.len() + to]).collect();
                }
                WrittenDistances::Arcs(arcs) => {
                    let mut places = vec![0; order.len()];
                    order.iter().zip(0..).for_each(|(&row, place)| places[row] = place);
                    arcs.iter_mut().for_each(|arc| arc.0 = arc.0.map(|row| places[row as usize]));
                }
                // TSPLIB's cities have no names.
                WrittenDistances::Whole(_) => {}
            }
        }
        Ok(())
    }
}

/// The row among `own` of each key that is `wanted`, or the first key that has none to itself.
fn rows_of<'a>(own: &[String], wanted: &'a [String]) -> Result<Vec<usize>, &'a str> {
    let mut rows: BTreeMap<_, _> = own.iter().map(|key| folded(key)).zip(0..).collect();
    wanted.iter().map(|key| rows.remove(&folded(key)).ok_or(key.as_str())).collect()
}
