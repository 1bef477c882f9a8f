//! The distances of one objective, with TSPLIB's rounding (Reinelt, 1991).

/// Up to this many cities, a table of all distances fits the cache and beats working them out.
const LARGEST_TABLE: usize = 400;
/// The same for `GEO`, which takes four trigonometric functions a distance.
const LARGEST_GEO_TABLE: usize = 1_500;

/// TSPLIB's ways to get a distance from coordinates. The 2-D forms have a third coordinate of 0.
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
}

pub(crate) type Point = [f64; 3];

pub(crate) enum Metric {
    /// Row by row, with zeros on the diagonal.
    Table {
        cities: usize,
        distances: Vec<i32>,
    },
    Points {
        formula: Formula,
        points: Vec<Point>,
    },
}

impl Metric {
    pub(crate) fn from_points(formula: Formula, points: Vec<Point>) -> Self {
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

    pub(crate) fn cities(&self) -> usize {
        match self {
            Self::Table { cities, .. } => *cities,
            Self::Points { points, .. } => points.len(),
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
            Self::Points { .. } if from == to => 0,
            Self::Points { formula, points } => {
                formula.distance(&points[from as usize], &points[to as usize])
            }
        }
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        let Self::Table { cities, distances } = self else { return true };
        (0..*cities).all(|a| (0..a).all(|b| distances[a * cities + b] == distances[b * cities + a]))
    }
}

/// TSPLIB's `nint`: a half rounds up, not to even.
#[inline(always)]
fn nearest(distance: f64) -> i64 {
    (distance + 0.5) as i64
}

#[inline(always)]
fn euclidean(a: &Point, b: &Point) -> f64 {
    let [x, y, z] = [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
    (x * x + y * y + z * z).sqrt()
}

impl Formula {
    fn distance(self, a: &Point, b: &Point) -> i64 {
        let [x, y, z] = [0, 1, 2].map(|axis| (a[axis] - b[axis]).abs());
        let turn = || x.min((x - 360.0).abs());
        match self {
            Self::Euclidean => nearest(euclidean(a, b)),
            Self::Ceiling => euclidean(a, b).ceil() as i64,
            Self::Manhattan => nearest(x + y + z),
            Self::Maximum => nearest(x.max(y).max(z)),
            Self::Geographic => geographic(a, b),
            Self::PseudoEuclidean => ((x * x + y * y) / 10.0).sqrt().ceil() as i64,
            Self::Crystallography1 => nearest(100.0 * turn().max(y).max(z)),
            Self::Crystallography2 => nearest(100.0 * (turn() / 1.25).max(y / 1.5).max(z / 1.15)),
        }
    }
}

/// Kilometres on TSPLIB's sphere, between points given as degrees.minutes.
fn geographic(a: &Point, b: &Point) -> i64 {
    #[allow(clippy::approx_constant, reason = "the published lengths depend on this very value")]
    const PI: f64 = 3.141592;
    const RADIUS: f64 = 6378.388;
    let radians = |angle: f64| PI * (angle.trunc() + 5.0 * angle.fract() / 3.0) / 180.0;
    let (latitudes, longitudes) = ([radians(a[0]), radians(b[0])], [radians(a[1]), radians(b[1])]);
    let across = (longitudes[0] - longitudes[1]).cos();
    let (difference, sum) =
        ((latitudes[0] - latitudes[1]).cos(), (latitudes[0] + latitudes[1]).cos());
    let cosine = 0.5 * ((1.0 + across) * difference - (1.0 - across) * sum);
    (RADIUS * cosine.clamp(-1.0, 1.0).acos() + 1.0) as i64
}
