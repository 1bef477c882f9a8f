//! The recipe keys of an external problem, and their checks. Binding runs no program.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use heurikit_framework::plugin::{Directory, Either};
use heurikit_framework::text::hash_file;
use heurikit_framework::{
    BoundProblem, Cache, Declared, Error, Representation, Result, Setup, Spec, kind, plugin,
};
use serde_json::json;
use xxhash_rust::xxh3::Xxh3;

use crate::declaration::{ConstraintSpec, Model, NamedSpec, ObjectiveSpec, Vector, declare};
use crate::files::ModelFiles;
use crate::problem::External;
use crate::program::Program;
use crate::protocol::Expected;
use crate::workers::{OnFailure, Workers};

/// A problem in any language. It runs a program, which reads solutions and answers with their
/// objective values, a line of JSON each.
#[plugin(kind::Problem, "external")]
struct ExternalSpec {
    /// The program and its arguments. No shell reads them.
    #[param(non_empty)]
    command: Vec<String>,
    /// The folder that it runs in.
    #[param(default = ".")]
    directory: Directory,
    /// What a solution is: a table for one vector, or a list of named variables.
    variables: Either<Vector, Vec<NamedSpec>>,
    /// The objectives, in the order of the answers.
    #[param(non_empty)]
    objectives: Vec<ObjectiveSpec>,
    /// The named constraints, in the order of the answers.
    #[param(toml = "[]")]
    constraints: Vec<ConstraintSpec>,
    /// Whether the answers for one solution differ, as a simulation's do. It is the same as `noisy` at
    /// the top of the recipe.
    #[param(default = false)]
    noisy: bool,
    /// The seconds that one evaluation may take; a worker's first includes its start. No limit if
    /// left out.
    #[param(above = 0, max = 1e9, neutral)]
    timeout: Option<f64>,
    /// What to do when a worker crashes, hangs or gives no valid answer.
    #[param(default = "stop", neutral)]
    on_failure: OnFailure,
    /// How often `retry` tries a solution again.
    #[param(default = 2, min = 1, max = 1_000, neutral)]
    retries: usize,
    /// Whether to evaluate each solution only once: `true` within a run, or the name of a file in
    /// `directory` that keeps the answers from run to run.
    #[param(default = false, neutral)]
    cache: Either<bool, String>,
    /// Files besides the command's script that count as the model, such as its data. Any change to
    /// one is refused by a resume, a benchmark and a cache file, whether or not an answer shows it.
    #[param(toml = "[]")]
    depends_on: Vec<PathBuf>,
}

impl Spec<kind::Problem> for ExternalSpec {
    fn bind(&self, setup: &Setup) -> Result<BoundProblem> {
        match setup.only_reads() {
            true => declare(&self.variables, &self.objectives, &self.constraints, &NoProgram),
            false => declare(&self.variables, &self.objectives, &self.constraints, self),
        }
    }
}

/// Stands in for a program that need not be there.
struct NoProgram;

impl Model for NoProgram {
    fn on<S: Representation<Space: Clone>>(&self, declared: Declared<S>) -> Result<BoundProblem> {
        BoundProblem::new(declared)
    }
}

impl Model for ExternalSpec {
    fn on<S: Representation<Space: Clone>>(&self, declared: Declared<S>) -> Result<BoundProblem> {
        let names = self.constraints.iter().map(|constraint| constraint.name.clone()).collect();
        let expected = Expected { objectives: self.objectives.len(), constraints: names };
        let program = Program::find(&self.command, &self.directory)?;
        let fingerprint = self.fingerprint()?;
        let cache = match &self.cache {
            Either::First(wanted) => wanted.then(Cache::default),
            Either::Second(file) => {
                let path = self.directory.join(file);
                Some(Cache::in_file(path, fingerprint, &self.directory)?)
            }
        };
        let timeout = self.timeout.map_or(Duration::MAX, Duration::from_secs_f64);
        let workers = Workers::new(program, expected, timeout, self.on_failure, self.retries);
        BoundProblem::new(External {
            declared,
            noisy: self.noisy,
            workers,
            cache: cache.map(Arc::new),
            files: ModelFiles::of(&self.command, &self.directory),
        })
    }
}

impl ExternalSpec {
    /// A hash of all that we know the answers to depend on. Cache files hold it, so a new key may
    /// enter it only when it is not at its default.
    fn fingerprint(&self) -> Result<String> {
        let names: Vec<_> = self.objectives.iter().map(|objective| &objective.name).collect();
        let mut hash = Xxh3::new();
        hash.update(json!([self.command, names]).to_string().as_bytes());
        for constraint in &self.constraints {
            hash.update(json!(constraint.name).to_string().as_bytes());
        }
        for (index, path) in self.depends_on.iter().enumerate() {
            hash_file(path, &mut hash).map_err(|cause| {
                let message = format!("cannot read {}: {cause}", path.display());
                Error::parameter(&format!("depends_on.{index}"), message)
            })?;
        }
        Ok(format!("{:032x}", hash.digest128()))
    }
}
