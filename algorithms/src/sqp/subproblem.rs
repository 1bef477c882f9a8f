//! The quadratic program of a step: the least of the model, within the bounds and the linearised
//! constraints. Those that are broken may stay so at a high price, so it always has a solution.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

use super::curvature::{Curvature, Factor};
use super::slopes::Slopes;
use crate::numeric::dot;

/// With more variables than this, the matrix is given by the terms of its factor and not in full.
pub(super) const MOST_DENSE: usize = 50;
/// The price of a broken constraint, where the cost's gradient has a length of at most 1.
const PRICE: f64 = 1e4;
/// A step is at most so many times as long as expected.
const FARTHEST: f64 = 1e4;
/// The solver ends inside its region. A step is taken to reach what it misses by this share.
const CONTACT: f64 = 1e-7;

pub(super) struct Subproblem<'a> {
    pub(super) point: &'a [f64],
    /// How far the point is to stay from each end of a side.
    pub(super) inset: f64,
    pub(super) slopes: &'a Slopes,
    pub(super) curvature: &'a Curvature,
}

pub(super) struct Direction {
    pub(super) step: Vec<f64>,
    /// The Lagrange multiplier of each gap; none if no constraint is in the way.
    pub(super) multipliers: Vec<f64>,
    /// Whether the linearised constraints can all hold.
    pub(super) is_consistent: bool,
}

/// The entries of a sparse matrix, as rows, columns and values.
#[derive(Default)]
struct Entries(Vec<usize>, Vec<usize>, Vec<f64>);

impl Entries {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.0.push(row);
            self.1.push(column);
            self.2.push(value);
        }
    }

    fn matrix(self, rows: usize, columns: usize) -> Option<CscMatrix> {
        let is_finite = self.2.iter().all(|value| value.is_finite());
        is_finite.then(|| CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2))
    }
}

