//! What the reader of a benchmark must know before trusting its tables.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::text::counted;

use super::results::{MOST_FIGURES, Results, Run, Status};
use crate::bench::manifest::{Manifest, first_few};

pub(super) fn all(manifest: &Manifest, results: &[Results]) -> Vec<String> {
    let runs = || results.iter().flat_map(|results| &results.cells).flatten();
    let mut warnings = Vec::new();
    let failed = name_runs(manifest, results, |run| matches!(run.status, Status::Failed(_)));
    warnings.extend(failed.map(|(count, names)| {
        format!("{count} failed and ranked last; runs.csv has the causes:{names}")
    }));
    let missing = name_runs(manifest, results, |run| run.status == Status::Missing);
    warnings.extend(missing.map(|(count, names)| {
        format!("{count} missing; the same `heurikit bench` again makes them:{names}")
    }));

    let singles = manifest.instances.iter().filter(|plan| plan.objectives.len() == 1);
    let (known, unknown): (Vec<_>, Vec<_>) = singles.partition(|plan| plan.best_known.is_some());
    if !known.is_empty() && !unknown.is_empty() {
        let names: Vec<String> =
            unknown.iter().map(|plan| format!("`{}`", plan.label.name)).collect();
        warnings.push(format!("there is no best-known value for {}", first_few(&names, ", ")));
    }

    warnings.extend(mixed_builds(manifest, results));
    if runs().any(|run| run.figures.len() == MOST_FIGURES) {
        warnings.push(format!(
            "only the first {MOST_FIGURES} figures of each run are reported; choose with `figures`"
        ));
    }
    // Until some run has ended well, nothing can be said of what the runs report.
    if runs().any(|run| run.status == Status::Ok) {
        for (index, indicator) in manifest.indicators.iter().enumerate() {
            if runs().all(|run| run.values[index].is_none()) {
                warnings
                    .push(format!("the indicator `{}` has no value for any run", indicator.key()));
            }
        }
        if manifest.figures.iter().any(|pattern| pattern != "study.*")
            && runs().all(|run| run.figures.is_empty())
        {
            warnings.push("`figures` matches nothing; a pattern starts with `study.`, `problem.` or `details.`".to_owned());
        }
    }
    warnings
}

/// Which build of the program ran which algorithms, if there were several.
fn mixed_builds(manifest: &Manifest, results: &[Results]) -> Option<String> {
    let mut builds = BTreeMap::<_, BTreeSet<usize>>::new();
    for (algorithm, runs) in results.iter().flat_map(|results| results.cells.iter().enumerate()) {
        for effort in runs.iter().filter_map(|run| run.effort.as_ref()) {
            builds.entry((&effort.version, &effort.program)).or_default().insert(algorithm);
        }
    }
    let line = |((version, program), algorithms): (&(_, &Option<String>), &BTreeSet<usize>)| {
        let build = program.as_ref().map_or(String::new(), |hash| format!(", build {hash:.8}"));
        let names = Vec::from_iter(algorithms.iter().map(|&index| manifest.algorithm(index)));
        format!("heurikit {version}{build}: {}", first_few(&names, ", "))
    };
    let lines = first_few(&Vec::from_iter(builds.iter().map(line)), "\n  ");
    (builds.len() > 1)
        .then(|| format!("the runs come from several builds of the program:\n  {lines}"))
}

/// How many runs are `chosen`, and a line for each cell that has some.
fn name_runs(
    manifest: &Manifest,
    results: &[Results],
    chosen: fn(&Run) -> bool,
) -> Option<(String, String)> {
    let (mut count, mut lines) = (0, Vec::new());
    for (instance, results) in results.iter().enumerate() {
        for (algorithm, runs) in results.cells.iter().enumerate() {
            let seeds: Vec<String> =
                runs.iter().filter(|run| chosen(run)).map(|run| run.seed.to_string()).collect();
            count += seeds.len();
            if !seeds.is_empty() {
                let noun = if seeds.len() > 1 { "seeds" } else { "seed" };
                lines.push(format!(
                    "{}, {noun} {}",
                    manifest.describe(instance, algorithm),
                    first_few(&seeds, ", ")
                ));
            }
        }
    }
    (count > 0).then(|| (counted(count, "run"), format!("\n  {}", first_few(&lines, "\n  "))))
}
