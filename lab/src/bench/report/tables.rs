//! The tables of a benchmark's report.

use super::comparison::{Block, IndicatorComparison};
use super::figures::moments;
use super::results::{Effort, MeasuredRun, Results, Status};
use super::sweeps::OverallRanking;
use crate::bench::indicator::Indicator;
use crate::bench::manifest::Manifest;
use crate::report::{Cell, Table, number};
use crate::statistics::{Friedman, median, median_interval};

/// With more algorithms than this, and fewer instances, the algorithms get the rows.
const MOST_COLUMNS: usize = 6;

fn instance_name(manifest: &Manifest, instance: usize) -> &str {
    &manifest.instances[instance].label.name
}

/// The median of each algorithm on each instance, with its interval and its verdict against the
/// baseline.
pub(super) fn medians(manifest: &Manifest, comparison: &IndicatorComparison) -> Table {
    let baseline = manifest.baseline.unwrap_or(0);
    grid(manifest, comparison, |block| median_cells(block, &comparison.pairs, baseline))
}

/// The best run of each algorithm on each instance, with the mean of its runs if all have a value.
pub(super) fn best_runs(manifest: &Manifest, comparison: &IndicatorComparison) -> Table {
    grid(manifest, comparison, |block| {
        let least = |values: &[f64]| {
            values.iter().map(|value| value * block.sign).fold(f64::INFINITY, f64::min)
        };
        let overall = least(&block.values.concat());
        let cell = |values: &Vec<f64>| match (least(values), moments(values).0) {
            (f64::INFINITY, _) => Cell::number(f64::NAN),
            (best, mean) => {
                let cell =
                    Cell::number(best * block.sign).best(best == overall && block.values.len() > 1);
                if mean.is_finite() { cell.note(format!("mean {}", number(mean))) } else { cell }
            }
        };
        block.values.iter().map(cell).collect()
    })
}

/// Instances against algorithms, with the best-known values beside objective values.
fn grid(
    manifest: &Manifest,
    comparison: &IndicatorComparison,
    cells: impl Fn(&Block) -> Vec<Cell>,
) -> Table {
    let plans = || comparison.blocks.iter().map(|block| &manifest.instances[block.instance]);
    let instances: Vec<&str> = plans().map(|plan| plan.label.name.as_str()).collect();
    let mut algorithms: Vec<&str> =
        manifest.algorithms.iter().map(|label| label.name.as_str()).collect();
    let mut cells: Vec<Vec<Cell>> = comparison.blocks.iter().map(cells).collect();
    if comparison.indicator == Indicator::Best && plans().any(|plan| plan.best_known.is_some()) {
        algorithms.push("best known");
        for (row, plan) in cells.iter_mut().zip(plans()) {
            row.push(Cell::number(plan.best_known.unwrap_or(f64::NAN)));
        }
    }

    let is_turned = algorithms.len() > MOST_COLUMNS.max(instances.len());
    let (corner, rows, columns) = if is_turned {
        ("algorithm", algorithms, instances)
    } else {
        ("instance", instances, algorithms)
    };
    let mut table = Table::new([corner].into_iter().chain(columns.iter().copied()));
    let mut order = Vec::from_iter(0..rows.len());
    if is_turned && manifest.algorithms.iter().any(|label| !label.swept.is_empty()) {
        let count = manifest.algorithms.len();
        order[..count].copy_from_slice(&OverallRanking::new(comparison).sorted(0..count));
    }
    for row in order {
        let name = rows[row];
        let cell =
            |column: usize| if is_turned { &cells[column][row] } else { &cells[row][column] };
        table.row([Cell::text(name)].into_iter().chain((0..columns.len()).map(cell).cloned()));
    }
    table
}

fn median_cells(block: &Block, pairs: &[(usize, usize)], baseline: usize) -> Vec<Cell> {
    let standings = block.standings();
    let mut verdicts = vec![String::new(); standings.len()];
    for (&(first, _), test) in
        pairs.iter().zip(&block.tests).filter(|((_, second), _)| *second == baseline)
    {
        verdicts[first] = format!(" {}", test.verdict());
    }
    let cell = |((values, standing), verdict): ((&Vec<f64>, &f64), String)| {
        let (middle, interval) = (median(values), median_interval(values, 0.95));
        match values.len() {
            0 => Cell::number(f64::NAN),
            count if !middle.is_finite() => {
                let valid = values.iter().filter(|value| value.is_finite()).count();
                Cell::number(f64::NAN).note(format!("{valid} of {count} valid{verdict}"))
            }
            count => {
                let cell = Cell::number(middle).best(*standing == 0.0 && standings.len() > 1);
                let note =
                    format!("[{}; {}]{verdict}", number(interval.low), number(interval.high));
                if count > 1 { cell.note(note) } else { cell }
            }
        }
    };
    block.values.iter().zip(&standings).zip(verdicts).map(cell).collect()
}

pub(super) fn ranks(manifest: &Manifest, ranking: &Friedman) -> Table {
    let mut ranked: Vec<_> = manifest.algorithms.iter().zip(&ranking.mean_ranks).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(b.1));
    let mut table = Table::new(["algorithm", "mean rank"]);
    ranked
        .into_iter()
        .for_each(|(label, &rank)| table.row([Cell::text(&label.name), Cell::number(rank)]));
    table
}

