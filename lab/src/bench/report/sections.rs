//! The sections of a benchmark's page, each of which says how its figures were made.

use heurikit_framework::text::counted;
use maud::{Markup, html};

use super::anytime::Anytime;
use super::comparison::{Block, IndicatorComparison, LEVEL};
use super::exports::{Exports, Plot};
use super::plots::{self, MOST_BANDS, MOST_SERIES};
use super::reference::{Reference, SAMPLES};
use super::results::Results;
use super::running_times::{self, RunningTimes};
use super::tables;
use crate::bench::manifest::{Manifest, first_few};
use crate::plot::critical_difference;
use crate::report::number;
use crate::report::page::{links, prose};

/// Only so many instances get plots.
pub(super) const MOST_DRAWN: usize = 100;
/// With more algorithms, box plots and diagrams are too tall to read.
const MOST_BOXES: usize = 100;
/// With more instances, the box plots start folded.
const MOST_UNFOLDED: usize = 8;

pub(super) fn indicator(
    manifest: &Manifest,
    comparison: &IndicatorComparison,
    is_first: bool,
    exports: &mut Exports,
) -> Markup {
    let (key, blocks) = (comparison.indicator.key(), &comparison.blocks);
    let has_values = |block: &&Block| block.values.iter().flatten().any(|value| value.is_finite());
    let is_compared = !comparison.pairs.is_empty();
    html! {
        (exports.table(&key, &tables::medians(manifest, comparison)))
        (undecided_leads(manifest, comparison))
        @if manifest.seeds.len() > 1 {
            details {
                summary { "Best runs and means" }
                (exports.table(&format!("{key} top"), &tables::best_runs(manifest, comparison)))
            }
        }
        @if manifest.algorithms.len() <= MOST_BOXES && manifest.seeds.len() > 1 {
            details open[is_first && blocks.len() <= MOST_UNFOLDED] {
                summary { "Box plots" }
                div.row { @for block in blocks.iter().take(MOST_DRAWN).filter(has_values) {
                    @let name = &manifest.instances[block.instance].label.name;
                    @let samples: Vec<_> = manifest.algorithms.iter().map(|label| &*label.name).zip(block.values.clone()).collect();
                    (exports.plot(&format!("box {key} {name}"), name, plots::boxes(["algorithm", comparison.indicator.title()], &samples, true)))
                } }
            }
        }
        @if is_compared {
            details open[is_first] { summary { "Ranks" } (ranks(manifest, comparison, exports)) }
            details {
                summary { "Tests" }
                @if blocks.len() > 1 {
                    (exports.table(&format!("{key} pairs"), &tables::pairs(manifest, comparison)))
                }
                (exports.table(&format!("{key} tests"), &tables::tests(manifest, comparison)))
            }
        }
    }
}

/// Says on which instances the best algorithm is undecided against the runner-up.
fn undecided_leads(manifest: &Manifest, comparison: &IndicatorComparison) -> Markup {
    let line = |block: &Block| {
        let (best, next, p) = block.undecided_lead(&comparison.pairs)?;
        let (cell, next) = (manifest.describe(block.instance, best), manifest.algorithm(next));
        Some(format!("{cell} against {next} (p = {})", number((p * 1e3).round() / 1e3)))
    };
    let lines = Vec::from_iter(comparison.blocks.iter().filter_map(line));
    html! {
        @if !lines.is_empty() {
            p.verdict { b { "The winner is undecided against the runner-up: " } (prose(&first_few(&lines, "; "))) "." }
            @if comparison.lacks_power(manifest.seeds.len()) {
                p.note { "So few seeds cannot decide between so many pairs. Add seeds, or test against a " code { "baseline" } " only." }
            }
        }
    }
}

fn ranks(manifest: &Manifest, comparison: &IndicatorComparison, exports: &mut Exports) -> Markup {
    let Some((ranking, count)) = comparison.ranking() else {
        return html! { p.note { "No instance has runs of every algorithm yet." } };
    };
    let (key, difference) = (comparison.indicator.key(), ranking.critical_difference(LEVEL));
    let names = manifest.algorithms.iter().map(|label| &label.name);
    let named = Vec::from_iter(names.zip(ranking.mean_ranks.iter().copied()));
    let mut method = format!(
        "{}. Mean ranks over {}; 1 is best. Friedman's test: χ² = {}, p = {}. Algorithms closer than {difference:.2} \
        cannot be told apart by Nemenyi's test at {LEVEL}.",
        comparison.indicator.title(),
        counted(count, if comparison.blocks.len() > 1 { "instance" } else { "seed" }),
        number(ranking.test.statistic),
        number(ranking.test.p),
    );
    let mut order = named.clone();
    order.sort_by(|a, b| a.1.total_cmp(&b.1));
    if let [(best, lead), (next, rank), ..] = order[..]
        && rank - lead < difference
    {
        method += &format!(" So by that test the first, {best}, is undecided against {next}.");
    }
    let (name, data) = (format!("{key} ranks"), tables::ranks(manifest, &ranking, &method));
    if named.len() > MOST_BOXES {
        return exports.table(&name, &data);
    }
    let files = exports.hidden_table(&name, &data);
    let plot = Plot { svg: critical_difference(&named, difference), data };
    html! { (exports.plot(&format!("ranks {key}"), "", plot)) p.note { (method) " As a table:" } (files) }
}

