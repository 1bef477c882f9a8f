//! The numbers that studies and problems report of themselves, averaged over the seeds.

use std::collections::BTreeSet;

use heurikit_framework::elementary::square;

use super::results::{MeasuredRun, Results};
use crate::bench::manifest::Manifest;
use crate::report::{Cell, Table, number};

/// Every figure of any run, in the order first met.
pub(super) fn keys<'a>(results: &'a [Results]) -> Vec<&'a str> {
    let runs = results.iter().flat_map(|results| &results.cells).flatten();
    let mut seen = BTreeSet::new();
    runs.flat_map(|run| &run.figures)
        .map(|(key, _)| key.as_str())
        .filter(|key| seen.insert(*key))
        .collect()
}

/// The figure `key` of `run`, if it is defined.
pub(super) fn value(run: &MeasuredRun, key: &str) -> Option<f64> {
    run.figures.iter().find(|(name, value)| name == key && !value.is_nan()).map(|figure| figure.1)
}

/// The mean and the sample standard deviation.
pub(super) fn moments(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| square(value - mean)).sum();
    (mean, if count > 1.0 { (squares / (count - 1.0)).sqrt() } else { f64::NAN })
}

/// A titled table for each group of figures that end in the same word, such as a study's
/// `rejected_percent` of each of its algorithms; then one table of the rest.
pub(super) fn tables(manifest: &Manifest, results: &[Results]) -> Vec<(String, Table)> {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for key in keys(results) {
        let word = key.rsplit('.').find(|part| part.parse::<usize>().is_err()).unwrap_or(key);
        match groups.iter_mut().find(|(known, _)| *known == word) {
            Some((_, keys)) => keys.push(key),
            None => groups.push((word, vec![key])),
        }
    }
    let (mut groups, alone): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|(_, keys)| keys.len() > 1);
    if !alone.is_empty() {
        let title = if groups.is_empty() { "figures" } else { "other figures" };
        groups.push((title, alone.into_iter().flat_map(|(_, keys)| keys).collect()));
    }
    groups
        .into_iter()
        .map(|(title, keys)| (title.to_owned(), table(manifest, results, &keys)))
        .collect()
}

fn table(manifest: &Manifest, results: &[Results], keys: &[&str]) -> Table {
    let labels = if manifest.algorithms.len() > 1 { 2 } else { 1 };
    let header = ["instance", "algorithm"].map(str::to_owned).into_iter().take(labels);
    let mut table = Table::new(header.chain(distinct_parts(keys)));
    for results in results {
        for (algorithm, runs) in manifest.algorithms.iter().zip(&results.cells) {
            let cell = |key: &&str| match moments(
                &runs.iter().filter_map(|run| value(run, key)).collect::<Vec<_>>(),
            ) {
                (mean, deviation) if deviation > mean.abs() * 1e-12 => {
                    Cell::number(mean).note(format!("± {}", number(deviation)))
                }
                (mean, _) => Cell::number(mean),
            };
            let names = [&results.plan.label.name, &algorithm.name].map(Cell::text);
            table.row(names.into_iter().take(labels).chain(keys.iter().map(cell)));
        }
    }
    table.with_key("Means over the seeds at which a figure is defined, ± the standard deviation.")
}

/// Dotted keys without the parts that they all start or end with.
fn distinct_parts(keys: &[&str]) -> Vec<String> {
    let mut keys: Vec<Vec<&str>> = keys.iter().map(|key| key.split('.').collect()).collect();
    // Twice: the shared start, then the shared end.
    for _ in 0..2 {
        while keys.iter().all(|key| key.len() > 1 && key[0] == keys[0][0]) {
            keys.iter_mut().for_each(|key| drop(key.drain(..1)));
        }
        keys.iter_mut().for_each(|key| key.reverse());
    }
    keys.iter().map(|key| key.join(".")).collect()
}
