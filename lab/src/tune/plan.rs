//! Reads a recipe for tuning, and checks its instances, its space and its budget.

use heurikit_framework::recipe::Document;
use heurikit_framework::text::counted;
use heurikit_framework::{Chosen, Error, Recipe, Result, Rng};
use xxhash_rust::xxh3::xxh3_64;

use super::blocks::needs_pilot;
use super::proposal::MOST_TRIES;
use super::race::fewest_runs;
use super::settings::{TuneRoot, TuneSettings};
use super::space::{Context, ParameterSpace, Setting};
use crate::bench::source::BenchRecipe;
use crate::bench::{Benchmark, Source};
use crate::report::Cell;
use crate::report::Table;

/// A checked tuning.
pub struct Tuning {
    pub(super) settings: TuneSettings,
    pub(super) training: Benchmark,
    pub(super) held_out: Option<Benchmark>,
    pub(super) space: ParameterSpace,
    /// The starting recipe on the first instance, with what `auto` chooses there in its place.
    pub(super) start: Context,
    choice: Option<Chosen>,
    /// The recipe without its `[tune]`, and that table.
    pub(super) base: Document,
    table: Document,
    pub(super) seed: u64,
}

impl Tuning {
    /// Whether `document` says how it is to be tuned.
    pub fn is_described_by(document: &Document) -> bool {
        document.contains("tune")
    }

    /// Reads the recipe and checks all that can be checked without a run. Nothing is written.
    pub fn read(source: Source) -> Result<Self> {
        let (mut base, text) = source.document()?;
        for (key, what) in [("bench", "a benchmark"), ("study", "a study")] {
            if let Some(part) = base.part(key) {
                let error =
                    Error::input(format!("this recipe is {what}, and only a search is tuned"));
                return Err(part.blame(error));
            }
        }
        let table = base.take("tune").map_or_else(|| base.instead("{}"), Ok)?;
        let mut root = table.instead("{}")?;
        root.put(&["tune"], table.clone())?;
        let settings = root.settings::<TuneRoot>()?.tune;
        let benchmark = |instances: Option<Document>| {
            let mut bench = table.instead("{ seeds = 1 }")?;
            instances.map_or(Ok(()), |instances| bench.put(&["instances"], instances))?;
            Benchmark::of(source.clone(), BenchRecipe::new(base.clone(), bench, text.clone())?)
        };
        let training = benchmark(table.part("instances"))?;
        let held_out = table.part("held_out").map(|list| benchmark(Some(list))).transpose()?;
        let seed = training.manifest.seeds[0];
        let document = training.document(0, 0, seed)?;
        let problem = Recipe::new(document.clone())?.problem()?;
        let mut start = Context::new(document, &problem)?;
        let choice = if table.contains("space") { None } else { choice_of_auto(&start)? };
        let stand_in = choice.as_ref().map(|it| table.instead(&it.algorithm)).transpose()?;
        if let Some(algorithm) = &stand_in {
            start = start.with(&["algorithm".to_owned()], algorithm.clone())?;
        }
        let space =
            ParameterSpace { stand_in, ..ParameterSpace::new(&start, table.part("space"))? };
        let tuning = Self { settings, training, held_out, space, start, choice, base, table, seed };
        tuning.check_instances()?;
        tuning.check_held_out()?;
        tuning.check_budget()?;
        tuning.check_some_setting_runs()?;
        Ok(tuning)
    }

    /// A hash of all that decides the result.
    pub fn fingerprint(&self) -> String {
        let mut table = self.table.clone();
        table.take("slurm");
        let grids = Vec::from_iter(self.benchmarks().map(Benchmark::fingerprint));
        let text = serde_json::json!([grids, table.to_json()]).to_string();
        format!("{:016x}", xxh3_64(text.as_bytes()))
    }

    /// The most runs that it makes.
    pub fn runs(&self) -> usize {
        self.settings.runs
    }

    /// Its size in words, and its space as a table for a terminal.
    pub fn describe(&self) -> String {
        let mut table = Table::new(["key", "values"]);
        for key in &self.space.keys {
            table.row([self.space.describe(key), key.domain.describe()].map(Cell::text));
        }
        let instances = counted(self.training.manifest.instances.len(), "instance");
        let (keys, runs) = (counted(self.space.keys.len(), "key"), counted(self.runs(), "run"));
        format!("{keys} on {instances}, with {runs}\n{}", table.plain())
    }

