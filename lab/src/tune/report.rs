//! What a tuning leaves: `best.toml`, its page, a table of all candidates, and its result as JSON.

use std::path::{Path, PathBuf};

use heurikit_framework::text::{counted, write_whole};
use heurikit_framework::{Recipe, Result, Rng};
use maud::{Markup, PreEscaped, html};
use serde_json::{Map, Value, json};

use super::field::Field;
use super::forest::Forest;
use super::journal::Line;
use super::space::{Domain, Setting, short_label};
use super::verdict::{Test, Verdict};
use super::{FORMAT, MANIFEST, Tuning};
use crate::bench::program;
use crate::plot::{Chart, plain_box_plot};
use crate::report::page::{Page, figure};
use crate::report::{Cell, Table, duration, number};

const BEST: &str = "best.toml";
const PAGE: &str = "report.html";
const CANDIDATES: &str = "candidates.csv";
pub(super) const FILES: [&str; 3] = [BEST, PAGE, CANDIDATES];
/// Only so many keys, the most important, are plotted.
const MOST_PLOTTED: usize = 12;
const SCORE: &str = "score";

/// What a tuning found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The tuned keys and the verdict, for a terminal.
    pub text: String,
    /// What the reader must know, such as that runs failed.
    pub warnings: Vec<String>,
    /// The best recipe.
    pub best: PathBuf,
    /// The page.
    pub page: PathBuf,
}

pub(super) struct Findings<'a> {
    pub tuning: &'a Tuning,
    pub field: Field,
    pub winner: usize,
    /// None if the starting recipe has won.
    pub tests: Vec<Test>,
    pub runs: Vec<Line>,
}

