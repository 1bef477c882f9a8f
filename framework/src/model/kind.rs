//! The kinds of plugin that the model's traits make.

use super::{BoundCrossover, BoundOperator, Setup};
use crate::runtime::{BoundAlgorithm, BoundProblem, BoundStudy};

/// Declares kinds. Each has a trait, and a `Clone` type with that trait is its own spec.
macro_rules! kinds {
    ($(
        $kind:ident $name:literal $summary:literal: $context:ty => $bound:ty $(, $sometimes:path $(, $scheduled:path)?)?;
        $role:path => |$part:ident, $given:pat_param| $bind:expr;
    )*) => {$(
        #[doc = $summary]
        #[derive(Debug)]
        pub enum $kind {}

        impl $crate::plugin::Kind for $kind {
            const NAME: &'static str = $name;
            const SUMMARY: &'static str = $summary;
            type Context = $context;
            type Bound = $bound;
            $(
                const SOMETIMES: Option<fn($bound, f64) -> $bound> = Some($sometimes);
                $(const SCHEDULED: Option<fn(Vec<$bound>, Vec<f64>) -> $bound> = Some($scheduled);)?
            )?

            fn context_within(context: &$context, location: &str) -> Option<$context> {
                context.within(location)
            }
        }

        impl<T: $role + Clone> $crate::plugin::Spec<$kind> for T {
            fn bind(&self, $given: &$context) -> $crate::base::Result<$bound> {
                let $part = self.clone();
                $bind
            }
        }
    )*};
}
pub(crate) use kinds;

kinds! {
    Problem "problem" "What to optimise.": Setup => BoundProblem;
    super::Problem => |part, _| BoundProblem::new(part);

    Algorithm "algorithm" "A search loop.": BoundProblem => BoundAlgorithm;
    super::Algorithm => |part, _| Ok(BoundAlgorithm::new(part));

    Study "study" "An experiment that runs in place of one search.": BoundProblem => BoundStudy;
    super::Study => |part, _| Ok(BoundStudy::new(part));

    Operator "operator" "Changes one solution: a start, a mutation or a local search.":
        BoundProblem => BoundOperator, BoundOperator::sometimes, BoundOperator::scheduled;
    super::Operator => |part, problem| BoundOperator::new(part, problem);

    Crossover "crossover" "Turns two parents into two children.":
        BoundProblem => BoundCrossover, BoundCrossover::sometimes, BoundCrossover::scheduled;
    super::Crossover => |part, problem| BoundCrossover::new(part, problem);

    Archive "archive" "Keeps the best solutions found, which become the result.":
        BoundProblem => Box<dyn super::Archive>;
    super::Archive => |part, _| Ok(Box::new(part));
}
