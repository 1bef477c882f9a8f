//! The keys of a recipe's `[bench]` table.
//!
//! Those of type `Value` are declared to be known, and are read from the document itself, where they
//! still have their lines.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heurikit_framework::parameters;
use heurikit_framework::plugin::Either;
use serde_json::Value;

use super::indicator::Indicator;

/// The most runs in one benchmark.
pub(crate) const MOST_RUNS: usize = 1_000_000;

/// The tables of a recipe that an entry, a sweep or a stand-in may set.
pub(crate) const RECIPE_KEYS: [&str; 5] = ["problem", "algorithm", "study", "stop", "warm_start"];

#[parameters]
pub(crate) struct BenchRoot {
    /// What to cross and what to measure. It makes the recipe a benchmark.
    pub(crate) bench: BenchSettings,
}

#[parameters]
pub(crate) struct BenchSettings {
    /// The heading of the report; by default, the name of the recipe's file.
    pub(crate) title: Option<String>,
    /// How many seeds to run, counted from the recipe's `seed`; or a list of seeds.
    #[param(default = 10, non_empty)]
    pub(crate) seeds: Either<usize, Vec<u64>>,
    /// The instances: paths, patterns or tables. By default, the recipe's own problem.
    #[param(non_empty)]
    pub(crate) instances: Option<Vec<Either<PathBuf, InstanceEntry>>>,
    /// Named settings, each of which is crossed with every instance.
    #[param(non_empty)]
    pub(crate) scenarios: Option<Vec<ScenarioEntry>>,
    /// The algorithms: names, recipes or tables. By default, the recipe's own algorithm or study.
    #[param(non_empty)]
    pub(crate) algorithms: Option<Vec<Either<PathBuf, AlgorithmEntry>>>,
    /// A list of values for each of some dotted keys; every combination is run.
    #[allow(dead_code)]
    pub(crate) sweep: Option<Value>,
    /// The indicators to report. Those that do not suit an instance are left out for it.
    #[param(non_empty)]
    pub(crate) indicators: Option<Vec<Indicator>>,
    /// Whether indicators scale each objective from 0 at its best to 1 at its worst.
    #[param(default = true)]
    pub(crate) normalise: bool,
    /// Where those ends are taken from. By default a folder keeps its scale, and a new one has `front`.
    pub(crate) scale: Option<IndicatorScale>,
    /// The algorithm that the others are tested against. By default, all pairs are tested.
    pub(crate) baseline: Option<String>,
    /// Best-known values by instance: a table, or a CSV file with `instance` and `best_known`.
    pub(crate) best_known: Option<Either<PathBuf, BTreeMap<String, f64>>>,
    /// The numbers under `study`, `problem` and `details` to report, as patterns of dotted keys.
    #[param(toml = "['study.*']")]
    pub(crate) figures: Vec<String>,
    /// The threads of each run.
    #[param(default = 1, min = 1, max = 1024)]
    pub(crate) threads: usize,
    /// How many solutions, spread over its front, the record of a run keeps.
    #[param(default = 10)]
    pub(crate) solutions: usize,
    /// What `--slurm` asks of the cluster.
    #[param(toml = "{}")]
    pub(crate) slurm: Slurm,
    /// Keys that replace those of `[bench]` or of the recipe when `--data` is not given.
    #[allow(dead_code)]
    pub(crate) stand_in: Option<Value>,
}

#[parameters]
pub(crate) enum IndicatorScale {
    /// The reference front, which is the true front where the problem knows it.
    Front,
    /// All points of all runs, unless the instance has a `reference_front`.
    Runs,
}

/// Declares the table of an entry, which takes `sweep` and the recipe's tables besides its own keys.
macro_rules! entry {
    ($name:ident { $($own:tt)* }) => {
        #[parameters]
        pub(crate) struct $name {
            $($own)*
            /// A list of values for each of some dotted keys; every combination is run.
            #[allow(dead_code)]
            pub(crate) sweep: Option<Value>,
            /// Laid over the recipe's `[problem]`.
            #[allow(dead_code)]
            pub(crate) problem: Option<Value>,
            /// Laid over the recipe's `[algorithm]`.
            #[allow(dead_code)]
            pub(crate) algorithm: Option<Value>,
            /// Laid over the recipe's `[study]`.
            #[allow(dead_code)]
            pub(crate) study: Option<Value>,
            /// Laid over the recipe's `[stop]`.
            #[allow(dead_code)]
            pub(crate) stop: Option<Value>,
            /// Replaces the recipe's `warm_start`.
            #[allow(dead_code)]
            pub(crate) warm_start: Option<Value>,
        }
    };
}

entry!(InstanceEntry {
    /// The name in tables; by default, the name of the file or the type of the problem.
    pub(crate) name: Option<String>,
    /// A path or a pattern. Each file that matches is an instance.
    pub(crate) files: Option<PathBuf>,
    /// The best value known, for one objective.
    pub(crate) best_known: Option<f64>,
    /// A file of points that stands for the true front. By default, the best of all runs.
    pub(crate) reference_front: Option<PathBuf>,
    /// The corner that bounds the hypervolume, in the objectives' own units.
    #[param(non_empty)]
    pub(crate) reference_point: Option<Vec<f64>>,
});

entry!(ScenarioEntry {
    /// What is added to the name of each instance.
    pub(crate) name: String,
});

entry!(AlgorithmEntry {
    /// The name in tables; by default, the name of the included file or the type of the algorithm.
    pub(crate) name: Option<String>,
    /// A recipe to lay the benchmark's own tables over.
    pub(crate) include: Option<PathBuf>,
    /// The results of another tool, in place of runs: a file of points for each instance's `{name}`
    /// and each `{seed}`.
    pub(crate) results: Option<PathBuf>,
    /// Whether those files hold the maximised objectives negated, as a tool that only minimises does.
    #[param(default = false)]
    pub(crate) negated: bool,
});

#[parameters]
pub(crate) struct Slurm {
    /// The partition.
    pub(crate) partition: Option<String>,
    /// The account to charge.
    pub(crate) account: Option<String>,
    /// The time limit of each task, as Slurm writes it, such as "2:00:00".
    pub(crate) time: Option<String>,
    /// The memory of each task, such as "4G".
    pub(crate) memory: Option<String>,
    /// The cores of each task; by default, the threads of one run.
    #[param(min = 1, max = 1024)]
    pub(crate) cpus: Option<usize>,
    /// The most tasks in the array; the runs are dealt out among them.
    #[param(default = 100, min = 1, max = 1_000_000)]
    pub(crate) tasks: usize,
    /// The most tasks that run at once.
    #[param(min = 1)]
    pub(crate) at_once: Option<usize>,
    /// More arguments for `sbatch`, such as "--constraint=epyc". The report's job takes only those
    /// that say where it may run and who pays, and the limits of time and memory.
    #[param(toml = "[]")]
    pub(crate) options: Vec<String>,
    /// More arguments for `sbatch` when it submits the report's job.
    #[param(toml = "[]")]
    pub(crate) report_options: Vec<String>,
}
