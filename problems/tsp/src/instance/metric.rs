//! The distances of one objective, with TSPLIB's rounding (Reinelt, 1991) or without.
//!
//! All are whole numbers, so that a tour's length does not depend on the order of adding.
//! Unrounded distances are counted in a tiny power of ten: see [`FixedPoint`](super::scale::Scale).

use heurikit_framework::elementary::{acos, asin, cos, sin_cos};

use super::ends::Ends;
use super::sparse::SparseTable;

/// Up to this many cities, a table of all distances fits the cache and beats working them out.
pub(super) const LARGEST_TABLE: usize = 400;
/// The same for `GEO`, which takes four trigonometric functions a distance.
const LARGEST_GEO_TABLE: usize = 1_500;

/// The Earth's mean radius, in km.
const EARTH_RADIUS: f64 = 6371.0;

/// TSPLIB's ways to get a distance from coordinates, and ours for the globe. The 2-D forms have a third coordinate of 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Euclidean,
    Ceiling,
    Manhattan,
    Maximum,
    Geographic,
    PseudoEuclidean,
    Crystallography1,
    Crystallography2,
    /// Between points made by [`on_globe`].
    GreatCircle,
}

pub(crate) type Coordinates = [f64; 3];

pub(crate) enum Metric {
    /// Row by row, with zeros on the diagonal.
    Table {
        cities: usize,
        distances: Vec<i32>,
    },
    Points {
        formula: Formula,
        points: Vec<Coordinates>,
    },
    /// As `Table`, for unrounded distances.
    WideTable {
        cities: usize,
        distances: Vec<i64>,
    },
    Unrounded {
        formula: Formula,
        points: Vec<Coordinates>,
        per_unit: f64,
    },
    Sparse(Box<SparseTable>),
    Open(Box<PathMetric>),
}

/// The point of the unit sphere at a longitude and a latitude in degrees.
pub(crate) fn on_globe([longitude, latitude]: [f64; 2]) -> Coordinates {
    let ((east, front), (up, out)) =
        (sin_cos(longitude.to_radians()), sin_cos(latitude.to_radians()));
    [out * front, out * east, up]
}

impl Metric {
    pub(crate) fn from_points(formula: Formula, points: Vec<Coordinates>) -> Self {
        let cities = points.len();
        let computed = Self::Points { formula, points };
        if cities > if formula == Formula::Geographic { LARGEST_GEO_TABLE } else { LARGEST_TABLE } {
            return computed;
        }
        let entry = |pair: usize| {
            i32::try_from(computed.distance((pair / cities) as u32, (pair % cities) as u32)).ok()
        };
        (0..cities * cities)
            .map(entry)
            .collect::<Option<_>>()
            .map_or(computed, |distances| Self::Table { cities, distances })
    }

    pub(crate) fn unrounded(formula: Formula, points: Vec<Coordinates>, per_unit: f64) -> Self {
        let cities = points.len();
        let computed = Self::Unrounded { formula, points, per_unit };
        if cities > LARGEST_TABLE {
            return computed;
        }
        let entry = |pair: usize| computed.distance((pair / cities) as u32, (pair % cities) as u32);
        Self::WideTable { cities, distances: (0..cities * cities).map(entry).collect() }
    }

    /// Whether distances are worked out, and so obey the triangle inequality between real cities.
    pub(crate) fn is_computed(&self) -> bool {
        match self {
            Self::Open(opened) => opened.closed.is_computed(),
            other => matches!(other, Self::Points { .. } | Self::Unrounded { .. }),
        }
    }

    /// The arcs between real cities, if few are allowed.
    pub(crate) fn sparse(&self) -> Option<&SparseTable> {
        match self {
            Self::Open(opened) => opened.closed.sparse(),
            Self::Sparse(table) => Some(table),
            _ => None,
        }
    }

    pub(crate) fn cities(&self) -> usize {
        match self {
            Self::Table { cities, .. } | Self::WideTable { cities, .. } => *cities,
            Self::Points { points, .. } | Self::Unrounded { points, .. } => points.len(),
            Self::Sparse(table) => table.cities(),
            Self::Open(opened) => opened.closed.cities() + 1,
        }
    }

    #[inline(always)]
    pub(crate) fn distance(&self, from: u32, to: u32) -> i64 {
        match self {
            Self::Table { cities, distances } => {
                distances[from as usize * cities + to as usize].into()
            }
            Self::Points { formula: Formula::Euclidean, points } => {
                nearest(euclidean(&points[from as usize], &points[to as usize]))
            }
            _ => self.other_distance(from, to),
        }
    }

