//! The command line.

mod bench;
mod bundled;
mod catalogue;
pub mod embedded;
mod evaluate;
mod features;
mod indicators;
mod interrupt;
mod pick;
mod progress;
mod report;
mod run;
mod scaffold;
mod summary;
mod tune;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser};
use heurikit_framework::recipe::Document;
use heurikit_framework::{BoundProblem, Error, Recipe, Result, plugin};

/// The exit status after Ctrl-C, as shells report it.
const INTERRUPTED: u8 = 130;

/// Metaheuristics from TOML recipes.
#[derive(Parser)]
#[command(
    name = "heurikit",
    version,
    after_help = "To begin: heurikit init tsp-best && heurikit run tsp-best.toml"
)]
enum Command {
    /// Run a recipe and write a result folder
    Run(run::Run),
    /// Continue a run from its checkpoint
    Resume(run::Resume),
    /// Run a grid of instances, algorithms and seeds, and report on it
    Bench(bench::Bench),
    /// Find the settings with which a recipe does best, by iterated racing
    Tune(tune::Tune),
    /// Print one member of a run's front and write its files; by default, the knee
    Pick(pick::Pick),
    /// Score a solution file on a recipe's problem
    Evaluate(evaluate::Evaluate),
    /// Check a recipe and its instance without running it
    Check(bench::GridArguments),
    /// Measure the quality of a front: hypervolume, IGD, epsilon and more
    Indicators(indicators::Indicators),
    /// Write report.html again from the folder of a run or a benchmark
    Report(report::Report),
    /// Write a bundled recipe and its instance into a folder
    Init(bundled::Init),
    /// Make a crate for plugins of your own, with its own command line
    New(scaffold::New),
    #[command(flatten)]
    Catalogue(catalogue::Catalogue),
    /// Print a script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
struct RecipeArguments {
    /// The recipe, a TOML file
    recipe: PathBuf,
    /// Override a dotted key with a TOML value, such as stop.seconds=10
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl RecipeArguments {
    fn document(&self) -> Result<Document> {
        let mut document =
            Document::read(&self.recipe).map_err(|error| bundled::hint(&self.recipe, error))?;
        self.set.iter().try_for_each(|assignment| document.set(assignment))?;
        Ok(document)
    }

    fn check(&self) -> Result<()> {
        let recipe = Recipe::new(self.document()?)?;
        show_notes(recipe.solver()?.problem());
        print(format_args!("{} is ready to run\n", self.recipe.display()))
    }
}

/// Runs the whole command line, with every plugin that the program links. A crate of plugins calls
/// this from its own `main`.
pub fn main() -> ExitCode {
    let _ = std::env::current_exe().map(|path| embedded::PROGRAM.set(path));
    main_with(std::env::args_os())
}

fn main_with(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> ExitCode {
    match plugin::check_registry().and_then(|()| execute(Command::parse_from(arguments))) {
        Ok(status) => status,
        Err(error) => {
            let error = features::hint(error);
            tell(format_args!("error: {error}"));
            ExitCode::from(if error.is_input() { 2 } else { 1 })
        }
    }
}

fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run(run) => return run.execute(),
        Command::Resume(resume) => return resume.execute(),
        Command::Bench(bench) => return bench.execute(),
        Command::Tune(tune) => return tune.execute(),
        Command::Pick(pick) => pick.execute(),
        Command::Evaluate(evaluate) => evaluate.execute(),
        Command::Check(recipe) => recipe.check(),
        Command::Indicators(indicators) => indicators.execute(),
        Command::Report(report) => report.execute(),
        Command::Init(init) => init.execute(),
        Command::New(new) => new.execute(),
        Command::Catalogue(catalogue) => catalogue.execute(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "heurikit", &mut script);
            print_with(|out| out.write_all(&script))
        }
    }?;
    Ok(ExitCode::SUCCESS)
}

/// Writes to stdout. A reader that has left, as `head` does, is no error.
fn print_with(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write to stdout: {cause}")))
        }
        _ => Ok(()),
    }
}

fn print(text: impl std::fmt::Display) -> Result<()> {
    print_with(|out| write!(out, "{text}"))
}

/// Writes a line to stderr, if it is there.
fn tell(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

fn show_notes(problem: &BoundProblem) {
    problem.notes().iter().for_each(|note| tell(format_args!("note: {note}")));
}
