//! What the descents on a problem share.

use heurikit_framework::Constraint;

use super::subproblem::MOST_DENSE;

/// The steps that are remembered where each adds a variable to the quadratic programs.
const SPARSE_MEMORY: usize = 10;

pub(super) struct Rules {
    pub(super) memory: usize,
    /// The widest margin that each gap has room for.
    pub(super) rooms: Vec<f64>,
    /// The first of the two gaps of each equality.
    equalities: Vec<usize>,
}

impl Rules {
    pub(super) fn new(memory: Option<usize>, variables: usize, constraints: &[Constraint]) -> Self {
        let usual = match constraints {
            [_, ..] if variables > MOST_DENSE => SPARSE_MEMORY,
            _ => (3 * variables).min(200_000 / variables.max(1)).clamp(10, 100),
        };
        let (mut rooms, mut equalities) = (Vec::new(), Vec::new());
        for constraint in constraints {
            if constraint.equal {
                equalities.push(rooms.len());
                rooms.extend([constraint.tolerance / 2.0; 2]);
            } else {
                rooms.push(f64::MAX);
            }
        }
        rooms.push(0.0);
        Self { memory: memory.unwrap_or(usual), rooms, equalities }
    }

    /// Takes from the `multipliers` of an equality's two sides what they share. The solver pushes on
    /// both, and weights that large would hold every step to the curved surface.
    pub(super) fn cancel_opposed(&self, multipliers: &mut [f64]) {
        for &first in &self.equalities {
            if let Some([above, below]) = multipliers.get_mut(first..first + 2) {
                let shared = above.min(*below);
                (*above, *below) = (*above - shared, *below - shared);
            }
        }
    }

    /// About how many vectors a descent holds, beside a batch of differences.
    pub(super) fn vectors(&self) -> usize {
        4 * (self.memory + self.rooms.len())
    }
}
