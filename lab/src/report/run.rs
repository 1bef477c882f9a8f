//! The report of one run: its front, its convergence, its trials, pictures of its solutions, a study's figures.

use std::path::Path;

use heurikit_framework::folder::{FrontEntry, RunResult, TrialRecords};
use heurikit_framework::recipe::Document;
use heurikit_framework::text::{Text, counted};
use heurikit_framework::{
    BoundProblem, Figure, HistoryRow, Objective, OperatorRow, Sense, StoppedBy,
};
use maud::{Markup, PreEscaped, html};
use serde_json::Value;

use super::front::{self, PickCommand};
use super::number::{duration, number};
use super::page::{Page, links, prose};
use super::solutions;
use crate::plot::{Chart, parallel_coordinates};
use crate::trials::TrialTable;

/// Only so many objectives get a convergence chart.
const MOST_FOLLOWED: usize = 8;

/// The page of one run. Only the result is needed; each other part adds its section.
#[must_use]
pub struct RunReport<'a> {
    page: Page,
    result: &'a RunResult,
    history: &'a [HistoryRow],
    operators: &'a [OperatorRow],
    /// With whether their importance is wanted however long it takes.
    trials: Option<(TrialTable, bool)>,
    figures: &'a [Figure],
    problem: Option<&'a BoundProblem>,
    recipe: Option<&'a str>,
    command: PickCommand<'a>,
}

impl<'a> RunReport<'a> {
    /// A report of `result` under the heading `title`.
    pub fn new(title: impl Into<String>, result: &'a RunResult) -> Self {
        let page = Page { title: title.into(), ..Page::default() };
        Self {
            page,
            result,
            history: &[],
            operators: &[],
            trials: None,
            figures: &[],
            problem: None,
            recipe: None,
            command: PickCommand { program: Path::new("heurikit"), folder: Path::new(".") },
        }
    }

    /// Adds the convergence.
    pub fn history(self, history: &'a [HistoryRow]) -> Self {
        Self { history, ..self }
    }

    /// Adds how the options of each choice of operators fared.
    pub fn operators(self, operators: &'a [OperatorRow]) -> Self {
        Self { operators, ..self }
    }

    /// Adds the trials, and the importance of the variables if that is quick or `is_wanted` anyway.
    pub fn trials(self, records: TrialRecords, is_wanted: bool) -> Self {
        let table = Some(TrialTable::new(records, &self.result.objectives));
        Self { trials: table.filter(|it| it.rows.len() > 1).map(|it| (it, is_wanted)), ..self }
    }

    /// Adds the figures of a study.
    pub fn figures(self, figures: &'a [Figure]) -> Self {
        Self { figures, ..self }
    }

    /// Adds the pictures that `problem` draws of the best solutions, and its notes.
    pub fn problem(self, problem: &'a BoundProblem) -> Self {
        Self { problem: Some(problem), ..self }
    }

    /// Adds the text of the recipe.
    pub fn recipe(self, toml: &'a str) -> Self {
        Self { recipe: Some(toml), ..self }
    }

    /// Says which `folder` the page is for, and which `program` picks a solution from it.
    pub fn place(self, folder: &'a Path, program: &'a Path) -> Self {
        Self { command: PickCommand { program, folder }, ..self }
    }

    /// Adds a warning at the top.
    pub fn notice(mut self, text: impl Into<String>) -> Self {
        self.page.notices.push(text.into());
        self
    }

    /// One picture of the run, as HTML that needs no style sheet: the front, or with one objective
    /// the cells or the convergence. It is empty if there is nothing to draw.
    #[must_use]
    pub fn picture(&self) -> String {
        let axes: Vec<String> = self.result.objectives.iter().map(heading).collect();
        let rows = Vec::from_iter(self.result.front.iter().map(|entry| &entry.objectives[..]));
        match &axes[..] {
            _ if rows.is_empty() => String::new(),
            [_] if let Some(map) = super::cells::map(self.result, 0) => map,
            [_] if self.history.len() < 2 => String::new(),
            [_] => convergence(&self.result.objectives, self.history).into_string(),
            [x, y] => {
                let points = rows.iter().map(|row| (row[0], row[1]));
                Chart::new(x, y).size(520, 320).points("", points).svg()
            }
            _ => parallel_coordinates(&axes, &rows),
        }
    }

