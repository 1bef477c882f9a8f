//! The kinds of plugin in an evolution's slots, beside the model's.

pub(super) use crate::model::kind::*;
use crate::runtime::BoundProblem;

kinds! {
    Fitness "fitness" "Rates the members of a population against each other.":
        BoundProblem => Box<dyn super::Fitness>;
    super::Fitness => |part, _| Ok(Box::new(part));

    Selection "selection" "Picks parents.":
        BoundProblem => Box<dyn super::Selection>;
    super::Selection => |part, _| Ok(Box::new(part));

    Replacement "replacement" "Picks the next population from parents and offspring.":
        BoundProblem => Box<dyn super::Replacement>;
    super::Replacement => |part, _| Ok(Box::new(part));
}
