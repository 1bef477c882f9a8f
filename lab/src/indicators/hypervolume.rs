//! The hypervolume indicator.

use heurikit_framework::{Error, Result, Rng, pareto};

use super::points::{Points, finite};

/// The volume that `points` dominate and `reference` bounds.
///
/// A point that is not better than `reference` in every objective adds nothing. Takes O(N log N)
/// time up to three objectives; above, the worst case grows exponentially with their number.
pub fn hypervolume(points: &Points, reference: &[f64]) -> Result<f64> {
    watched_hypervolume(points, reference, &mut |_| {})
}

/// As [`hypervolume`]. While it takes long, `watch` is told now and then of the volume so far.
pub fn watched_hypervolume(
    points: &Points,
    reference: &[f64],
    watch: &mut dyn FnMut(f64),
) -> Result<f64> {
    check(points, reference)?;
    finite(pareto::watched_hypervolume(points.values(), reference, watch))
}

/// A value that was found by sampling.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate, which has no bias.
    pub value: f64,
    /// Its standard error. Nineteen times in twenty, the true value is within twice this.
    pub error: f64,
}

/// The [`hypervolume`] from so many `samples`, drawn with `seed`. Its time grows only in proportion
/// to the samples, the points and the objectives.
pub fn estimate_hypervolume(
    points: &Points,
    reference: &[f64],
    samples: usize,
    seed: u64,
) -> Result<Estimate> {
    check(points, reference)?;
    let (points, rng) = (points.non_dominated(), &mut Rng::new(seed));
    let (value, error) = pareto::estimate_hypervolume(points.values(), reference, samples, rng);
    Ok(Estimate { value: finite(value)?, error })
}

fn check(points: &Points, reference: &[f64]) -> Result<()> {
    points.check_dimensions("the reference point", reference.len())?;
    if !reference.iter().all(|bound| bound.is_finite()) {
        return Err(Error::input("the reference point is not finite"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;

    use super::*;

    #[test]
    fn negative_repeated_and_outlying_points_are_handled() {
        for rows in [
            vec![[-1.0, -2.0, -3.0]],
            vec![[-1.0, -2.0, -3.0]; 2],
            vec![[-1.0, -2.0, -3.0], [-9.0, -9.0, 0.0], [-9.0, 4.0, -9.0]],
        ] {
            assert_eq!(hypervolume(&Points::from_rows(rows).unwrap(), &[0.0; 3]).unwrap(), 6.0);
        }
        assert_eq!(hypervolume(&Points::new(4, vec![]).unwrap(), &[1.0; 4]).unwrap(), 0.0);
    }

    #[test]
    fn a_wrong_reference_or_an_overflow_is_an_error() {
        let points = Points::from_rows([[-1e300, -1e300]]).unwrap();
        for reference in [&[0.0][..], &[0.0, f64::NAN], &[0.0, 0.0]] {
            assert!(hypervolume(&points, reference).unwrap_err().is_input());
        }
    }

    #[test]
    fn the_volume_is_the_number_of_dominated_cells_of_a_grid() {
        let rng = &mut Rng::new(1);
        for (dimensions, side) in [(1, 9), (2, 30), (3, 12), (4, 7), (5, 5), (6, 4), (7, 3), (9, 2)]
        {
            for count in [1, 2, 3, 5, 10, 20, 40, 80] {
                let values = (0..count * dimensions).map(|_| rng.below(side) as f64).collect();
                let points = Points::new(dimensions, values).unwrap();
                let dominated = |cell: &usize| {
                    let at = |axis| (cell / side.pow(axis) % side) as f64;
                    points.rows().any(|point| point.iter().zip(0..).all(|(&x, axis)| x <= at(axis)))
                };
                let cells = (0..side.pow(dimensions as u32)).filter(dominated).count() as f64;
                let doubled = Points::new(dimensions, points.values().repeat(2)).unwrap();
                for points in [&points, &doubled] {
                    assert_eq!(hypervolume(points, &vec![side as f64; dimensions]).unwrap(), cells);
                }
            }
        }
    }

    #[test]
    fn a_large_simplex_has_its_tetrahedral_number_of_cells() {
        let plane = (0..=100).flat_map(|x| (0..=100 - x).map(move |y| [x, y, 100 - x - y]));
        let mut rows: Vec<_> = plane.map(|point| point.map(f64::from)).collect();
        Rng::new(1).shuffle(&mut rows);
        assert!(rows.len() > 4096);
        let volume = hypervolume(&Points::from_rows(rows).unwrap(), &[101.0; 3]).unwrap();
        assert_eq!(volume, f64::from(101 * 101 * 101 - 100 * 101 * 102 / 6));
    }
}
