//! The indicators that measure one set of points against another, or against itself.

use heurikit_framework::elementary::square;
use heurikit_framework::{Error, Result};

use super::nearest::KdTree;
use super::points::{Points, finite};

/// Values that differ by less than this share are one value, written with other rounding.
const SAME_VALUE: f64 = 1e-12;

/// Inverted generational distance: the mean Euclidean distance from a point of `reference` to the
/// nearest of `points` (Coello Coello and Reyes Sierra, 2004). Lower is better.
pub fn igd(points: &Points, reference: &Points) -> Result<f64> {
    let term = |lower, upper, target| square(outside(lower, upper, target));
    mean(nearest(points, reference, term, 0.0, |a, b| a + b)?.iter().map(|square| square.sqrt()))
}

/// IGD+: as [`igd`], counting only the objectives in which a point is worse than the reference
/// point (Ishibuchi et al., 2015). Lower is better.
pub fn igd_plus(points: &Points, reference: &Points) -> Result<f64> {
    let term = |lower: f64, _, target: f64| square((lower - target).max(0.0));
    mean(nearest(points, reference, term, 0.0, |a, b| a + b)?.iter().map(|square| square.sqrt()))
}

/// The least amount by which `points` must improve, in every objective, to weakly dominate all of
/// `reference` (Zitzler et al., 2003). Lower is better.
pub fn epsilon_additive(points: &Points, reference: &Points) -> Result<f64> {
    finite(shortfalls(points, reference)?.into_iter().fold(f64::NEG_INFINITY, f64::max))
}

/// The least factor by which `points` must improve, in every objective, to weakly dominate all of
/// `reference` (Zitzler et al., 2003). Lower is better.
///
/// Each objective must be positive throughout both sets, or negative throughout, as a negated
/// maximised objective is.
pub fn epsilon_mult(points: &Points, reference: &Points) -> Result<f64> {
    let term =
        |lower: f64, _, target: f64| if target > 0.0 { lower / target } else { target / lower };
    let factors = nearest(points, reference, term, f64::NEG_INFINITY, f64::max)?;
    for (axis, first) in points.row(0).iter().enumerate() {
        if points.rows().chain(reference.rows()).any(|row| row[axis] * first.signum() <= 0.0) {
            return Err(Error::input(format!(
                "the multiplicative epsilon is undefined: objective {} is 0 or changes sign",
                axis + 1
            )));
        }
    }
    finite(factors.into_iter().fold(f64::NEG_INFINITY, f64::max))
}

/// The share of `other` that some point of `points` dominates or equals: the C metric of Zitzler
/// and Thiele (1999). It is not symmetric, so report it both ways.
pub fn coverage(points: &Points, other: &Points) -> Result<f64> {
    if points.is_empty() && !other.is_empty() {
        return points.check_dimensions("the reference front", other.dimensions()).map(|()| 0.0);
    }
    mean(shortfalls(points, other)?.iter().map(|&shortfall| f64::from(shortfall <= 0.0)))
}

/// The share of the distinct points of `reference` that are among `points`, to 12 digits.
pub fn share_found(points: &Points, reference: &Points) -> Result<f64> {
    if points.is_empty() {
        return coverage(points, reference);
    }
    let term =
        |lower, upper, target: f64| outside(lower, upper, target) - SAME_VALUE * target.abs();
    let misses = nearest(points, &reference.distinct(), term, 0.0, f64::max)?;
    mean(misses.iter().map(|&miss| f64::from(miss <= 0.0)))
}

/// The sample standard deviation of the Manhattan distances from each point to its nearest
/// neighbour (Schott, 1995). It is 0 for evenly spread points, and needs at least two.
pub fn spacing(points: &Points) -> Result<f64> {
    if points.len() < 2 {
        return Err(Error::input("spacing needs at least two points"));
    }
    let tree = KdTree::new(points);
    let to_neighbour = |(index, point): (usize, &[f64])| {
        tree.least(Some(index), |lower, upper| {
            (0..point.len()).map(|axis| outside(lower[axis], upper[axis], point[axis])).sum()
        })
    };
    let distances: Vec<f64> = points.rows().enumerate().map(to_neighbour).collect();
    let centre = mean(distances.iter().copied())?;
    let squares: f64 = distances.iter().map(|distance| square(distance - centre)).sum();
    finite((squares / (distances.len() - 1) as f64).sqrt())
}

/// How far `value` falls short of `best_known`, as a share of it: 0.02 is 2% worse, and a negative
/// gap is a new record. Both have their natural sign.
///
/// No share of 0 exists, so against a best-known value of 0 the gap is the plain difference.
pub fn gap(value: f64, best_known: f64, maximise: bool) -> f64 {
    let shortfall = if maximise { best_known - value } else { value - best_known };
    if best_known == 0.0 { shortfall } else { shortfall / best_known.abs() }
}

