//! Reads and writes `.tour` files.

use std::fmt::Write;

use heurikit_framework::Result;
use heurikit_operators::Permutation;
use heurikit_text::{Line, Text};

use super::sections::Sections;
use crate::instance::Tsp;

/// Checks a tour city by city, in the numbers that people use.
pub(crate) struct TourBuilder {
    tour: Vec<u32>,
    visited: Vec<bool>,
}

impl TourBuilder {
    pub(crate) fn new(cities: usize) -> Self {
        Self { tour: Vec::with_capacity(cities), visited: vec![false; cities] }
    }

    pub(crate) fn push(&mut self, number: i64) -> Result<(), String> {
        let cities = self.visited.len();
        if !(1..=cities as i64).contains(&number) {
            return Err(format!("city {number} is not between 1 and {cities}"));
        }
        if std::mem::replace(&mut self.visited[number as usize - 1], true) {
            return Err(format!("city {number} is visited twice"));
        }
        self.tour.push(number as u32 - 1);
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<Permutation, String> {
        match self.visited.iter().position(|&visited| !visited) {
            Some(missing) => Err(format!(
                "the tour has {} of the {} cities; city {} is missing",
                self.tour.len(),
                self.visited.len(),
                missing + 1
            )),
            None => Ok(self.tour.into()),
        }
    }
}

/// Reads a TSPLIB tour, or a bare list of city numbers.
pub(crate) fn read_tour(text: &Text, cities: usize) -> Result<Permutation> {
    if text.content().trim_start().starts_with(|letter: char| letter.is_ascii_digit()) {
        return read_cities(text, text.words(), cities);
    }
    let file = Sections::read(text, &["TYPE", "DIMENSION", "TOUR_SECTION"])?;
    if let Some(entry) = file.get("DIMENSION")
        && entry.line.parse::<usize>(entry.value, "the number of cities")? != cities
    {
        return Err(entry
            .line
            .error(format!("the tour has {} cities, and the instance has {cities}", entry.value)));
    }
    read_cities(text, file.require("TOUR_SECTION")?.words(), cities)
}

fn read_cities<'a>(
    text: &Text,
    words: impl Iterator<Item = (&'a str, Line<'a>)>,
    cities: usize,
) -> Result<Permutation> {
    let (mut tour, mut ended) = (TourBuilder::new(cities), false);
    for (word, line) in words {
        match line.parse(word, "a city number")? {
            -1 => ended = true,
            _ if ended => return Err(line.error("the file holds more than one tour")),
            number => tour.push(number).map_err(|cause| line.error(cause))?,
        }
    }
    tour.finish().map_err(|cause| text.error_at_end(cause))
}

pub(crate) fn write_tour(tsp: &Tsp, tour: &[u32]) -> String {
    let lengths: Vec<String> = tsp.lengths(tour).map(|length| length.to_string()).collect();
    let mut file = format!(
        "NAME : tour\nCOMMENT : Length = {}\nTYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION\n",
        lengths.join(" "),
        tsp.stops()
    );
    for city in tsp.route(tour) {
        let _ = writeln!(file, "{}", city + 1);
    }
    file + "-1\nEOF\n"
}
