//! What the study reports: JSON, a row per solution, the paper's tables and plots, and a reading.

use heurikit_framework::Findings;
use heurikit_framework::prelude::*;
use heurikit_framework::text::{CsvWriter, counted};
use maud::html;
use serde_json::{Map, Value, json};

use super::correlation::{
    DistanceFindings, MEASURES, MemberDistances, PAIRS, Subset, key, subsets,
};
use super::landscape::{Landscape, PopulationSource};
use super::population::AnalysedPopulation;
use crate::plot::Chart;
use crate::report::{Cell, Table, page};

const CSV_FILE: &str = "convexity.csv";
/// The pairs of random solutions whose distance is the baseline for the population's.
const RANDOM_PAIRS: usize = 500;

/// A population that has been analysed.
pub(super) struct Analysed<'a> {
    pub(super) landscape: &'a Landscape,
    pub(super) problem: &'a BoundProblem,
    pub(super) seed: u64,
    pub(super) population: &'a AnalysedPopulation,
    pub(super) measured: &'a DistanceFindings,
    pub(super) members: &'a [Individual],
    /// False if these are the first samples of a study that was stopped.
    pub(super) is_complete: bool,
}

fn source_name(landscape: &Landscape) -> &'static str {
    match landscape.source {
        PopulationSource::Sampled { .. } => "sampled",
        PopulationSource::Given(_) => "front",
        PopulationSource::Exhaustive(_) => "exhaustive",
    }
}

/// The findings of a study that stopped before it had a population.
pub(super) fn none(landscape: &Landscape) -> Findings {
    let mut findings = Findings::default();
    findings.json =
        json!({ "population": source_name(landscape), "complete": false, "subsets": [] });
    findings.summary = "The study stopped before it had correlations to show.".to_owned();
    findings
}

pub(super) fn of(analysed: &Analysed) -> Findings {
    let (rows, random_distance) = (analysed.csv_members(), analysed.random_distance());
    let (notices, reading) = (analysed.notices(rows.len()), analysed.reading(random_distance));
    let mut findings = Findings::default();
    findings.json = analysed.json(rows.len(), random_distance);
    findings.summary =
        format!("{}\n{}\n", analysed.text_table(), [&notices[..], &reading].concat().join("\n"));
    findings.files = vec![OutputFile::new(CSV_FILE, analysed.csv(&rows))];
    let prose = html! {
        @for notice in &notices { p.notice { (notice) } }
        @for sentence in &reading { p { (sentence) } }
    };
    findings.figures = vec![
        Figure::new("Reading", prose),
        Figure::new("Correlations", analysed.table()),
        Figure::new("Scatter plots", analysed.plots()),
    ];
    findings
}

fn figure(value: Option<f64>) -> String {
    value.map_or_else(|| "undefined".to_owned(), |value| format!("{value:.3}"))
}