impl Subproblem<'_> {
    /// The step that takes no notice of constraints, in the variables that no bound holds back.
    pub(super) fn free_step(&self) -> Vec<f64> {
        let (gradient, inset) = (self.slopes.of_cost(), self.inset);
        let is_open = |place: f64, way: f64| {
            if way < 0.0 { place > inset } else { way == 0.0 || place < 1.0 - inset }
        };
        let places = self.point.iter().zip(gradient);
        let mut free = Vec::from_iter(places.map(|(&place, slope)| is_open(place, -slope)));
        let mut step = self.curvature.newton_step(gradient, &free);
        for _ in 0..3 {
            let held =
                Vec::from_iter((0..step.len()).filter(|&at| !is_open(self.point[at], step[at])));
            if held.is_empty() {
                break;
            }
            held.into_iter().for_each(|at| free[at] = false);
            step = self.curvature.newton_step(gradient, &free);
        }
        step
    }

    /// The step that closes `gaps`, and is expected to be about `length` long.
    pub(super) fn solve(&self, factor: &Factor, gaps: &[f64], length: f64) -> Option<Direction> {
        let (size, rows) = (self.point.len(), self.slopes.of_gaps());
        let norms = Vec::from_iter(rows.iter().map(|row| dot(row, row).sqrt()));
        // Gaps are measured as distances, and one that no step within the cube can reach is left out.
        let reach = |at: usize| rows[at].iter().map(|slope| slope.abs()).sum::<f64>();
        let near =
            Vec::from_iter((0..rows.len()).filter(|&at| norms[at] > 0.0 && gaps[at] > -reach(at)));
        let distance = |at: usize| gaps[at].min(2.0 * reach(at)) / norms[at];
        let length = near.iter().map(|&at| distance(at)).fold(length, f64::max).clamp(1e-9, 1.0);
        let gradient = self.slopes.of_cost();
        let force = dot(gradient, gradient).sqrt().max(self.curvature.scale * length);

        let (mut limits, mut bounds) = (Entries::default(), Vec::new());
        let matrix = model(factor, size, length / force, &mut limits, &mut bounds);
        let equalities = bounds.len();
        let mut prices = Vec::from_iter(gradient.iter().map(|slope| slope / force));
        prices.resize(size + equalities, 0.0);
        // Far bounds are drawn in, since the solver's precision is a share of its largest number.
        let scaled = |room: f64| (room / length).min(FARTHEST);
        for &at in &near {
            let row = rows[at].iter().enumerate();
            row.for_each(|(column, slope)| limits.push(bounds.len(), column, slope / norms[at]));
            if gaps[at] > 0.0 {
                limits.push(bounds.len(), prices.len(), -1.0);
                prices.push(PRICE);
            }
            bounds.push(scaled(-distance(at)));
        }
        for column in 0..prices.len() {
            let rooms: &[(f64, f64)] = match self.point.get(column) {
                Some(place) => &[(-1.0, place - self.inset), (1.0, 1.0 - self.inset - place)],
                None if column >= size + equalities => &[(-1.0, 0.0)],
                None => &[],
            };
            for &(sign, room) in rooms {
                limits.push(bounds.len(), column, sign);
                bounds.push(scaled(room.max(0.0)));
            }
        }

        let cones = [ZeroConeT(equalities), NonnegativeConeT(bounds.len() - equalities)];
        let matrix = matrix.matrix(prices.len(), prices.len())?;
        let limits = limits.matrix(bounds.len(), prices.len())?;
        // The program is scaled already.
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 50,
            equilibrate_enable: false,
            ..DefaultSettings::default()
        };
        let mut solver =
            DefaultSolver::new(&matrix, &prices, &limits, &bounds, &cones, settings).ok()?;
        solver.solve();
        let found = &solver.solution;
        use SolverStatus::{AlmostSolved, InsufficientProgress, MaxIterations, Solved};
        let is_usable =
            matches!(found.status, Solved | AlmostSolved | InsufficientProgress | MaxIterations);
        if !is_usable || !found.x.iter().chain(&found.z).all(|value| value.is_finite()) {
            return None;
        }

        let mut multipliers = vec![0.0; rows.len()];
        for (&at, dual) in near.iter().zip(&found.z[equalities..]) {
            multipliers[at] = (dual * force / norms[at]).min(1e150);
        }
        let step = |(place, scaled): (&f64, &f64)| match place + scaled * length {
            end if end < self.inset + CONTACT * length => self.inset - place,
            end if end > 1.0 - self.inset - CONTACT * length => 1.0 - self.inset - place,
            _ => scaled * length,
        };
        Some(Direction {
            step: self.point.iter().zip(&found.x).map(step).collect(),
            multipliers,
            is_consistent: found.x[size + equalities..].iter().all(|&slack| slack < 1e-4),
        })
    }
}

/// The upper triangle of the model's matrix, times `scale`. For many variables each term of the
/// `factor` has one more, which an equality in `limits` ties to the product of its row and the step.
fn model(
    factor: &Factor,
    size: usize,
    scale: f64,
    limits: &mut Entries,
    bounds: &mut Vec<f64>,
) -> Entries {
    let mut matrix = Entries::default();
    if size <= MOST_DENSE {
        let unit = |at| Vec::from_iter((0..size).map(|other| f64::from(other == at)));
        let columns = Vec::from_iter((0..size).map(|at| factor.times(&unit(at))));
        for (column, own) in columns.iter().enumerate() {
            (0..=column).for_each(|row| matrix.push(row, column, scale * dot(&columns[row], own)));
        }
        return matrix;
    }
    (0..size).for_each(|at| matrix.push(at, at, scale * factor.diagonal * factor.diagonal));
    for (term, [column, row]) in factor.terms.iter().enumerate() {
        for at in 0..size {
            matrix.push(at, size + term, scale * factor.diagonal * column[at]);
            limits.push(term, at, row[at]);
        }
        for (other, [earlier, _]) in factor.terms[..=term].iter().enumerate() {
            matrix.push(size + other, size + term, scale * dot(earlier, column));
        }
        limits.push(term, size + term, -1.0);
        bounds.push(0.0);
    }
    matrix
}
