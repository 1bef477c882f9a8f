//! What the descents on a problem share.

use heurikit_framework::Constraint;

use super::subproblem::MOST_DENSE;

/// The steps that are remembered where each adds a variable to the quadratic programs.
const SPARSE_MEMORY: usize = 10;

pub(super) struct Rules {
    pub(super) memory: usize,
    /// The widest margin that each gap has room for.
    pub(super) rooms: Vec<f64>,
}

impl Rules {
    pub(super) fn new(memory: Option<usize>, variables: usize, constraints: &[Constraint]) -> Self {
        let usual = match constraints {
            [_, ..] if variables > MOST_DENSE => SPARSE_MEMORY,
            _ => (3 * variables).min(200_000 / variables.max(1)).clamp(10, 100),
        };
        let rooms = constraints.iter().flat_map(|constraint| match constraint.equal {
            true => vec![constraint.tolerance / 2.0; 2],
            false => vec![f64::MAX],
        });
        Self { memory: memory.unwrap_or(usual), rooms: rooms.chain([0.0]).collect() }
    }

    /// About how many vectors a descent holds, beside a batch of differences.
    pub(super) fn vectors(&self) -> usize {
        4 * (self.memory + self.rooms.len())
    }
}
