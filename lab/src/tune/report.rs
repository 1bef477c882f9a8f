//! The page and the tables of a tuning.

use maud::{Markup, PreEscaped, html};

use super::findings::{BEST, CANDIDATES, TuningResult};
use super::space::{Domain, short_label};
use super::verdict::percent;
use crate::plot::{Chart, box_plot};
use crate::report::page::{Page, figure, links, prose};
use crate::report::{Cell, Table, duration, number};

/// Only so many keys, the most important, are plotted.
const MOST_PLOTTED: usize = 12;
const SCORE: &str = "score";

impl TuningResult<'_> {
    /// `order` has the keys from the most important.
    pub(super) fn page(&self, best: &str, order: &[usize], importance: &[f64]) -> String {
        let tuning = self.tuning;
        let mut page = Page { title: tuning.training.manifest.title.clone(), ..Page::default() };
        page.subtitle = format!("Tuning by iterated racing · seed {}", tuning.seed);
        // The last test is the sternest, since it is on the held-out instances if there are any.
        let gain = self.tests.last().and_then(|test| test.gain_percent);
        let gain = gain.map_or("yes".to_owned(), |gain| format!("{}%", percent(gain)));
        page.tile("Gain", if self.has_gain() { &gain } else { "none shown" });
        page.tile("Settings tried", number(self.candidates.all.len() as f64));
        page.tile("Runs", number(self.runs.len() as f64));
        page.tile("Time in runs", duration(self.runs.iter().map(|run| run.seconds).sum()));
        page.notices = [tuning.notes(), self.warnings()].concat();
        page.section("Test", html! {
            @for test in &self.tests { p { (test.sentence()) } (PreEscaped(test.table.html())) }
            p { b { (self.conclusion()) } }
            p.note { "Wilcoxon's signed-rank test at 0.05, on runs with the same instance and seed. No race used these seeds." }
            @if self.tests.iter().any(|test| !test.corners.is_empty()) {
                details { summary { "The corners of the hypervolume" } (PreEscaped(self.corners().html())) }
            }
        });
        page.section(
            "Which keys mattered",
            html! {
                (PreEscaped(self.keys(order, importance).html()))
                @for remark in self.remarks(importance) { p { (prose(&remark)) } }
                (self.plots(order))
                (links(&[("Every setting, as CSV", CANDIDATES)]))
            },
        );
        page.section(BEST, html! { pre { (best.trim()) } });
        page.section("Recipe", html! { pre { (tuning.training.manifest.recipe.trim()) } });

        page.html()
    }

    fn corners(&self) -> Table {
        let mut table = Table::new(["instance", "corner"]);
        for (name, corner) in self.tests.iter().flat_map(|test| &test.corners) {
            let values = Vec::from_iter(corner.iter().map(|&value| number(value)));
            table.row([Cell::text(name), Cell::text(values.join("; "))]);
        }
        table
    }

    pub(super) fn keys(&self, order: &[usize], importance: &[f64]) -> Table {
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
        let (space, scores) = (&self.tuning.space, self.candidates.scores());
        let plot = |index: usize| {
            let tried =
                self.candidates.all.iter().zip(&scores).filter(|(it, _)| !it.costs.is_empty());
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
                    box_plot(SCORE, &Vec::from_iter(samples), false)
                }
            }
        };
        html! {
            p.note {
                "A setting's score is about the share of all runs on an instance that beat one of its own, so less is \
                better. Importance is the share of the differences in score that a key explains, by a forest of regression \
                trees on settings that it has not seen. Both describe the settings that were tried, which crowd around \
                the good ones."
            }
            div.row { @for &index in order.iter().take(MOST_PLOTTED) {
                (figure(&space.describe(&space.keys[index]), &plot(index)))
            } }
        }
    }

    /// The winner, and then the others from the best.
    pub(super) fn candidate_table(&self) -> Table {
        let (space, scores) = (&self.tuning.space, self.candidates.scores());
        let names = space.keys.iter().map(|key| space.describe(key));
        let mut table =
            Table::new(["race", "runs", SCORE].map(str::to_owned).into_iter().chain(names));
        let mut order = self.candidates.ranking();
        order.sort_by_key(|&index| index != self.winner);
        for (candidate, score) in order.into_iter().map(|it| (&self.candidates.all[it], scores[it]))
        {
            let counts = [(candidate.race + 1) as f64, candidate.costs.len() as f64, score];
            let values = space.keys.iter().zip(&candidate.setting);
            let values = values
                .map(|(key, value)| Cell::text(value.map_or(String::new(), |it| key.label(it))));
            table.row(counts.map(Cell::number).into_iter().chain(values));
        }
        table
    }
}
