//! Three problems that heurikit has no plugin for. Each is a permutation and an `evaluate`, as a
//! user would first write it.

mod assignment;
mod flow_shop;
mod routing;

use heurikit::prelude::*;

/// The whole numbers that `text` consists of.
fn numbers(text: &Text) -> Result<Vec<i64>> {
    text.words()
        .map(|(word, line)| line.parse::<i32>(word, "a whole number").map(i64::from))
        .collect()
}
