//! How tours are scored, read and written.

use heurikit_framework::folder::json_number;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use serde_json::{Map, Value};

use crate::ants::TourGraph;
use crate::distance::Tours;
use crate::instance::{Tsp, city_numbers};
use crate::{formats, moves, picture};

impl Problem for Tsp {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        self.criteria.iter().map(|criterion| Objective::minimise(&criterion.name)).collect()
    }

    fn space(&self) -> usize {
        self.cities
    }

    fn evaluate(&self, tour: &Permutation) -> Evaluation {
        Evaluation::new(self.lengths(tour))
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Permutation> {
        Capabilities::new()
            .graph(TourGraph::new(self))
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
            .criteria
            .iter()
            .zip(self.lengths(tour))
            .map(|(criterion, length)| (criterion.name.clone(), json_number(length)));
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
        let mut tour = formats::TourBuilder::new(self.cities);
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
        formats::read_tour(text, self.cities)
    }

    fn write_solution(&self, tour: &Permutation) -> Vec<OutputFile> {
        vec![OutputFile::new("tour", formats::write_tour(self, tour))]
    }

    fn figures(&self, tour: &Permutation) -> Vec<Figure> {
        vec![picture::tour(self, tour)]
    }
}
