//! A problem's variables as the unit cube.
//!
//! A variable with one value has no side. A log-scale side is even in the logarithm, and a discrete
//! one is cut into equal cells. The sides that have an order come first, and the choices last.
//!
//! A side of a conditional variable is inactive at some points, and its place there means nothing.
//! Populations may keep it for later. What compares or models points [settles](Cube::settle) them first.

use heurikit_framework::elementary::{exp, ln};
use heurikit_framework::{Axis, Condition, Rng};

/// A discrete variable with more values than this is searched as a real one, and rounded.
const MOST_CELLS: f64 = 1e12;
/// The most places that it lists to count the points of a conditional space.
const MOST_LISTED: usize = 2_000_000;

pub(crate) struct Cube {
    sides: Vec<Side>,
    ordered: usize,
    /// The least value of every variable, with a side or not.
    corner: Vec<f64>,
}

pub(crate) struct Side {
    variable: usize,
    range: (f64, f64),
    is_log: bool,
    /// How many values it has, if it is discrete.
    pub(crate) cells: Option<f64>,
    /// The sides that it depends on, directly or not, each with the cells that make it active.
    needs: Vec<(usize, Vec<usize>)>,
}

impl Side {
    pub(crate) fn is_conditional(&self) -> bool {
        !self.needs.is_empty()
    }

    /// The cell that `place` lies in, from 0.
    pub(crate) fn cell(&self, place: f64) -> f64 {
        self.cells.map_or(0.0, |cells| (place * cells).floor().clamp(0.0, cells - 1.0))
    }

    /// The nearest place that stands for a value: on a discrete side, the middle of a cell.
    #[inline]
    pub(crate) fn snap(&self, place: f64) -> f64 {
        self.cells.map_or(place.clamp(0.0, 1.0), |cells| (self.cell(place) + 0.5) / cells)
    }

    #[inline]
    fn number(&self, place: f64) -> f64 {
        let (lower, upper) = self.range;
        match self.cells {
            Some(_) => lower + self.cell(place),
            None if place <= 0.0 => lower,
            None if place >= 1.0 => upper,
            None if self.is_log => exp(ln(lower) + place * (ln(upper) - ln(lower))),
            None => lower + place * (upper - lower),
        }
    }

    fn place(&self, number: f64) -> f64 {
        let (lower, upper) = self.range;
        match self.cells {
            Some(cells) => (number - lower + 0.5) / cells,
            None if self.is_log => (ln(number) - ln(lower)) / (ln(upper) - ln(lower)),
            None => (number - lower) / (upper - lower),
        }
    }
}

impl Cube {
    pub(crate) fn new(axes: &[Axis]) -> Self {
        let side = |(variable, axis): (usize, &Axis)| {
            let (range, is_log) = (axis.range(), matches!(axis, Axis::Log { .. }));
            let cells = Some(range.1 - range.0 + 1.0);
            let cells = cells.filter(|&cells| axis.is_discrete() && cells <= MOST_CELLS);
            let has_width = if is_log { ln(range.0) < ln(range.1) } else { range.0 < range.1 };
            has_width.then_some(Side { variable, range, is_log, cells, needs: Vec::new() })
        };
        // Two options are in order whichever way they stand.
        let is_ordered =
            |side: &Side| !matches!(axes[side.variable], Axis::Choice { options: 3.. });
        let (mut sides, choices): (Vec<_>, Vec<_>) =
            axes.iter().enumerate().filter_map(side).partition(is_ordered);
        let ordered = sides.len();
        sides.extend(choices);
        Self { sides, ordered, corner: axes.iter().map(|axis| axis.range().0).collect() }
    }

    /// Makes sides inactive where their `conditions` do not hold.
    pub(crate) fn under(mut self, conditions: &[Condition]) -> Self {
        let mut side_of = vec![None; self.corner.len()];
        self.sides.iter().enumerate().for_each(|(at, side)| side_of[side.variable] = Some(at));
        for Condition { axes, choice, options, .. } in conditions {
            // A choice with no side has only the option that is needed.
            let Some(choice) = side_of[*choice] else { continue };
            for &side in side_of[axes.clone()].iter().flatten() {
                self.sides[side].needs.push((choice, options.clone()));
            }
        }
        self
    }

    /// Whether some side is inactive at some points.
    pub(crate) fn is_conditional(&self) -> bool {
        self.sides.iter().any(Side::is_conditional)
    }

    /// Whether the solution at `point` has the variable of the side numbered `side`.
    pub(crate) fn is_active(&self, side: usize, point: &[f64]) -> bool {
        let holds = |(choice, cells): &(usize, Vec<usize>)| {
            cells.contains(&(self.sides[*choice].cell(point[*choice]) as usize))
        };
        self.sides[side].needs.iter().all(holds)
    }

    /// Puts the inactive sides at their middles, so that snapped points of one solution are equal.
    pub(crate) fn settle(&self, point: &mut [f64]) {
        for (at, side) in self.sides.iter().enumerate() {
            if !self.is_active(at, point) {
                point[at] = side.snap(0.5);
            }
        }
    }

    pub(crate) fn sides(&self) -> &[Side] {
        &self.sides
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.sides.len()
    }

