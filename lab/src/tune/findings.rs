//! What a tuning has found, what follows from it, and the files that it leaves.

use std::path::{Path, PathBuf};

use heurikit_framework::text::{REPLACED, counted, write_whole};
use heurikit_framework::{Recipe, Result, Rng};
use serde_json::{Map, Value, json};

use super::candidates::RacedCandidates;
use super::journal::LoggedRun;
use super::space::{Domain, Setting};
use super::verdict::{FinalTest, TestVerdict};
use super::{FORMAT, MANIFEST, Tuning};
use crate::bench::generated;
use crate::bench::program;

pub(super) const BEST: &str = "best.toml";
const PAGE: &str = "report.html";
pub(super) const CANDIDATES: &str = "candidates.csv";
pub(super) const FILES: [&str; 3] = [PAGE, CANDIDATES, BEST];
/// A value within this share of its range from an end lies at that end.
const EDGE: f64 = 0.04;

/// What a tuning found.
#[derive(Debug)]
#[non_exhaustive]
pub struct TuningSummary {
    /// The tuned keys and the verdict, for a terminal.
    pub text: String,
    /// What the reader must know, such as that runs failed.
    pub warnings: Vec<String>,
    /// The best recipe.
    pub best: PathBuf,
    /// The page.
    pub page: PathBuf,
}

pub(super) struct TuningResult<'a> {
    pub tuning: &'a Tuning,
    pub candidates: RacedCandidates,
    pub winner: usize,
    /// None if the starting recipe has won.
    pub tests: Vec<FinalTest>,
    pub runs: Vec<LoggedRun>,
    /// How many of those the folder held at the start.
    pub reused: usize,
    /// Whether the folder held the result of another recipe.
    pub has_replaced: bool,
}

impl TuningResult<'_> {
    pub fn write(&self, folder: &Path) -> Result<TuningSummary> {
        let (tuning, space) = (self.tuning, &self.tuning.space);
        let importance = self.candidates.importance(space, &mut Rng::new(tuning.seed));
        let mut order = Vec::from_iter(0..importance.len());
        order.sort_by(|&a, &b| importance[b].total_cmp(&importance[a]));
        let (best, mut warnings) = (self.best()?, self.warnings());
        let share = |&key: &usize| (space.describe(&space.keys[key]), Value::from(importance[key]));
        let result = json!({
            "format": FORMAT,
            "fingerprint": tuning.fingerprint(),
            "runs": self.runs.len(),
            "gain": self.has_gain(),
            "tests": self.tests,
            "importance": Map::from_iter(order.iter().map(share)),
        });
        let page = self.page(&best, &order, &importance);
        let files = [(PAGE, page), (CANDIDATES, self.candidate_table().csv()), (BEST, best)];
        let files = files.map(|(name, content)| (name.to_owned(), content));
        warnings.extend(generated::replace(folder, &files)?);
        write_whole(folder.join(MANIFEST), format!("{result:#}\n"))?;

        let mut text = self.keys(&order, &importance).plain();
        text.extend(self.remarks(&importance).iter().map(|remark| format!("{remark}\n")));
        text.extend(
            self.tests.iter().map(|it| format!("\n{}\n{}", it.sentence(), it.table.plain())),
        );
        text += &format!("\n{}\n", self.conclusion());
        if self.reused > 0 {
            let runs = counted(self.runs.len(), "run");
            text += &format!("The folder already held {} of the {runs}.\n", self.reused);
        }
        warnings.extend(self.has_replaced.then(|| {
            format!(
                "the recipe has changed; the earlier result is in {}",
                folder.join(REPLACED).display()
            )
        }));
        Ok(TuningSummary { text, warnings, best: folder.join(BEST), page: folder.join(PAGE) })
    }

    pub fn setting(&self) -> &Setting {
        &self.candidates.all[self.winner].setting
    }

    pub fn has_gain(&self) -> bool {
        !self.tests.is_empty() && self.tests.iter().all(|test| test.verdict == TestVerdict::Better)
    }

    pub fn keeps_start(&self) -> bool {
        self.tests.is_empty() || self.tests.iter().any(|test| test.verdict == TestVerdict::Worse)
    }

    pub fn conclusion(&self) -> &'static str {
        match (self.has_gain(), self.keeps_start()) {
            (true, _) => "The tuning has a gain, and best.toml holds the winner.",
            _ if self.tests.is_empty() => {
                "There is no gain: the starting recipe won the races, and best.toml holds it."
            }
            (_, true) => "There is no gain, so best.toml holds the starting recipe.",
            _ if self.tests.iter().any(|test| test.verdict == TestVerdict::Better) => {
                "One test shows a gain and the other no gain. best.toml holds the winner."
            }
            _ => {
                "There is no gain that the test can show. best.toml holds the winner, which may be no better than the starting recipe."
            }
        }
    }

    /// The recipe with its own problem, or with the first instance if it cannot run without one.
    fn best(&self) -> Result<String> {
        let tuning = self.tuning;
        let setting = if self.keeps_start() { &[][..] } else { self.setting() };
        let mut heading = format!("# From `heurikit tune`. {}\n", self.conclusion());
        let own = tuning.space.apply(setting, tuning.base.clone()).and_then(Recipe::new);
        if let Some(recipe) = own.ok().filter(|recipe| recipe.solver().is_ok()) {
            return Ok(heading + &recipe.to_toml());
        }
        heading += "# The problem is the first instance of the tuning.\n";
        let first = tuning.training.document(0, 0, tuning.seed)?;
        Ok(heading + &Recipe::new(tuning.space.apply(setting, first)?)?.to_toml())
    }

    /// How far the `importance` of the keys goes, and which of their ranges may be too narrow.
    pub fn remarks(&self, importance: &[f64]) -> Vec<String> {
        let (space, explained) = (&self.tuning.space, importance.iter().sum::<f64>());
        if explained == 0.0 {
            return vec!["No key made a difference that could be told from noise.".to_owned()];
        }
        let at_an_end = |index: usize| {
            let (key, value) = (&space.keys[index], self.setting()[index]?);
            let Domain::Numbers(numbers) = key.domain else { return None };
            let (share, entry) = (numbers.share(value), self.tuning.start.entry(&key.path)?);
            let is_low = (share < EDGE || value == numbers.from)
                && numbers.from > 0.0
                && entry.allows(numbers.from * 0.99);
            let is_high =
                (share > 1.0 - EDGE || value == numbers.to) && entry.allows(numbers.to * 1.01);
            ((is_low || is_high) && importance[index] > 0.1).then(|| {
                format!(
                    "The winner's `{}` is at an end of its range, so a wider one may do better.",
                    key.name()
                )
            })
        };
        let noise =
            format!("The other {:.0}% is noise, or is not understood.", 100.0 * (1.0 - explained));
        [noise].into_iter().chain((0..importance.len()).filter_map(at_an_end)).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let errors = Vec::from_iter(self.runs.iter().filter_map(|run| run.error.as_ref()));
        if let Some(first) = errors.first() {
            warnings.push(format!(
                "{} failed and ranked last, and the same command tries them again; the first: {first}",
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
