//! Exact hypervolume: dimension sweeps in two and three objectives (Beume et al., 2009), and above
//! them divide and conquer around a pivot (Quick Hypervolume II; Jaszkiewicz, 2018).
//!
//! Points are first turned into their distances from the reference point, so that each is the far
//! corner of a box at the origin, and larger is better.

use std::collections::BTreeMap;

/// The volume that `points`, row-major and minimised, dominate and `reference` bounds.
///
/// # Panics
///
/// If `reference` is empty.
pub fn hypervolume(points: &[f64], reference: &[f64]) -> f64 {
    watched_hypervolume(points, reference, &mut |_| {})
}

/// As [`hypervolume`]. Above three objectives, `watch` is told now and then of the volume so far.
pub fn watched_hypervolume(points: &[f64], reference: &[f64], watch: &mut dyn FnMut(f64)) -> f64 {
    let inside = |point: &&[f64]| point.iter().zip(reference).all(|(value, bound)| value < bound);
    let mut corners = Vec::with_capacity(points.len());
    for point in points.chunks_exact(reference.len()).filter(inside) {
        corners.extend(point.iter().zip(reference).map(|(value, bound)| bound - value));
    }
    volume(corners, reference.len(), watch)
}

/// Up to this many points, shifting a sorted list beats a search tree.
const LIST_POINTS: usize = 4096;

/// The volume of the union of the boxes from the origin to `corners`.
fn volume(mut corners: Vec<f64>, dimensions: usize, watch: &mut dyn FnMut(f64)) -> f64 {
    match dimensions {
        _ if corners.is_empty() => 0.0,
        1 => corners.into_iter().fold(0.0, f64::max),
        2 => area(corners.as_chunks_mut().0),
        3 => {
            let corners: &mut [[f64; 3]] = corners.as_chunks_mut().0;
            corners.sort_unstable_by_key(|corner| !corner[2].to_bits());
            if corners.len() <= LIST_POINTS {
                sweep_with_list(corners)
            } else {
                sweep_with_tree(corners)
            }
        }
        // Each arm is compiled with its loops unrolled.
        4 => divide(corners, 4, watch),
        5 => divide(corners, 5, watch),
        6 => divide(corners, 6, watch),
        7 => divide(corners, 7, watch),
        8 => divide(corners, 8, watch),
        _ => divide(corners, dimensions, watch),
    }
}

// Corners are positive, so their bits sort as they do.
fn area(corners: &mut [[f64; 2]]) -> f64 {
    corners.sort_unstable_by_key(|corner| !corner[0].to_bits());
    let (mut area, mut height) = (0.0, 0.0);
    for &[x, y] in corners.iter() {
        if y > height {
            area += x * (y - height);
            height = y;
        }
    }
    area
}

/// Sweeps from the top down. `steps` outlines the cross-section, rising in x and falling in y; the
/// area that a corner adds to it stays for the whole of that corner's height.
fn sweep_with_list(corners: &[[f64; 3]]) -> f64 {
    let mut steps = vec![[0.0, f64::INFINITY], [f64::INFINITY, 0.0]];
    let mut volume = 0.0;
    for &[x, y, z] in corners {
        let end = steps.partition_point(|step| step[0] < x);
        let (mut start, mut right, mut floor, mut added) = (end, x, steps[end][1], 0.0);
        if floor >= y {
            continue;
        }
        loop {
            let [left, top] = steps[start - 1];
            added += (right - left) * (y - floor);
            if top >= y {
                break;
            }
            (start, right, floor) = (start - 1, left, top);
        }
        if start == end {
            steps.insert(start, [x, y]);
        } else {
            steps[start] = [x, y];
            steps.drain(start + 1..end);
        }
        volume += added * z;
    }
    volume
}

/// The same sweep, with the steps in a search tree.
fn sweep_with_tree(corners: &[[f64; 3]]) -> f64 {
    let mut steps = BTreeMap::new();
    let mut volume = 0.0;
    for &[x, y, z] in corners {
        let mut floor = steps.range(x.to_bits()..).next().map_or(0.0, |(_, &top)| top);
        if floor >= y {
            continue;
        }
        let (mut right, mut added) = (x, 0.0);
        loop {
            let before = steps.range(..x.to_bits()).next_back();
            let (left, top) = before.map_or((0, f64::INFINITY), |(&left, &top)| (left, top));
            added += (right - f64::from_bits(left)) * (y - floor);
            if top >= y {
                break;
            }
            steps.remove(&left);
            (right, floor) = (f64::from_bits(left), top);
        }
        steps.insert(x.to_bits(), y);
        volume += added * z;
    }
    volume
}

/// Counts the largest box, and cuts what sticks out of it into a disjoint part for each axis. A part
/// is moved back to the origin and waits on `stack`, where it is the same task with fewer boxes.
#[inline(always)]
fn divide(mut stack: Vec<f64>, dimensions: usize, watch: &mut dyn FnMut(f64)) -> f64 {
    let size = |corner: &[f64]| corner.iter().product::<f64>();
    let (mut starts, mut part) = (vec![0], Vec::new());
    let (mut pivot, mut axes) = (vec![0.0; dimensions], vec![(0, 0); dimensions]);
    let (mut total, mut cuts) = (CompensatedSum::default(), 0_u16);
    while let Some(start) = starts.pop() {
        if stack.len() - start <= 2 * dimensions {
            let (first, second) = stack[start..].split_at(dimensions);
            let overlap: f64 = first.iter().zip(second).map(|(a, b)| a.min(*b)).product();
            total.add(size(first) + if second.is_empty() { 0.0 } else { size(second) - overlap });
            stack.truncate(start);
            continue;
        }
        cuts = cuts.wrapping_add(1);
        if cuts == 0 {
            watch(total.sum);
        }
        part.clear();
        part.extend_from_slice(&stack[start..]);
        stack.truncate(start);

        let sized = part.chunks_exact(dimensions).map(|corner| (size(corner), corner));
        let largest = sized.fold((0.0, &part[..dimensions]), |a, b| if b.0 > a.0 { b } else { a });
        total.add(largest.0);
        pivot.copy_from_slice(largest.1);

        // Later parts are cut on more sides, and so shed boxes sooner: the fullest goes last.
        for (axis, entry) in axes.iter_mut().enumerate() {
            let beyond = part.chunks_exact(dimensions).filter(|corner| corner[axis] > pivot[axis]);
            *entry = (beyond.count(), axis);
        }
        axes.sort_unstable();
        for &(_, axis) in axes.iter().filter(|(count, _)| *count > 0) {
            starts.push(stack.len());
            for corner in part.chunks_exact_mut(dimensions) {
                if corner[axis] > pivot[axis] {
                    corner[axis] -= pivot[axis];
                    stack.extend_from_slice(corner);
                    corner[axis] = pivot[axis];
                }
            }
        }
    }
    total.sum
}

/// Kahan's summation: millions of tiny parts are added to a large first one.
#[derive(Default)]
struct CompensatedSum {
    sum: f64,
    excess: f64,
}

impl CompensatedSum {
    fn add(&mut self, value: f64) {
        let corrected = value - self.excess;
        let sum = self.sum + corrected;
        *self = Self { sum, excess: (sum - self.sum) - corrected };
    }
}
