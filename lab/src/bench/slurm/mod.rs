//! Submits the missing runs of a benchmark to Slurm: a job array of shards, and a job that writes
//! the report when they have ended. Slurm does all the scheduling.

mod commands;
mod options;
mod queue;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use heurikit_framework::text::{FolderLock, counted, make_folder};
use heurikit_framework::{Error, Result};

use self::commands::SlurmJob;
use self::options::SbatchOptions;
use self::queue::{Array, SlurmQueue};
use super::folder::SLURM;
use super::generated;
use super::settings::Slurm;
use super::shard::shard_of;
use super::source::Source;
use super::work::Work;

/// What Slurm has accepted.
#[derive(Debug)]
#[non_exhaustive]
pub struct Submission {
    /// Slurm's number for the array; that of an earlier one, if there was nothing to add.
    pub job: String,
    /// The number of tasks that were added.
    pub tasks: usize,
    /// The number of tasks of earlier submissions that still wait or run.
    pub queued: usize,
    /// What `sbatch` said besides, and which of the cluster's limits applied.
    pub warnings: Vec<String>,
    /// The folder of the scripts and of the tasks' output.
    pub logs: PathBuf,
    /// The arrays that the report has to wait for, all on one cluster.
    arrays: Vec<SlurmJob>,
    report_options: Vec<String>,
}

/// A job array to submit from a folder.
pub(crate) struct ArrayRequest<'a> {
    pub slurm: &'a Slurm,
    pub folder: &'a Path,
    pub title: &'a str,
    /// The fingerprint of the work.
    pub grid: String,
    pub cpus: usize,
    /// The most tasks that there is work for.
    pub most: usize,
}

impl Work<'_> {
    /// Submits the runs as a job array, but for those that are in the queue already. `program` is
    /// the heurikit command, which the nodes must find at the same path, like the recipe, its files
    /// and the benchmark's folder.
    pub fn submit(&self, program: &Path) -> Result<Submission> {
        let (benchmark, slurm) = (self.benchmark, &self.benchmark.settings.slurm);
        let cpus = slurm.cpus.unwrap_or(benchmark.settings.threads);
        if cpus < benchmark.settings.threads {
            let error = Error::parameter(
                "bench.slurm.cpus",
                "a task needs a core for each thread of a run",
            );
            return Err(error.in_file(&benchmark.source.recipe));
        }
        let (grid, runs, folder) = (benchmark.fingerprint(), self.manifest.runs(), &self.folder);
        let bench = benchmark.source.command(program, "bench", folder)?;
        let bench = format!("{bench} --expect {grid} --threads {cpus}");
        let report = format!("{} report {}", quoted_path(program)?, quoted_path(folder)?);
        ArrayRequest { slurm, folder, title: &self.manifest.title, grid, cpus, most: runs }.submit(
            &|shards| self.tasks.iter().map(|task| shard_of(task.place, runs, shards)).collect(),
            &|shards| {
                [format!("{bench} --shard \"$SLURM_ARRAY_TASK_ID/{shards}\""), report.clone()]
            },
        )
    }
}

