//! Calls `sbatch`, `squeue` and `scontrol`, and reads what they print.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use heurikit_framework::{Error, Result};
use serde::{Deserialize, Serialize};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SlurmJob {
    pub number: u64,
    /// Where it went, if there was a choice. Its number means nothing elsewhere.
    cluster: Option<String>,
}

impl SlurmJob {
    pub fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }

    /// The indices of this array's tasks that still wait or run.
    pub fn queued_tasks(&self) -> Result<Vec<usize>> {
        let mut command = Command::new("squeue");
        command.args(["--noheader", "--all", "--array", "--format=%K %T"]);
        command.arg(format!("--jobs={}", self.number)).args(self.cluster_option());
        // These would filter the list.
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
                command.env_remove(name);
            }
        }
        let output = run(&mut command)?;
        // That is how it answers for a job that ended long ago.
        if !output.status.success() && !text(&output.stderr).contains("Invalid job id") {
            return Err(failure("squeue", &output));
        }
        let index = |line: &str| {
            let (index, state) = line.trim().split_once(' ')?;
            index.parse().ok().filter(|_| state != "COMPLETING")
        };
        Ok(text(&output.stdout).lines().filter_map(index).collect())
    }
}

/// Submits `script` from the folder `logs`, without the environment's `unwanted` variables, and
/// gives the job and the lines that `sbatch` said besides.
pub(super) fn sbatch(
    logs: &Path,
    arguments: &[String],
    script: &str,
    unwanted: &[&str],
) -> Result<(SlurmJob, Vec<String>)> {
    let mut command = Command::new("sbatch");
    command.current_dir(logs).arg("--parsable").args(arguments).arg(script);
    let output = run(unwanted.iter().fold(&mut command, Command::env_remove))?;
    // A site's wrapper may print lines of its own around the one with the number.
    let job = |line: &str| {
        let mut parts = line.trim().split(';');
        Some(SlurmJob {
            number: parts.next()?.parse().ok()?,
            cluster: parts.next().map(str::to_owned),
        })
    };
    let printed = text(&output.stdout);
    let Some(submitted) = printed.lines().rev().find_map(job).filter(|_| output.status.success())
    else {
        let help = format!("see [bench.slurm] in the recipe, and the logs in {}", logs.display());
        return Err(failure("sbatch", &output).help(help));
    };
    let warned = text(&output.stderr);
    let said = warned.lines().chain(printed.lines().filter(|line| job(line).is_none()));
    Ok((submitted, said.filter(|line| !line.trim().is_empty()).map(str::to_owned).collect()))
}

/// The most tasks, numbered from 1, in an array on any of the `clusters` of a comma-separated list,
/// or else on the local one; none if Slurm does not say.
pub(super) fn largest_array(clusters: Option<&str>) -> Option<usize> {
    let of = |cluster: Option<&str>| {
        let mut command = Command::new("scontrol");
        command.args(cluster.map(|name| format!("--clusters={name}"))).args(["show", "config"]);
        array_limit(&text(&run(&mut command).ok()?.stdout))
    };
    match clusters.filter(|&list| list != "all") {
        Some(list) => list.split(',').map(Some).filter_map(of).min(),
        None => of(None),
    }
}

fn array_limit(configuration: &str) -> Option<usize> {
    let number = |key: &str| {
        let value = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    // The largest index is one less than `MaxArraySize`.
    let by_index = number("MaxArraySize").map(|size| size.saturating_sub(1));
    by_index.into_iter().chain(number("max_array_tasks")).min()
}

fn run(command: &mut Command) -> Result<Output> {
    command.stdin(Stdio::null()).output().map_err(|cause| {
        Error::failure(format!("cannot run `{}`: {cause}", command.get_program().display())).help(
            "`--slurm` works on a cluster's login node; with another scheduler, use `--shard I/N`",
        )
    })
}

fn failure(program: &str, output: &Output) -> Error {
    let said = text(&output.stderr);
    Error::failure(format!("`{program}` failed ({}): {}", output.status, said.trim()))
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tighter_limit_on_arrays_holds() {
        let size = "MailProg = /bin/mail\nMaxArraySize            = 1001\nMaxJobCount = 10\n";
        assert_eq!(array_limit(size), Some(1000));
        let both = format!("{size}SchedulerParameters = defer,max_array_tasks=50,bf_window=9\n");
        assert_eq!(array_limit(&both), Some(50));
        assert_eq!(array_limit(""), None);
    }
}