/// For each tested pair: on how many instances the first wins, ties and loses, and the test across them.
pub(super) fn pairs(manifest: &Manifest, comparison: &IndicatorComparison) -> Table {
    let mut table = Table::new([
        "algorithm",
        "against",
        "better on",
        "undecided on",
        "worse on",
        "signed-rank p, Holm",
    ]);
    for (index, (&(first, second), p)) in
        comparison.pairs.iter().zip(comparison.across_instances()).enumerate()
    {
        let count = |verdict| {
            comparison.blocks.iter().filter(|block| block.tests[index].verdict() == verdict).count()
        };
        let names =
            [first, second].map(|algorithm| Cell::text(&manifest.algorithms[algorithm].name));
        let counts = ['+', '≈', '−'].map(|verdict| Cell::number(count(verdict) as f64));
        table.row(names.into_iter().chain(counts).chain([Cell::number(p)]));
    }
    table
}

/// Every rank-sum test.
pub(super) fn tests(manifest: &Manifest, comparison: &IndicatorComparison) -> Table {
    let mut table =
        Table::new(["instance", "algorithm", "against", "A12", "rank-sum p", "p, Holm", "verdict"]);
    for block in &comparison.blocks {
        for (&(first, second), test) in comparison.pairs.iter().zip(&block.tests) {
            let verdict = match test.verdict() {
                '+' => "better",
                '−' => "worse",
                _ => "undecided",
            };
            let names =
                [first, second].map(|algorithm| Cell::text(&manifest.algorithms[algorithm].name));
            let figures = [test.a12, test.p, test.adjusted].map(Cell::number);
            let instance = Cell::text(instance_name(manifest, block.instance));
            table.row(
                [instance].into_iter().chain(names).chain(figures).chain([Cell::text(verdict)]),
            );
        }
    }
    table
}

/// How the runs of each cell ended, and the medians of what they took.
pub(super) fn effort(manifest: &Manifest, results: &[Results]) -> Table {
    type Column = (&'static str, fn(&[MeasuredRun]) -> f64);
    fn count(runs: &[MeasuredRun], counts: fn(&MeasuredRun) -> bool) -> f64 {
        runs.iter().filter(|run| counts(run)).count() as f64
    }
    fn middle(runs: &[MeasuredRun], measure: fn(&Effort) -> f64) -> f64 {
        median(&runs.iter().filter_map(|run| run.effort.as_ref().map(measure)).collect::<Vec<_>>())
    }
    let columns: [Column; 9] = [
        ("ok", |runs| count(runs, |run| run.status == Status::Ok)),
        ("infeasible", |runs| count(runs, |run| run.status == Status::Infeasible)),
        ("failed", |runs| count(runs, |run| matches!(run.status, Status::Failed(_)))),
        ("missing", |runs| count(runs, |run| run.status == Status::Missing)),
        ("reached best known", |runs| count(runs, |run| run.reached_best_known)),
        ("violation", |runs| middle(runs, |effort| effort.violation.unwrap_or(0.0))),
        ("evaluations", |runs| middle(runs, |effort| effort.evaluations as f64)),
        ("seconds", |runs| middle(runs, |effort| effort.seconds)),
        ("front size", |runs| middle(runs, |effort| effort.front_size as f64)),
    ];
    let says_something = |(name, value): &Column| match *name {
        "reached best known" => results.iter().any(|results| results.plan.best_known.is_some()),
        _ => results
            .iter()
            .flat_map(|results| &results.cells)
            .any(|runs| value(runs) > f64::from(*name == "front size")),
    };
    let columns: Vec<Column> = columns.into_iter().filter(says_something).collect();
    let mut table = Table::new(
        ["instance", "algorithm"].into_iter().chain(columns.iter().map(|column| column.0)),
    );
    for results in results {
        for (algorithm, runs) in manifest.algorithms.iter().zip(&results.cells) {
            let names = [&results.plan.label.name, &algorithm.name].map(Cell::text);
            table.row(
                names.into_iter().chain(columns.iter().map(|(_, value)| Cell::number(value(runs)))),
            );
        }
    }
    table
}

/// What the fronts of each instance with several objectives were measured against.
pub(super) fn references(results: &[Results]) -> Table {
    let mut table = Table::new([
        "instance",
        "reference front",
        "points",
        "objective",
        "best",
        "worst",
        "hypervolume's corner",
    ]);
    for Results { plan, reference, .. } in
        results.iter().filter(|results| results.plan.objectives.len() > 1)
    {
        let Some(reference) = reference else { continue };
        let source = match plan.reference_front {
            Some(_) if plan.is_true_front => "the true front",
            Some(_) => "given",
            None => "built from all runs",
        };
        for ((objective, &(best, worst)), corner) in
            plan.objectives.iter().zip(&reference.bounds.0).zip(reference.corner())
        {
            let points = Cell::number(reference.front.len() as f64);
            let about = [
                Cell::text(&plan.label.name),
                Cell::text(source),
                points,
                Cell::text(&objective.name),
            ];
            let sign = objective.sense.sign();
            table.row(
                about
                    .into_iter()
                    .chain([best * sign + 0.0, worst * sign + 0.0, corner].map(Cell::number)),
            );
        }
    }
    table
}