/// For each point of `reference`, the least amount by which some point must improve to cover it.
fn shortfalls(points: &Points, reference: &Points) -> Result<Vec<f64>> {
    nearest(points, reference, |lower, _, target| lower - target, f64::NEG_INFINITY, f64::max)
}

/// For each point of `reference`, the least distance to one of `points`. A distance is `start`
/// joined with a `term` for each objective, which sees a range of values and the reference's value.
fn nearest(
    points: &Points,
    reference: &Points,
    term: impl Fn(f64, f64, f64) -> f64,
    start: f64,
    join: impl Fn(f64, f64) -> f64,
) -> Result<Vec<f64>> {
    points.check_dimensions("the reference front", reference.dimensions())?;
    if points.is_empty() || reference.is_empty() {
        return Err(Error::input("the indicator needs a point and a reference point"));
    }
    let tree = KdTree::new(points);
    let least = |target: &[f64]| {
        tree.least(None, |lower, upper| {
            let ranges = lower.iter().zip(upper).zip(target);
            ranges.map(|((&lower, &upper), &target)| term(lower, upper, target)).fold(start, &join)
        })
    };
    Ok(reference.rows().map(least).collect())
}

/// How far `target` lies outside a range.
fn outside(lower: f64, upper: f64, target: f64) -> f64 {
    (lower - target).max(target - upper).max(0.0)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> Result<f64> {
    let count = values.len() as f64;
    finite(values.sum::<f64>() / count)
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;

    use super::*;

    fn points(rows: &[[f64; 2]]) -> Points {
        Points::from_rows(rows).unwrap()
    }

    #[test]
    fn small_cases_have_their_values_by_hand() {
        let found = points(&[[1.0, 4.0], [2.0, 2.0], [8.0, 1.0]]);
        let reference = points(&[[1.0, 4.0], [1.0, 4.0], [3.0, 3.0], [4.0, 1.0]]);
        assert_eq!(coverage(&found, &reference).unwrap(), 0.75);
        assert_eq!(share_found(&found, &reference).unwrap(), 1.0 / 3.0);
        assert_eq!(igd_plus(&found, &reference).unwrap(), 0.25);
        assert_eq!(epsilon_mult(&found, &reference).unwrap(), 2.0);
        // The neighbours are 3, 3 and 7 away.
        assert!((spacing(&found).unwrap() - (16.0f64 / 3.0).sqrt()).abs() < 1e-12);
        let maximised = [found, reference].map(|set| set.negated(&[true, true]));
        assert_eq!(epsilon_mult(&maximised[0], &maximised[1]).unwrap(), 1.5);
        assert_eq!([gap(102.0, 100.0, false), gap(-102.0, -100.0, true)], [0.02; 2]);
        assert_eq!(gap(3.0, 0.0, false), 3.0);
    }

    #[test]
    fn undefined_cases_are_errors() {
        let (one, none) = (points(&[[1.0, 0.0]]), Points::new(2, vec![]).unwrap());
        assert!(epsilon_mult(&one, &one).unwrap_err().message().contains("objective 2"));
        assert!(igd(&none, &one).is_err() && igd(&one, &none).is_err() && spacing(&one).is_err());
        assert!(igd(&one, &Points::new(1, vec![1.0]).unwrap()).is_err());
        assert_eq!(share_found(&none, &one).unwrap(), 0.0);
    }

    #[test]
    fn the_tree_agrees_with_comparing_every_pair() {
        let rng = &mut Rng::new(1);
        for (dimensions, count) in [(1, 33), (2, 257), (3, 500), (6, 129)] {
            let [found, reference] = [count, 60].map(|count| {
                let values = (0..count * dimensions).map(|_| 1.0 + rng.below(400) as f64);
                Points::new(dimensions, values.collect()).unwrap()
            });
            let least = |term: fn(f64, f64) -> f64, join: fn(f64, f64) -> f64| -> Vec<f64> {
                let to = |target: &[f64]| {
                    let terms = |point: &[f64]| {
                        point.iter().zip(target).map(|(&a, &r)| term(a, r)).reduce(join).unwrap()
                    };
                    found.rows().map(terms).reduce(f64::min).unwrap()
                };
                reference.rows().map(to).collect()
            };
            let mean_root = |all: Vec<f64>| all.iter().map(|x| x.sqrt()).sum::<f64>() / 60.0;
            let most = |all: Vec<f64>| all.into_iter().reduce(f64::max).unwrap();
            let expected = [
                mean_root(least(|a, r| square(a - r), |a, b| a + b)),
                mean_root(least(|a, r| square((a - r).max(0.0)), |a, b| a + b)),
                most(least(|a, r| a - r, f64::max)),
                most(least(|a, r| a / r, f64::max)),
            ];
            let indicators = [igd, igd_plus, epsilon_additive, epsilon_mult];
            assert_eq!(indicators.map(|f| f(&found, &reference).unwrap()), expected);
        }
    }
}
