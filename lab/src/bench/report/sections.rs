//! The sections of a benchmark's page, each of which says how its figures were made.

use heurikit_framework::text::counted;
use maud::{Markup, PreEscaped, html};

use super::comparison::{Block, IndicatorComparison, LEVEL};
use super::exports::Exports;
use super::plots::{self, MOST_BANDS, MOST_SERIES};
use super::reference::{Reference, SAMPLES};
use super::results::Results;
use super::tables;
use crate::bench::manifest::Manifest;
use crate::plot::{box_plot, critical_difference};
use crate::report::number;
use crate::report::page::figure;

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
    let direction = match [1.0, -1.0].map(|sign| blocks.iter().any(|block| block.sign == sign)) {
        [true, false] => "Lower is better.",
        [false, true] => "Higher is better.",
        _ => "Each instance has its own direction.",
    };
    let baseline = &manifest.algorithms[manifest.baseline.unwrap_or(0)].name;
    let has_values = |block: &&Block| block.values.iter().flatten().any(|value| value.is_finite());
    let is_compared = !comparison.pairs.is_empty();
    html! {
        (exports.table(&key, &tables::medians(manifest, comparison)))
        p.note {
            (direction) " Medians over the seeds, "
            @if manifest.seeds.len() < 6 { "with their range." } @else { "with 95% confidence intervals." }
            @if is_compared {
                " The best is marked. Against " b { (baseline) } ": +\u{a0}better, −\u{a0}worse, ≈\u{a0}undecided, by the rank-sum test \
                with Holm's correction at " (LEVEL) ". Infeasible and failed runs rank last."
            }
        }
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
                    (figure(name, &exports.plot(&format!("box {key} {name}"), box_plot(comparison.indicator.title(), &samples, true))))
                } }
            }
        }
        @if is_compared {
            details open[is_first] { summary { "Ranks" } (ranks(manifest, comparison, exports)) }
            details {
                summary { "Tests" }
                @if blocks.len() > 1 {
                    (exports.table(&format!("{key} pairs"), &tables::pairs(manifest, comparison)))
                    p.note { "The counts are of instances. The signed-rank test pairs the two medians on each instance." }
                }
                (exports.table(&format!("{key} tests"), &tables::tests(manifest, comparison)))
                p.note { "A12 is the chance that a run of the first algorithm beats a run of the second." }
            }
        }
    }
}

fn ranks(manifest: &Manifest, comparison: &IndicatorComparison, exports: &mut Exports) -> Markup {
    let Some((ranking, count)) = comparison.ranking() else {
        return html! { p.note { "No instance has runs of every algorithm yet." } };
    };
    let key = comparison.indicator.key();
    let named: Vec<_> = manifest
        .algorithms
        .iter()
        .map(|label| &label.name)
        .zip(ranking.mean_ranks.iter().copied())
        .collect();
    let table = exports.table(&format!("{key} ranks"), &tables::ranks(manifest, &ranking));
    let difference = ranking.critical_difference(LEVEL);
    html! {
        @if named.len() <= MOST_BOXES {
            (PreEscaped(exports.plot(&format!("ranks {key}"), critical_difference(&named, difference))))
        } @else { (table) }
        p.note {
            "Mean ranks over " (counted(count, if comparison.blocks.len() > 1 { "instance" } else { "seed" }))
            "; 1 is best. Friedman's test: χ² = " (number(ranking.test.statistic)) ", p = " (number(ranking.test.p))
            ". Algorithms closer than " (format!("{difference:.2}")) " cannot be told apart by Nemenyi's test at " (LEVEL) "."
        }
    }
}

/// The convergence and attainment plots of one instance, if it has any.
pub(super) fn progress(
    manifest: &Manifest,
    results: &Results,
    is_unfolded: bool,
    exports: &mut Exports,
) -> Option<Markup> {
    let name = &results.plan.label.name;
    let convergence =
        exports.plot(&format!("convergence {name}"), plots::convergence(manifest, results)?);
    let attainment = plots::attainment(manifest, results)
        .map(|svg| exports.plot(&format!("attainment {name}"), svg));
    Some(html! {
        details open[is_unfolded] {
            summary { (name) }
            div.row {
                (figure("Convergence", &convergence))
                @if let Some(svg) = attainment { (figure("Attainment surfaces", &svg)) }
            }
        }
    })
}

pub(super) fn progress_note(manifest: &Manifest) -> Markup {
    let has = |objectives: fn(usize) -> bool| {
        manifest.instances.iter().any(|plan| objectives(plan.objectives.len()))
    };
    html! {
        p.note {
            "Convergence: the median run, in a band between the quartiles."
            @if has(|count| count > 1) { " It is measured on an even spread of at most 100 points of each front." }
            @if has(|count| count == 2) {
                " Attainment: what half of the runs dominate"
                @if manifest.algorithms.len() <= MOST_BANDS { ", in a band from what any run does to what all do" } "."
            }
            @if manifest.algorithms.len() > MOST_SERIES { " Each plot shows the " (MOST_SERIES) " algorithms that end best." }
            @if manifest.instances.len() > MOST_DRAWN { " Only the first " (MOST_DRAWN) " instances have plots." }
        }
    }
}

pub(super) fn references(
    manifest: &Manifest,
    results: &[Results],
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
                "A front built from all runs is in fronts/. Figures measured against it compare the algorithms of this \
                benchmark only."
            }
        }
    })
}
