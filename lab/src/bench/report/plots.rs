//! The plots of a benchmark, each with its data.

use heurikit_framework::spread;

use super::anytime::Anytime;
use super::attainment::{staircase, surfaces};
use super::exports::Plot;
use super::results::{MeasuredRun, Results, Status};
use crate::bench::manifest::Manifest;
use crate::plot::{Chart, box_plot};
use crate::report::run::heading;
use crate::report::{Cell, Table};
use crate::statistics::{median, quantile};

/// More series than there are colours cannot be told apart.
pub(super) const MOST_SERIES: usize = 10;
/// With more series, the bands of the attainment surfaces would hide them.
pub(super) const MOST_BANDS: usize = 4;
const CURVE_POINTS: usize = 100;

/// A box for each of `samples`. The `titles` are those of their names and of their values.
pub(super) fn boxes(titles: [&str; 2], samples: &[(&str, Vec<f64>)], are_coloured: bool) -> Plot {
    let mut data = Table::new(titles);
    for (name, values) in samples {
        values.iter().for_each(|&value| data.row([Cell::text(*name), Cell::number(value)]));
    }
    Plot { svg: box_plot(titles[1], samples, are_coloured), data }
}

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

fn costs_at(runs: &[&MeasuredRun], moment: f64, sign: f64) -> Vec<f64> {
    runs.iter().map(|run| run.cost_at(moment, sign)).collect()
}

/// The median gap of the runs over time, in a band between their quartiles.
pub(super) fn convergence(manifest: &Manifest, anytime: &Anytime) -> Plot {
    let Anytime { results, sign, .. } = *anytime;
    let (clock, title) = (anytime.clock(), anytime.title());
    let mut chart = Chart::new(clock, &title);
    let columns = ["median gap", "lower quartile", "upper quartile", &anytime.indicator.key()]
        .map(str::to_owned);
    let mut data = Table::new(["algorithm", clock].map(str::to_owned).into_iter().chain(columns));
    for (index, name, _) in series(manifest, results, sign) {
        let Some(runs) = results.followed_runs(index) else { continue };
        let points = runs.iter().flat_map(|run| &run.plot_data.curve);
        let mut moments = Vec::from_iter(points.map(|point| point.moment));
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let quartiles = |moment: f64| {
            let costs = costs_at(&runs, moment, sign);
            (moment, [0.5, 0.25, 0.75].map(|share| quantile(&costs, share)))
        };
        let shown = spread(moments.len(), CURVE_POINTS).map(|at| quartiles(moments[at]));
        let shown = Vec::from_iter(shown.filter(|(_, costs)| costs[0].is_finite()));
        for &(moment, costs) in &shown {
            let figures = [moment].into_iter().chain(costs.map(|cost| anytime.gap(cost)));
            let figures = figures.chain([costs[0] * sign + 0.0]).map(Cell::number);
            data.row([Cell::text(name)].into_iter().chain(figures));
        }
        // A value holds until the next.
        let line = |which: usize, known: usize| {
            let known = shown.iter().filter(|(_, costs)| costs[known].is_finite());
            let gaps = known.map(|(moment, costs)| (*moment, anytime.drawn_gap(costs[which])));
            let gaps = Vec::from_iter(gaps);
            let corners = gaps.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
            Vec::from_iter(corners.chain(gaps.last().copied()))
        };
        chart = chart.series(name, Some(index)).band(name, line(1, 2), line(2, 2));
        chart = chart.line(name, line(0, 0));
    }
    Plot { svg: chart.log_x().log_y().svg(), data }
}

/// What half of the runs attain, in a band between what any and what all of them do.
pub(super) fn attainment(manifest: &Manifest, results: &Results) -> Option<Plot> {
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
    let mut data = Table::new(["algorithm", "attained by", &x.name, &y.name]);
    let mut list = |name: &str, level: &str, (x, y): (f64, f64)| {
        data.row([Cell::text(name), Cell::text(level), Cell::number(x), Cell::number(y)]);
    };
    if let Some(front) = &results.plan.reference_front {
        let name = if results.plan.is_true_front { "true front" } else { "reference front" };
        let shown = spread(front.len(), 500).map(|index| (front[index][0], front[index][1]));
        let shown = Vec::from_iter(shown);
        shown.iter().for_each(|&point| list(name, "", point));
        chart = chart.series(name, None).points(name, shown);
    }
    for (index, name, runs) in &series {
        chart = chart.series(name, Some(*index));
        let fronts: Vec<&[(f64, f64)]> =
            runs.iter().map(|run| run.plot_data.front.as_slice()).collect();
        let levels = [1, runs.len().div_ceil(2).max(1), runs.len().max(1)];
        let [any, half, all] = surfaces(&fronts, levels);
        for (level, corners) in [("any run", &any), ("half", &half), ("all runs", &all)] {
            corners.iter().for_each(|&corner| list(name, level, natural(corner)));
        }
        let stairs = |corners| staircase(corners, far).into_iter().map(natural);
        if series.len() <= MOST_BANDS {
            chart = chart.band(name, stairs(&any), stairs(&all));
        }
        chart = chart.line(name, stairs(&half).filter(|_| !half.is_empty()));
    }
    Some(Plot { svg: chart.svg(), data })
}
