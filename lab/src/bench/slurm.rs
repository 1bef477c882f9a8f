//! Submits the missing runs of a benchmark to Slurm: a job array of shards, and a job that writes
//! the report when they have ended. Slurm does all the scheduling.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use heurikit_framework::text::write_whole;
use heurikit_framework::{Error, Result};

use super::work::{Work, make_folder};

/// A job array that Slurm has accepted.
#[derive(Debug)]
#[non_exhaustive]
pub struct Submission {
    /// Slurm's number for the array.
    pub job: String,
    /// The number of tasks in it.
    pub tasks: usize,
    /// The folder of the scripts and of the tasks' output.
    pub logs: PathBuf,
    options: Vec<String>,
}

impl Work<'_> {
    /// Submits the runs as a job array. `program` is the heurikit command, which the nodes must
    /// find at the same path, like the recipe, its files and the benchmark's folder.
    pub fn submit(&self, program: &Path) -> Result<Submission> {
        let (benchmark, slurm) = (self.benchmark, &self.benchmark.settings.slurm);
        let shards = slurm.tasks.min(benchmark.manifest.runs());
        let needed: BTreeSet<usize> =
            self.tasks.iter().map(|task| task.number % shards + 1).collect();
        let cpus = slurm.cpus.unwrap_or(benchmark.settings.threads);
        if cpus < benchmark.settings.threads {
            let error = Error::parameter(
                "bench.slurm.cpus",
                "a task needs a core for each thread of a run",
            );
            return Err(error.in_file(&benchmark.source.recipe));
        }

        let (program, folder) = (quoted_path(program)?, quoted_path(&self.folder)?);
        let source = &benchmark.source;
        let mut bench = format!("{program} bench {} --out {folder}", quoted_path(&source.recipe)?);
        if let Some(data) = &source.data {
            bench += &format!(" --data {}", quoted_path(data)?);
        }
        for assignment in &source.overrides {
            bench += &format!(" --set {}", quoted(assignment));
        }
        bench += &format!(" --threads {cpus} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\"");
        bench += &format!(" --expect {}", benchmark.fingerprint());

        let logs = self.folder.join("slurm");
        make_folder(&logs)?;
        let here = quoted_path(Path::new("."))?;
        for (name, command) in
            [("runs.sh", bench), ("report.sh", format!("{program} report {folder}"))]
        {
            write_whole(
                logs.join(name),
                format!("#!/bin/sh\ncd {here} || exit\nexec {command}\n"),
            )?;
        }

        let limits = [
            ("partition", &slurm.partition),
            ("account", &slurm.account),
            ("time", &slurm.time),
            ("mem", &slurm.memory),
        ];
        let limits =
            limits.iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        let options: Vec<String> = limits.chain(slurm.options.iter().cloned()).collect();
        let throttle = slurm.at_once.map_or(String::new(), |count| format!("%{count}"));
        let array = [
            format!("--job-name={}", benchmark.manifest.title),
            format!("--array={}{throttle}", ranges(&needed)),
            format!("--cpus-per-task={cpus}"),
            "--output=%A_%a.log".to_owned(),
        ];
        let job = sbatch(&logs, &[&array[..], &options].concat(), "runs.sh")?;
        Ok(Submission { job, tasks: needed.len(), logs, options })
    }
}

impl Submission {
    /// Submits the job that writes the report once every task has ended, well or badly. With
    /// `wait`, returns only when that job has ended.
    pub fn then_report(&self, wait: bool) -> Result<()> {
        let mut arguments = vec![
            "--job-name=heurikit-report".to_owned(),
            format!("--dependency=afterany:{}", self.job),
            "--output=%j_report.log".to_owned(),
        ];
        arguments.extend(wait.then(|| "--wait".to_owned()));
        sbatch(&self.logs, &[&arguments[..], &self.options].concat(), "report.sh").map(drop)
    }
}

/// Submits `script` from the folder `logs`, and gives the number of the job.
fn sbatch(logs: &Path, arguments: &[String], script: &str) -> Result<String> {
    let mut command = Command::new("sbatch");
    command.current_dir(logs).stdin(Stdio::null()).arg("--parsable").args(arguments).arg(script);
    let output = command.output().map_err(|cause| {
        Error::failure(format!("cannot run `sbatch`: {cause}")).help(
            "`--slurm` works on a cluster's login node; with another scheduler, use `--shard I/N`",
        )
    })?;
    // With several clusters, a semicolon and the name of one follow the number.
    let printed = String::from_utf8_lossy(&output.stdout);
    let job =
        printed.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default().trim();
    if output.status.success() && job.parse::<u64>().is_ok() {
        return Ok(job.to_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let error = Error::failure(format!("`sbatch` failed ({}): {}", output.status, said.trim()));
    Err(error.help(format!("see [bench.slurm] in the recipe, and the logs in {}", logs.display())))
}

/// Numbers as Slurm lists them: `1-3,7`.
fn ranges(numbers: &BTreeSet<usize>) -> String {
    let numbers = Vec::from_iter(numbers.iter().copied());
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// `word` as the shell reads it back unchanged.
fn quoted(word: &str) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn quoted_path(path: &Path) -> Result<String> {
    let absolute = std::path::absolute(path).ok();
    let text = absolute.as_deref().and_then(Path::to_str);
    text.map(quoted).ok_or_else(|| Error::input("a job script cannot name this path").in_file(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_needed_shards_are_listed() {
        assert_eq!(ranges(&BTreeSet::from([1, 2, 3, 7, 9, 10])), "1-3,7,9-10");
    }

    #[cfg(unix)]
    #[test]
    fn the_shell_reads_a_quoted_word_back() {
        let word = "it's a \"$HOME\" `word` \\ with\nlines; *";
        let output =
            Command::new("sh").arg("-c").arg(format!("printf %s {}", quoted(word))).output();
        assert_eq!(output.unwrap().stdout, word.as_bytes());
    }
}