impl Analysed<'_> {
    /// The subsets with their names, the whole population first.
    fn subsets(&self) -> impl Iterator<Item = (&'static str, &Subset)> + Clone {
        let names = subsets(self.population.size).map(|(name, _)| name);
        names.into_iter().zip(self.measured.subsets.iter().rev())
    }

    fn infeasible(&self) -> usize {
        self.population.violations.iter().filter(|&&amount| amount > 0.0).count()
    }

    fn random_distance(&self) -> f64 {
        // A large solution is slow to draw, and its distances vary little.
        let pairs =
            (1_000_000 / self.landscape.features.unwrap_or(1).max(1)).clamp(1, RANDOM_PAIRS);
        let rng = &mut Rng::new(self.seed);
        let mut apart = |_| {
            let [a, b] = [(); 2].map(|()| self.problem.random(rng));
            self.landscape.distance.between(&a, &b)
        };
        (0..pairs).map(&mut apart).sum::<f64>() / pairs as f64
    }

    fn json(&self, csv_rows: usize, random_distance: f64) -> Value {
        let subset = |(name, subset): (&str, &Subset)| {
            let correlations: Map<_, _> =
                PAIRS.map(key).into_iter().zip(subset.correlations.map(Value::from)).collect();
            json!({
                "name": name,
                "size": subset.size,
                "mean_distance": subset.spread,
                "correlations": correlations,
            })
        };
        json!({
            "population": source_name(self.landscape),
            "complete": self.is_complete,
            "non_dominated": self.population.front,
            "layers": self.population.range.iter().max().map_or(0, |last| last + 1),
            "infeasible": self.infeasible(),
            "random_distance": random_distance,
            "csv_rows": csv_rows,
            "subsets": self.subsets().map(subset).collect::<Value>(),
        })
    }

    /// The members that get a row: the front, and the others at even steps from best to worst.
    fn csv_members(&self) -> Vec<usize> {
        let (size, most) = (self.population.size, self.landscape.csv_rows);
        let front = self.population.front.min(most);
        let stride = (most > front).then(|| (size - front).div_ceil(most - front).max(1));
        self.population.in_order(|place| {
            place < front || stride.is_some_and(|stride| (place - front).is_multiple_of(stride))
        })
    }

    fn csv(&self, members: &[usize]) -> String {
        let (population, objectives) = (self.population, self.problem.objectives());
        let distances =
            MemberDistances { mean: &self.measured.means[0], front: &self.measured.front };
        let mut csv = CsvWriter::new();
        let names = objectives.iter().map(|objective| objective.name.as_str());
        csv.row(names.chain(["violation"]).chain(MEASURES).chain(["solution"]));
        for &member in members {
            let costs = population.costs(member).iter().zip(objectives);
            let natural = costs.map(|(cost, objective)| cost * objective.sense.sign() + 0.0);
            let violation = population.violations.get(member).copied().unwrap_or(0.0);
            for value in natural.chain([violation]).chain(distances.measures(population, member)) {
                // Whole numbers are most of the file, and print several times faster as integers.
                match value as i64 {
                    whole if whole as f64 == value => csv.cell(whole),
                    _ => csv.cell(value),
                };
            }
            let solution = self.problem.encode(&self.landscape.solution(self.members, member));
            csv.cell(serde_json::to_string(&solution).unwrap_or_default()).end_row();
        }
        csv.finish()
    }

    /// The paper's Tables 1 to 4, as rows of text under a header.
    fn cells(&self) -> Vec<(String, Vec<String>)> {
        let row = |title: &str, cell: &dyn Fn(&str, &Subset) -> String| {
            (title.to_owned(), self.subsets().map(|(name, subset)| cell(name, subset)).collect())
        };
        let mut rows = vec![
            row("", &|name, _| name.replace('_', " ")),
            row("solutions", &|_, subset| subset.size.to_string()),
            row("mean distance", &|_, subset| figure(subset.spread)),
        ];
        for (index, pair) in PAIRS.into_iter().enumerate() {
            rows.push(row(&key(pair), &|_, subset| figure(subset.correlations[index])));
        }
        rows
    }

    fn text_table(&self) -> String {
        let line = |(title, cells): (String, Vec<String>)| {
            cells.iter().fold(format!("  {title:28}"), |line, cell| format!("{line} {cell:>12}"))
        };
        self.cells().into_iter().map(line).collect::<Vec<_>>().join("\n")
    }

    fn table(&self) -> String {
        let mut rows = self.cells();
        let (corner, names) = rows.remove(0);
        let mut table = Table::new([corner].into_iter().chain(names));
        for (title, cells) in rows {
            table.row([Cell::text(title)].into_iter().chain(cells.into_iter().map(Cell::figure)));
        }
        let note = html! {
            p.note {
                "Pearson correlations in the population and in its best subsets by category. "
                "Category is how many solutions dominate one, and range is its non-dominated layer. "
                "A correlation with a constant is undefined."
            }
        };
        table.html() + &note.into_string()
    }

    /// Whether the better half stands in for the whole population. In a whole space, every solution
    /// is usually as central as the next, so the whole says nothing about centrality.
    fn shows_half(&self) -> bool {
        let [_, half, _, whole] = &self.measured.subsets[..] else { return false };
        whole.correlations[0].is_none() && half.correlations[0].is_some()
    }

    fn shown(&self) -> &Subset {
        &self.measured.subsets[if self.shows_half() { 1 } else { 3 }]
    }

    /// The paper's Figure 2.
    fn plots(&self) -> String {
        let (population, subset) = (self.population, self.shown());
        let mean = &self.measured.means[usize::from(self.shows_half())];
        let distances = MemberDistances { mean, front: &self.measured.front };
        let members: Vec<u32> = population.best(subset.size).map(|member| member as u32).collect();
        let chart = |[a, b]: [usize; 2]| {
            let point = |&member: &u32| {
                let measures = distances.measures(population, member as usize);
                (measures[b], measures[a])
            };
            let [y, x] = [a, b].map(|measure| MEASURES[measure].replace('_', " "));
            Chart::new(x, y).density(members.iter().map(point)).svg()
        };
        let plots = html! {
            @if self.shows_half() { p.note { "The better half of the population." } }
            div.row {
                @for (pair, correlation) in PAIRS.into_iter().zip(subset.correlations) {
                    (page::figure(&format!("{}: {}", key(pair), figure(correlation)), &chart(pair)))
                }
            }
        };
        plots.into_string()
    }

    fn notices(&self, csv_rows: usize) -> Vec<String> {
        let (size, planned, infeasible) =
            (self.population.size, self.landscape.size, self.infeasible());
        let notices = [
            (!self.is_complete).then(|| {
                format!("The study stopped early: it has the first {size} of {planned} solutions.")
            }),
            (infeasible > 0).then(|| {
                format!(
                    "The population has {}; such solutions rank last, by their violation.",
                    counted(infeasible, "infeasible solution")
                )
            }),
            (csv_rows < size).then(|| {
                format!(
                    "{CSV_FILE} has {csv_rows} of {}; `csv_rows` sets how many.",
                    counted(size, "solution")
                )
            }),
        ];
        notices.into_iter().flatten().collect()
    }

    /// The two halves of global convexity, in words.
    fn reading(&self, random_distance: f64) -> Vec<String> {
        let [centrality, convexity, ..] = self.shown().correlations;
        let among = if self.shows_half() { " in the better half" } else { "" };
        // Twice the standard error of a correlation that is really 0, or Cohen's small effect.
        let noise = (2.0 / (self.shown().size as f64).sqrt()).max(0.1);
        let verdict = |correlation: Option<f64>, [better, worse]: [&str; 2]| match correlation {
            None if self.population.front == self.population.size => {
                "cannot be judged, as no solution dominates another".to_owned()
            }
            None => "cannot be judged, as the distances are all equal".to_owned(),
            Some(value) if value.abs() < noise => format!("no sign of it ({value:.2}{among})"),
            Some(value) if value < 0.0 => format!("reversed ({value:.2}{among}); {worse}"),
            Some(value) => {
                let strength = match value {
                    ..0.3 => "weak",
                    ..0.5 => "moderate",
                    _ => "strong",
                };
                format!("{strength} ({value:.2}{among}); {better}")
            }
        };
        let near =
            ["better solutions lie nearer to the front", "worse ones lie nearer to the front"];
        let central = ["better solutions are more central", "worse solutions are more central"];
        let mut reading = vec![
            format!("Convexity: {}.", verdict(convexity, near)),
            format!("Centrality: {}.", verdict(centrality, central)),
        ];
        if let Some(spread) = self.shown().spread {
            reading.push(format!(
                "Two solutions{among} are {spread:.1} apart on average, and two random ones {random_distance:.1}."
            ));
        }
        if let Some(weaker) = centrality.zip(convexity).map(|(a, b)| a.min(b)) {
            reading.push(String::from(if weaker >= noise.max(0.3) {
                "This suggests one big valley: searching near and between good solutions should pay."
            } else {
                "This is little evidence of one big valley: a search should keep its variety."
            }));
        }
        reading
    }
}
