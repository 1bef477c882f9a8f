//! The two tidy files of a benchmark: a row for each run, and a row for each cell and measure.

use std::collections::BTreeSet;

use heurikit_framework::text::CsvWriter;

use super::comparison::IndicatorComparison;
use super::figures;
use super::results::{OwnEffort, Results, Status};
use crate::bench::indicator::Indicator;
use crate::bench::manifest::Manifest;
use crate::statistics::{median, median_interval, quantile};

/// A number in full, or nothing if it is absent or not finite.
fn exact(value: impl Into<Option<f64>>) -> String {
    value
        .into()
        .filter(|value| value.is_finite())
        .map_or(String::new(), |value| (value + 0.0).to_string())
}

/// `runs.csv`.
pub(super) fn runs(manifest: &Manifest, results: &[Results]) -> String {
    let labels = manifest.instances.iter().map(|plan| &plan.label).chain(&manifest.algorithms);
    let swept: BTreeSet<&str> =
        labels.flat_map(|label| &label.swept).map(|(key, _)| key.as_str()).collect();
    let has_a_column = |index: &usize| {
        !matches!(manifest.indicators[*index], Indicator::Evaluations | Indicator::Seconds)
    };
    let indicators: Vec<usize> = (0..manifest.indicators.len()).filter(has_a_column).collect();
    let figures = figures::keys(results);

    let mut header: Vec<String> =
        ["instance", "algorithm"].iter().chain(&swept).map(|&name| name.to_owned()).collect();
    header.extend(
        [
            "seed",
            "status",
            "evaluations",
            "iterations",
            "seconds",
            "stopped_by",
            "front_size",
            "violation",
        ]
        .map(str::to_owned),
    );
    header.extend(indicators.iter().map(|&index| manifest.indicators[index].key()));
    header.extend(figures.iter().chain(&["cell", "error"]).map(|&name| name.to_owned()));
    let mut csv = CsvWriter::new();
    csv.row(header);

    for Results { plan, cells, .. } in results {
        for ((algorithm, cell), runs) in manifest.algorithms.iter().zip(&plan.cells).zip(cells) {
            let setting = |key: &&str| {
                let found =
                    plan.label.swept.iter().chain(&algorithm.swept).find(|(name, _)| name == key);
                found.map_or(String::new(), |(_, value)| value.clone())
            };
            for run in runs {
                let mut row = vec![plan.label.name.clone(), algorithm.name.clone()];
                row.extend(swept.iter().map(setting));
                row.extend([run.seed.to_string(), run.status.word().to_owned()]);
                row.extend(run.effort.as_ref().map_or_else(Default::default, |effort| {
                    let own =
                        |cell: fn(&OwnEffort) -> String| run.own().map(cell).unwrap_or_default();
                    [
                        effort.evaluations.map(|count| count.to_string()).unwrap_or_default(),
                        own(|own| own.iterations.to_string()),
                        own(|own| format!("{:.6}", own.seconds)),
                        own(|own| own.stopped_by.to_string()),
                        effort.front_size.to_string(),
                        exact(effort.violation),
                    ]
                }));
                row.extend(indicators.iter().map(|&index| exact(run.values[index])));
                row.extend(figures.iter().map(|key| exact(figures::value(run, key))));
                row.push(format!("runs/{}", cell.fingerprint));
                row.push(if let Status::Failed(cause) = &run.status {
                    cause.replace('\n', " ")
                } else {
                    String::new()
                });
                csv.row(row);
            }
        }
    }
    csv.finish()
}

/// `summary.csv`.
pub(super) fn summary(
    manifest: &Manifest,
    results: &[Results],
    comparisons: &[IndicatorComparison],
) -> String {
    let mut csv = CsvWriter::new();
    csv.row([
        "instance",
        "algorithm",
        "measure",
        "runs",
        "valid",
        "median",
        "low",
        "high",
        "confidence",
        "mean",
        "sd",
        "min",
        "max",
    ]);
    let mut add = |instance: usize, algorithm: usize, measure: &str, values: &[f64]| {
        let valid = values.iter().filter(|value| value.is_finite()).count();
        let (interval, (mean, deviation)) =
            (median_interval(values, 0.95), figures::moments(values));
        let names = [
            &manifest.instances[instance].label.name,
            &manifest.algorithms[algorithm].name,
            measure,
        ];
        let counts = [values.len() as f64, valid as f64];
        let middle = [
            median(values),
            interval.low,
            interval.high,
            (interval.confidence * 1e6).round() / 1e6,
        ];
        let spread = [mean, deviation, quantile(values, 0.0), quantile(values, 1.0)];
        let numbers = counts.into_iter().chain(middle).chain(spread).map(exact);
        csv.row(names.map(str::to_owned).into_iter().chain(numbers));
    };
    for comparison in comparisons {
        let key = comparison.indicator.key();
        for block in &comparison.blocks {
            block
                .values
                .iter()
                .enumerate()
                .for_each(|(algorithm, values)| add(block.instance, algorithm, &key, values));
        }
    }
    for key in figures::keys(results) {
        for (instance, results) in results.iter().enumerate() {
            for (algorithm, runs) in results.cells.iter().enumerate() {
                let values: Vec<f64> =
                    runs.iter().filter_map(|run| figures::value(run, key)).collect();
                if !values.is_empty() {
                    add(instance, algorithm, key, &values);
                }
            }
        }
    }
    csv.finish()
}

/// The reference front that was built from the runs of an instance, in the form of `front.csv`.
pub(super) fn built_front(results: &Results) -> Option<String> {
    let plan = results.plan;
    let reference = results
        .reference
        .as_ref()
        .filter(|_| plan.reference_front.is_none() && plan.objectives.len() > 1)?;
    let mut csv = CsvWriter::new();
    csv.row(plan.objectives.iter().map(|objective| &objective.name));
    for point in reference.front.rows() {
        csv.row(
            point
                .iter()
                .zip(&plan.objectives)
                .map(|(cost, objective)| exact(cost * objective.sense.sign())),
        );
    }
    Some(csv.finish())
}