impl ArrayRequest<'_> {
    /// Given the number of shards, `needed` gives those that have work, and `commands` that of a
    /// task and that of the report's job.
    pub fn submit(
        &self,
        needed: &dyn Fn(usize) -> BTreeSet<usize>,
        commands: &dyn Fn(usize) -> [String; 2],
    ) -> Result<Submission> {
        let (slurm, cpus, logs) = (self.slurm, self.cpus, self.folder.join(SLURM));
        make_folder(&logs)?;
        // Of two calls at once, the second has to see the array of the first.
        let _turn = FolderLock::claim(&logs, "submit", &|| false)?;
        let (grid, options) = (self.grid.clone(), SbatchOptions::new(slurm));
        let mut queue = SlurmQueue::read(&logs, &grid)?;

        let mut warnings = Vec::new();
        // The same division as in the queue, or new tasks would overlap with those.
        let shards = match queue.arrays.first() {
            Some(array) => array.shards,
            None => self.shards(&options, &mut warnings)?,
        };
        let needed = &needed(shards) - &queue.tasks;
        let here = quoted_path(Path::new("."))?;
        let script = |(name, command): (&str, String)| {
            (name.to_owned(), format!("#!/bin/sh\ncd {here} || exit\nexec {command}\n"))
        };
        let scripts = ["runs.sh", "report.sh"].into_iter().zip(commands(shards)).map(script);
        warnings.extend(generated::replace(&logs, &Vec::from_iter(scripts))?);
        if !needed.is_empty() {
            let throttle = slurm.at_once.map_or(String::new(), |count| format!("%{count}"));
            let mut arguments = vec![
                format!("--job-name={}", self.title),
                format!("--array={}{throttle}", ranges(&needed)),
                format!("--cpus-per-task={cpus}"),
                "--output=%A_%a.log".to_owned(),
            ];
            arguments.extend(options.for_array());
            arguments.extend(queue.arrays.first().and_then(|array| array.job.cluster_option()));
            let (job, said) = commands::sbatch(&logs, &arguments, "runs.sh", &[])?;
            warnings.extend(said);
            queue.add(Array { job, grid, shards })?;
        }
        let arrays: Vec<SlurmJob> = queue.arrays.into_iter().map(|array| array.job).collect();
        Ok(Submission {
            job: arrays.last().map_or(String::new(), |job| job.number.to_string()),
            tasks: needed.len(),
            queued: queue.tasks.len(),
            warnings,
            logs,
            arrays,
            report_options: [options.for_report(), slurm.report_options.clone()].concat(),
        })
    }

    /// Into how many shards the runs are divided.
    fn shards(&self, options: &SbatchOptions, warnings: &mut Vec<String>) -> Result<usize> {
        let wanted = self.slurm.tasks.min(self.most);
        match commands::largest_array(options.clusters()).filter(|&most| most < wanted) {
            None => Ok(wanted),
            Some(0) => Err(Error::failure("the cluster allows no job arrays")
                .help("submit a job for each `--shard I/N` yourself")),
            Some(most) => {
                let tasks = counted(most, "task");
                warnings.push(format!(
                    "the cluster's job arrays hold at most {tasks}, so each task makes more runs"
                ));
                Ok(most)
            }
        }
    }
}

impl Source {
    /// The shell's command that has `program` work on this recipe in `folder`.
    pub(crate) fn command(&self, program: &Path, verb: &str, folder: &Path) -> Result<String> {
        let [program, recipe, folder] = [program, &self.recipe, folder].map(quoted_path);
        let mut command = format!("{} {verb} {} --out {}", program?, recipe?, folder?);
        if let Some(data) = &self.data {
            command += &format!(" --data {}", quoted_path(data)?);
        }
        for assignment in &self.overrides {
            command += &format!(" --set {}", quoted(assignment));
        }
        Ok(command)
    }
}

impl Submission {
    /// Submits the job that writes the report once every task has ended, well or badly, and gives
    /// what `sbatch` said besides. With `wait`, returns only when that job has ended.
    pub fn submit_report(&self, wait: bool) -> Result<Vec<String>> {
        let mut arguments =
            vec!["--job-name=heurikit-report".to_owned(), "--output=%j_report.log".to_owned()];
        arguments.extend_from_slice(&self.report_options);
        // Last, since of two equal options sbatch takes the later.
        if let Some(first) = self.arrays.first() {
            let numbers = Vec::from_iter(self.arrays.iter().map(|job| job.number.to_string()));
            arguments.push(format!("--dependency=afterany:{}", numbers.join(":")));
            arguments.extend(first.cluster_option());
        }
        arguments.extend(wait.then(|| "--wait".to_owned()));
        Ok(commands::sbatch(&self.logs, &arguments, "report.sh", &options::ARRAY_VARIABLES)?.1)
    }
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
        let output = std::process::Command::new("sh")
            .arg("-c")
            .arg(format!("printf %s {}", quoted(word)))
            .output();
        assert_eq!(output.unwrap().stdout, word.as_bytes());
    }
}
