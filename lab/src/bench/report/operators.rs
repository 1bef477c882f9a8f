//! How the options of each `choice`, `adaptive` and other learner fared, across the runs of a benchmark.

use heurikit_framework::OperatorRow;
use heurikit_framework::text::CsvWriter;
use maud::{Markup, html};

use super::exports::Exports;
use super::figures::moments;
use super::results::{MeasuredRun, Results};
use crate::bench::manifest::Manifest;
use crate::report::page::links;
use crate::report::{Cell, Table};

const FILE: &str = "operators.csv";
const COLUMNS: [&str; 6] =
    ["algorithm", "slot", "operator", "uses, %", "evaluations, %", "success rate, %"];
const KEY: &str = "Means over the runs, ± the standard deviation. Uses and evaluations are shares of the slot's. The success rate is the share of an \
    operator's uses that improved on their parents.";

/// None if no run has made a choice.
pub(super) fn section(
    manifest: &Manifest,
    results: &[Results],
    exports: &mut Exports,
) -> Option<Markup> {
    results.iter().flat_map(|it| &it.cells).flatten().find(|run| !run.operators.is_empty())?;
    exports.file(FILE, tidy(manifest, results));
    let mut overall = Table::new(COLUMNS).with_key(KEY);
    let mut by_instance = Table::new(["instance"].into_iter().chain(COLUMNS)).with_key(KEY);
    for (index, algorithm) in manifest.algorithms.iter().enumerate() {
        let runs = results.iter().flat_map(|results| &results.cells[index]);
        add(&mut overall, &[&algorithm.name], runs);
    }
    for results in results {
        for (algorithm, runs) in manifest.algorithms.iter().zip(&results.cells) {
            add(&mut by_instance, &[&results.plan.label.name, &algorithm.name], runs.iter());
        }
    }
    Some(html! {
        (exports.table("operators", &overall))
        @if results.len() > 1 {
            details { summary { "By instance" } (exports.table("operators by instance", &by_instance)) }
        }
        (links(&[("The counts of each run", FILE)]))
    })
}

/// Adds a row for each option that any of `runs` had, after these `labels`.
fn add<'a>(table: &mut Table, labels: &[&str], runs: impl Iterator<Item = &'a MeasuredRun>) {
    let mut options: Vec<([&str; 2], [Vec<f64>; 3])> = Vec::new();
    for run in runs {
        for row in &run.operators {
            let name = [row.slot.trim_start_matches("algorithm."), &row.operator];
            let at = options.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                options.push((name, Default::default()));
                options.len() - 1
            });
            let slot = || run.operators.iter().filter(|other| other.slot == row.slot);
            let total = |count: fn(&OperatorRow) -> u64| slot().map(count).sum::<u64>();
            let parts = [
                (row.uses, total(|it| it.uses)),
                (row.spent, total(|it| it.spent)),
                (row.successes, row.uses),
            ];
            for (samples, (part, whole)) in options[at].1.iter_mut().zip(parts) {
                samples.extend((whole > 0).then(|| 100.0 * part as f64 / whole as f64));
            }
        }
    }
    let cell = |samples: &Vec<f64>| {
        let (mean, deviation) = moments(samples);
        let cell = Cell::rounded(mean, 1);
        if deviation.is_finite() { cell.note(format!("± {deviation:.1}")) } else { cell }
    };
    for (name, samples) in &options {
        table.row(
            labels.iter().chain(name).copied().map(Cell::text).chain(samples.iter().map(cell)),
        );
    }
}

fn tidy(manifest: &Manifest, results: &[Results]) -> String {
    let mut csv = CsvWriter::new();
    csv.row(["instance", "algorithm", "seed", "slot", "operator", "uses", "successes", "spent"]);
    for results in results {
        for (algorithm, runs) in manifest.algorithms.iter().zip(&results.cells) {
            for (seed, row) in
                runs.iter().flat_map(|run| run.operators.iter().map(|row| (run.seed, row)))
            {
                csv.cells([&results.plan.label.name, &algorithm.name]).cell(seed);
                csv.cells([&row.slot, &row.operator]).row([row.uses, row.successes, row.spent]);
            }
        }
    }
    csv.finish()
}
