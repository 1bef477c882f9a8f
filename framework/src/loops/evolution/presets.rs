//! The presets: one loop, with different defaults in its slots.

use std::sync::Arc;

use heurikit_macros::plugin;

use super::generation::Evolution;
use super::steady_state::SteadyState;
use super::{Preference, kind};
use crate::base::Result;
use crate::plugin::{Slot, Spec, bind_some, parse_value_at};
use crate::runtime::{BoundAlgorithm, BoundProblem};

/// A preset names the default of its `fitness` slot, or has keys of its own that make the fitness. Its
/// `variation`, a crossover and a mutation, is the usual one if left out.
macro_rules! preset {
    (
        $(#[$doc:meta])* $preset:ident $name:literal {
            largest: $largest:literal,
            fitness: $($slots:tt)*
        }
    ) => {
        preset! {
            $(#[$doc])* $preset $name {
                largest: $largest,
                variation: ["{ type = \"standard\", probability = 0.9 }", "\"standard\""],
                fitness: $($slots)*
            }
        }
    };
    (
        $(#[$doc:meta])* $preset:ident $name:literal {
            largest: $largest:literal,
            variation: $variation:tt,
            fitness: $fitness:literal,
            $($slots:tt)*
        }
    ) => {
        preset! {
            $(#[$doc])* $preset $name {
                largest: $largest,
                variation: $variation,
                keys: {
                    /// Rates the population.
                    #[param(default = $fitness)]
                    pub fitness: Slot<kind::Fitness>,
                },
                fitness: |spec| spec.fitness,
                $($slots)*
            }
        }
    };
    (
        $(#[$doc:meta])* $preset:ident $name:literal {
            largest: $largest:literal,
            variation: [$crossover:literal, $mutation:literal],
            keys: { $($keys:tt)* },
            fitness: |$spec:ident| $fitness:expr,
            selection: $selection:literal,
            replacement: $replacement:literal,
            mate_with_archive: $mate_with_archive:literal,
            archive: $archive:literal,
        }
    ) => {
        $(#[$doc])*
        #[plugin(kind::Algorithm, $name)]
        pub struct $preset {
            /// The size of the population.
            #[param(default = 100, min = 1, max = $largest, tune = [10, 400], log)]
            pub population: usize,
            /// The children of each generation. If left out, as many as the replacement has room for;
            /// in an asynchronous search one, where the replacement allows.
            #[param(min = 1, max = $largest)]
            pub offspring: Option<usize>,
            /// Fresh solutions that join the offspring of each generation.
            #[param(default = 0, min = 0, max = $largest)]
            pub immigrants: usize,
            /// Turns a random solution into a member of the first population, or an immigrant.
            pub initialise: Option<Slot<kind::Operator>>,
            $($keys)*
            /// Picks the parents.
            #[param(default = $selection)]
            pub selection: Slot<kind::Selection>,
            /// Whether the archive's members can be parents too.
            #[param(default = $mate_with_archive)]
            pub mate_with_archive: bool,
            /// Mixes each pair of parents.
            #[param(toml = $crossover, tune)]
            pub crossover: Slot<kind::Crossover>,
            /// Changes each child.
            #[param(toml = $mutation, tune)]
            pub mutation: Slot<kind::Operator>,
            /// Improves each child after its mutation.
            pub local_search: Option<Slot<kind::Operator>>,
            /// Picks the next population.
            #[param(default = $replacement)]
            pub replacement: Slot<kind::Replacement>,
            /// Keeps the result.
            #[param(default = $archive)]
            pub archive: Slot<kind::Archive>,
        }

        impl Spec<kind::Algorithm> for $preset {
            fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
                let ($spec, replacement) = (self, self.replacement.bind(problem)?);
                let steady = replacement.has_steady_state().then_some(1);
                let evolution = Arc::new(Evolution {
                    population: self.population,
                    offspring: self.offspring.unwrap_or(replacement.offspring(self.population)),
                    immigrants: self.immigrants,
                    mate_with_archive: self.mate_with_archive,
                    initialise: bind_some(&self.initialise, problem)?,
                    fitness: $fitness.bind(problem)?,
                    selection: self.selection.bind(problem)?,
                    crossover: self.crossover.bind(problem)?,
                    mutation: self.mutation.bind(problem)?,
                    local_search: bind_some(&self.local_search, problem)?,
                    replacement,
                    archive: self.archive.clone(),
                });
                let gathered = self.offspring.or(steady).unwrap_or(evolution.offspring);
                let form = SteadyState { evolution: Arc::clone(&evolution), gathered };
                Ok(BoundAlgorithm::new(evolution).or_asynchronous(form))
            }
        }
    };
}

