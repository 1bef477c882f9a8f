//! The kinds of plugin in a colony's slots, beside the model's.

pub(super) use crate::model::kind::*;
use crate::runtime::BoundProblem;

kinds! {
    Rule "rule" "How an ant chooses among its options.":
        BoundProblem => Box<dyn super::Rule>;
    super::Rule => |part, _| Ok(Box::new(part));

    Deposit "deposit" "Which solutions lay pheromone.":
        BoundProblem => Box<dyn super::Deposit>;
    super::Deposit => |part, _| Ok(Box::new(part));

    Update "update" "How pheromone evaporates, grows and is bounded.":
        BoundProblem => Box<dyn super::Update>;
    super::Update => |part, _| Ok(Box::new(part));
}
