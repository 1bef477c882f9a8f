//! The tables of a benchmark's report.

use heurikit_framework::text::counted;

use super::comparison::{Block, IndicatorComparison, LEVEL};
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
    let (pairs, blocks) = (&comparison.pairs, &comparison.blocks);
    let spread = if manifest.seeds.len() < 6 { "their range" } else { "95% confidence intervals" };
    let seeds = counted(manifest.seeds.len(), "seed");
    let mut key = format!("{} Medians over {seeds}", direction(comparison));
    key += &if manifest.seeds.len() > 1 { format!(", with {spread}.") } else { ".".to_owned() };
    if !pairs.is_empty() {
        let is_close = blocks.iter().any(|block| block.undecided_lead(pairs).is_some());
        key += &format!(
            " The best is bold{}. Against {}: +\u{a0}better, −\u{a0}worse, ≈\u{a0}undecided, by the rank-sum test with \
            Holm's correction at {LEVEL}. Infeasible and failed runs rank last.",
            if is_close { ", with † if it is undecided against the runner-up" } else { "" },
            manifest.algorithms[baseline].name
        );
    }
    grid(manifest, comparison, |block| median_cells(block, pairs, baseline)).with_key(key)
}

/// The indicator and which way is better, as a sentence.
fn direction(comparison: &IndicatorComparison) -> String {
    let has = |sign| comparison.blocks.iter().any(|block| block.sign == sign);
    let direction = match [1.0, -1.0].map(has) {
        [true, false] => "lower is better",
        [false, true] => "higher is better",
        _ => "each instance has its own direction",
    };
    format!("{}; {direction}.", comparison.indicator.title())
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
    .with_key(format!(
        "{} The best run of each algorithm, and the mean of its runs. The best is bold.",
        direction(comparison)
    ))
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
    if block.undecided_lead(pairs).is_some() {
        let leaders = verdicts.iter_mut().zip(&standings).filter(|(_, standing)| **standing == 0.0);
        leaders.for_each(|(verdict, _)| *verdict += " †");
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
                cell.note(if count > 1 { &note } else { verdict.trim() })
            }
        }
    };
    block.values.iter().zip(&standings).zip(verdicts).map(cell).collect()
}

pub(super) fn ranks(manifest: &Manifest, ranking: &Friedman, key: &str) -> Table {
    let mut ranked: Vec<_> = manifest.algorithms.iter().zip(&ranking.mean_ranks).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(b.1));
    let mut table = Table::new(["algorithm", "mean rank"]);
    ranked
        .into_iter()
        .for_each(|(label, &rank)| table.row([Cell::text(&label.name), Cell::number(rank)]));
    table.with_key(key)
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
    table.with_key(format!(
        "{}. The counts are of instances, by the rank-sum test with Holm's correction at {LEVEL}. The signed-rank test \
        pairs the two medians on each instance.",
        comparison.indicator.title()
    ))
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
    table.with_key(format!(
        "{}. A12 is the chance that a run of the first algorithm beats a run of the second. The verdict is at {LEVEL}, \
        after Holm's correction over the pairs of an instance.",
        comparison.indicator.title()
    ))
}

/// How the runs of each cell ended, and the medians of what they took.
pub(super) fn effort(manifest: &Manifest, results: &[Results]) -> Table {
    type Column = (&'static str, fn(&[MeasuredRun]) -> f64);
    fn count(runs: &[MeasuredRun], counts: fn(&MeasuredRun) -> bool) -> f64 {
        runs.iter().filter(|run| counts(run)).count() as f64
    }
    fn middle(runs: &[MeasuredRun], measure: fn(&Effort) -> Option<f64>) -> f64 {
        median(
            &runs
                .iter()
                .filter_map(|run| run.effort.as_ref().and_then(measure))
                .collect::<Vec<_>>(),
        )
    }
    let columns: [Column; 9] = [
        ("ok", |runs| count(runs, |run| run.status == Status::Ok)),
        ("infeasible", |runs| count(runs, |run| run.status == Status::Infeasible)),
        ("failed", |runs| count(runs, |run| matches!(run.status, Status::Failed(_)))),
        ("missing", |runs| count(runs, |run| run.status == Status::Missing)),
        ("reached best known", |runs| count(runs, |run| run.reached_best_known)),
        ("violation", |runs| middle(runs, |effort| Some(effort.violation.unwrap_or(0.0)))),
        ("evaluations", |runs| middle(runs, |effort| Some(effort.evaluations? as f64))),
        ("seconds", |runs| middle(runs, |effort| Some(effort.own.as_ref()?.seconds))),
        ("front size", |runs| middle(runs, |effort| Some(effort.front_size as f64))),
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
    table.with_key("Counts of runs, then medians.")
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
