//! A k-d tree that finds the nearest point under any measure which can also bound a box, so that
//! the distance indicators need not compare every pair of two large sets.

use super::points::Points;

const LEAF_POINTS: usize = 16;

/// The points in a balanced tree, with the children of node `n` at `2n + 1` and `2n + 2`.
pub(super) struct KdTree<'a> {
    points: &'a Points,
    order: Vec<usize>,
    /// The lower corner, then the upper corner, of each node's box.
    boxes: Vec<f64>,
}

impl<'a> KdTree<'a> {
    pub(super) fn new(points: &'a Points) -> Self {
        let nodes = 2 * points.len().div_ceil(LEAF_POINTS).next_power_of_two();
        let boxes = vec![0.0; nodes * 2 * points.dimensions()];
        let mut tree = Self { points, order: Vec::new(), boxes };
        let mut order: Vec<usize> = (0..points.len()).collect();
        tree.build(0, &mut order);
        Self { order, ..tree }
    }

    fn build(&mut self, node: usize, members: &mut [usize]) {
        let (points, dimensions) = (self.points, self.points.dimensions());
        let corners = &mut self.boxes[node * 2 * dimensions..][..2 * dimensions];
        let (lower, upper) = corners.split_at_mut(dimensions);
        for axis in 0..dimensions {
            let values = members.iter().map(|&member| points.row(member)[axis]);
            lower[axis] = values.clone().fold(f64::INFINITY, f64::min);
            upper[axis] = values.fold(f64::NEG_INFINITY, f64::max);
        }
        if members.len() > LEAF_POINTS {
            let extent = |axis: &usize| upper[*axis] - lower[*axis];
            let axis = (0..dimensions).max_by(|a, b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
            let middle = members.len() / 2;
            members.select_nth_unstable_by(middle, |&a, &b| {
                points.row(a)[axis].total_cmp(&points.row(b)[axis])
            });
            let (left, right) = members.split_at_mut(middle);
            self.build(2 * node + 1, left);
            self.build(2 * node + 2, right);
        }
    }

    /// The least `measure` of a point other than the one at index `except`.
    ///
    /// `measure` takes the two corners of a box and gives the least value of any point in it.
    pub(super) fn least(
        &self,
        except: Option<usize>,
        measure: impl Fn(&[f64], &[f64]) -> f64,
    ) -> f64 {
        self.search(0, &self.order, except, &measure, f64::INFINITY)
    }

    fn search(
        &self,
        node: usize,
        members: &[usize],
        except: Option<usize>,
        measure: &impl Fn(&[f64], &[f64]) -> f64,
        mut best: f64,
    ) -> f64 {
        if members.len() <= LEAF_POINTS {
            let others = members.iter().filter(|&&member| Some(member) != except);
            let points = others.map(|&member| self.points.row(member));
            return points.map(|point| measure(point, point)).fold(best, f64::min);
        }
        let dimensions = self.points.dimensions();
        let (left, right) = members.split_at(members.len() / 2);
        let mut children = [(2 * node + 1, left), (2 * node + 2, right)].map(|(child, members)| {
            let corners = &self.boxes[child * 2 * dimensions..][..2 * dimensions];
            (measure(&corners[..dimensions], &corners[dimensions..]), child, members)
        });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (bound, child, members) in children {
            if bound < best {
                best = self.search(child, members, except, measure, best);
            }
        }
        best
    }
}