    /// The whole page.
    #[must_use]
    pub fn html(mut self) -> String {
        let result = self.result;
        self.summarise();
        for Figure { title, html, .. } in self.figures {
            self.page.section(title, PreEscaped(html.clone()));
        }
        if !result.grid.is_empty() {
            self.page.section("Cells", super::cells::section(result));
        }
        let shown = crate::pick::featured(result);
        let with_file = |content: Markup, file: &str| html! { (content) (links(&[(file, file)])) };
        if result.objectives.len() > 1 && !result.front.is_empty() {
            let front = front::section(result, self.problem, &shown, self.command);
            self.page.section("Front", with_file(front, "front.csv"));
            self.page.has_front = true;
        }
        let before_convergence = self.page.sections.len();
        if self.history.len() > 1 && result.study.is_none() {
            let curves = convergence(&result.objectives, self.history);
            self.page.section("Convergence", with_file(curves, "history.csv"));
        }
        if let Some((table, is_wanted)) = &self.trials {
            self.page
                .section("Trials", with_file(super::trials::section(table, result), "trials.csv"));
            if let Some(importance) = super::trials::importance(table, result, *is_wanted) {
                self.page.section("Importance", importance);
            }
        }
        if !self.operators.is_empty() {
            let operators = super::operators::section(self.operators);
            self.page.section("Operators", with_file(operators, "operators.csv"));
        }
        if let Some(problem) = self.problem.filter(|_| !shown.is_empty()) {
            let title = if shown.len() > 1 { "Solutions" } else { "Solution" };
            // With no front to choose from, the solution is what the reader has come for.
            let place =
                if self.page.has_front { self.page.sections.len() } else { before_convergence };
            self.page
                .sections
                .insert(place, (title.to_owned(), solutions::section(result, problem, &shown)));
        }
        let notes = self.problem.map(BoundProblem::notes).unwrap_or_default();
        if !(result.problem.is_empty() && notes.is_empty()) {
            let notes = html! { @for note in notes { p.note { (prose(&note)) } } };
            self.page.section("Instance", html! { (facts(result.problem.iter())) (notes) });
        }
        if let Some(recipe) = self.recipe {
            self.page.section("Recipe", html! { pre { (recipe.trim()) } });
        }
        self.page.html()
    }

    fn summarise(&mut self) {
        let (page, result) = (&mut self.page, self.result);
        let what = self.recipe.and_then(search_and_problem).unwrap_or_default();
        page.subtitle = format!("{what}seed {} · {}", result.seed, ending(result.stopped_by));
        match (result.objectives.as_slice(), result.front.first()) {
            (_, None) => {}
            ([objective], Some(best)) => page.tile(heading(objective), measured(best, 0)),
            (_, Some(_)) => page.tile("Solutions on the front", number(result.front.len() as f64)),
        }
        if result.evaluations > 0 {
            page.tile("Evaluations", number(result.evaluations as f64));
        }
        page.tile("Iterations", number(result.iterations as f64));
        page.tile("Time", duration(result.seconds));

        if let Some(least) = result.front.first().filter(|entry| entry.violation > 0.0) {
            let violation = number(least.violation);
            let failing = match &result.violated[..] {
                [] => String::new(),
                names => format!(" Not met: {}.", names.join(", ")),
            };
            page.notices.push(format!(
                "Nothing feasible was found. The least violation is {violation}.{failing}"
            ));
        }
        match result.front.iter().filter_map(|entry| entry.samples).min() {
            Some(1) => page.notices.push("The objective is noisy, and these are single draws, which may be lucky.".to_owned()),
            Some(samples) => page.notices.push(format!(
                "The objective is noisy. Each result is the mean of {samples} evaluations or more, ± its \
                 standard error; the convergence shows single draws."
            )),
            None => {}
        }
        if result.stopped_by == StoppedBy::Interrupted {
            page.notices.push("The run was interrupted; this is what it had found.".to_owned());
        }
        if result.failures > 0 {
            page.notices
                .push(format!("Skipped {} that failed.", counted(result.failures, "evaluation")));
        }
        page.notices.extend(result.error.iter().map(|error| format!("The run failed: {error}")));
    }
}

/// The value of an objective, with its standard error if it is a mean.
pub(super) fn measured(entry: &FrontEntry, axis: usize) -> String {
    let error = entry.standard_errors.get(axis).map(|&error| format!(" ± {}", number(error)));
    number(entry.objectives[axis]) + &error.unwrap_or_default()
}

/// The start of a subtitle, such as "spea2 on tsp · ".
fn search_and_problem(recipe: &str) -> Option<String> {
    let recipe = Document::parse(Text::new("recipe", recipe)).ok()?.to_json();
    let kind = |key: &str| recipe[key]["type"].as_str();
    Some(format!("{} on {} · ", kind("algorithm").or(kind("study"))?, kind("problem")?))
}

