//! How alike two points of the cube are: a Matérn 5/2 kernel, with a length scale for each side.
//!
//! A conditional side that has an order is bent into an arc, at whose centre lie the points where it
//! is inactive (Swersky, Duvenaud, Snoek, Hutter and Osborne, 2014). So those are as far from one of
//! its values as from any other. To a choice, being inactive is one more option.

use heurikit_framework::elementary::{exp, sin_cos, square};
use heurikit_framework::simd::vectorised;

use crate::numeric::Cube;

/// How far apart two options of a choice are, where a side with an order has the length 1.
const OPTIONS_APART: f64 = 0.5;
/// The radius of an arc, whose length is 1.
const ARC: f64 = 0.5;

/// The points that a process is fitted to, by coordinates.
#[derive(Clone)]
pub(super) struct Inputs<'a> {
    cube: &'a Cube,
    /// The side of each coordinate, and the points' values.
    columns: Vec<(usize, Vec<f64>)>,
    count: usize,
}

impl<'a> Inputs<'a> {
    pub(super) fn new<'p>(cube: &'a Cube, points: impl IntoIterator<Item = &'p [f64]>) -> Self {
        let widths = (0..cube.dimensions()).map(|side| (side, 1 + usize::from(is_arc(cube, side))));
        let columns = widths.flat_map(|(side, width)| vec![(side, Vec::new()); width]).collect();
        let mut inputs = Self { cube, columns, count: 0 };
        points.into_iter().for_each(|point| inputs.push(point));
        inputs
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    pub(super) fn push(&mut self, point: &[f64]) {
        let coordinates = self.coordinates(point);
        self.columns.iter_mut().zip(coordinates).for_each(|(column, it)| column.1.push(it));
        self.count += 1;
    }

    /// The kernel of `point` with each input. `rates` are one over each side's length scale.
    pub(super) fn likeness(&self, point: &[f64], rates: &[f64]) -> Vec<f64> {
        self.kernels(&self.coordinates(point), self.count, rates)
    }

    /// The kernel of the input numbered `row` with each one before it.
    pub(super) fn row(&self, row: usize, rates: &[f64]) -> Vec<f64> {
        self.kernels(&Vec::from_iter(self.columns.iter().map(|it| it.1[row])), row, rates)
    }

    fn coordinates(&self, point: &[f64]) -> Vec<f64> {
        let mut coordinates = Vec::with_capacity(self.columns.len());
        for (side, &place) in point.iter().enumerate() {
            match (is_arc(self.cube, side), self.cube.is_active(side, point)) {
                (true, true) => {
                    let (sine, cosine) = sin_cos(place / ARC);
                    coordinates.extend([ARC * sine, ARC * cosine]);
                }
                (true, false) => coordinates.extend([0.0; 2]),
                (false, true) => coordinates.push(place),
                (false, false) => coordinates.push(-1.0),
            }
        }
        coordinates
    }

    fn kernels(&self, coordinates: &[f64], count: usize, rates: &[f64]) -> Vec<f64> {
        let (mut along, mut differing) = (vec![0.0; count], vec![0.0; count]);
        vectorised(
            #[inline(always)]
            || {
                for (&own, (side, column)) in coordinates.iter().zip(&self.columns) {
                    let rate = rates[*side];
                    if *side < self.cube.ordered() {
                        for (sum, other) in along.iter_mut().zip(column) {
                            *sum += square((own - other) * rate);
                        }
                    } else {
                        for (sum, &other) in differing.iter_mut().zip(column) {
                            *sum += if own == other { 0.0 } else { square(OPTIONS_APART * rate) };
                        }
                    }
                }
                for (kernel, differing) in along.iter_mut().zip(&differing) {
                    let distance = (5.0 * (*kernel + differing)).sqrt();
                    *kernel = (1.0 + distance + distance * distance / 3.0) * exp(-distance);
                }
            },
        );
        along
    }
}

fn is_arc(cube: &Cube, side: usize) -> bool {
    side < cube.ordered() && cube.sides()[side].is_conditional()
}

/// The squared distance of two settled points, in units of `radius`.
#[inline]
pub(super) fn squared_distance(cube: &Cube, a: &[f64], b: &[f64], radius: f64) -> f64 {
    let (sides, rate) = (|| a.iter().zip(b), radius.recip());
    let along: f64 = sides().take(cube.ordered()).map(|(a, b)| square((a - b) * rate)).sum();
    let differing = sides().skip(cube.ordered()).filter(|(a, b)| a != b);
    along + differing.map(|_| square(OPTIONS_APART * rate)).sum::<f64>()
}
