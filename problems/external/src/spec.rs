//! The recipe keys of an external problem, and their checks. Binding runs no program.

use std::path::{Path, PathBuf};
use std::time::Duration;

use heurikit_framework::plugin::{Directory, Either};
use heurikit_framework::text::{counted, normalised};
use heurikit_framework::{
    BoundProblem, Error, Objective, Representation, Result, Sense, Setup, Spec, kind, parameters,
    plugin,
};
use heurikit_operators::{BitVector, Bounds, IntegerVector, Permutation, RealVector};
use serde_json::json;
use xxhash_rust::xxh3::Xxh3;

use crate::cache::Cache;
use crate::problem::External;
use crate::process::Program;
use crate::workers::{OnFailure, Workers};

const MOST_OBJECTIVES: usize = 1000;
/// Whole numbers up to this are exact in the floats that most JSON readers use.
const LARGEST_INTEGER: f64 = 9_007_199_254_740_991.0;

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
    /// What a solution is.
    variables: Variables,
    /// The objectives, in the order of the answers.
    #[param(non_empty)]
    objectives: Vec<ObjectiveSpec>,
    /// The seconds that one evaluation may take; a worker's first includes its start.
    #[param(default = 60, above = 0, max = 1e9)]
    timeout: f64,
    /// What to do when a worker crashes, hangs or gives no valid answer.
    #[param(default = "stop")]
    on_failure: OnFailure,
    /// How often `retry` tries a solution again.
    #[param(default = 2, min = 1, max = 1_000)]
    retries: usize,
    /// Whether to evaluate each solution only once: `true` within a run, or the name of a file in
    /// `directory` that keeps the answers from run to run.
    #[param(default = false)]
    cache: Either<bool, String>,
    /// The files that the answers depend on, such as the script. A resume, a benchmark and a cache
    /// file notice when one changes.
    #[param(toml = "[]")]
    depends_on: Vec<PathBuf>,
}

#[parameters]
struct ObjectiveSpec {
    /// The name in results and reports.
    name: String,
    /// Which direction is better.
    #[param(default = "minimise")]
    sense: Sense,
}

#[parameters]
struct Variables {
    /// The representation.
    r#type: Encoding,
    /// The number of variables. It may be left out where a bound is a list.
    #[param(min = 1, max = 1_000_000)]
    count: Option<usize>,
    /// The least value of real or integer variables: one for all, or a list.
    #[param(non_empty)]
    lower: Option<Either<f64, Vec<f64>>>,
    /// Their greatest value: one for all, or a list.
    #[param(non_empty)]
    upper: Option<Either<f64, Vec<f64>>>,
}

#[parameters]
enum Encoding {
    /// Numbers within bounds.
    Real,
    /// Whole numbers within bounds.
    Integer,
    /// 0s and 1s.
    Bits,
    /// The numbers from 0 to `count` - 1 in some order.
    Permutation,
}

fn fault(key: &str, message: impl Into<String>) -> Error {
    Error::parameter(&format!("variables.{key}"), message)
}

impl Variables {
    fn count(&self) -> Result<usize> {
        let listed = [&self.lower, &self.upper].into_iter().find_map(|bound| match bound {
            Some(Either::Second(list)) => Some(list.len()),
            _ => None,
        });
        self.count.or(listed).ok_or_else(|| fault("count", "this key is missing"))
    }

    fn unbounded(&self) -> Result<usize> {
        match (&self.lower, &self.upper) {
            (None, None) => self.count(),
            (lower, _) => {
                let key = if lower.is_some() { "lower" } else { "upper" };
                Err(fault(key, "only real and integer variables have bounds"))
            }
        }
    }

