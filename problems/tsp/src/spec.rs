//! The `tsp` plugin: how a recipe names an instance.

use std::path::PathBuf;

use heurikit_framework::prelude::*;

use crate::formats;
use crate::generate::Generate;
use crate::instance::{Criterion, Tsp};

/// The travelling salesman problem, with one tour length to minimise per objective.
///
/// Give either `instances` or `generate`.
#[plugin(kind::Problem, "tsp")]
struct TspSpec {
    /// TSPLIB files of type TSP or ATSP, one per objective, over the same cities.
    #[param(non_empty)]
    instances: Option<Vec<PathBuf>>,
    /// A random Euclidean instance.
    generate: Option<Generate>,
}

impl Spec<kind::Problem> for TspSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let mut notes = Vec::new();
        let criteria = match (&self.instances, &self.generate) {
            (Some(paths), None) => read_criteria(paths, &mut notes)?,
            (None, Some(generate)) => generate.criteria()?,
            (None, None) => {
                return Err(Error::input("the problem needs `instances` or `generate`"));
            }
            (Some(_), Some(_)) => {
                let error = Error::parameter(
                    "instances",
                    "the problem has both `instances` and `generate`",
                );
                return Err(error.help(
                    "to replace the whole table: --set 'problem={type=\"tsp\", instances=[...]}'",
                ));
            }
        };
        BoundProblem::new(Tsp { notes, ..Tsp::new(criteria) })
    }
}

fn read_criteria(paths: &[PathBuf], notes: &mut Vec<String>) -> Result<Vec<Criterion>> {
    let mut criteria = Vec::new();
    for path in paths {
        let text = Text::read(path)?;
        criteria.push(formats::read_instance(&text)?);
        if text.content().ends_with(|last: char| last.is_ascii_digit() || last == '.') {
            notes.push(format!(
                "{} ends with no EOF and no line end; check that its last number is whole",
                path.display()
            ));
        }
    }
    let sizes: Vec<usize> = criteria.iter().map(|criterion| criterion.metric.cities()).collect();
    let Some(odd) = sizes.iter().position(|&cities| cities != sizes[0]) else {
        return Ok(criteria);
    };
    let message = format!(
        "{} has {} cities, but {} has {}",
        paths[odd].display(),
        sizes[odd],
        paths[0].display(),
        sizes[0]
    );
    Err(Error::parameter("instances", message)
        .help("each file gives one objective over the same cities"))
}
