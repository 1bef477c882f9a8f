//! The kinds of plugin in a large neighbourhood search's slots.

pub(super) use crate::loops::local::kind::Acceptance;
pub(super) use crate::model::kind::*;
use crate::runtime::BoundProblem;

kinds! {
    Destroy "destroy" "Takes items out of a solution, for a repair to put back.":
        BoundProblem => Box<dyn super::Destroy>;
    super::Destroy => |part, _| Ok(Box::new(part));

    Repair "repair" "Puts back the items that a destroy took out.":
        BoundProblem => Box<dyn super::Repair>;
    super::Repair => |part, _| Ok(Box::new(part));
}