preset! {
    /// The Strength Pareto Evolutionary Algorithm (Zitzler and Thiele, 1999): strength fitness, and
    /// an external set that mates with the population and is pruned by clustering.
    Spea "spea" {
        largest: 10_000,
        fitness: "strength",
        selection: "tournament",
        replacement: "generational",
        mate_with_archive: true,
        archive: "clustering",
    }
}

preset! {
    /// SPEA2 (Zitzler, Laumanns and Thiele, 2001): fitness from the strengths of dominators and
    /// from density, and survival by truncation. The population is the paper's archive.
    Spea2 "spea2" {
        largest: 10_000,
        fitness: "strength_density",
        selection: "tournament",
        replacement: "truncation",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): non-dominated sorting, with ties broken
    /// by crowding distance.
    Nsga2 "nsga2" {
        largest: 1_000_000,
        fitness: "rank_crowding",
        selection: "tournament",
        replacement: "fittest",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// NSGA-III (Deb and Jain, 2014), for three objectives or more: non-dominated sorting, with ties
    /// broken by evenly spread reference directions.
    Nsga3 "nsga3" {
        largest: 10_000,
        fitness: "violation",
        selection: "tournament",
        replacement: "niching",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// MOEA/D (Zhang and Li, 2007): each member optimises one direction of the objectives, and
    /// mates and competes with its neighbours. All children of a generation are bred at once.
    Moead "moead" {
        largest: 10_000,
        fitness: "violation",
        selection: "neighbours",
        replacement: "decomposition",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// SMS-EMOA (Beume, Naujoks and Emmerich, 2007): one child at a time, and the member that adds
    /// the least hypervolume leaves. It spreads a small front best, for two to four objectives.
    SmsEmoa "sms_emoa" {
        largest: 10_000,
        fitness: "violation",
        selection: "tournament",
        replacement: "contribution",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// IBEA (Zitzler and Künzli, 2004), adaptive and by default with the epsilon indicator: the member
    /// that the others come nearest to dominating leaves, one at a time.
    ///
    /// Unlike the paper's, it takes constraints: less violation comes first.
    Ibea "ibea" {
        largest: 10_000,
        variation: ["\"standard\"", "\"standard\""],
        fitness: "indicator",
        selection: "tournament",
        replacement: "one_by_one",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// RVEA (Cheng, Jin, Olhofer and Sendhoff, 2016), for three objectives or more: each reference
    /// vector keeps the member that is nearest the ideal point, and more and more the one along it.
    ///
    /// Unlike the paper's, its population stays full: second-best members take the places of vectors
    /// that have none. Less violation comes first across all vectors, and not every child is mutated.
    Rvea "rvea" {
        largest: 10_000,
        variation: ["\"standard\"", "{ type = \"standard\", probability = 0.7 }"],
        fitness: "violation",
        selection: "tournament",
        replacement: "angle_penalty",
        mate_with_archive: false,
        archive: "population",
    }
}

preset! {
    /// R-NSGA-II (Deb and Sundar, 2006): NSGA-II that gathers on the parts of the front that are
    /// nearest to some reference points.
    ///
    /// Unlike the paper's, it scales the objectives to the front and has no weights for them, and of a
    /// group within `epsilon` it keeps the best placed member and not a random one.
    RNsga2 "r_nsga2" {
        largest: 10_000,
        variation: ["{ type = \"standard\", probability = 0.9 }", "\"standard\""],
        keys: {
            /// The reference points, each with a value for every objective.
            #[param(non_empty)]
            pub points: Vec<Vec<f64>>,
            /// How far apart members should stay, as a share of the front's extent (ε). The larger,
            /// the more of the front around each point is covered.
            #[param(default = 0.001, min = 0, max = 1, tune = [0.0002, 0.05], log)]
            pub epsilon: f64,
        },
        fitness: |spec| Preference { points: spec.points.clone(), epsilon: spec.epsilon },
        selection: "tournament",
        replacement: "fittest",
        mate_with_archive: false,
        archive: "population",
    }
}

impl RNsga2 {
    /// Gathers near these reference `points`.
    pub fn new(points: Vec<Vec<f64>>) -> Result<Self> {
        parse_value_at::<Self>("", "{ points = [[]] }")?.points(points)
    }
}

preset! {
    /// A generational genetic algorithm with elitism, for one objective or a weighted sum.
    Genetic "genetic" {
        largest: 1_000_000,
        fitness: "weighted_sum",
        selection: "tournament",
        replacement: "elitist",
        mate_with_archive: false,
        archive: "unbounded",
    }
}
