//! The plots of one instance that follow its runs: convergence bands and attainment surfaces.

use heurikit_framework::spread;

use super::attainment::{staircase, surfaces};
use super::results::{MeasuredRun, Results, Status};
use crate::bench::indicator::Indicator;
use crate::bench::manifest::Manifest;
use crate::plot::Chart;
use crate::report::run::heading;
use crate::statistics::{median, quantile};

/// More series than there are colours cannot be told apart.
pub(super) const MOST_SERIES: usize = 10;
/// With more series, the bands of the attainment surfaces would hide them.
pub(super) const MOST_BANDS: usize = 4;
const CURVE_POINTS: usize = 60;

/// The number, the name and the runs of each algorithm to draw: all, or those that end best.
fn series<'a>(
    manifest: &'a Manifest,
    results: &'a Results,
    sign: f64,
) -> Vec<(usize, &'a str, Vec<&'a MeasuredRun>)> {
    let made = |runs: &'a Vec<MeasuredRun>| {
        runs.iter().filter(|run| run.status != Status::Missing).collect()
    };
    let named = manifest.algorithms.iter().zip(&results.cells).enumerate();
    let mut series: Vec<(usize, &str, Vec<&MeasuredRun>)> =
        named.map(|(index, (label, runs))| (index, label.name.as_str(), made(runs))).collect();
    if series.len() > MOST_SERIES {
        let end =
            |runs: &[&MeasuredRun]| median(&costs_at(runs, f64::INFINITY, sign)).min(f64::INFINITY);
        series.sort_by(|a, b| end(&a.2).total_cmp(&end(&b.2)));
        series.truncate(MOST_SERIES);
    }
    series
}

/// How good each run was at `moment`, less being better; infinite until it is feasible.
fn costs_at(runs: &[&MeasuredRun], moment: f64, sign: f64) -> Vec<f64> {
    let cost = |run: &&MeasuredRun| {
        let latest = run.plot_data.curve.iter().rfind(|(when, _)| *when <= moment);
        latest.and_then(|(_, value)| *value).map_or(f64::INFINITY, |value| value * sign)
    };
    runs.iter().map(cost).collect()
}

/// The median of the runs over time, in a band between their quartiles.
pub(super) fn convergence(manifest: &Manifest, results: &Results) -> Option<String> {
    let indicator = results.followed.filter(|_| results.reference.is_some())?;
    let sign = results.plan.sense(indicator).sign();
    let mut chart =
        Chart::new(if results.is_timed() { "seconds" } else { "evaluations" }, indicator.title());
    for (index, name, runs) in series(manifest, results, sign) {
        chart = chart.series(name, Some(index));
        let mut moments: Vec<f64> =
            runs.iter().flat_map(|run| &run.plot_data.curve).map(|point| point.0).collect();
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let costs: Vec<(f64, Vec<f64>)> = spread(moments.len(), CURVE_POINTS)
            .map(|index| (moments[index], costs_at(&runs, moments[index], sign)))
            .collect();
        let line = |share: f64, known_up_to: f64| {
            let known =
                costs.iter().filter(move |(_, costs)| quantile(costs, known_up_to).is_finite());
            known.map(move |(moment, costs)| (*moment, quantile(costs, share) * sign))
        };
        chart = chart.band(name, line(0.25, 0.75), line(0.75, 0.75)).line(name, line(0.5, 0.5));
    }
    // With two objectives, the attainment surfaces take the other half of the page.
    let width = if results.plan.objectives.len() == 2 { 520 } else { 900 };
    let chart = if indicator == Indicator::Hypervolume { chart } else { chart.log_y_if_steep() };
    Some(chart.size(width, 340).log_x().svg())
}

/// What half of the runs attain, in a band between what any and what all of them do.
pub(super) fn attainment(manifest: &Manifest, results: &Results) -> Option<String> {
    let ([x, y], Some(indicator)) = (results.plan.objectives.as_slice(), results.followed) else {
        return None;
    };
    let series = series(manifest, results, results.plan.sense(indicator).sign());
    let points = series
        .iter()
        .flat_map(|(.., runs)| runs)
        .flat_map(|run| run.plot_data.front.iter().copied());
    let far = points.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))?;
    let natural = |(first, second): (f64, f64)| (first * x.sense.sign(), second * y.sense.sign());

    let mut chart = Chart::new(heading(x), heading(y));
    if let Some(front) = &results.plan.reference_front {
        let name = if results.plan.is_true_front { "true front" } else { "reference front" };
        let shown = spread(front.len(), 500).map(|index| (front[index][0], front[index][1]));
        chart = chart.series(name, None).points(name, shown);
    }
    for (index, name, runs) in &series {
        chart = chart.series(name, Some(*index));
        let fronts: Vec<&[(f64, f64)]> =
            runs.iter().map(|run| run.plot_data.front.as_slice()).collect();
        let levels = [1, runs.len().div_ceil(2).max(1), runs.len().max(1)];
        let [any, half, all] = surfaces(&fronts, levels);
        let stairs = |corners| staircase(corners, far).into_iter().map(natural);
        if series.len() <= MOST_BANDS {
            chart = chart.band(name, stairs(&any), stairs(&all));
        }
        chart = chart.line(name, stairs(&half).filter(|_| !half.is_empty()));
    }
    Some(chart.svg())
}
