//! What the study reports: the paper's Tables 2 to 4, and a row for every group.

use heurikit_framework::text::{CsvWriter, counted};
use heurikit_framework::{Figure, Findings, OutputFile};
use heurikit_lab::plot::Chart;
use heurikit_lab::report::{Cell, Table};
use maud::{PreEscaped, html};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::lane::Lane;
use super::{Simulation, Traffic};
use crate::measure::{Measure, Measures, tidy};

/// The points of a curve in the report.
const MOST_POINTS: usize = 1_000;

/// Tables 3 and 4, for one algorithm. A share of nothing is `None`.
#[derive(Serialize)]
struct Standing<'a> {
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
struct Duel<'a> {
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

pub(super) fn of(study: &Traffic, simulation: &Simulation, seed: u64) -> Findings {
    let objectives = &study.base.objectives;
    let lanes = study.contenders.iter().zip(&simulation.lanes);
    let standings: Vec<_> =
        lanes.map(|(own, lane)| Standing::new(&own.name, own.trees, lane, objectives)).collect();
    let named: Vec<_> =
        standings.iter().map(|standing| standing.name).zip(&simulation.lanes).collect();
    let pairs = (0..named.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let duels: Vec<_> = pairs.map(|pair| Duel::new(pair.map(|at| named[at]), objectives)).collect();

    let mut findings = Findings::default();
    findings.json =
        json!({ "groups": simulation.done, "algorithms": standings, "dominance": duels });
    findings.files = vec![OutputFile::new("groups.csv", log(study, simulation, seed))];
    findings.summary = summary(study, simulation, &standings, &duels);
    findings.figures = vec![
        standings_figure(&standings, objectives),
        rejections_figure(&named, &simulation.arrivals[..simulation.done]),
    ];
    findings.figures.extend((!duels.is_empty()).then(|| duels_figure(&duels)));
    findings
}

impl<'a> Standing<'a> {
    fn new(name: &'a str, trees: usize, lane: &Lane, objectives: &[Measure]) -> Self {
        let (groups, accepted) = (lane.routed.len(), lane.accepted().count());
        let single = lane.accepted().filter(|measures| measures.trees == 1).count();
        let mean = |&measure: &Measure| {
            let total: f64 = lane.accepted().map(|measures| measures.get(measure)).sum();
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
            evaluations: lane.evaluations,
            bandwidth_held: lane.held(),
        }
    }
}

impl<'a> Duel<'a> {
    fn new(
        [(first, ours), (second, theirs)]: [(&'a str, &Lane); 2],
        objectives: &[Measure],
    ) -> Self {
        let both = ours.routed.iter().zip(&theirs.routed).filter_map(|(a, b)| a.zip(*b));
        let count = |holds: &dyn Fn(&Measures, &Measures) -> bool| {
            both.clone().filter(|(a, b)| holds(a, b)).count()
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
        for (contender, lane) in study.contenders.iter().zip(&simulation.lanes) {
            let (request, routed) = (&group.request, lane.routed[index]);
            csv.cell(index + 1).cell(group.arrives).cell(group.leaves);
            csv.cell(study.base.network.name(request.source)).cell(request.destinations.len());
            csv.cell(request.demand).cell(&contender.name).cell(routed.map_or(0, |at| at.trees));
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
    standings: &[Standing],
    duels: &[Duel],
) -> String {
    let names = standings.iter().map(|standing| standing.name.chars().count());
    let width = names.max().unwrap_or(0);
    let mut lines = vec![
        format!("{} of {}", simulation.done, counted(study.load.groups, "group")),
        format!("  {:width$}  rejected, %  single tree, %", ""),
    ];
    lines.extend(standings.iter().map(|standing| {
        let [rejected, single] =
            [standing.rejected_percent, standing.single_tree_percent].map(shown);
        format!("  {:width$}  {rejected:>11}  {single:>14}", standing.name)
    }));
    lines.extend(duels.iter().take(standings.len()).map(|duel| {
        let (Duel { first, second, .. }, [won, lost, indifferent, equal]) = (duel, duel.shares());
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

fn standings_figure(standings: &[Standing], objectives: &[Measure]) -> Figure {
    let header = ["algorithm", "trees", "rejected, %", "single tree, %"];
    let mut table = Table::new(header.into_iter().chain(objectives.iter().map(|at| at.name())));
    let fewest = standings.iter().map(|standing| standing.rejected).min();
    for standing in standings {
        let cells = [
            Cell::text(standing.name),
            Cell::figure(standing.trees.to_string()),
            Cell::figure(shown(standing.rejected_percent)).best(Some(standing.rejected) == fewest),
            Cell::figure(shown(standing.single_tree_percent)),
        ];
        let means =
            standing.mean.values().map(|mean| mean.as_f64().map(Cell::number).unwrap_or_default());
        table.row(cells.into_iter().chain(means));
    }
    let caption = "The single-tree share and the means of the objectives are over accepted groups.";
    captioned("Rejections and trees", table.html(), caption)
}

fn rejections_figure(lanes: &[(&str, &Lane)], arrivals: &[f64]) -> Figure {
    let mut chart = Chart::new("time, s", "groups rejected so far");
    for (name, lane) in lanes {
        let totals = lane.routed.iter().scan(0.0, |total, routed| {
            *total += f64::from(routed.is_none());
            Some(*total)
        });
        let points = arrivals.iter().copied().zip(totals);
        chart = chart.steps(name, points.step_by(arrivals.len().div_ceil(MOST_POINTS).max(1)));
    }
    Figure::new("Rejections over time", chart.svg())
}

fn duels_figure(duels: &[Duel]) -> Figure {
    let shares = ["first dominates, %", "second dominates, %", "indifferent, %", "equal, %"];
    let mut table = Table::new(["first", "second"].into_iter().chain(shares));
    for duel in duels {
        let names = [duel.first, duel.second].map(Cell::text);
        table.row(names.into_iter().chain(duel.shares().map(Cell::figure)));
    }
    let caption = "The routings chosen for each group, each on its algorithm's own state of the \
        network. A group that either algorithm rejected counts as indifferent.";
    captioned("Dominance", table.html(), caption)
}
