//! `heurikit bench`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Duration;

use clap::Args;
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result};
use heurikit_lab::bench::{self, Benchmark, Shard, Source, Submission, Summary, Work};
use heurikit_lab::report::{duration, number};
use heurikit_lab::tune::Tuning;
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::{INTERRUPTED, RecipeArguments, interrupt, print, tell};

/// More notes than these, about how instances were read, would bury everything else.
const MOST_NOTES: usize = 8;

#[derive(Args)]
pub(super) struct Bench {
    #[command(flatten)]
    recipe: GridArguments,
    /// The benchmark's folder; runs that it holds are not made again [default: runs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The most threads to use for all runs together [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Make only part I, from 1, of N parts of the runs
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Make the saved runs of this algorithm again, as after a change to its code; '*' is all
    #[arg(long, value_name = "NAME")]
    redo: Vec<String>,
    /// Submit the runs as a Slurm job array
    #[arg(long, conflicts_with_all = ["shard", "threads"])]
    slurm: bool,
    /// Wait until the Slurm jobs have ended
    #[arg(long, requires = "slurm")]
    wait: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// The fingerprint of the benchmark when its job was submitted
    #[arg(long, hide = true)]
    expect: Option<String>,
}

/// A recipe that may be a benchmark or a tuning.
#[derive(Args)]
pub(super) struct GridArguments {
    #[command(flatten)]
    arguments: RecipeArguments,
    /// The folder that {data} stands for in the recipe
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl GridArguments {
    /// `heurikit check`.
    pub(super) fn check(&self) -> Result<()> {
        let document = self.arguments.document()?;
        if Tuning::is_described_by(&document) && !Benchmark::is_described_by(&document) {
            let (path, tuning) = (self.arguments.recipe.display(), super::tune::read(self, false)?);
            return print(format_args!("{path} is ready to tune: {}", tuning.describe()));
        }
        if !Benchmark::is_described_by(&document) {
            return self.arguments.check();
        }
        let benchmark = self.read(false)?;
        print(format_args!(
            "{} is ready to run: {}\n",
            self.arguments.recipe.display(),
            benchmark.size()
        ))
    }

    pub(super) fn source(&self) -> Source {
        let source =
            self.arguments.set.iter().fold(Source::new(&self.arguments.recipe), Source::set);
        self.data.iter().fold(source, Source::data)
    }

    pub(super) fn hint(&self, error: Error) -> Error {
        super::bundled::hint(&self.arguments.recipe, error)
    }

    pub(super) fn usual_folder(&self) -> PathBuf {
        Path::new("runs").join(self.arguments.recipe.file_stem().unwrap_or_default())
    }

    /// Fails if a job was submitted with another fingerprint.
    pub(super) fn check_expected(&self, expected: Option<&str>, fingerprint: &str) -> Result<()> {
        if expected.is_none_or(|expected| expected == fingerprint) {
            return Ok(());
        }
        let error =
            Error::input("the recipe or its files have changed since the job was submitted");
        Err(error.in_file(&self.arguments.recipe).help("submit it again"))
    }

    fn read(&self, quiet: bool) -> Result<Benchmark> {
        let benchmark = Benchmark::read(self.source()).map_err(|error| self.hint(error))?;
        if benchmark.is_stand_in() {
            tell(
                "warning: without `--data DIR` this is a small stand-in, not the benchmark itself",
            );
        }
        if !quiet {
            show_notes(benchmark.notes());
        }
        Ok(benchmark)
    }
}

impl Bench {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let mut benchmark = self.recipe.read(self.quiet)?;
        self.redo.iter().try_for_each(|name| benchmark.redo(name))?;
        self.recipe.check_expected(self.expect.as_deref(), &benchmark.fingerprint())?;
        let folder = self.out.clone().unwrap_or_else(|| self.recipe.usual_folder());
        let work = benchmark.prepare(&folder, self.shard)?;
        warn(work.notes());
        self.say(format_args!("{}; {} to do", benchmark.size(), number(work.runs() as f64)))?;

