//! The ND-tree of Jaszkiewicz and Lust (2018): non-dominated points in nested boxes, so that a
//! dominance test skips most of them. Lopsided subtrees are rebuilt, as in a scapegoat tree.

use crate::base::Values;
use crate::base::elementary::square;
use crate::model::{Extent, covers};

const LARGEST_LEAF: usize = 16;

/// Mirrors a list of points that grows by `push` and shrinks by `swap_remove`.
#[derive(Default)]
pub(crate) struct NdTree {
    root: Option<Node>,
    /// The list index of each point, by the number that the tree knows it by.
    index_of: Vec<usize>,
    number_at: Vec<usize>,
    free_numbers: Vec<usize>,
}

struct Point {
    number: usize,
    costs: Values,
}

struct Node {
    /// Holds every point below; it may be loose after removals.
    extent: Extent,
    size: usize,
    content: Content,
}

enum Content {
    Leaf(Vec<Point>),
    Branch(Box<[Node; 2]>),
}

impl NdTree {
    /// The tree of a list of points of which none covers another.
    pub(crate) fn of<'a>(list: impl Iterator<Item = &'a [f64]>) -> Self {
        let point = |(number, costs)| Point { number, costs: Values::from_slice(costs) };
        let points: Vec<Point> = list.enumerate().map(point).collect();
        let numbers: Vec<usize> = (0..points.len()).collect();
        let root = (!points.is_empty()).then(|| Node::build(points));
        Self { root, index_of: numbers.clone(), number_at: numbers, free_numbers: Vec::new() }
    }

    pub(crate) fn covers(&self, costs: &[f64]) -> bool {
        self.root.as_ref().is_some_and(|root| root.covers(costs))
    }

    pub(crate) fn yields_to(&self, costs: &[f64]) -> bool {
        self.root.as_ref().is_some_and(|root| root.yields_to(costs))
    }

    /// Adds a point that none covers. Gives the indices for the list to `swap_remove`, in order,
    /// before it pushes the point; that order does not depend on the tree's shape.
    pub(crate) fn insert(&mut self, costs: &[f64]) -> Vec<usize> {
        let mut beaten = Vec::new();
        if let Some(root) = &mut self.root {
            root.remove_covered(costs, &mut beaten);
        }
        self.free_numbers.extend(&beaten);
        beaten.iter_mut().for_each(|number| *number = self.index_of[*number]);
        beaten.sort_unstable_by(|a, b| b.cmp(a));
        for &index in &beaten {
            self.number_at.swap_remove(index);
            if let Some(&moved) = self.number_at.get(index) {
                self.index_of[moved] = index;
            }
        }
        let number = self.free_numbers.pop().unwrap_or_else(|| {
            self.index_of.push(0);
            self.index_of.len() - 1
        });
        self.index_of[number] = self.number_at.len();
        self.number_at.push(number);
        let point = Point { number, costs: Values::from_slice(costs) };
        match self.root.as_mut().filter(|root| root.size > 0) {
            Some(root) => root.insert(point),
            None => self.root = Some(Node::build(vec![point])),
        }
        beaten
    }
}

impl Node {
    fn build(mut points: Vec<Point>) -> Self {
        let mut extent =
            Extent { least: points[0].costs.clone(), greatest: points[0].costs.clone() };
        points.iter().for_each(|point| extent.include(&point.costs));
        let size = points.len();
        if size <= LARGEST_LEAF {
            return Self { extent, size, content: Content::Leaf(points) };
        }
        let widest = (0..extent.least.len())
            .max_by(|&a, &b| extent.range(a).total_cmp(&extent.range(b)))
            .unwrap_or(0);
        points.select_nth_unstable_by(size / 2, |a, b| a.costs[widest].total_cmp(&b.costs[widest]));
        let upper = points.split_off(size / 2);
        points.shrink_to_fit();
        Self {
            extent,
            size,
            content: Content::Branch(Box::new([Self::build(points), Self::build(upper)])),
        }
    }

    fn covers(&self, costs: &[f64]) -> bool {
        covers(&self.extent.least, costs)
            && (covers(&self.extent.greatest, costs)
                || match &self.content {
                    Content::Leaf(points) => points.iter().any(|point| covers(&point.costs, costs)),
                    Content::Branch(children) => children.iter().any(|child| child.covers(costs)),
                })
    }

    fn yields_to(&self, costs: &[f64]) -> bool {
        covers(costs, &self.extent.greatest)
            && match &self.content {
                Content::Leaf(points) => points.iter().any(|point| covers(costs, &point.costs)),
                Content::Branch(children) => children.iter().any(|child| child.yields_to(costs)),
            }
    }

    fn remove_covered(&mut self, costs: &[f64], removed: &mut Vec<usize>) {
        if !covers(costs, &self.extent.greatest) {
            return;
        }
        let before = removed.len();
        match &mut self.content {
            Content::Leaf(points) => {
                removed.extend(
                    points
                        .extract_if(.., |point| covers(costs, &point.costs))
                        .map(|point| point.number),
                );
            }
            Content::Branch(children) => {
                children.iter_mut().for_each(|child| child.remove_covered(costs, removed))
            }
        }
        self.size -= removed.len() - before;
        if let Content::Branch(children) = &mut self.content
            && let Some(empty) = children.iter().position(|child| child.size == 0)
        {
            let other = &mut children[1 - empty];
            let content = std::mem::replace(&mut other.content, Content::Leaf(Vec::new()));
            *self = Self { extent: other.extent.clone(), size: other.size, content };
        }
    }

    fn insert(&mut self, point: Point) {
        self.extent.include(&point.costs);
        self.size += 1;
        let rebuild = match &mut self.content {
            Content::Leaf(points) => {
                points.push(point);
                points.len() > LARGEST_LEAF
            }
            Content::Branch(children) => {
                let nearer = usize::from(
                    children[1].distance(&point.costs) < children[0].distance(&point.costs),
                );
                children[nearer].insert(point);
                self.size > 2 * LARGEST_LEAF && children[nearer].size * 5 > self.size * 4
            }
        };
        if rebuild {
            let mut points = Vec::with_capacity(self.size);
            self.drain_into(&mut points);
            *self = Self::build(points);
        }
    }

    /// The squared distance from the middle of the box.
    fn distance(&self, costs: &[f64]) -> f64 {
        let corners = self.extent.least.iter().zip(&self.extent.greatest);
        corners
            .zip(costs)
            .map(|((least, greatest), cost)| square((least + greatest) / 2.0 - cost))
            .sum()
    }

    fn drain_into(&mut self, all: &mut Vec<Point>) {
        match &mut self.content {
            Content::Leaf(points) => all.append(points),
            Content::Branch(children) => {
                children.iter_mut().for_each(|child| child.drain_into(all))
            }
        }
    }
}
