//! Empirical attainment surfaces for two objectives (Fonseca and Fleming, 1996): the border of what
//! at least so many runs dominate.

use heurikit_framework::spread;

type Point = (f64, f64);

/// A surface is worked out at this many values of the first objective, at most.
const MOST_STEPS: usize = 500;

/// For each of `levels`, the corners of the region that at least that many `fronts` dominate, from
/// left to right. Both objectives are minimised.
pub(super) fn surfaces<const N: usize>(fronts: &[&[Point]], levels: [usize; N]) -> [Vec<Point>; N] {
    let mut points: Vec<(Point, usize)> = fronts
        .iter()
        .zip(0..)
        .flat_map(|(front, run)| front.iter().map(move |&point| (point, run)))
        .collect();
    points.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
    let columns: Vec<_> = points.chunk_by(|a, b| a.0.0 == b.0.0).collect();
    let mut due = spread(columns.len(), MOST_STEPS).peekable();

    let mut lowest = vec![f64::INFINITY; fronts.len()];
    let mut surfaces = levels.map(|_| Vec::<Point>::new());
    for (index, column) in columns.iter().enumerate() {
        column.iter().for_each(|&((_, y), run)| lowest[run] = lowest[run].min(y));
        if due.next_if_eq(&index).is_none() {
            continue;
        }
        let mut ordered = lowest.clone();
        ordered.sort_unstable_by(f64::total_cmp);
        for (surface, level) in surfaces.iter_mut().zip(levels) {
            if ordered[level - 1] < surface.last().map_or(f64::INFINITY, |corner| corner.1) {
                surface.push((column[0].0.0, ordered[level - 1]));
            }
        }
    }
    surfaces
}

/// The staircase through `corners`, carried on to the worst point `far` at both ends.
pub(super) fn staircase(corners: &[Point], far: Point) -> Vec<Point> {
    let mut level = far.1;
    let mut stairs = Vec::new();
    for &(x, y) in corners {
        stairs.extend([(x, level), (x, y)]);
        level = y;
    }
    stairs.push((far.0, level));
    stairs
}

#[cfg(test)]
mod tests {
    use heurikit_framework::random::Rng;

    use super::*;

    #[test]
    fn a_surface_dominates_what_enough_runs_do() {
        let mut rng = Rng::new(1);
        let reaches = |set: &[Point], x, y| set.iter().any(|point| point.0 <= x && point.1 <= y);
        for _ in 0..100 {
            let mut front =
                |size| (0..size).map(|_| (rng.below(8) as f64, rng.below(8) as f64)).collect();
            let fronts: [Vec<Point>; 4] = [3, 0, 5, 2].map(&mut front);
            let found = surfaces(&fronts.each_ref().map(Vec::as_slice), [1, 2, 3, 4]);
            for (x, y) in (0..64).map(|cell| (f64::from(cell / 8), f64::from(cell % 8))) {
                let runs = fronts.iter().filter(|front| reaches(front, x, y)).count();
                assert_eq!(found.iter().filter(|surface| reaches(surface, x, y)).count(), runs);
            }
        }
    }
}