    /// What the user should know about how the instances were read, and about the comparison.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let stop =
            |rule: &str| self.start.document.part("stop").is_some_and(|it| it.contains(rule));
        if self.is_timed() {
            notes.push(
                "the runs have a time limit, so the result depends on the machine and its load"
                    .to_owned(),
            );
        } else if !stop("evaluations") && !stop("target") {
            notes.push("the runs have no limit in `evaluations` or `seconds`, so a setting may win only by working longer".to_owned());
        }
        if let Some(Chosen { summary, .. }) = &self.choice {
            let name = &self.training.manifest.instances[0].label.name;
            notes.push(format!(
                "what `auto` chooses on `{name}` is tuned, and tested against `auto`: {summary}"
            ));
        }
        if !self.space.unset.is_empty() {
            let keys = Vec::from_iter(self.space.unset.iter().map(|key| format!("`{key}`")));
            notes.push(format!(
                "these keys are tuned only if the recipe gives them a value to start from: {}",
                keys.join(", ")
            ));
        }
        for (benchmark, kind) in self.benchmarks().zip(["", "held-out "]) {
            let (pairs, count) = (self.pairs(benchmark), benchmark.manifest.instances.len());
            notes.extend((pairs < count).then(|| {
                format!("the final test reaches {pairs} of the {count} {kind}instances; {} runs would reach all", 20 * count)
            }));
        }
        if self.entries().any(|entry| entry.contains("stop")) {
            notes.push("an instance has its own `stop`, and best.toml has the recipe's; the best settings depend on the budget".to_owned());
        }
        notes.extend(self.benchmarks().flat_map(Benchmark::notes).map(str::to_owned));
        notes
    }

    pub(super) fn benchmarks(&self) -> impl Iterator<Item = &Benchmark> {
        [&self.training].into_iter().chain(&self.held_out)
    }

    pub(super) fn is_timed(&self) -> bool {
        self.benchmarks().flat_map(|it| it.manifest.cells()).any(|(.., cell)| cell.is_timed)
    }

    /// The pairs of runs in the final test on `benchmark`. Fewer than eight could hardly show a gain.
    pub(super) fn pairs(&self, benchmark: &Benchmark) -> usize {
        let each_once = benchmark.manifest.instances.len().min(self.runs() / 20);
        (self.runs() / 50).clamp(8, 200).max(each_once)
    }

    /// The runs that are not for the races.
    pub(super) fn set_aside(&self) -> usize {
        let pilots =
            |it: &Benchmark| it.manifest.instances.iter().filter(|it| needs_pilot(it)).count();
        self.benchmarks().map(|benchmark| 2 * self.pairs(benchmark) + pilots(benchmark)).sum()
    }

    /// Fails if the recipe cannot run with `setting`, as when two keys contradict each other.
    pub(super) fn check(&self, setting: &Setting) -> Result<()> {
        let recipe = Recipe::new(self.space.apply(setting, self.start.document.clone())?)?;
        recipe.solver_for(&self.start.problem).map(drop)
    }

    fn blame(&self, key: &str, cause: String, help: &str) -> Error {
        let error = Error::parameter(&format!("tune.{key}"), cause).help(help);
        self.table.part(key).as_ref().unwrap_or(&self.table).blame(error)
    }

    /// The instances as they were written.
    fn entries(&self) -> impl Iterator<Item = Document> {
        ["instances", "held_out"]
            .into_iter()
            .filter_map(|key| self.table.part(key)?.items())
            .flatten()
    }

    fn check_instances(&self) -> Result<()> {
        let is_swept = |entry: &Document| {
            entry.part("sweep").is_some_and(|it| it.to_json().to_string().contains("\"algorithm"))
        };
        match self.entries().find(|entry| entry.contains("algorithm") || is_swept(entry)) {
            Some(entry) => {
                let error = Error::input(
                    "an instance of a tuning cannot set `algorithm`: one algorithm is tuned for all",
                );
                Err(entry.blame(error.help("set the key in the recipe's [algorithm]")))
            }
            None => Ok(()),
        }
    }

    fn check_held_out(&self) -> Result<()> {
        for plan in self.held_out.iter().flat_map(|benchmark| &benchmark.manifest.instances) {
            if self
                .training
                .manifest
                .cells()
                .any(|(.., it)| it.fingerprint == plan.cells[0].fingerprint)
            {
                let cause = format!("`{}` is also an instance to tune on", plan.label.name);
                return Err(self.blame("held_out", cause, "list each instance once"));
            }
        }
        Ok(())
    }

    fn check_budget(&self) -> Result<()> {
        let (races, others) = (fewest_runs(&self.space), self.set_aside());
        if self.runs() >= races + others {
            return Ok(());
        }
        let (runs, keys) = (self.runs(), counted(self.space.keys.len(), "key"));
        let cause = format!(
            "a budget of {runs} is too small: racing over {keys} takes at least {races} runs, and the final test and the like {others}"
        );
        Err(self.blame("runs", cause, "give more runs, or tune fewer keys"))
    }

    fn check_some_setting_runs(&self) -> Result<()> {
        let (mut rng, mut last) = (Rng::new(self.seed), Ok(()));
        for _ in 0..MOST_TRIES / 4 {
            last = self.check(&self.space.setting(&mut |_, key| Some(key.draw(&mut rng))));
            if last.is_ok() {
                break;
            }
        }
        last.map_err(|error| {
            let cause = format!("hardly any setting can run; for one of them: {}", error.message());
            self.blame("space", cause, "narrow the ranges")
        })
    }
}

/// What the recipe's algorithm chooses, if it is `auto`, which has no keys worth tuning.
fn choice_of_auto(start: &Context) -> Result<Option<Chosen>> {
    if start.entry(&["algorithm".to_owned()]).is_none_or(|entry| entry.value["type"] != "auto") {
        return Ok(None);
    }
    Recipe::new(start.document.clone())?.solver_for(&start.problem)?.choice()
}
