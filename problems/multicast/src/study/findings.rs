//! What the study reports: the paper's Tables 2 to 4, and a row for every group.

use heurikit_framework::{Figure, Findings, OutputFile, Result, Search, Study};
use heurikit_lab::plot::Chart;
use heurikit_lab::report::{Cell, Table};
use heurikit_text::{CsvWriter, counted};
use maud::{PreEscaped, html};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::simulation::{Simulation, Traffic};
use super::state::NetworkState;
use crate::instance::measure::{RoutingObjective, tidy};
use crate::routing::measures::Measures;

/// The points of a curve in the report.
const MOST_POINTS: usize = 1_000;

/// Tables 3 and 4, for one algorithm. A share of nothing is `None`.
#[derive(Serialize)]
struct RouterSummary<'a> {
    name: &'a str,
    trees: usize,
    accepted: usize,
    rejected: usize,
    rejected_percent: Option<f64>,
    /// Of the accepted groups.
    single_tree_percent: Option<f64>,
    /// Of all groups, as the paper counts.
    single_tree_of_all_percent: Option<f64>,
    /// Each objective's mean over the accepted groups.
    mean: Map<String, Value>,
    evaluations: u64,
    /// What groups still hold, which is nothing once the study has ended.
    bandwidth_held: f64,
}

/// Table 2, for two algorithms. The four shares sum to 100.
#[derive(Serialize)]
struct DominanceShares<'a> {
    name: String,
    first: &'a str,
    second: &'a str,
    first_dominates_percent: Option<f64>,
    second_dominates_percent: Option<f64>,
    /// As in the paper, this includes the groups that either one rejected.
    indifferent_percent: Option<f64>,
    equal_percent: Option<f64>,
}

fn percent(count: usize, of: usize) -> Option<f64> {
    (of > 0).then(|| 100.0 * count as f64 / of as f64)
}

fn shown(percent: Option<f64>) -> String {
    percent.map_or_else(|| "-".to_owned(), |percent| format!("{percent:.2}"))
}

