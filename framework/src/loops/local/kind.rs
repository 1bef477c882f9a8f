//! The kinds of plugin in a local search's slots, beside the model's.

pub(super) use crate::model::kind::*;
use crate::runtime::BoundProblem;

kinds! {
    Neighbourhood "neighbourhood" "The moves that a local search may make.":
        BoundProblem => super::BoundNeighbourhood;
    super::Neighbourhood => |part, problem| super::BoundNeighbourhood::new(part, problem);

    Acceptance "acceptance" "Which worsening moves annealing and iterated search go on from.":
        BoundProblem => Box<dyn super::Acceptance>;
    super::Acceptance => |part, _| Ok(Box::new(part));
}
