//! The kinds of plugin that the framework defines, for `#[plugin(kind::..., "name")]` and
//! [`Slot`](crate::Slot).

use crate::{
    BoundAlgorithm, BoundCrossover, BoundNeighbourhood, BoundOperator, BoundProblem, BoundStudy,
    Kind, Result, Setup, Spec, colony, evolution,
};

macro_rules! kinds {
    ($($kind:ident $name:literal $summary:literal: $context:ty => $bound:ty $(, $sometimes:expr)?;)*) => {$(
        #[doc = $summary]
        #[derive(Debug)]
        pub enum $kind {}

        impl Kind for $kind {
            const NAME: &'static str = $name;
            const SUMMARY: &'static str = $summary;
            type Context = $context;
            type Bound = $bound;
            $(const SOMETIMES: Option<fn($bound, f64) -> $bound> = Some($sometimes);)?
        }
    )*};
}

kinds! {
    Problem "problem" "What to optimise.": Setup => BoundProblem;
    Algorithm "algorithm" "A search loop.": BoundProblem => BoundAlgorithm;
    Study "study" "An experiment that runs in place of one search.": BoundProblem => BoundStudy;
    Operator "operator" "Changes one solution: a start, a mutation or a local search.":
        BoundProblem => BoundOperator, BoundOperator::sometimes;
    Crossover "crossover" "Turns two parents into two children.":
        BoundProblem => BoundCrossover, BoundCrossover::sometimes;
    Neighbourhood "neighbourhood" "The moves that a local search may make.": BoundProblem => BoundNeighbourhood;
    Archive "archive" "Keeps the best solutions found, which become the result.":
        BoundProblem => Box<dyn crate::Archive>;
    Fitness "fitness" "Rates the members of a population against each other.":
        BoundProblem => Box<dyn evolution::Fitness>;
    Selection "selection" "Picks parents.": BoundProblem => Box<dyn evolution::Selection>;
    Replacement "replacement" "Picks the next population from parents and offspring.":
        BoundProblem => Box<dyn evolution::Replacement>;
    Rule "rule" "How an ant chooses among its options.": BoundProblem => Box<dyn colony::Rule>;
    Deposit "deposit" "Which solutions lay pheromone.": BoundProblem => Box<dyn colony::Deposit>;
    Update "update" "How pheromone evaporates, grows and is bounded.": BoundProblem => Box<dyn colony::Update>;
}

/// A part that needs nothing from the problem is its own spec.
macro_rules! own_spec {
    ($($kind:ident: $role:path => |$part:ident, $context:pat_param| $bind:expr;)*) => {$(
        impl<T: $role + Clone> Spec<$kind> for T {
            fn bind(&self, $context: &<$kind as Kind>::Context) -> Result<<$kind as Kind>::Bound> {
                let $part = self.clone();
                $bind
            }
        }
    )*};
}

own_spec! {
    Problem: crate::Problem => |part, _| BoundProblem::new(part);
    Algorithm: crate::Algorithm => |part, _| Ok(BoundAlgorithm::new(part));
    Study: crate::Study => |part, _| Ok(BoundStudy::new(part));
    Operator: crate::Operator => |part, problem| BoundOperator::new(part, problem);
    Crossover: crate::Crossover => |part, problem| BoundCrossover::new(part, problem);
    Neighbourhood: crate::Neighbourhood => |part, problem| BoundNeighbourhood::new(part, problem);
    Archive: crate::Archive => |part, _| Ok(Box::new(part));
    Fitness: evolution::Fitness => |part, _| Ok(Box::new(part));
    Selection: evolution::Selection => |part, _| Ok(Box::new(part));
    Replacement: evolution::Replacement => |part, _| Ok(Box::new(part));
    Rule: colony::Rule => |part, _| Ok(Box::new(part));
    Deposit: colony::Deposit => |part, _| Ok(Box::new(part));
    Update: colony::Update => |part, _| Ok(Box::new(part));
}
