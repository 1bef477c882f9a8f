//! The operators on routings: the paper's three, and those that `multicast-best` adds.

mod exchange;
mod flow_search;
mod greedy;
mod minimum_hop;
mod random_growth;
mod rewiring;
mod split;
mod standard;
mod steiner;
mod weights;
mod wrap;

pub(crate) use split::split_exactly;