fn of(study: &Traffic, simulation: &Simulation, seed: u64) -> Findings {
    let objectives = &study.base.objectives;
    let states = study.routers.iter().zip(&simulation.states);
    let summaries: Vec<_> = states
        .map(|(own, state)| RouterSummary::new(&own.name, own.trees, state, objectives))
        .collect();
    let named: Vec<_> =
        summaries.iter().map(|summary| summary.name).zip(&simulation.states).collect();
    let pairs = (0..named.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let comparisons: Vec<_> =
        pairs.map(|pair| DominanceShares::new(pair.map(|at| named[at]), objectives)).collect();

    let mut findings = Findings::default();
    findings.json =
        json!({ "groups": simulation.done, "algorithms": summaries, "dominance": comparisons });
    findings.files = vec![OutputFile::new("groups.csv", log(study, simulation, seed))];
    findings.summary = summary(study, simulation, &summaries, &comparisons);
    findings.figures = vec![
        standings_figure(&summaries, objectives),
        rejections_figure(&named, &simulation.arrivals[..simulation.done]),
    ];
    findings.figures.extend((!comparisons.is_empty()).then(|| comparisons_figure(&comparisons)));
    findings
}

impl<'a> RouterSummary<'a> {
    fn new(
        name: &'a str,
        trees: usize,
        state: &NetworkState,
        objectives: &[RoutingObjective],
    ) -> Self {
        let (groups, accepted) = (state.routed.len(), state.accepted().count());
        let single = state.accepted().filter(|measures| measures.trees == 1).count();
        let mean = |&measure: &RoutingObjective| {
            let total: f64 = state.accepted().map(|measures| measures.get(measure)).sum();
            (
                measure.name().to_owned(),
                (accepted > 0).then(|| tidy(total / accepted as f64)).into(),
            )
        };
        Self {
            name,
            trees,
            accepted,
            rejected: groups - accepted,
            rejected_percent: percent(groups - accepted, groups),
            single_tree_percent: percent(single, accepted),
            single_tree_of_all_percent: percent(single, groups),
            mean: objectives.iter().map(mean).collect(),
            evaluations: state.evaluations,
            bandwidth_held: state.held(),
        }
    }
}

impl<'a> DominanceShares<'a> {
    fn new(
        [(first, ours), (second, theirs)]: [(&'a str, &NetworkState); 2],
        objectives: &[RoutingObjective],
    ) -> Self {
        let both = ours.routed.iter().zip(&theirs.routed).filter_map(|(a, b)| a.zip(*b));
        let count = |reservations: &dyn Fn(&Measures, &Measures) -> bool| {
            both.clone().filter(|(a, b)| reservations(a, b)).count()
        };
        let won = count(&|a, b| a.dominate(b, objectives));
        let lost = count(&|a, b| b.dominate(a, objectives));
        let equal =
            count(&|a, b| objectives.iter().all(|&measure| a.get(measure) == b.get(measure)));
        let groups = ours.routed.len();
        Self {
            name: format!("{first}~{second}"),
            first,
            second,
            first_dominates_percent: percent(won, groups),
            second_dominates_percent: percent(lost, groups),
            indifferent_percent: percent(groups - won - lost - equal, groups),
            equal_percent: percent(equal, groups),
        }
    }

    fn shares(&self) -> [String; 4] {
        let Self { first_dominates_percent: won, second_dominates_percent: lost, .. } = *self;
        [won, lost, self.indifferent_percent, self.equal_percent].map(shown)
    }
}

fn log(study: &Traffic, simulation: &Simulation, seed: u64) -> String {
    let (objectives, mut csv) = (&study.base.objectives, CsvWriter::new());
    let header =
        ["group", "arrives", "leaves", "source", "destinations", "demand", "algorithm", "trees"];
    csv.row(header.into_iter().chain(objectives.iter().map(|measure| measure.name())));
    for index in 0..simulation.done {
        let group = study.group(simulation, seed, index);
        for (router, state) in study.routers.iter().zip(&simulation.states) {
            let (request, routed) = (&group.request, state.routed[index]);
            csv.cell(index + 1).cell(group.arrives).cell(group.leaves);
            csv.cell(study.base.network.name(request.source)).cell(request.destinations.len());
            csv.cell(request.demand).cell(&router.name).cell(routed.map_or(0, |at| at.trees));
            let value =
                |&measure| routed.map_or_else(String::new, |at| at.get(measure).to_string());
            csv.row(objectives.iter().map(value));
        }
    }
    csv.finish()
}

fn summary(
    study: &Traffic,
    simulation: &Simulation,
    summaries: &[RouterSummary],
    comparisons: &[DominanceShares],
) -> String {
    let names = summaries.iter().map(|summary| summary.name.chars().count());
    let width = names.max().unwrap_or(0);
    let mut lines = vec![
        format!("{} of {}", simulation.done, counted(study.load.groups, "group")),
        format!("  {:width$}  rejected, %  single tree, %", ""),
    ];
    lines.extend(summaries.iter().map(|summary| {
        let [rejected, single] = [summary.rejected_percent, summary.single_tree_percent].map(shown);
        format!("  {:width$}  {rejected:>11}  {single:>14}", summary.name)
    }));
    lines.extend(comparisons.iter().take(summaries.len()).map(|comparison| {
        let (DominanceShares { first, second, .. }, [won, lost, indifferent, equal]) = (comparison, comparison.shares());
        format!("  {first} dominates {won}%, {second} {lost}%; indifferent {indifferent}%, equal {equal}%")
    }));
    let others = study.base.network.node_count() - 1;
    lines.extend((study.load.destinations[1] > others).then(|| {
        format!(
            "The network is small, so no group had more than {}",
            counted(others, "destination")
        )
    }));
    lines.join("\n")
}

fn captioned(title: &str, content: String, caption: &str) -> Figure {
    Figure::new(title, html! { (PreEscaped(content)) p.note { (caption) } }.into_string())
}

fn standings_figure(summaries: &[RouterSummary], objectives: &[RoutingObjective]) -> Figure {
    let header = ["algorithm", "trees", "rejected, %", "single tree, %"];
    let mut table = Table::new(header.into_iter().chain(objectives.iter().map(|at| at.name())));
    let fewest = summaries.iter().map(|summary| summary.rejected).min();
    for summary in summaries {
        let cells = [
            Cell::text(summary.name),
            Cell::figure(summary.trees.to_string()),
            Cell::figure(shown(summary.rejected_percent)).best(Some(summary.rejected) == fewest),
            Cell::figure(shown(summary.single_tree_percent)),
        ];
        let means =
            summary.mean.values().map(|mean| mean.as_f64().map(Cell::number).unwrap_or_default());
        table.row(cells.into_iter().chain(means));
    }
    let caption = "The single-tree share and the means of the objectives are over accepted groups.";
    captioned("Rejections and trees", table.html(), caption)
}

fn rejections_figure(states: &[(&str, &NetworkState)], arrivals: &[f64]) -> Figure {
    let mut chart = Chart::new("time, s", "groups rejected so far");
    for (name, state) in states {
        let totals = state.routed.iter().scan(0.0, |total, routed| {
            *total += f64::from(routed.is_none());
            Some(*total)
        });
        let points = arrivals.iter().copied().zip(totals);
        chart = chart.steps(name, points.step_by(arrivals.len().div_ceil(MOST_POINTS).max(1)));
    }
    Figure::new("Rejections over time", chart.svg())
}

fn comparisons_figure(comparisons: &[DominanceShares]) -> Figure {
    let shares = ["first dominates, %", "second dominates, %", "indifferent, %", "equal, %"];
    let mut table = Table::new(["first", "second"].into_iter().chain(shares));
    for comparison in comparisons {
        let names = [comparison.first, comparison.second].map(Cell::text);
        table.row(names.into_iter().chain(comparison.shares().map(Cell::figure)));
    }
    let caption = "The routings chosen for each group, each on its algorithm's own state of the \
        network. A group that either algorithm rejected counts as indifferent.";
    captioned("Dominance", table.html(), caption)
}

impl Study for Traffic {
    fn findings(&self, simulation: &Simulation, search: &mut Search) -> Result<Findings> {
        Ok(of(self, simulation, search.seed()))
    }
}
