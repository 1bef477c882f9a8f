//! The `tsp` plugin: how a recipe names an instance, and how tours are scored, read and written.

use std::path::PathBuf;

use heurikit_framework::folder::json_number;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use serde_json::{Map, Value};

use crate::generate::Generate;
use crate::graph::Roads;
use crate::instance::{Layer, Tsp};
use crate::landscape::Tours;
use crate::{moves, picture, tsplib};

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
        let layers = match (&self.instances, &self.generate) {
            (Some(paths), None) => read_layers(paths, &mut notes)?,
            (None, Some(generate)) => generate.layers()?,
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
        BoundProblem::new(Tsp { notes, ..Tsp::new(layers) })
    }
}

fn read_layers(paths: &[PathBuf], notes: &mut Vec<String>) -> Result<Vec<Layer>> {
    let mut layers = Vec::new();
    for path in paths {
        let text = Text::read(path)?;
        layers.push(tsplib::read_instance(&text)?);
        if text.content().ends_with(|last: char| last.is_ascii_digit() || last == '.') {
            notes.push(format!(
                "{} ends with no EOF and no line end; check that its last number is whole",
                path.display()
            ));
        }
    }
    let sizes: Vec<usize> = layers.iter().map(|layer| layer.metric.cities()).collect();
    let Some(odd) = sizes.iter().position(|&cities| cities != sizes[0]) else { return Ok(layers) };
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

impl Problem for Tsp {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        self.layers.iter().map(|layer| Objective::minimise(&layer.name)).collect()
    }

    fn space(&self) -> usize {
        self.cities
    }

    fn evaluate(&self, tour: &Permutation) -> Evaluation {
        Evaluation::new(self.lengths(tour))
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Permutation> {
        Capabilities::new()
            .graph(Roads::new(self))
            .neighbourhood(moves::standard(self))
            .distance(Tours::of(self))
            .enumeration(Tours::of(self))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn facts(&self) -> Map<String, Value> {
        Map::from_iter([
            ("cities".into(), self.cities.into()),
            ("symmetric".into(), self.symmetric.into()),
        ])
    }

    fn details(&self, tour: &Permutation) -> Map<String, Value> {
        let lengths = self
            .layers
            .iter()
            .zip(self.lengths(tour))
            .map(|(layer, length)| (layer.name.clone(), json_number(length)));
        Map::from_iter([
            ("cities".into(), self.cities.into()),
            ("lengths".into(), Value::Object(lengths.collect())),
        ])
    }

    fn encode(&self, tour: &Permutation) -> Value {
        city_numbers(tour).collect()
    }

    fn decode(&self, json: Value) -> Result<Permutation> {
        let numbers: Vec<i64> = serde_json::from_value(json)
            .map_err(|_| Error::input("a tour is a list of city numbers"))?;
        let mut tour = tsplib::TourBuilder::new(self.cities);
        numbers
            .into_iter()
            .try_for_each(|number| tour.push(number))
            .and_then(|()| tour.finish())
            .map_err(Error::input)
    }

    fn read_solution(&self, text: &Text) -> Result<Permutation> {
        if text.content().trim_start().starts_with('[') {
            return self.decode(text.json()?).map_err(|error| error.in_file(text.path()));
        }
        tsplib::read_tour(text, self.cities)
    }

    fn write_solution(&self, tour: &Permutation) -> Vec<OutputFile> {
        vec![OutputFile::new("tour", tsplib::write_tour(self, tour))]
    }

    fn figures(&self, tour: &Permutation) -> Vec<Figure> {
        vec![picture::tour(self, tour)]
    }
}

/// The tour as people number cities, from 1, and starting at city 1.
pub(crate) fn city_numbers(tour: &[u32]) -> impl Iterator<Item = u32> + '_ {
    let (before, after) = tour.split_at(tour.iter().position(|&city| city == 0).unwrap_or(0));
    after.iter().chain(before).map(|city| city + 1)
}
