//! The curves of the runs in IOHprofiler's format, which IOHanalyzer and IOHinspector read: for each
//! cell, a JSON index and a file with a block of improvements for each run.

use std::fmt::Write;

use maud::{Markup, html};
use serde_json::json;

use super::anytime::Anytime;
use super::exports::Exports;
use super::results::MeasuredRun;
use crate::bench::indicator::Indicator;
use crate::bench::manifest::Manifest;
use crate::report::number;

/// A larger benchmark is not exported, since its curves would fill the memory.
const MOST_RUNS: usize = 50_000;
/// The release of IOHexperimenter whose files these follow. IOHanalyzer chooses its reader by it.
const VERSION: &str = "0.4.2";
/// IOHinspector keeps the dimension in 16 bits.
const MOST_DIMENSIONS: usize = u16::MAX as usize;

/// Exports the runs on the instance at `index`.
pub(super) fn export(manifest: &Manifest, index: usize, anytime: &Anytime, exports: &mut Exports) {
    if manifest.runs() > MOST_RUNS {
        return;
    }
    let Anytime { results, sign, indicator, .. } = *anytime;
    let runs = || results.cells.iter().flatten();
    let costs = runs().flat_map(|run| &run.plot_data.curve).map(|point| point.value * sign);
    let placeholder = worse_than(costs);
    let dimension =
        runs().find_map(|run| run.own()?.dimension).unwrap_or(1).clamp(1, MOST_DIMENSIONS);
    let function = match indicator {
        Indicator::Best => results.plan.label.name.clone(),
        _ => format!("{} ({})", results.plan.label.name, indicator.key()),
    };
    for (algorithm, label) in manifest.algorithms.iter().enumerate() {
        let (mut data, mut listed) = (String::new(), Vec::new());
        let runs = results.followed_runs(algorithm).unwrap_or_default();
        for (run, evaluations) in
            runs.iter().filter_map(|run| Some((run, run.evaluations()?.max(1))))
        {
            let steps = improvements(run, sign, placeholder);
            let (found, best) = steps[steps.len() - 1];
            data += "evaluations raw_y\n";
            for (count, cost) in
                steps.into_iter().chain((found < evaluations).then_some((evaluations, best)))
            {
                let _ = writeln!(data, "{count} {}", cost * sign + 0.0);
            }
            let best = json!({ "evals": found, "y": best * sign + 0.0, "x": [] });
            listed.push(json!({ "instance": 1, "evals": evaluations, "best": best }));
        }
        if listed.is_empty() {
            continue;
        }
        let name = format!("IOHprofiler_f{}_{} {}", index + 1, results.plan.label.name, label.name);
        exports.ioh(&name, data, |path| {
            let contents = json!({
                "version": VERSION,
                "suite": "heurikit",
                "function_id": index + 1,
                "function_name": function,
                "maximization": sign < 0.0,
                "algorithm": { "name": label.name, "info": manifest.title },
                "attributes": ["evaluations", "raw_y"],
                "scenarios": [{ "dimension": dimension, "path": path, "runs": listed }],
            });
            format!("{contents}\n")
        });
    }
}

/// A cost that is clearly worse than all `costs`, yet near enough to share a plot with them.
fn worse_than(costs: impl Iterator<Item = f64>) -> f64 {
    let ends = costs.map(|cost| (cost, cost)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    ends.map_or(f64::MAX, |(best, worst)| {
        (worst + worst.abs().max(worst - best).max(1.0)).min(f64::MAX)
    })
}

/// The evaluations at which `run` improved, with its cost. Readers find the start of a run by its
/// evaluation 1, so until a value is known it has the `placeholder`.
fn improvements(run: &MeasuredRun, sign: f64, placeholder: f64) -> Vec<(u64, f64)> {
    let mut steps = vec![(1, placeholder)];
    for point in &run.plot_data.curve {
        let (count, cost) = (point.evaluations.max(1), point.value * sign);
        if cost < steps[steps.len() - 1].1 {
            steps.pop_if(|last| last.0 == count);
            steps.push((count, cost));
        }
    }
    steps
}

pub(super) fn note(manifest: &Manifest) -> Markup {
    html! {
        p.note {
            @if manifest.runs() > MOST_RUNS {
                "With over " (number(MOST_RUNS as f64)) " runs, there is no export for IOHanalyzer."
            } @else {
                "The folder " a href="ioh/" { "ioh" } " has the curves of the runs for IOHanalyzer."
                " Until a run has a feasible value, it has a placeholder there that is worse than"
                " every feasible value on its instance."
            }
        }
    }
}