    /// The `(lower, upper)` pairs, each end put through `convert`.
    fn ranges<T>(&self, convert: fn(f64) -> Result<T, String>) -> Result<Vec<(T, T)>> {
        let count = self.count()?;
        let side = |key, bound: &Option<Either<f64, Vec<f64>>>| -> Result<Vec<T>> {
            let values = match bound {
                Some(Either::First(all)) => vec![*all; count],
                Some(Either::Second(list)) if list.len() == count => list.clone(),
                Some(Either::Second(list)) => {
                    return Err(fault(
                        key,
                        format!(
                            "the list has {} for {}",
                            counted(list.len(), "bound"),
                            counted(count, "variable")
                        ),
                    ));
                }
                None => return Err(fault(key, "this key is missing")),
            };
            values
                .into_iter()
                .map(|value| convert(value).map_err(|cause| fault(key, cause)))
                .collect()
        };
        Ok(side("lower", &self.lower)?.into_iter().zip(side("upper", &self.upper)?).collect())
    }
}

fn whole(bound: f64) -> Result<i64, String> {
    if bound.fract() == 0.0 && bound.abs() <= LARGEST_INTEGER {
        return Ok(bound as i64);
    }
    Err(format!("expected a whole number within ±{LARGEST_INTEGER}, found {bound}"))
}

impl Spec<kind::Problem> for ExternalSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let variables = &self.variables;
        let placed = |error: Error| Error::parameter("variables", error.message());
        match variables.r#type {
            Encoding::Real => {
                self.on::<RealVector>(Bounds::real(variables.ranges(Ok)?).map_err(placed)?)
            }
            Encoding::Integer => {
                self.on::<IntegerVector>(Bounds::integer(variables.ranges(whole)?).map_err(placed)?)
            }
            Encoding::Bits => self.on::<BitVector>(variables.unbounded()?),
            Encoding::Permutation => self.on::<Permutation>(variables.unbounded()?),
        }
    }
}

impl ExternalSpec {
    fn on<S: Representation<Space: Clone>>(&self, space: S::Space) -> Result<BoundProblem> {
        let objectives = self.objectives()?;
        let program = Program::find(&self.command, &self.directory)?;
        let fingerprint = self.fingerprint()?;
        let cache = match &self.cache {
            Either::First(wanted) => wanted.then(Cache::default),
            Either::Second(file) => {
                Some(Cache::open(self.directory.join(file), fingerprint, objectives.len())?)
            }
        };
        let timeout = Duration::from_secs_f64(self.timeout);
        let workers =
            Workers::new(program, objectives.len(), timeout, self.on_failure, self.retries);
        BoundProblem::new(External::<S> { space, objectives, workers, cache })
    }

    fn objectives(&self) -> Result<Vec<Objective>> {
        if self.objectives.len() > MOST_OBJECTIVES {
            return Err(Error::parameter(
                "objectives",
                format!("the limit is {MOST_OBJECTIVES} objectives"),
            ));
        }
        for (index, ObjectiveSpec { name, .. }) in self.objectives.iter().enumerate() {
            if name.trim().is_empty()
                || self.objectives[..index]
                    .iter()
                    .any(|objective| normalised(&objective.name) == normalised(name))
            {
                let key = format!("objectives.{index}.name");
                return Err(Error::parameter(&key, "each objective needs a name of its own"));
            }
        }
        Ok(self
            .objectives
            .iter()
            .map(|objective| Objective::new(&objective.name, objective.sense))
            .collect())
    }

    /// A hash of all that we know the answers to depend on. Cache files hold it, so a new key may
    /// enter it only when it is not at its default.
    fn fingerprint(&self) -> Result<String> {
        let names: Vec<_> = self.objectives.iter().map(|objective| &objective.name).collect();
        let mut hash = Xxh3::new();
        hash.update(json!([self.command, names]).to_string().as_bytes());
        for (index, path) in self.depends_on.iter().enumerate() {
            add_file(&mut hash, path).map_err(|cause| {
                let message = format!("cannot read {}: {cause}", path.display());
                Error::parameter(&format!("depends_on.{index}"), message)
            })?;
        }
        Ok(format!("{:032x}", hash.digest128()))
    }
}

fn add_file(hash: &mut Xxh3, path: &Path) -> std::io::Result<()> {
    use std::io::BufRead;
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("it is not a plain file"));
    }
    let mut file = std::io::BufReader::new(std::fs::File::open(path)?);
    while let block @ [_, ..] = file.fill_buf()? {
        hash.update(block);
        let length = block.len();
        file.consume(length);
    }
    Ok(())
}
