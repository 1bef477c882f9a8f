//! The registered parts that `auto` composes, with the keys that it sets. Each serialises as a
//! recipe writes it, and a key that is `None` is left at its default.

use heurikit_framework::{BoundProblem, memory};
use serde::Serialize;

/// The most non-dominated solutions that files and reports can still hold.
const LARGEST_FRONT: f64 = 5000.0;
/// The share of the memory that they may fill.
const FRONT_SHARE: f64 = 0.05;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Algorithm {
    Annealing {
        thermostat: Thermostat,
        chains: usize,
        neighbourhood: Neighbourhood,
    },
    IteratedLocalSearch,
    Genetic(Evolution),
    Moead(Evolution),
    Nsga2(Evolution),
    Nsga3(Evolution),
    WeightedSums {
        batch: usize,
        improve: Operator,
    },
    ParetoLocalSearch {
        neighbourhoods: [Neighbourhood; 1],
        crossover: Name,
        perturbation: Operator,
    },
    Bayesian {
        batch: usize,
    },
    CmaEs {
        step: f64,
        screening: bool,
        batch: usize,
    },
    CoordinateProbe {
        patience: u64,
    },
    De {
        population: Option<usize>,
        batch: usize,
    },
    Phases {
        archive: Option<Archive>,
        phases: Vec<Phase>,
    },
    NoRepeats {
        algorithm: Box<Self>,
    },
}

impl Algorithm {
    pub(super) fn phases(phases: impl Into<Vec<Phase>>) -> Self {
        Self::Phases { archive: None, phases: phases.into() }
    }

    /// As a phase that takes at most this share of the budget.
    pub(super) fn for_share(self, share: f64) -> Phase {
        Phase { share: Some(share), algorithm: self }
    }

    /// As the last phase.
    pub(super) fn for_the_rest(self) -> Phase {
        Phase { share: None, algorithm: self }
    }
}

#[derive(Serialize)]
pub(super) struct Phase {
    share: Option<f64>,
    algorithm: Algorithm,
}

#[derive(Serialize)]
pub(super) struct Evolution {
    pub(super) population: usize,
    pub(super) offspring: Option<usize>,
    pub(super) replacement: Option<Name>,
    pub(super) mutation: Operator,
    pub(super) crossover: Option<Operator>,
    pub(super) archive: Option<Archive>,
}

#[derive(Serialize)]
pub(super) struct Thermostat {
    pub(super) moves: u64,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Neighbourhood {
    Standard,
    Mutation { samples: u64, operator: Box<Operator> },
}

/// An operator or a crossover.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Operator {
    Adaptive {
        exploration: f64,
        of: Vec<Self>,
    },
    Annealing {
        moves: u64,
        share: f64,
        thermostat: Thermostat,
        neighbourhood: Neighbourhood,
    },
    Differential {
        base: Name,
    },
    Novel {
        operator: Box<Self>,
    },
    Nudge {
        finest: f64,
    },
    Part {
        name: String,
        operator: Box<Self>,
    },
    #[serde(untagged)]
    Plain(Name),
    #[serde(untagged)]
    Sequence(Vec<Self>),
}

/// A part at its defaults, or a word that a key takes.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Name {
    Current,
    ExchangeValues,
    Insertion,
    Inversion,
    IteratedLocalSearch,
    Join,
    NearInsertion,
    NearSwap,
    None,
    Nudge,
    OrMove,
    Pairwise,
    Reassign,
    Standard,
    Swap,
    SwapItems,
    SwapPlaces,
    Transfer,
}

#[derive(Clone, Copy, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum Archive {
    Unbounded,
    Capped { capacity: usize },
}

impl Archive {
    /// The best solution, or as much of the front as can be held.
    pub(super) fn of(problem: &BoundProblem) -> Self {
        let objectives = problem.objectives().len();
        if objectives == 1 {
            return Self::Unbounded;
        }
        let each = problem.solution_bytes() / FRONT_SHARE;
        let capacity = (memory::up_to(LARGEST_FRONT * each) / each).round() as usize;
        Self::Capped { capacity: capacity.max(4 * objectives) }
    }
}
