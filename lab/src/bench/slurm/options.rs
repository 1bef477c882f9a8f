//! Reads the recipe's arguments for `sbatch` as sbatch(1) does, and sorts them between the two jobs.

use crate::bench::settings::Slurm;

/// What the report's job shares with the array: where a job may run, who pays, its environment, and
/// the limits that a site may insist on. Resources, dependencies and holds are the array's alone.
const SHARED: [&str; 15] = [
    "account",
    "clusters",
    "comment",
    "exclude",
    "export",
    "export-file",
    "gid",
    "mem",
    "mem-per-cpu",
    "partition",
    "qos",
    "reservation",
    "time",
    "uid",
    "wckey",
];

const LETTERS: [(char, &str); 7] = [
    ('A', "account"),
    ('M', "clusters"),
    ('p', "partition"),
    ('q', "qos"),
    ('Q', "quiet"),
    ('t', "time"),
    ('x', "exclude"),
];

/// The letters that take no value, so that several may follow one dash.
const FLAGS: &str = "HOQWsv";

/// Variables that `sbatch` reads as options, and that must not reach the report's job either.
pub(super) const ARRAY_VARIABLES: [&str; 9] = [
    "SBATCH_ARRAY_INX",
    "SBATCH_CPUS_PER_GPU",
    "SBATCH_EXCLUSIVE",
    "SBATCH_GPUS",
    "SBATCH_GPUS_PER_NODE",
    "SBATCH_GPUS_PER_TASK",
    "SBATCH_GRES",
    "SBATCH_GRES_FLAGS",
    "SBATCH_MEM_PER_GPU",
];

pub(super) struct SbatchOptions(Vec<Argument>);

/// An option, with its value if that is a word of its own.
struct Argument {
    /// Its long name, if it is one that we have to know.
    name: Option<&'static str>,
    words: Vec<String>,
}

impl SbatchOptions {
    pub fn new(slurm: &Slurm) -> Self {
        let keys = [
            ("partition", &slurm.partition),
            ("account", &slurm.account),
            ("time", &slurm.time),
            ("mem", &slurm.memory),
        ];
        let keys =
            keys.iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        Self::parse(keys.chain(slurm.options.iter().cloned()))
    }

    fn parse(words: impl Iterator<Item = String>) -> Self {
        let mut arguments: Vec<Argument> = Vec::new();
        for word in words.flat_map(unbundled) {
            match arguments.last_mut() {
                Some(last) if !word.starts_with('-') => last.words.push(word),
                _ => arguments.push(Argument { name: long_name(&word), words: vec![word] }),
            }
        }
        Self(arguments)
    }

    /// All but `--quiet`, with which `sbatch` would not print the number of the job.
    pub fn for_array(&self) -> Vec<String> {
        self.words(|name| name != Some("quiet"))
    }

    pub fn for_report(&self) -> Vec<String> {
        self.words(|name| name.is_some_and(|name| SHARED.contains(&name)))
    }

    /// The value of `--clusters`.
    pub fn clusters(&self) -> Option<&str> {
        match self.0.iter().rfind(|argument| argument.name == Some("clusters"))?.words.as_slice() {
            [_, value, ..] => Some(value),
            [word] => word.strip_prefix("-M").or(word.split_once('=').map(|(_, value)| value)),
            [] => None,
        }
    }

    fn words(&self, wanted: fn(Option<&str>) -> bool) -> Vec<String> {
        let chosen = self.0.iter().filter(|argument| wanted(argument.name));
        chosen.flat_map(|argument| argument.words.clone()).collect()
    }
}

/// `-HQt5` as `-H`, `-Q` and `-t5`.
fn unbundled(word: String) -> Vec<String> {
    let Some(letters) = word.strip_prefix('-').filter(|rest| !rest.is_empty()) else {
        return vec![word];
    };
    let rest = letters.trim_start_matches(|letter| FLAGS.contains(letter));
    let flags = letters[..letters.len() - rest.len()].chars().map(|flag| format!("-{flag}"));
    flags.chain((!rest.is_empty()).then(|| format!("-{rest}"))).collect()
}

/// A long option may be cut short, as long as it stays the only one that starts so.
fn long_name(word: &str) -> Option<&'static str> {
    let Some(long) = word.strip_prefix("--") else {
        let letter = word.strip_prefix('-')?.chars().next()?;
        return LETTERS.iter().find(|(short, _)| *short == letter).map(|(_, name)| *name);
    };
    let given = long.split('=').next().filter(|given| !given.is_empty())?;
    SHARED.into_iter().chain(["quiet"]).find(|name| name.starts_with(given))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_option_goes_to_the_right_jobs() {
        let line = "--gres gpu:1 -HQqlong -d afterok:7 --quie -A lab --time-min=3 --cluster=a,b \
                    --mem-per-gpu=1G --res=night --exclusive";
        let options = SbatchOptions::parse(line.split(' ').map(str::to_owned));
        let array = "--gres gpu:1 -H -qlong -d afterok:7 -A lab --time-min=3 --cluster=a,b \
                     --mem-per-gpu=1G --res=night --exclusive";
        assert_eq!(options.for_array().join(" "), array);
        assert_eq!(options.for_report().join(" "), "-qlong -A lab --cluster=a,b --res=night");
        assert_eq!(options.clusters(), Some("a,b"));
    }
}
