//! The registered parts that `auto` composes, with the keys that it sets. Each serialises as a
//! recipe writes it, and a key that is `None` is left at its default.

use heurikit_framework::{BoundProblem, memory};
use serde::Serialize;

/// The most non-dominated solutions that files and reports can still hold.
const LARGEST_FRONT: usize = 5000;
/// The share of the memory that they may fill.
const FRONT_SHARE: f64 = 0.05;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum AlgorithmSpec {
    Annealing {
        thermostat: ThermostatSpec,
        chains: usize,
        neighbourhood: NeighbourhoodSpec,
    },
    /// Annealing so cold that it makes no move for the worse.
    #[serde(rename = "annealing")]
    Quench {
        start_temperature: f64,
        end_temperature: f64,
        chains: usize,
        neighbourhood: NeighbourhoodSpec,
    },
    /// Annealing that starts afresh after every so many `moves`.
    #[serde(rename = "annealing")]
    Restarts {
        moves: u64,
        restart: bool,
        thermostat: ThermostatSpec,
        neighbourhood: NeighbourhoodSpec,
    },
    IteratedLocalSearch,
    Alns {
        destroy: Vec<DestroySpec>,
        initialise: Option<OperatorSpec>,
    },
    LagrangianAnnealing {
        replicas: bool,
    },
    ConstraintWeighting,
    Islands {
        of: Vec<Self>,
        copies: usize,
        every: u64,
    },
    Genetic(EvolutionSpec),
    Moead(EvolutionSpec),
    Nsga2(EvolutionSpec),
    Nsga3(EvolutionSpec),
    WeightedSums {
        batch: usize,
        improve: OperatorSpec,
    },
    ParetoLocalSearch {
        neighbourhoods: [NeighbourhoodSpec; 1],
        crossover: Name,
        perturbation: OperatorSpec,
    },
    Bayesian {
        batch: usize,
    },
    CmaEs {
        step: f64,
        screening: bool,
        screened: Option<u64>,
        batch: usize,
    },
    #[serde(rename = "cma_es")]
    Ipop {
        population: usize,
        restarts: Name,
        growth: f64,
        batch: usize,
    },
    CoordinateProbe {
        patience: u64,
    },
    De {
        population: Option<usize>,
        batch: usize,
    },
    Sqp {
        restarts: Option<u64>,
        hopping: Option<f64>,
    },
    Flips {
        patience: Option<u64>,
        batch: usize,
    },
    Linkage,
    Eda,
    Ccmo {
        population: usize,
        replacement: Option<Name>,
        archive: ArchiveSpec,
    },
    NearStart {
        algorithm: Box<Self>,
    },
    Portfolio {
        of: Vec<Self>,
        shares: Vec<f64>,
    },
    Phases {
        archive: Option<ArchiveSpec>,
        phases: Vec<PhaseSpec>,
    },
    NoRepeats {
        algorithm: Box<Self>,
    },
}

impl AlgorithmSpec {
    pub(super) fn phases(phases: impl Into<Vec<PhaseSpec>>) -> Self {
        Self::Phases { archive: None, phases: phases.into() }
    }

    /// As a phase that takes at most this share of the budget.
    pub(super) fn for_share(self, share: f64) -> PhaseSpec {
        PhaseSpec { share: Some(share), algorithm: self }
    }

    /// As the last phase.
    pub(super) fn for_the_rest(self) -> PhaseSpec {
        PhaseSpec { share: None, algorithm: self }
    }
}

#[derive(Serialize)]
pub(super) struct PhaseSpec {
    share: Option<f64>,
    algorithm: AlgorithmSpec,
}

#[derive(Serialize)]
pub(super) struct EvolutionSpec {
    pub(super) population: usize,
    pub(super) offspring: Option<usize>,
    pub(super) replacement: Option<Name>,
    pub(super) mutation: OperatorSpec,
    pub(super) crossover: Option<OperatorSpec>,
    pub(super) archive: Option<ArchiveSpec>,
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum DestroySpec {
    All,
    Random { size: usize },
    Related { size: usize },
    String,
}

#[derive(Serialize)]
pub(super) struct ThermostatSpec {
    pub(super) melt: Option<f64>,
    pub(super) start: Option<f64>,
    pub(super) end: Option<f64>,
    pub(super) moves: u64,
}

impl ThermostatSpec {
    /// The usual shares, for a cooling that needs so many `moves`.
    pub(super) fn needing(moves: u64) -> Self {
        Self { melt: None, start: None, end: None, moves }
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum NeighbourhoodSpec {
    Standard,
    Mutation { samples: u64, batch: Option<usize>, operator: Box<OperatorSpec> },
}

/// An operator or a crossover.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum OperatorSpec {
    Adaptive {
        exploration: f64,
        of: Vec<Self>,
    },
    Annealing {
        moves: u64,
        share: f64,
        thermostat: ThermostatSpec,
        neighbourhood: NeighbourhoodSpec,
    },
    Choice {
        weights: Vec<f64>,
        of: Vec<Self>,
    },
    DestroyAndRepair {
        destroy: DestroySpec,
    },
    Differential {
        base: Name,
    },
    ExchangeValues {
        inverted: Vec<usize>,
    },
    Join {
        run: usize,
        exchanges: f64,
        second_hand: f64,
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
    ScreenedShift {
        candidates: usize,
    },
    ScreenedSwap {
        candidates: usize,
        rest: Option<f64>,
    },
    SwapItems {
        tolerance: f64,
        exploration: f64,
        second_hand: f64,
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
    AddOrDrop,
    CopyValue,
    Current,
    ExchangeValues,
    Insertion,
    Inversion,
    Ipop,
    IteratedLocalSearch,
    Join,
    NearInsertion,
    NearSwap,
    Niching,
    None,
    Nudge,
    OrMove,
    Pairwise,
    Reassign,
    ReplaceItem,
    Standard,
    Swap,
    SwapItems,
    SwapPlaces,
    Transfer,
}

#[derive(Clone, Copy, Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(super) enum ArchiveSpec {
    Unbounded,
    Capped { capacity: usize },
}

impl ArchiveSpec {
    /// The best solution, or as much of the front as can be held.
    pub(super) fn of(problem: &BoundProblem) -> Self {
        let objectives = problem.objectives().len();
        if objectives == 1 {
            return Self::Unbounded;
        }
        let each = problem.solution_bytes() / FRONT_SHARE;
        let fitting = (memory::up_to(LARGEST_FRONT as f64 * each) / each).round() as usize;
        // Halving gives the same capacity while the memory in use comes and goes.
        let capacity = LARGEST_FRONT / LARGEST_FRONT.div_ceil(fitting.max(1)).next_power_of_two();
        Self::Capped { capacity: capacity.max(4 * objectives) }
    }
}