impl Findings<'_> {
    pub fn write(&self, folder: &Path) -> Result<Summary> {
        let (tuning, space) = (self.tuning, &self.tuning.space);
        let importance = Forest::grow(space, &self.field, &mut Rng::new(tuning.seed)).importance();
        let mut order = Vec::from_iter(0..importance.len());
        order.sort_by(|&a, &b| importance[b].total_cmp(&importance[a]));
        let (best, keys, warnings) =
            (self.best()?, self.keys(&order, &importance), self.warnings());

        let mut page = Page { title: tuning.training.manifest.title.clone(), ..Page::default() };
        page.subtitle = format!("Tuning by iterated racing · seed {}", tuning.seed);
        page.tile("Gain", if self.has_gain() { "yes" } else { "none shown" });
        page.tile("Settings tried", number(self.field.candidates.len() as f64));
        page.tile("Runs", number(self.runs.len() as f64));
        page.tile("Time in runs", duration(self.runs.iter().map(|run| run.seconds).sum()));
        page.notices = [tuning.notes(), warnings.clone()].concat();
        page.section("Test", html! {
            @for test in &self.tests { p { (test.sentence()) } (PreEscaped(test.table.html())) }
            p { b { (self.conclusion()) } }
            p.note { "Wilcoxon's signed-rank test at 0.05, on runs with the same instance and seed. No race used these seeds." }
        });
        page.section(
            "Which keys mattered",
            html! { (PreEscaped(keys.html())) (self.plots(&order)) },
        );
        page.section(BEST, html! { pre { (best.trim()) } });
        page.section("Recipe", html! { pre { (tuning.training.manifest.recipe.trim()) } });

        let share = |&key: &usize| (space.describe(&space.keys[key]), Value::from(importance[key]));
        let result = json!({
            "format": FORMAT,
            "fingerprint": tuning.fingerprint(),
            "runs": self.runs.len(),
            "gain": self.has_gain(),
            "tests": self.tests,
            "importance": Map::from_iter(order.iter().map(share)),
        });
        write_whole(folder.join(BEST), &best)?;
        write_whole(folder.join(CANDIDATES), self.candidates().csv())?;
        write_whole(folder.join(PAGE), page.html())?;
        write_whole(folder.join(MANIFEST), format!("{result:#}\n"))?;
        let tests =
            self.tests.iter().map(|test| format!("{}\n{}\n", test.sentence(), test.table.plain()));
        let text = format!("{}\n{}{}\n", keys.plain(), String::from_iter(tests), self.conclusion());
        Ok(Summary { text, warnings, best: folder.join(BEST), page: folder.join(PAGE) })
    }

    fn setting(&self) -> &Setting {
        &self.field.candidates[self.winner].setting
    }

    fn has_gain(&self) -> bool {
        !self.tests.is_empty() && self.tests.iter().all(|test| test.verdict == Verdict::Better)
    }

    fn keeps_start(&self) -> bool {
        self.tests.is_empty() || self.tests.iter().any(|test| test.verdict == Verdict::Worse)
    }

    fn conclusion(&self) -> &'static str {
        match (self.has_gain(), self.keeps_start()) {
            (true, _) => "The tuning has a gain, and best.toml holds the winner.",
            _ if self.tests.is_empty() => {
                "There is no gain: the starting recipe won the races, and best.toml holds it."
            }
            (_, true) => "There is no gain, so best.toml holds the starting recipe.",
            _ if self.tests.iter().any(|test| test.verdict == Verdict::Better) => {
                "One test shows a gain and the other no gain. best.toml holds the winner."
            }
            _ => {
                "There is no gain that the test can show. best.toml holds the winner, which may be no better than the starting recipe."
            }
        }
    }

    /// The recipe with its own problem, or with the first instance if it cannot run without one.
    fn best(&self) -> Result<String> {
        let (tuning, setting) =
            (self.tuning, if self.keeps_start() { &[][..] } else { self.setting() });
        let own = tuning.space.apply(setting, tuning.base.clone()).and_then(Recipe::new);
        let recipe = match own.ok().filter(|recipe| recipe.solver().is_ok()) {
            Some(recipe) => recipe,
            None => Recipe::new(tuning.space.apply(setting, tuning.start.document.clone())?)?,
        };
        Ok(format!("# From `heurikit tune`. {}\n{}", self.conclusion(), recipe.to_toml()))
    }

    fn keys(&self, order: &[usize], importance: &[f64]) -> Table {
        let (space, start) = (&self.tuning.space, &self.tuning.start);
        let mut table = Table::new(["key", "importance, %", "start", "winner"]);
        for &index in order {
            let key = &space.keys[index];
            // Another plugin's key of the same name is not this one.
            let mut parents =
                key.parent.iter().map(|(parent, options)| (&space.keys[*parent].domain, options));
            let is_own = parents.all(|(domain, options)| {
                matches!(domain, Domain::Options(all) if options.iter().any(|&it| all[it].value.is_none()))
            });
            let own = start.entry(&key.path).filter(|entry| is_own && !entry.value.is_null());
            table.row([
                Cell::text(space.describe(key)),
                Cell::figure(format!("{:.0}", 100.0 * importance[index])),
                Cell::figure(own.map_or("–".to_owned(), |entry| short_label(&entry.value))),
                Cell::figure(
                    self.setting()[index].map_or("–".to_owned(), |value| key.label(value)),
                ),
            ]);
        }
        table
    }

    fn plots(&self, order: &[usize]) -> Markup {
        let (space, scores) = (&self.tuning.space, self.field.scores());
        let plot = |index: usize| {
            let tried =
                self.field.candidates.iter().zip(&scores).filter(|(it, _)| !it.costs.is_empty());
            let points = tried.filter_map(|(it, &score)| Some((it.setting[index]?, score)));
            match &space.keys[index].domain {
                Domain::Numbers(numbers) => {
                    let chart =
                        Chart::new(space.describe(&space.keys[index]), SCORE).size(520, 250);
                    let winner = self.setting()[index].map(|value| (value, scores[self.winner]));
                    let chart = chart.points("", points).points("winner", winner);
                    if numbers.log { chart.log_x() } else { chart }.svg()
                }
                Domain::Options(options) => {
                    let of = |option| {
                        points.clone().filter(move |it| it.0 == option as f64).map(|it| it.1)
                    };
                    let samples = options
                        .iter()
                        .enumerate()
                        .map(|(at, it)| (it.label.as_str(), of(at).collect()));
                    plain_box_plot(SCORE, &Vec::from_iter(samples))
                }
            }
        };
        html! {
            p.note {
                "A setting's score is about the share of all runs on an instance that beat one of its own, so less is \
                better. Importance is a key's share of the differences in score that a forest of regression trees \
                explains. Both describe the settings that were tried, which crowd around the good ones; a share of a few \
                percent may be noise."
            }
            div.row { @for &index in order.iter().take(MOST_PLOTTED) {
                (figure(&space.describe(&space.keys[index]), &plot(index)))
            } }
        }
    }

    /// The winner, and then the others from the best.
    fn candidates(&self) -> Table {
        let (space, scores, cautious) =
            (&self.tuning.space, self.field.scores(), self.field.cautious_scores());
        let names = space.keys.iter().map(|key| space.describe(key));
        let mut table =
            Table::new(["race", "runs", SCORE].map(str::to_owned).into_iter().chain(names));
        let mut order = Vec::from_iter(0..scores.len());
        order.sort_by(|&a, &b| {
            (a != self.winner).cmp(&(b != self.winner)).then(cautious[a].total_cmp(&cautious[b]))
        });
        for (candidate, score) in
            order.into_iter().map(|it| (&self.field.candidates[it], scores[it]))
        {
            let score = if candidate.costs.is_empty() { f64::NAN } else { score };
            let counts = [(candidate.race + 1) as f64, candidate.costs.len() as f64, score];
            let values = space.keys.iter().zip(&candidate.setting);
            let values = values
                .map(|(key, value)| Cell::text(value.map_or(String::new(), |it| key.label(it))));
            table.row(counts.map(Cell::number).into_iter().chain(values));
        }
        table
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let errors = Vec::from_iter(self.runs.iter().filter_map(|run| run.error.as_ref()));
        if let Some(first) = errors.first() {
            warnings.push(format!(
                "{} failed and ranked last; the first: {first}",
                counted(errors.len(), "run")
            ));
        }
        let others =
            self.runs.iter().filter(|run| run.program.as_deref() != program::current()).count();
        if others > 0 {
            let runs = counted(others, "saved run");
            warnings.push(format!("another build of the program made {runs}; if a plugin has changed since, tune in a new folder"));
        }
        warnings
    }
}
