//! An estimate of the hypervolume, for many objectives: the coverage algorithm of Karp and Luby
//! (1983) for a union of boxes. It samples within the boxes, so unlike sampling in a box around them
//! it stays precise when they fill almost none of it.

use crate::base::Rng;

/// An estimate of [`hypervolume`](super::hypervolume::hypervolume) from so many `samples`, and its
/// standard error. Takes time in proportion to the samples and the points.
///
/// # Panics
///
/// If `reference` is empty.
pub fn estimate_hypervolume(
    points: &[f64],
    reference: &[f64],
    samples: usize,
    rng: &mut Rng,
) -> (f64, f64) {
    let inside = |point: &&[f64]| point.iter().zip(reference).all(|(value, bound)| value < bound);
    let boxes: Vec<&[f64]> = points.chunks_exact(reference.len()).filter(inside).collect();
    let (mut total, mut ends) = (0.0, Vec::with_capacity(boxes.len()));
    for point in &boxes {
        total += point.iter().zip(reference).map(|(value, bound)| bound - value).product::<f64>();
        ends.push(total);
    }
    if boxes.is_empty() {
        return (0.0, 0.0);
    }
    // By objective, so that the test of a sample against all boxes runs without a branch.
    let columns: Vec<Vec<f64>> =
        (0..reference.len()).map(|axis| boxes.iter().map(|point| point[axis]).collect()).collect();
    let (samples, mut holds) = (samples.max(2), vec![0_u64; boxes.len()]);
    let (mut sum, mut squares) = (0.0, 0.0);
    for _ in 0..samples {
        let drawn = rng.unit() * total;
        let chosen = ends.partition_point(|&end| end <= drawn).min(boxes.len() - 1);
        holds.fill(1);
        for (column, bound) in columns.iter().zip(reference) {
            let sample = column[chosen] + rng.unit() * (bound - column[chosen]);
            holds
                .iter_mut()
                .zip(column)
                .for_each(|(holds, &low)| *holds &= u64::from(low <= sample));
        }
        let share = 1.0 / holds.iter().sum::<u64>().max(1) as f64;
        (sum, squares) = (sum + share, squares + share * share);
    }
    let count = samples as f64;
    let variance = (squares - sum * sum / count).max(0.0) / (count - 1.0);
    (total * sum / count, total * (variance / count).sqrt())
}
