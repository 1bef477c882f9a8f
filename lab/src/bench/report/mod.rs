//! Turns the folder of a benchmark into its tables, plots and page. It needs nothing but the folder,
//! and gives the same files wherever and in whatever order the runs were made.

mod anytime;
mod attainment;
mod comparison;
mod exports;
mod figures;
mod ioh;
mod operators;
mod plots;
mod reference;
mod results;
mod running_times;
mod sections;
mod sweeps;
mod tables;
mod tidy;
mod warnings;

use std::path::{Path, PathBuf};

use heurikit_framework::Result;
use heurikit_framework::text::FolderLock;
use maud::html;

use self::anytime::Anytime;
use self::comparison::IndicatorComparison;
use self::exports::Exports;
use self::results::{PlotData, Results, Status};
use self::running_times::RunningTimes;
use super::folder::clear_partials;
use super::manifest::Manifest;
use crate::report::page::{Page, links};
use crate::report::{duration, number};

const PAGE: &str = "report.html";
/// A table with more cells is not printed in the terminal.
const LARGEST_PRINTED: usize = 400;

/// What a report found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The leading table, for a terminal; empty if it is too large for one.
    pub text: String,
    /// What the reader must know, such as which runs failed or are missing.
    pub warnings: Vec<String>,
    /// The number of runs that failed.
    pub failed: usize,
    /// The number of runs that have not been made.
    pub missing: usize,
    /// The page.
    pub page: PathBuf,
}

/// Writes `runs.csv`, `summary.csv`, `report.html` and their tables and plots into the folder of a
/// benchmark, from the runs that it holds.
pub fn report(folder: impl AsRef<Path>) -> Result<Summary> {
    let folder = folder.as_ref();
    let manifest = &Manifest::read(folder)?;
    // Two shards may end together, and the report that is written last has to be read last.
    let _turn = FolderLock::claim(folder, PAGE, &|| false)?;
    clear_partials(folder);

    let mut exports = Exports::new(folder);
    let (mut results, mut progress) = (Vec::new(), Vec::new());
    let (mut times, mut built) = (Vec::new(), Vec::new());
    for (index, plan) in manifest.instances.iter().enumerate() {
        let is_drawn = index < sections::MOST_DRAWN;
        let mut read = Results::read(folder, manifest, plan, is_drawn);
        if let Some(anytime) = Anytime::new(&read) {
            let own = RunningTimes::new(&anytime);
            if is_drawn {
                progress.push(sections::progress(
                    manifest,
                    &anytime,
                    &own,
                    index < 2,
                    &mut exports,
                ));
            }
            times.extend((!own.is_empty()).then_some(own));
            ioh::export(manifest, index, &anytime, &mut exports);
        }
        read.cells.iter_mut().flatten().for_each(|run| run.plot_data = PlotData::default());
        let name = plan.label.name.as_str();
        built.extend(tidy::built_front(&read).map(|csv| (name, exports.front(name, csv))));
        results.push(read);
    }
    let comparisons = (0..manifest.indicators.len())
        .map(|index| IndicatorComparison::new(manifest, &results, index));
    let comparisons: Vec<_> =
        comparisons.filter(|comparison| !comparison.blocks.is_empty()).collect();
    exports.file("runs.csv", tidy::runs(manifest, &results));
    exports.file("summary.csv", tidy::summary(manifest, &results, &comparisons));

    let mut warnings = warnings::all(manifest, &results);
    let mut page = heading(manifest, &results, &warnings);
    for (index, comparison) in comparisons.iter().enumerate() {
        page.section(
            comparison.indicator.title(),
            sections::indicator(manifest, comparison, index == 0, &mut exports),
        );
    }
    let figures = figures::tables(manifest, &results);
    if !figures.is_empty() {
        page.section("Figures", html! {
            @for (title, table) in &figures { @if title != "figures" { h3 { (title) } } (exports.table(title, table)) }
        });
    }
    if !progress.is_empty() {
        let plots = html! {
            (sections::progress_note(manifest))
            (sections::overall_progress(manifest, &times, &mut exports))
            @for plots in progress { (plots) }
            @if !times.is_empty() { (ioh::note(manifest)) }
        };
        // After the leading indicator, which is what it follows.
        page.sections.insert(page.sections.len().min(1), ("Convergence".to_owned(), plots));
    }
    if let Some(sweep) =
        comparisons.first().and_then(|first| sweeps::section(manifest, first, &mut exports))
    {
        page.sections.insert(0, ("Sweep".to_owned(), sweep));
    }
    if let Some(operators) = operators::section(manifest, &results, &mut exports) {
        page.section("Operators", operators);
    }
    if let Some(references) = sections::references(manifest, &results, &built, &mut exports) {
        page.section("References", references);
    }
    let effort = exports.table("effort", &tables::effort(manifest, &results));
    let tidy = links(&[
        ("A row for each run", "runs.csv"),
        ("A row for each cell and measure", "summary.csv"),
    ]);
    page.section("Runs", html! { (effort) (tidy) });
    page.section("Recipe", html! { pre { (manifest.recipe.trim()) } });
    exports.file(PAGE, page.html());
    warnings.extend(exports.write()?);

    let medians = |first: &IndicatorComparison| {
        (format!("{}, median", first.indicator.title()), tables::medians(manifest, first))
    };
    let means = figures.into_iter().map(|(title, table)| (format!("{title}, mean"), table));
    let leading = comparisons.first().map(medians).into_iter().chain(means).next();
    let leading = leading.filter(|(_, table)| table.size() <= LARGEST_PRINTED);
    let statuses =
        || results.iter().flat_map(|results| &results.cells).flatten().map(|run| &run.status);
    Ok(Summary {
        text: leading
            .map_or(String::new(), |(title, table)| format!("{title}:\n{}", table.plain())),
        failed: statuses().filter(|status| matches!(status, Status::Failed(_))).count(),
        missing: statuses().filter(|status| **status == Status::Missing).count(),
        warnings,
        page: folder.join(PAGE),
    })
}

fn heading(manifest: &Manifest, results: &[Results], warnings: &[String]) -> Page {
    let mut page = Page { title: manifest.title.clone(), ..Page::default() };
    page.subtitle = "Benchmark. Each table and plot links to its files.".to_owned();
    let runs = results.iter().flat_map(|results| &results.cells).flatten();
    let seconds: Vec<f64> = runs.clone().filter_map(|run| Some(run.own()?.seconds)).collect();
    for (label, count) in [
        ("Instances", manifest.instances.len()),
        ("Algorithms", manifest.algorithms.len()),
        ("Seeds", manifest.seeds.len()),
        ("Runs done", runs.filter(|run| run.effort.is_some()).count()),
    ] {
        page.tile(label, number(count as f64));
    }
    page.tile("Time in runs", duration(seconds.iter().fold(0.0, |sum, seconds| sum + seconds)));
    if manifest.stand_in {
        page.notices.push(
            "This is a small stand-in for the benchmark. The benchmark itself needs --data."
                .to_owned(),
        );
    }
    page.notices.extend_from_slice(warnings);
    page
}