/// An objective's name, with its direction where that is not the usual one.
pub(crate) fn heading(objective: &Objective) -> String {
    match objective.sense {
        Sense::Minimise => objective.name.clone(),
        Sense::Maximise => format!("{} (maximised)", objective.name),
    }
}

fn convergence(objectives: &[Objective], history: &[HistoryRow]) -> Markup {
    let chart = |title: &str, rows: &[HistoryRow], value: &dyn Fn(&HistoryRow) -> f64| {
        let steps = rows.iter().map(|row| (row.evaluations as f64, value(row)));
        let size = if objectives.len() > 1 { (340, 250) } else { (520, 320) };
        let chart =
            Chart::new("evaluations", title).size(size.0, size.1).steps("", steps).log_y_if_steep();
        // Most of the gain comes early, where a linear axis would leave it no room.
        let is_long = rows[rows.len() - 1].evaluations / 100 > rows[0].evaluations;
        PreEscaped(if is_long { chart.log_x() } else { chart }.svg())
    };
    // The objectives of infeasible solutions mean little once a feasible one is known.
    let first_feasible = history.iter().position(|row| row.violation == 0.0).unwrap_or(0);
    let bests = html! { @for (axis, objective) in objectives.iter().enumerate().take(MOST_FOLLOWED) {
        @let best = |row: &HistoryRow| row.best.get(axis).copied().unwrap_or(f64::NAN);
        (chart(&format!("best {}", objective.name), &history[first_feasible..], &best))
    } };
    let volumes = history.iter().zip(HistoryRow::hypervolumes(history, objectives));
    let volumes = volumes.filter_map(|(row, volume)| Some((row.evaluations as f64, volume?)));
    let mut volumes = Vec::from_iter(volumes);
    // A long first step would give most of the width to a stretch that was not measured.
    if volumes.len() > 3 && volumes[1].0 > 30.0 * volumes[0].0 {
        volumes.remove(0);
    }
    html! {
        div.row {
            @if history[0].violation > 0.0 { (chart("violation", history, &|row| row.violation)) }
            @if volumes.is_empty() { (bests) } @else {
                @let plot = Chart::new("evaluations", "hypervolume").size(700, 250).log_x();
                (PreEscaped(plot.line("", volumes.clone()).points("", volumes.clone()).svg()))
            }
            @if objectives.len() > 1 { (chart("solutions kept", history, &|row| row.front_size as f64)) }
        }
        @if !volumes.is_empty() {
            p.note {
                "Each dot was measured, on at most 100 solutions that stand for the front. The objectives are scaled from 0 \
                to 1 over the last front, and the volume reaches to 1.1."
            }
            details { summary { "The best value of each objective" } div.row { (bests) } }
        }
    }
}

/// The short entries of a JSON table, as labelled values.
pub(super) fn facts<'a>(entries: impl Iterator<Item = (&'a String, &'a Value)>) -> Markup {
    const LONGEST: usize = 80;
    let entries = entries.map(|(key, value)| (key, brief(value, LONGEST + 1)));
    html! {
        dl.facts { @for (key, value) in entries.filter(|(_, value)| value.chars().count() <= LONGEST) {
            div { dt { (key.replace('_', " ")) } dd { (value) } }
        } }
    }
}

/// `value` for a reader, cut to `length` characters.
pub(crate) fn brief(value: &Value, length: usize) -> String {
    fn spell(value: &Value, nested: bool) -> String {
        let text = match value {
            Value::String(text) => return text.clone(),
            Value::Array(items) if items.is_empty() && !nested => return "none".to_owned(),
            Value::Array(items) => items.iter().map(|item| spell(item, true)).collect::<Vec<_>>(),
            Value::Object(table) => {
                table.iter().map(|(key, item)| format!("{key} {}", spell(item, true))).collect()
            }
            // Without separators, which would pass for those of a list.
            _ if nested => {
                return value.as_f64().map_or(value.to_string(), |x| number(x).replace(',', ""));
            }
            _ => return value.as_f64().map_or(value.to_string(), number),
        };
        if nested { format!("({})", text.join(", ")) } else { text.join(", ") }
    }
    let text = spell(value, false);
    if text.chars().nth(length).is_some() { format!("{text:.length$}…") } else { text }
}

fn ending(stopped_by: StoppedBy) -> String {
    match stopped_by {
        StoppedBy::Finished | StoppedBy::Interrupted => stopped_by.to_string(),
        StoppedBy::Failure => "failed".to_owned(),
        StoppedBy::Bound => "reached the problem's bound".to_owned(),
        rule => format!("stopped by {rule}"),
    }
}
