//! What the reader of a benchmark must know before trusting its tables.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::Sense;
use heurikit_framework::text::counted;

use super::results::{MOST_FIGURES, MeasuredRun, Results, Status};
use crate::bench::indicator::Indicator;
use crate::bench::manifest::{Manifest, first_few};
use crate::report::number;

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

    warnings.extend(negated_imports(manifest, results));
    warnings.extend(blind_measures(manifest, results));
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

/// The imported algorithms that have a maximised objective with the sign that no run made here has.
fn negated_imports(manifest: &Manifest, results: &[Results]) -> Vec<String> {
    let mut found = BTreeMap::new();
    for Results { plan, cells, .. } in results {
        let (imported, own): (Vec<_>, Vec<_>) =
            (0..cells.len()).partition(|&algorithm| plan.cells[algorithm].is_imported);
        let objectives = plan.objectives.iter().enumerate();
        for (axis, objective) in objectives.filter(|(_, it)| it.sense == Sense::Maximise) {
            let signs = |algorithms: &[usize]| {
                let runs = algorithms.iter().flat_map(|&algorithm| &cells[algorithm]);
                BTreeSet::from_iter(runs.filter_map(|run| Some(run.sample.as_ref()?[axis] < 0.0)))
            };
            let usual = signs(&own);
            let odd =
                imported.iter().filter(|&&it| usual.len() == 1 && signs(&[it]).is_disjoint(&usual));
            found.extend(odd.map(|&algorithm| (algorithm, &objective.name)));
        }
    }
    let warning = |(algorithm, objective)| {
        format!(
            "the results of {} have `{objective}`, which is maximised, with the opposite sign to all other runs; `negated` says whether its files hold it negated",
            manifest.algorithm(algorithm)
        )
    };
    found.into_iter().map(warning).collect()
}

/// The indicators that give different fronts of several algorithms one value, to four digits.
fn blind_measures(manifest: &Manifest, results: &[Results]) -> Vec<String> {
    let warning = |(index, &indicator): (usize, &Indicator)| {
        let line = |results: &Results| {
            let (value, alike) = alike(&results.cells, index)?;
            // That no run has found a point of the reference front misleads nobody.
            (indicator != Indicator::ShareFound || value > 0.0).then_some(())?;
            let names = Vec::from_iter(alike.iter().map(|&it| manifest.algorithm(it)));
            let (instance, value) = (&results.plan.label.name, number(value));
            Some(format!("on `{instance}`, every run of {} has {value}", first_few(&names, ", ")))
        };
        let lines = results.iter().filter(|results| results.plan.objectives.len() > 1);
        let lines = Vec::from_iter(lines.filter_map(line));
        let advice = match indicator {
            Indicator::Evaluations | Indicator::Seconds => return None,
            _ if indicator.is_volume() => "; `igd_plus` also sees what lies beyond the corner",
            _ => "",
        };
        let (key, lines) = (indicator.key(), first_few(&lines, "\n  "));
        (!lines.is_empty())
            .then(|| format!("`{key}` cannot tell some algorithms apart{advice}:\n  {lines}"))
    };
    manifest.indicators.iter().enumerate().filter_map(warning).collect()
}

/// A value of the indicator at `index` that all runs of several algorithms have though their fronts
/// differ, and those algorithms.
fn alike(cells: &[Vec<MeasuredRun>], index: usize) -> Option<(f64, Vec<usize>)> {
    let mut tried = BTreeSet::new();
    let values = cells.iter().filter_map(|runs| runs.first()?.values[index]);
    values.filter(|value| tried.insert(value.to_bits())).find_map(|value| {
        let has_it = |run: &MeasuredRun| {
            run.values[index].is_some_and(|own| (own - value).abs() <= value.abs() * 1e-4)
        };
        let alike = Vec::from_iter((0..cells.len()).filter(|&it| cells[it].iter().all(has_it)));
        let fronts = |algorithm: usize| cells[algorithm].iter().map(|run| run.front);
        alike.iter().any(|&other| fronts(other).ne(fronts(alike[0]))).then_some((value, alike))
    })
}

/// Which build of the program ran which algorithms, if there were several.
fn mixed_builds(manifest: &Manifest, results: &[Results]) -> Option<String> {
    let mut builds = BTreeMap::<_, BTreeSet<usize>>::new();
    for (algorithm, runs) in results.iter().flat_map(|results| results.cells.iter().enumerate()) {
        for effort in runs.iter().filter_map(MeasuredRun::own) {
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
    chosen: fn(&MeasuredRun) -> bool,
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
