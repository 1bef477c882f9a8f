//! What a sweep of an algorithm's keys shows: its settings in order, each key alone, and keys in pairs.

use maud::{Markup, html};

use super::comparison::IndicatorComparison;
use super::exports::{Exports, Plot};
use super::figures::moments;
use super::plots::boxes;
use crate::bench::manifest::{Manifest, VariantLabel};
use crate::plot::heat_map;
use crate::report::{Cell, Table};
use crate::statistics::{median, ranks};

/// A key with more values has no plots.
const MOST_VALUES: usize = 40;
const MOST_HEAT_MAPS: usize = 6;

/// How each algorithm did by one indicator, over all instances.
pub(super) struct OverallRanking {
    title: String,
    /// The factor that makes less better.
    sign: f64,
    /// By algorithm: its runs on the one instance, or its rank on each of several.
    samples: Vec<Vec<f64>>,
    /// Their median, or their mean rank.
    middles: Vec<f64>,
}

impl OverallRanking {
    pub fn new(comparison: &IndicatorComparison) -> Self {
        let title = comparison.indicator.title();
        if let [block] = comparison.blocks.as_slice() {
            let middles = block.values.iter().map(|runs| median(runs)).collect();
            let samples = block.values.clone();
            return Self { title: title.to_owned(), sign: block.sign, samples, middles };
        }
        let rankings = Vec::from_iter(comparison.blocks.iter().map(|it| ranks(&it.standings())));
        let of = |algorithm| Vec::from_iter(rankings.iter().map(|ranks| ranks[algorithm]));
        let samples = Vec::from_iter((0..rankings.first().map_or(0, Vec::len)).map(of));
        let middles = samples.iter().map(|ranks| moments(ranks).0).collect();
        Self { title: format!("Rank by {title}"), sign: 1.0, samples, middles }
    }

    /// `algorithms` from the best to the worst.
    pub fn sorted(&self, algorithms: impl Iterator<Item = usize>) -> Vec<usize> {
        let cost = |algorithm: usize| (self.middles[algorithm] * self.sign).min(f64::INFINITY);
        let mut order = Vec::from_iter(algorithms);
        order.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        order
    }
}

/// The variants of one algorithm.
struct SweptAlgorithm<'a> {
    labels: &'a [VariantLabel],
    /// Their numbers among all algorithms, the best first.
    order: Vec<usize>,
    standing: &'a OverallRanking,
}

pub(super) fn section(
    manifest: &Manifest,
    comparison: &IndicatorComparison,
    exports: &mut Exports,
) -> Option<Markup> {
    let (labels, standing) = (manifest.algorithms.as_slice(), &OverallRanking::new(comparison));
    let indices = Vec::from_iter(0..labels.len());
    let groups = indices.chunk_by(|&a, &b| {
        let keys = |index: usize| labels[index].swept.iter().map(|(key, _)| key);
        family(&labels[a]) == family(&labels[b]) && keys(a).eq(keys(b))
    });
    let groups = groups.filter(|group| group.len() > 1 && !labels[group[0]].swept.is_empty());
    let sweep = |group: &[usize]| SweptAlgorithm {
        labels,
        order: standing.sorted(group.iter().copied()),
        standing,
    };
    let sweeps: Vec<Markup> = groups.map(|group| sweep(group).html(exports)).collect();
    (!sweeps.is_empty()).then(|| {
        html! {
            p.note {
                @if comparison.blocks.len() > 1 { "Ranks on each instance, where 1 is best, and their means." }
                @else { "The runs, and their medians." }
                " A box holds all settings with that value. A cell of a heat map shows the best setting with \
                its two values; the shades go by rank, and darker is better."
            }
            @for sweep in sweeps { (sweep) }
        }
    })
}

/// The name of an algorithm without what its sweep has added.
fn family(label: &VariantLabel) -> &str {
    let added = label.swept.first().and_then(|(_, value)| label.name.find(&format!("={value}")));
    let start = &label.name[..added.unwrap_or(0)];
    start.rsplit_once(' ').map_or("", |(family, _)| family)
}

impl SweptAlgorithm<'_> {
    fn value(&self, algorithm: usize, key: usize) -> &str {
        &self.labels[algorithm].swept[key].1
    }

    /// The values of `key`: numbers rising, and others from the best to the worst.
    fn values(&self, key: usize) -> Vec<&str> {
        let mut seen = std::collections::BTreeSet::new();
        let all = self.order.iter().map(|&algorithm| self.value(algorithm, key));
        let mut values = Vec::from_iter(all.filter(|value| seen.insert(*value)));
        let number = |value: &str| value.parse().unwrap_or(f64::INFINITY);
        values.sort_by(|a, b| number(a).total_cmp(&number(b)));
        values
    }

    fn html(&self, exports: &mut Exports) -> Markup {
        let (first, standing) = (&self.labels[self.order[0]], self.standing);
        let name = format!("sweep {}", family(first));
        let keys = first.swept.iter().map(|(key, _)| key.trim_start_matches("algorithm."));
        let keys = Vec::from_iter(keys);
        let mut table = Table::new(keys.iter().copied().chain([standing.title.as_str()]));
        for &algorithm in &self.order {
            let values = (0..keys.len()).map(|key| Cell::text(self.value(algorithm, key)));
            table.row(values.chain([Cell::number(standing.middles[algorithm])]));
        }
        let is_drawn = |&key: &usize| (2..=MOST_VALUES).contains(&self.values(key).len());
        let drawn = Vec::from_iter((0..keys.len()).filter(is_drawn));
        let pairs = drawn.iter().flat_map(|&b| drawn.iter().map(move |&a| (a, b)));
        html! {
            @if !family(first).is_empty() { h3 { (family(first)) } }
            div.row { @for &key in &drawn {
                (exports.plot(&format!("{name} {}", keys[key]), keys[key], self.boxes(keys[key], key)))
            } }
            div.row { @for (down, across) in pairs.filter(|(a, b)| a < b).take(MOST_HEAT_MAPS) {
                @let title = format!("{} and {}", keys[down], keys[across]);
                (exports.plot(&format!("{name} {title}"), &title, self.heat(&keys, down, across)))
            } }
            details { summary { "Every setting, the best first" } (exports.table(&name, &table)) }
        }
    }

    fn boxes(&self, name: &str, key: usize) -> Plot {
        let sample = |value| {
            let with = self.order.iter().filter(|&&algorithm| self.value(algorithm, key) == value);
            (value, Vec::from_iter(with.flat_map(|&it| &self.standing.samples[it]).copied()))
        };
        boxes(
            [name, &self.standing.title],
            &Vec::from_iter(self.values(key).into_iter().map(sample)),
            false,
        )
    }

    fn heat(&self, keys: &[&str], down: usize, across: usize) -> Plot {
        let (rows, columns) = (self.values(down), self.values(across));
        let best = |(row, column): (&&str, &&str)| {
            let has =
                |&&it: &&usize| self.value(it, down) == *row && self.value(it, across) == *column;
            self.order.iter().find(has).map_or(f64::NAN, |&best| self.standing.middles[best])
        };
        let cells = rows.iter().flat_map(|row| columns.iter().map(move |column| (row, column)));
        let values = Vec::from_iter(cells.clone().map(best));
        let mut data = Table::new([keys[down], keys[across], &self.standing.title]);
        for ((row, column), &value) in cells.zip(&values) {
            data.row([Cell::text(*row), Cell::text(*column), Cell::number(value)]);
        }
        let svg =
            heat_map((keys[across], &columns), (keys[down], &rows), &values, self.standing.sign);
        Plot { svg, data }
    }
}
