//! How tours are scored, read and written.

use heurikit_framework::folder::json_number;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use serde_json::{Map, Value};

use crate::ants::TourGraph;
use crate::distance::Tours;
use crate::instance::Tsp;
use crate::{formats, moves, picture};

impl Tsp {
    /// The solution that visits the cities in this order.
    fn tour_along(&self, route: &[u32]) -> Permutation {
        route.iter().copied().chain(self.ends.gap).collect::<Vec<_>>().into()
    }
}

impl Problem for Tsp {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        self.criteria.iter().map(|criterion| Objective::minimise(&criterion.name)).collect()
    }

    fn space(&self) -> usize {
        self.cities
    }

    fn evaluate(&self, tour: &Permutation) -> Evaluation {
        let mut violation = 0;
        let lengths = self.measures(tour).map(|(length, faults)| {
            violation += faults;
            length
        });
        Evaluation::new(lengths).with_violation(violation as f64)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Permutation> {
        Capabilities::new()
            .graph(TourGraph::new(self))
            .neighbourhood(moves::standard(self))
            .insertions(moves::insertions::TourInsertions(Arc::clone(self)))
            .distance(Tours::of(self))
            .enumeration(Tours::of(self))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn facts(&self) -> Map<String, Value> {
        Map::from_iter([
            ("cities".into(), self.stops().into()),
            ("symmetric".into(), self.symmetric.into()),
        ])
    }

    fn details(&self, tour: &Permutation) -> Map<String, Value> {
        let lengths = self
            .criteria
            .iter()
            .zip(self.lengths(tour))
            .map(|(criterion, length)| (criterion.name.clone(), json_number(length)));
        let mut details = Map::from_iter([
            ("cities".into(), self.stops().into()),
            ("lengths".into(), Value::Object(lengths.collect())),
        ]);
        if self.criteria.iter().any(|criterion| criterion.scale.fault_bits.is_some()) {
            let route = self.route(tour);
            let forbidden = self
                .legs(&route)
                .filter(|&(from, to)| self.distances(from, to).any(f64::is_infinite));
            let forbidden =
                forbidden.map(|(from, to)| Value::from([self.name(from), self.name(to)]));
            details.insert("forbidden_legs".into(), forbidden.collect());
            let ends = [(self.ends.start, route.first()), (self.ends.end, route.last())];
            let misplaced =
                ends.iter().filter(|(fixed, found)| fixed.is_some() && fixed.as_ref() != *found);
            details.insert("misplaced_ends".into(), misplaced.count().into());
        }
        details
    }

    fn encode(&self, tour: &Permutation) -> Value {
        self.route(tour).into_iter().map(|city| city + 1).collect()
    }

    fn decode(&self, json: Value) -> Result<Permutation> {
        let numbers: Vec<i64> = serde_json::from_value(json)
            .map_err(|_| Error::input("a tour is a list of city numbers"))?;
        let mut tour = formats::TourBuilder::new(self.stops());
        numbers
            .into_iter()
            .try_for_each(|number| tour.push(number))
            .and_then(|()| tour.finish())
            .map(|route| self.tour_along(&route))
            .map_err(Error::input)
    }

    fn read_solution(&self, text: &Text) -> Result<Permutation> {
        if text.content().trim_start().starts_with('[') {
            return self.decode(text.json()?).map_err(|error| error.in_file(text.path()));
        }
        formats::read_route(text, self).map(|route| self.tour_along(&route))
    }

    fn write_solution(&self, tour: &Permutation) -> Vec<OutputFile> {
        let mut files = vec![OutputFile::new("tour", formats::write_tour(self, tour))];
        if self.places.are_tabulated || self.ends.gap.is_some() {
            files.push(OutputFile::new("csv", formats::write_itinerary(self, tour)));
        }
        if let Some(positions) = &self.places.on_globe {
            files.push(OutputFile::new("geojson", formats::write_geojson(self, tour, positions)));
        }
        files
    }

    fn figures(&self, tour: &Permutation) -> Vec<Figure> {
        vec![picture::tour(self, tour)]
    }
}
