//! A plugin-based metaheuristic framework: swappable operators, TOML recipes and repeatable
//! results.
//!
//! This crate is all that a user depends on. It holds the framework's API, the representations and
//! the command line, and links every built-in plugin.
//!
//! A search needs no recipe and no registration, and gives back typed solutions:
//!
//! ```
//! use heurikit::evolution::Genetic;
//! use heurikit::operators::Swap;
//! use heurikit::prelude::*;
//!
//! /// Eight queens, one per row and column; the cost is the pairs on a shared diagonal.
//! struct Queens;
//!
//! impl Problem for Queens {
//!     type Solution = Permutation;
//!
//!     fn objectives(&self) -> Vec<Objective> {
//!         vec![Objective::minimise("attacks")]
//!     }
//!
//!     fn space(&self) -> usize {
//!         8
//!     }
//!
//!     fn evaluate(&self, columns: &Permutation) -> Evaluation {
//!         let pairs = (0..8).flat_map(|a| (0..a).map(move |b| (a, b)));
//!         (pairs.filter(|&(a, b)| columns[a].abs_diff(columns[b]) as usize == a - b).count() as f64).into()
//!     }
//! }
//!
//! let algorithm = Genetic::default().population(50)?.mutation(Swap::default());
//! let outcome = Solver::new(Queens, algorithm)?.stop(Stop::default().evaluations(5_000)?).run()?.completed()?;
//! let (columns, objectives) = &outcome.solutions::<Permutation>()?[0];
//! assert_eq!((columns.len(), objectives[0]), (8, 0.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! To give a plugin a name in recipes, see [`macro@plugin`]; to get the whole command line with
//! your plugins added, call [`main`].
//!
//! # Features
//!
//! All are on by default. A crate that takes only what it needs builds faster.
//!
//! | Feature | Adds |
//! |---|---|
//! | `cli` | [`main`], and `lab` |
//! | `lab` | [`lab`], and the study `convexity` |
//! | `tsp`, `timetabling`, `state-encoding`, `multicast`, `knapsack`, `continuous` | that problem and its operators, and a module with what operators of your own need |
//! | `external` | problems in any language |

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::embedded as __embedded;
#[cfg(feature = "cli")]
pub use cli::main;
pub use heurikit_algorithms as algorithms;
pub use heurikit_framework::prelude::plugin;
#[doc(hidden)]
pub use heurikit_framework::{__composite, __private};
pub use heurikit_framework::{
    Algorithm, Answer, AnySolution, AnyState, Archive, AskTell, Asynchronous, Axis, BoundAlgorithm,
    BoundCrossover, BoundDistance, BoundEnumeration, BoundGraph, BoundNeighbourhood, BoundOperator,
    BoundProblem, BoundStudy, Cache, Capabilities, Chosen, Condition, Constraint,
    ConstructionGraph, Crossover, Declared, Distance, Draft, Elite, Enumeration, Error, Estimate,
    Evaluation, Executor, Feedback, Figure, Findings, Forecast, GridAxis, HistoryRow, Individual,
    Kind, Known, Learner, Neighbourhood, Objective, Operator, OperatorRow, Outcome, OutputFile,
    Part, Problem, Progress, Projection, Recipe, Representation, Result, Rng, Score, Search, Sense,
    Setup, Slot, SolutionType, Solver, Sources, Space, Spec, Step, Stop, StoppedBy, Study, Trial,
    Trials, UnderWay, Worker, archive, colony, conformance, elementary, evolution, islands, kind,
    local, parameters, phases, rebuild,
};
pub use heurikit_operators as operators;
pub use heurikit_operators::{
    BitVector, Bounds, ChoiceVector, GroupSpace, Groups, IntegerVector, Named, Permutation,
    RealVector, ShareSpace, Shares, Subset, SubsetSpace, Variable, Variables,
};
pub use heurikit_parts as parts;
pub use {serde, serde_json};

#[cfg(feature = "continuous")]
pub use heurikit_continuous as continuous;
#[cfg(feature = "knapsack")]
pub use heurikit_knapsack as knapsack;
#[cfg(feature = "multicast")]
pub use heurikit_multicast as multicast;
#[cfg(feature = "state-encoding")]
pub use heurikit_state_encoding as state_encoding;
#[cfg(feature = "timetabling")]
pub use heurikit_timetabling as timetabling;
#[cfg(feature = "tsp")]
pub use heurikit_tsp as tsp;

// A crate that no code names is not linked, and would register nothing.
#[cfg(feature = "external")]
use heurikit_external as _;

/// Quality indicators, and what the trials of a run show.
#[cfg(feature = "lab")]
pub mod lab {
    pub use heurikit_lab::indicators;
    pub use heurikit_lab::trials::{Importance, TrialTable};
}

/// Non-dominated sorting and the hypervolume. A set of points is a row-major slice, in which every
/// objective is minimised and no value is NaN.
pub mod pareto {
    pub use heurikit_framework::pareto::{constrained_ranks, hypervolume, non_dominated, ranks};
}

/// The types of recipe keys that Rust does not have.
pub mod plugin {
    pub use heurikit_framework::plugin::{Directory, Either};
}

/// Reads instances and solutions as people save them, and writes files.
pub mod text {
    pub use heurikit_framework::text::{write_whole, write_whole_with};
    pub use heurikit_text::{Column, CsvWriter, Line, Row, Table, Text, normalised};
    pub use heurikit_text::{Label, LabelColumns, Roster, counted};
}

/// What a plugin needs: `use heurikit::prelude::*`.
pub mod prelude {
    pub use heurikit_framework::prelude::*;
    pub use heurikit_operators::{
        BitVector, Bounds, ChoiceVector, GroupSpace, Groups, IntegerVector, Named, Permutation,
        RealVector, ShareSpace, Shares, Subset, SubsetSpace, Variable, Variables,
    };
}
