//! Problems that heurikit has no plugin for. Three are a permutation and an `evaluate`, as a user
//! would first write them, and nine families are costs in parts.

mod assignment;
mod flow_shop;
mod in_parts;
mod routing;

use heurikit::prelude::*;

/// The whole numbers that `text` consists of.
fn numbers(text: &Text) -> Result<Vec<i64>> {
    text.words()
        .map(|(word, line)| line.parse::<i32>(word, "a whole number").map(i64::from))
        .collect()
}

/// So many numbers after `keyword`, in a file of TSPLIB's form.
fn after(text: &Text, keyword: &str, count: usize) -> Result<Vec<f64>> {
    let words = text.words().skip_while(|(word, _)| word.trim_end_matches(':') != keyword);
    let words = words.skip(1).filter(|(word, _)| *word != ":").take(count);
    let numbers =
        words.map(|(word, line)| line.finite(word, "a number")).collect::<Result<Vec<_>>>()?;
    (numbers.len() == count)
        .then_some(numbers)
        .ok_or_else(|| text.error(format!("{keyword} is missing or cut short")))
}
