//! A few points that stand for a front. Each next one is the point that those before are farthest
//! from dominating, so the few have nearly the hypervolume of all.

/// The indices of at most `count` of `points`, with the least and the greatest in each objective.
pub(crate) fn cover(points: &[&[f64]], count: usize) -> Vec<usize> {
    let Some(first) = points.first() else { return Vec::new() };
    let (mut ends, mut columns) = (Vec::new(), Vec::new());
    for axis in 0..first.len() {
        let by_value = |a: &usize, b: &usize| points[*a][axis].total_cmp(&points[*b][axis]);
        let least = (0..points.len()).min_by(by_value).unwrap_or(0);
        let greatest = (0..points.len()).max_by(by_value).unwrap_or(0);
        let (low, width) = (points[least][axis], points[greatest][axis] - points[least][axis]);
        let scaled = |point: &&[f64]| (point[axis] - low) / width.max(f64::MIN_POSITIVE);
        columns.push(Vec::from_iter(points.iter().map(scaled)));
        ends.extend([least, greatest]);
    }
    ends.truncate(count / 2);
    // By how much the nearest chosen point has to improve to dominate each.
    let (mut gaps, mut to_next) = (vec![f64::INFINITY; points.len()], vec![0.0; points.len()]);
    let mut chosen = Vec::new();
    while chosen.len() < count {
        let widest = || (0..points.len()).max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
        let Some(next) = ends.pop().or_else(|| widest().filter(|&it| gaps[it] > 0.0)) else {
            break;
        };
        to_next.fill(0.0);
        for column in &columns {
            let own = column[next];
            to_next.iter_mut().zip(column).for_each(|(gap, value)| *gap = (own - value).max(*gap));
        }
        gaps.iter_mut().zip(&to_next).for_each(|(gap, new)| *gap = gap.min(*new));
        if !chosen.contains(&next) {
            chosen.push(next);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::cover;
    use crate::base::Rng;
    use crate::base::elementary::{powi, square};
    use crate::maths::pareto::hypervolume;

    #[test]
    fn a_tenth_of_an_uneven_front_has_its_ends_and_nearly_its_volume() {
        let rng = &mut Rng::new(1);
        let mut point = || {
            let shares = [0; 4].map(|_| powi(rng.unit(), 4));
            shares.map(|share| square(share / shares.iter().sum::<f64>()))
        };
        let front = Vec::from_iter((0..600).map(|_| point()));
        let rows = Vec::from_iter(front.iter().map(|point| &point[..]));
        let few = Vec::from_iter(cover(&rows, 60).into_iter().map(|index| front[index]));
        let volume = |points: &[[f64; 4]]| hypervolume(points.as_flattened(), &[1.1; 4]);
        assert!(few.len() == 60 && volume(&few) > 0.99 * volume(&front));
        for axis in 0..4 {
            let most = |points: &[[f64; 4]]| points.iter().map(|it| it[axis]).fold(0.0, f64::max);
            assert_eq!(most(&few), most(&front));
        }
    }
}
