//! How soon the runs reach each target: the expected running time (Auger and Hansen, 2005), and the
//! empirical distribution of the running times.

use heurikit_framework::elementary::{exp, ln};
use heurikit_framework::spread;

use super::anytime::Anytime;
use super::exports::Plot;
use super::plots::MOST_SERIES;
use super::results::MeasuredRun;
use crate::bench::manifest::Manifest;
use crate::plot::Chart;
use crate::report::{Cell, Table, number};

/// The most targets in a table.
const MOST_TABULATED: usize = 6;
/// A distribution is given at so many moments.
const ECDF_POINTS: usize = 200;

/// The running times on one instance.
pub(super) struct RunningTimes {
    pub clock: &'static str,
    /// Each with whether it is a round number.
    targets: Vec<(f64, bool)>,
    /// By algorithm; none for one that has no curves.
    runs: Vec<Option<Vec<RunTimes>>>,
}

struct RunTimes {
    /// When it reached each target, as far as it came.
    hits: Vec<f64>,
    length: f64,
}

impl RunningTimes {
    pub fn new(anytime: &Anytime) -> Self {
        let (results, targets) = (anytime.results, anytime.targets());
        let length = |run: &MeasuredRun| match results.is_timed() {
            true => run.own().map(|own| own.seconds),
            false => run.evaluations().map(|count| count as f64),
        };
        // A run that failed is charged as much as the longest.
        let longest = results.cells.iter().flatten().filter_map(length).fold(0.0, f64::max);
        let times = |run: &&MeasuredRun| {
            let mut points = run.plot_data.curve.iter().peekable();
            let hit = |&(target, _): &(f64, bool)| {
                while points
                    .next_if(|it| !anytime.reaches(it.value * anytime.sign, target))
                    .is_some()
                {}
                points.peek().map(|point| point.moment)
            };
            RunTimes {
                hits: targets.iter().map_while(hit).collect(),
                length: length(run).unwrap_or(longest),
            }
        };
        let of = |algorithm| Some(results.followed_runs(algorithm)?.iter().map(times).collect());
        Self { clock: anytime.clock(), runs: (0..results.cells.len()).map(of).collect(), targets }
    }

    /// Whether no algorithm has curves, as when all are other tools' final results.
    pub fn is_empty(&self) -> bool {
        self.runs.iter().all(Option::is_none)
    }

    /// The expected running time of each algorithm to some of the targets: the last, and those that
    /// are round unless too few are.
    pub fn expected(&self, manifest: &Manifest, anytime: &Anytime) -> Table {
        let last = self.targets.len() - 1;
        let round = Vec::from_iter((0..=last).filter(|&at| self.targets[at].1 || at == last));
        let round = if round.len() < 3 { Vec::from_iter(0..=last) } else { round };
        let shown = Vec::from_iter(spread(round.len(), MOST_TABULATED).map(|at| round[at]));
        let heading = |&at: &usize| {
            let rounded = format!("{:.2e}", self.targets[at].0).parse().unwrap_or(f64::NAN);
            format!("gap {}{}", number(rounded), anytime.unit())
        };
        let mut table =
            Table::new(["algorithm".to_owned()].into_iter().chain(shown.iter().map(heading)));
        let least = |&target: &usize| {
            self.runs.iter().flatten().map(|runs| expected(runs, target).0).fold(f64::MAX, f64::min)
        };
        let (least, are_several) =
            (Vec::from_iter(shown.iter().map(least)), self.runs.iter().flatten().count() > 1);
        for (label, runs) in manifest.algorithms.iter().zip(&self.runs) {
            let Some(runs) = runs else { continue };
            let cell = |(&target, &least): (&usize, &f64)| {
                let (time, successes) = expected(runs, target);
                Cell::rounded(time, if self.clock == "seconds" { 2 } else { 0 })
                    .best(time == least && are_several)
                    .note(format!("{successes} of {}", runs.len()))
            };
            table.row(
                [Cell::text(&label.name)].into_iter().chain(shown.iter().zip(&least).map(cell)),
            );
        }
        table.with_key(format!(
            "Expected running time on {}: the {} that all runs spent until they reached a gap or ended, divided by the \
            number that reached it, which is in small print. {} The least is bold.",
            anytime.results.plan.label.name,
            self.clock,
            anytime.definition()
        ))
    }
}

/// The expected running time to `target`, and the number of runs that reached it.
fn expected(runs: &[RunTimes], target: usize) -> (f64, usize) {
    let successes = runs.iter().filter(|run| target < run.hits.len()).count();
    let spent: f64 = runs.iter().map(|run| *run.hits.get(target).unwrap_or(&run.length)).sum();
    (if successes == 0 { f64::INFINITY } else { spent / successes as f64 }, successes)
}

/// The share of the targets that each algorithm's runs have reached by each moment. The `instances`
/// weigh the same, and an algorithm that lacks one is left out.
pub(super) fn ecdf(manifest: &Manifest, instances: &[&RunningTimes]) -> Plot {
    let runs = || instances.iter().flat_map(|it| it.runs.iter().flatten().flatten());
    let end = runs().map(|run| run.length).fold(f64::MIN_POSITIVE, f64::max);
    let hits = runs().flat_map(|run| &run.hits).copied();
    let start = hits.filter(|&hit| hit > 0.0).fold(end, f64::min);
    let is_counted = instances[0].clock == "evaluations";
    let moment = |at: usize| match start * exp(ln(end / start) * at as f64 / ECDF_POINTS as f64) {
        _ if at == ECDF_POINTS => end,
        moment => {
            if is_counted {
                moment.round()
            } else {
                moment
            }
        }
    };
    let mut moments = Vec::from_iter((0..=ECDF_POINTS).map(moment));
    moments.dedup();

    let shares = |algorithm: usize| {
        let mut shares = vec![0.0; moments.len()];
        for instance in instances {
            let runs = instance.runs[algorithm].as_ref()?;
            let weight = 1.0 / (instances.len() * runs.len() * instance.targets.len()) as f64;
            for hit in runs.iter().flat_map(|run| &run.hits) {
                shares[moments.partition_point(|moment| moment < hit).min(moments.len() - 1)] +=
                    weight;
            }
        }
        (1..shares.len()).for_each(|at| shares[at] += shares[at - 1]);
        Some((algorithm, Vec::from_iter(shares.iter().map(|share| (share * 1e12).round() / 1e12))))
    };
    let mut series = Vec::from_iter((0..manifest.algorithms.len()).filter_map(shares));
    if series.len() > MOST_SERIES {
        series.sort_by(|a, b| b.1[moments.len() - 1].total_cmp(&a.1[moments.len() - 1]));
        series.truncate(MOST_SERIES);
    }
    let titles = [instances[0].clock, "share of targets reached"];
    let (mut chart, mut data) =
        (Chart::new(titles[0], titles[1]), Table::new(["algorithm", titles[0], titles[1]]));
    for (algorithm, shares) in series {
        let (name, points) =
            (&manifest.algorithms[algorithm].name, moments.iter().copied().zip(shares));
        points
            .clone()
            .for_each(|(x, y)| data.row([Cell::text(name), Cell::number(x), Cell::number(y)]));
        chart = chart.series(name, Some(algorithm)).steps(name, points);
    }
    Plot { svg: chart.log_x().svg(), data }
}