    /// Out of line, so that the searches' loops stay small.
    #[inline(never)]
    fn other_distance(&self, from: u32, to: u32) -> i64 {
        let (a, b) = (from as usize, to as usize);
        match self {
            _ if from == to => 0,
            Self::Table { cities, distances } => distances[a * cities + b].into(),
            Self::WideTable { cities, distances } => distances[a * cities + b],
            Self::Points { formula, points } => formula.distance(&points[a], &points[b]),
            Self::Unrounded { formula, points, per_unit } => {
                nearest(per_unit * formula.exact(&points[a], &points[b]))
            }
            Self::Sparse(table) => table.distance(from, to),
            Self::Open(opened) => opened.distance(from, to),
        }
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        let mut cities = 0..self.cities() as u32;
        let is_alike = |a, b| self.distance(a, b) == self.distance(b, a);
        match self {
            Self::Sparse(table) => cities.all(|a| table.heads(a).iter().all(|&b| is_alike(a, b))),
            _ => self.is_computed() || cities.all(|a| (0..a).all(|b| is_alike(a, b))),
        }
    }
}

/// TSPLIB's `nint`: a half rounds up, not to even.
#[inline(always)]
fn nearest(distance: f64) -> i64 {
    (distance + 0.5) as i64
}

#[inline(always)]
fn euclidean(a: &Coordinates, b: &Coordinates) -> f64 {
    let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    (x * x + y * y + z * z).sqrt()
}

impl Formula {
    fn distance(self, a: &Coordinates, b: &Coordinates) -> i64 {
        let exact = self.exact(a, b);
        match self {
            Self::Ceiling | Self::PseudoEuclidean => exact.ceil() as i64,
            Self::Geographic => (exact + 1.0) as i64,
            _ => nearest(exact),
        }
    }

    /// The distance before any rounding.
    #[inline]
    pub(crate) fn exact(self, a: &Coordinates, b: &Coordinates) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs());
        let turn = || x.min((x - 360.0).abs());
        match self {
            Self::Euclidean | Self::Ceiling => euclidean(a, b),
            Self::Manhattan => x + y + z,
            Self::Maximum => x.max(y).max(z),
            Self::Geographic => geographic(a, b),
            Self::PseudoEuclidean => ((x * x + y * y) / 10.0).sqrt(),
            Self::Crystallography1 => 100.0 * turn().max(y).max(z),
            Self::Crystallography2 => 100.0 * (turn() / 1.25).max(y / 1.5).max(z / 1.15),
            Self::GreatCircle => 2.0 * EARTH_RADIUS * asin((euclidean(a, b) / 2.0).min(1.0)),
        }
    }

    /// No two of `points` are farther apart than this.
    pub(crate) fn reach(self, points: &[Coordinates]) -> f64 {
        2.0 * points.iter().map(|point| self.exact(&points[0], point)).fold(0.0, f64::max)
    }
}

/// Kilometres on TSPLIB's sphere, between points given as degrees.minutes.
fn geographic(a: &Coordinates, b: &Coordinates) -> f64 {
    #[allow(clippy::approx_constant, reason = "the published lengths depend on this very value")]
    const PI: f64 = 3.141592;
    const RADIUS: f64 = 6378.388;
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let (latitudes, longitudes) = ([radians(a[0]), radians(b[0])], [radians(a[1]), radians(b[1])]);
    let across = cos(longitudes[0] - longitudes[1]);
    let (difference, sum) = (cos(latitudes[0] - latitudes[1]), cos(latitudes[0] + latitudes[1]));
    let cosine = 0.5 * ((1.0 + across) * difference - (1.0 - across) * sum);
    RADIUS * acos(cosine.clamp(-1.0, 1.0))
}

/// A metric with the gap. A tour begins with a fault for each fixed end, and the edge from that end
/// to the gap takes it away.
pub(crate) struct PathMetric {
    pub(crate) closed: Metric,
    pub(crate) ends: Ends,
    pub(crate) fault: i64,
    /// Whether a path may be read backwards.
    pub(crate) symmetric: bool,
}

impl PathMetric {
    #[inline]
    fn distance(&self, from: u32, to: u32) -> i64 {
        let Ends { gap, start, end } = self.ends;
        let (from, to) = match (Some(from), Some(to)) {
            arc if arc.0 == gap || arc.1 == gap => arc,
            _ => return self.closed.distance(from, to),
        };
        let is_wanted = |arc| arc == (gap, start) || arc == (end, gap);
        if is_wanted((from, to)) || self.symmetric && is_wanted((to, from)) {
            -self.fault
        } else {
            0
        }
    }
}