/// The anytime plots and the expected running times of one instance.
pub(super) fn progress(
    manifest: &Manifest,
    anytime: &Anytime,
    times: &RunningTimes,
    is_unfolded: bool,
    exports: &mut Exports,
) -> Markup {
    let name = &anytime.results.plan.label.name;
    html! {
        details open[is_unfolded] {
            summary { (name) }
            div.row {
                @if !times.is_empty() {
                    (exports.plot(&format!("convergence {name}"), "Convergence", plots::convergence(manifest, anytime)))
                    (exports.plot(&format!("ecdf {name}"), "Targets reached (ECDF)", running_times::ecdf(manifest, &[times])))
                }
                @if let Some(plot) = plots::attainment(manifest, anytime.results) {
                    (exports.plot(&format!("attainment {name}"), "Attainment surfaces", plot))
                }
            }
            @if !times.is_empty() {
                p.note { (anytime.note()) }
                (exports.table(&format!("ert {name}"), &times.expected(manifest, anytime)))
            }
        }
    }
}

/// The distribution of the running `times` over all instances that share a clock, if there are several.
pub(super) fn overall_progress(
    manifest: &Manifest,
    times: &[RunningTimes],
    exports: &mut Exports,
) -> Markup {
    let groups = ["evaluations", "seconds"]
        .map(|clock| Vec::from_iter(times.iter().filter(|it| it.clock == clock)));
    html! {
        div.row { @for group in groups.iter().filter(|group| group.len() > 1) {
            @let caption = format!("Targets reached on {} (ECDF)", counted(group.len(), "instance"));
            (exports.plot(&format!("overall ecdf {}", group[0].clock), &caption, running_times::ecdf(manifest, group)))
        } }
    }
}

pub(super) fn progress_note(manifest: &Manifest) -> Markup {
    let has = |objectives: fn(usize) -> bool| {
        manifest.instances.iter().any(|plan| objectives(plan.objectives.len()))
    };
    html! {
        p.note {
            "Convergence: the median run, in a band between the quartiles."
            @if has(|count| count > 1) { " It is measured on an even spread of at most 100 points of each front." }
            " ECDF: the share of the pairs of a run and a target in which the run has reached the target. \
            The targets are five gaps in each power of ten."
            @if has(|count| count == 2) {
                " Attainment: what half of the runs dominate"
                @if manifest.algorithms.len() <= MOST_BANDS { ", in a band from what any run does to what all do" } "."
            }
            @if manifest.cells().any(|(.., cell)| cell.is_imported) {
                " Another tool's results have curves only if their files count the evaluations, and no run has a time limit."
            }
            @if manifest.algorithms.len() > MOST_SERIES { " Each plot shows the " (MOST_SERIES) " algorithms that end best." }
            @if manifest.instances.len() > MOST_DRAWN { " Only the first " (MOST_DRAWN) " instances have plots." }
        }
    }
}

pub(super) fn references(
    manifest: &Manifest,
    results: &[Results],
    built: &[(&str, String)],
    exports: &mut Exports,
) -> Option<Markup> {
    let table = Some(tables::references(results)).filter(|table| table.size() > 0)?;
    let references = results.iter().filter_map(|results| results.reference.as_ref());
    let error = references.map(Reference::largest_error).fold(0.0, f64::max);
    Some(html! {
        (exports.table("references", &table))
        p.note {
            @if manifest.normalise {
                "Hypervolume, IGD, IGD+, additive epsilon and spacing scale each objective from 0 at its best to 1 at its \
                worst, as listed; a hypervolume whose corner the recipe gives is in the objectives' own units. "
            }
            @if error > 0.0 {
                "Each estimate takes " (number(SAMPLES as f64)) " samples; the largest standard error is "
                (format!("{:.2}", 100.0 * error)) "% of its estimate. "
            }
            @if results.iter().any(|results| results.plan.reference_front.is_none()) {
                "Figures measured against a front built from all runs compare the algorithms of this benchmark only. \
                Those fronts:"
            }
        }
        (links(built))
    })
}
