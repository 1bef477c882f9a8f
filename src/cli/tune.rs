//! `heurikit tune`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use clap::Args;
use heurikit_framework::{Error, Result};
use heurikit_lab::tune::{Role, Tuning};
use indicatif::ProgressBar;

use super::bench::{self, GridArguments};
use super::{INTERRUPTED, interrupt, print, tell};

#[derive(Args)]
pub(super) struct Tune {
    #[command(flatten)]
    recipe: GridArguments,
    /// The folder for best.toml; runs that it holds are not made again [default: runs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The most runs at a time [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Have a Slurm job array make the runs, and wait for it
    #[arg(long, conflicts_with = "threads")]
    slurm: bool,
    /// Return once the Slurm jobs are submitted
    #[arg(long, requires = "slurm")]
    no_wait: bool,
    /// The default, and spelt as for `bench`
    #[arg(long, hide = true, requires = "slurm", conflicts_with = "no_wait")]
    wait: bool,
    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
    /// The fingerprint of the tuning when its job was submitted
    #[arg(long, hide = true)]
    expect: Option<String>,
    /// Share the runs with the other tasks of the array
    #[arg(long, hide = true)]
    helper: bool,
    /// Write the result from the runs of the array
    #[arg(long, hide = true)]
    reporter: bool,
}

/// Reads and checks the tuning of `recipe`.
pub(super) fn read(recipe: &GridArguments, quiet: bool) -> Result<Tuning> {
    let tuning = Tuning::read(recipe.source()).map_err(|error| recipe.hint(error))?;
    if !quiet {
        bench::show_notes(tuning.notes().iter().map(String::as_str));
    }
    Ok(tuning)
}

impl Tune {
    pub(super) fn execute(&self) -> Result<ExitCode> {
        let tuning = read(&self.recipe, self.quiet)?;
        self.recipe.check_expected(self.expect.as_deref(), &tuning.fingerprint())?;
        let folder = self.out.clone().unwrap_or_else(|| self.recipe.usual_folder());
        if !self.quiet {
            print(format_args!("tuning {}\n", tuning.describe()))?;
        }
        if self.slurm {
            let submission = tuning.submit(&folder, &bench::program()?)?;
            bench::follow(&submission, !self.no_wait, self.quiet)?;
            if self.no_wait {
                return Ok(ExitCode::SUCCESS);
            }
        }
        let role = match (self.helper, self.reporter || self.slurm) {
            (true, _) => Role::Helper,
            (_, true) => Role::Reporter,
            _ => Role::Alone,
        };
        let bar =
            if self.quiet { ProgressBar::hidden() } else { bench::progress_bar(tuning.runs()) };
        let (threads, interrupted) = (self.threads.map(usize::from), interrupt::flag()?);
        let ended = tuning.run(&folder, role, threads, &interrupted, &|runs| bar.inc(runs as u64));
        bar.finish_and_clear();
        let summary = match ended {
            Err(error) if interrupted.load(Ordering::Relaxed) => {
                tell(error);
                return Ok(ExitCode::from(INTERRUPTED));
            }
            Err(error) if self.slurm => {
                let logs = folder.join("slurm");
                return Err(Error::failure(format!(
                    "{error}\n  the logs are in {}",
                    logs.display()
                )));
            }
            ended => ended?,
        };
        if let Some(summary) = summary {
            bench::warn(&summary.warnings);
            if !self.quiet {
                let (best, page) = (summary.best.display(), summary.page.display());
                print(format_args!("{}recipe: {best}\nreport: {page}\n", summary.text))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