    /// How many of the sides have an order.
    pub(crate) fn ordered(&self) -> usize {
        self.ordered
    }

    /// How many settled points there are, if every side is discrete. It may overcount a great many.
    pub(crate) fn size(&self) -> Option<f64> {
        let all: f64 = self.sides.iter().map(|side| side.cells).product::<Option<_>>()?;
        let cells = |side: usize| self.sides[side].cells.unwrap_or(1.0);
        let mut choices = Vec::from_iter(self.sides.iter().flat_map(|it| &it.needs).map(|it| it.0));
        // A choice has more needs than any that it depends on, and so comes after those.
        choices.sort_unstable_by_key(|&choice| (self.sides[choice].needs.len(), choice));
        choices.dedup();
        // A point for each way to set the choices that others depend on.
        let mut branches = vec![vec![0.5; self.sides.len()]];
        for &choice in &choices {
            for branch in 0..branches.len() {
                let options =
                    if self.is_active(choice, &branches[branch]) { cells(choice) } else { 1.0 };
                branches[branch][choice] = 0.5 / cells(choice);
                for option in 1..options as usize {
                    if branches.len() * self.sides.len() > MOST_LISTED {
                        return Some(all);
                    }
                    let mut other = branches[branch].clone();
                    other[choice] = (option as f64 + 0.5) / options;
                    branches.push(other);
                }
            }
        }
        let free = Vec::from_iter((0..self.sides.len()).filter(|side| !choices.contains(side)));
        let points = |branch: &Vec<f64>| -> f64 {
            free.iter().filter(|&&side| self.is_active(side, branch)).map(|&it| cells(it)).product()
        };
        Some(branches.iter().map(points).sum())
    }

    pub(crate) fn snap(&self, point: &mut [f64]) {
        point.iter_mut().zip(&self.sides).for_each(|(place, side)| *place = side.snap(*place));
    }

    /// Whether a side has a log scale, on which whole numbers are searched as reals and rounded.
    pub(crate) fn has_logarithms(&self) -> bool {
        self.sides.iter().any(|side| side.is_log)
    }

    /// Moves `point` along each log scale to where its solution, which has these `numbers`, has been
    /// rounded to.
    pub(crate) fn follow_rounding(&self, point: &mut [f64], numbers: &[f64]) {
        for (side, place) in self.sides.iter().zip(point).filter(|(side, _)| side.is_log) {
            let number = numbers[side.variable];
            if number.fract() == 0.0 && (number / side.number(*place) - 1.0).abs() > 1e-12 {
                *place = side.snap(side.place(number));
            }
        }
    }

    /// `count` points, of which one lies in each of `count` slices of every side.
    pub(crate) fn latin_sample(&self, count: usize, rng: &mut Rng) -> Vec<Vec<f64>> {
        let mut points = vec![Vec::with_capacity(self.sides.len()); count];
        let mut slices: Vec<usize> = (0..count).collect();
        for side in &self.sides {
            rng.shuffle(&mut slices);
            for (point, &slice) in points.iter_mut().zip(&slices) {
                point.push(side.snap((slice as f64 + rng.unit()) / count as f64));
            }
        }
        points
    }

    /// Sets `numbers` to the variables' values at `point`.
    pub(crate) fn numbers(&self, point: &[f64], numbers: &mut Vec<f64>) {
        numbers.clone_from(&self.corner);
        for (side, &place) in self.sides.iter().zip(point) {
            numbers[side.variable] = side.number(place);
        }
    }

    /// Whether those of the `numbers` that are active lie within their sides, but for rounding.
    pub(crate) fn contains(&self, numbers: &[f64]) -> bool {
        let is_within = |side: &Side| (side.place(numbers[side.variable]) - 0.5).abs() < 0.5 + 1e-9;
        let mut outside =
            (0..self.sides.len()).filter(|&at| !is_within(&self.sides[at])).peekable();
        outside.peek().is_none() || {
            let point = self.point(numbers);
            outside.all(|at| !self.is_active(at, &point))
        }
    }

    /// The settled point of a solution with these `numbers`.
    pub(crate) fn point(&self, numbers: &[f64]) -> Vec<f64> {
        let place = |side: &Side| side.snap(side.place(numbers[side.variable]));
        let mut point = Vec::from_iter(self.sides.iter().map(place));
        self.settle(&mut point);
        point
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_come_back_from_their_points() {
        let cube = Cube::new(&[
            Axis::Choice { options: 3 },
            Axis::Real { lower: 2.0, upper: 2.0 },
            Axis::Log { lower: 1e-6, upper: 1.0 },
            Axis::Integer { lower: -3, upper: 4 },
        ]);
        assert_eq!((cube.dimensions(), cube.ordered(), cube.size()), (3, 2, None));
        let mut numbers = Vec::new();
        cube.numbers(&[0.5, 1.0, 0.4], &mut numbers);
        assert_eq!([numbers[0], numbers[1], numbers[3]], [1.0, 2.0, 4.0]);
        assert!((numbers[2] - 1e-3).abs() < 1e-15);
        let point = cube.point(&numbers);
        assert!((point[0] - 0.5).abs() < 1e-15 && point[1..] == [7.5 / 8.0, 0.5]);
    }
}