        let mut status = ExitCode::SUCCESS;
        if self.slurm && work.runs() > 0 {
            follow(&work.submit(&program()?)?, self.wait, self.quiet)?;
            if !self.wait {
                return Ok(status);
            }
        } else {
            status = self.run(&work)?;
        }
        if self.shard.is_some() && !work.is_complete() {
            self.say(format_args!(
                "other runs are still missing; `heurikit report {}` names them",
                folder.display()
            ))?;
            return Ok(status);
        }
        let summary = report(&folder, self.quiet)?;
        // A shard answers for its own runs only.
        let is_flawed = self.shard.is_none() && summary.failed + summary.missing > 0;
        Ok(if is_flawed && status == ExitCode::SUCCESS { ExitCode::FAILURE } else { status })
    }

    fn run(&self, work: &Work) -> Result<ExitCode> {
        let wanted = self.threads.map(usize::from);
        let threads = work.threads(wanted)?;
        if wanted.is_some_and(|wanted| threads < wanted) {
            tell(format_args!(
                "warning: using {}, one for each core, since the runs have a time limit",
                counted(threads, "thread")
            ));
        }
        let bar = if self.quiet { ProgressBar::hidden() } else { progress_bar(work.runs()) };
        let interrupted = interrupt::flag()?;
        let failed = work.run(wanted, &interrupted, |ended| {
            if let Some(error) = ended.error {
                bar.suspend(|| tell(format_args!("error: {} failed: {error}", ended.name)));
            }
            bar.inc(1);
        });
        bar.finish_and_clear();
        let status = u8::from(failed? > 0);
        Ok(ExitCode::from(if interrupted.load(Ordering::Relaxed) { INTERRUPTED } else { status }))
    }

    fn say(&self, line: impl std::fmt::Display) -> Result<()> {
        if self.quiet { Ok(()) } else { print(format_args!("{line}\n")) }
    }
}

/// Writes the report of the benchmark in `folder`, and prints its warnings and its leading table.
pub(super) fn report(folder: &Path, quiet: bool) -> Result<Summary> {
    let summary = bench::report(folder)?;
    warn(&summary.warnings);
    if !quiet {
        print(format_args!("{}report: {}\n", summary.text, summary.page.display()))?;
    }
    Ok(summary)
}

pub(super) fn program() -> Result<PathBuf> {
    super::embedded::program()
        .map_err(|cause| Error::failure(format!("cannot find this program: {cause}")))
}

/// Says what Slurm has accepted, and submits the job that writes the report.
pub(super) fn follow(submission: &Submission, wait: bool, quiet: bool) -> Result<()> {
    let say = |line: String| if quiet { Ok(()) } else { print(line + "\n") };
    warn(&submission.warnings);
    let (job, logs) = (&submission.job, submission.logs.display());
    if submission.queued > 0 {
        say(format!("Slurm already has {} queued", counted(submission.queued, "task")))?;
    }
    match submission.tasks {
        0 => say(format!("nothing to add to job {job}; the logs are in {logs}"))?,
        tasks => say(format!(
            "submitted Slurm job {job} with {}; the logs are in {logs}",
            counted(tasks, "task")
        ))?,
    }
    if submission.tasks > 0 || wait {
        let mut said = submission.submit_report(wait)?;
        said.retain(|line| !submission.warnings.contains(line));
        warn(&said);
    }
    Ok(())
}

pub(super) fn show_notes<'a>(mut notes: impl Iterator<Item = &'a str>) {
    notes.by_ref().take(MOST_NOTES).for_each(|note| tell(format_args!("note: {note}")));
    if let left @ 1.. = notes.count() {
        tell(format_args!("note: and {}", counted(left, "more such note")));
    }
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

pub(super) fn progress_bar(runs: usize) -> ProgressBar {
    // From the mean of all runs so far: indicatif's own estimate forgets, which suits long runs badly.
    let time_left = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        if state.pos() > 0 {
            let whole = state.elapsed().as_secs_f64() * runs as f64 / state.pos() as f64;
            let _ = write!(
                out,
                ", about {} left",
                duration((whole - state.elapsed().as_secs_f64()).ceil())
            );
        }
    };
    let style = ProgressStyle::with_template(
        "{bar:24.cyan/blue} {human_pos}/{human_len} runs in {elapsed}{left}",
    );
    let bar = ProgressBar::new(runs as u64);
    if let (Ok(style), false) = (style, bar.is_hidden()) {
        bar.set_style(style.with_key("left", time_left));
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
