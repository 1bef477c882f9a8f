//! Reads a `.tsp` or `.atsp` file.

use heurikit_framework::Result;
use heurikit_framework::text::{Text, counted};

use super::matrix;
use super::sections::{Entry, Sections};
use crate::instance::metric::{Formula, Metric, Point};
use crate::instance::{Criterion, MOST_CITIES};

/// Beyond this, the length of a tour could lose its last digits.
const LARGEST_COORDINATE: f64 = 1e11;

const KEYWORDS: [&str; 13] = [
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "FIXED_EDGES_SECTION",
    "EDGE_DATA_SECTION",
];

/// Each weight type that has a formula, with the coordinates that it takes.
const FORMULAS: [(&str, Formula, usize); 11] = [
    ("EUC_2D", Formula::Euclidean, 2),
    ("EUC_3D", Formula::Euclidean, 3),
    ("CEIL_2D", Formula::Ceiling, 2),
    ("MAN_2D", Formula::Manhattan, 2),
    ("MAN_3D", Formula::Manhattan, 3),
    ("MAX_2D", Formula::Maximum, 2),
    ("MAX_3D", Formula::Maximum, 3),
    ("GEO", Formula::Geographic, 2),
    ("ATT", Formula::PseudoEuclidean, 2),
    ("XRAY1", Formula::Crystallography1, 3),
    ("XRAY2", Formula::Crystallography2, 3),
];

/// The objective is named after the file.
pub(crate) fn read_instance(text: &Text) -> Result<Criterion> {
    refuse_other_types(text)?;
    let file = Sections::read(text, &KEYWORDS)?;
    for (keyword, what) in
        [("FIXED_EDGES_SECTION", "fixed edges"), ("EDGE_DATA_SECTION", "incomplete graphs")]
    {
        if let Some(entry) = file.get(keyword) {
            return Err(entry.line.error(format!("{what} ({keyword}) are not supported")));
        }
    }
    let cities = dimension(file.require("DIMENSION")?)?;
    let flat = |points: &[Point]| points.iter().map(|&[x, y, _]| [x, y]).collect::<Vec<_>>();
    let weight_type = file.require("EDGE_WEIGHT_TYPE")?;
    let (metric, mut display) = match FORMULAS.iter().find(|(name, ..)| *name == weight_type.word())
    {
        Some(&(_, formula, axes)) => {
            if let Some(weights) = file.get("EDGE_WEIGHT_SECTION") {
                return Err(weights
                    .line
                    .error("the file lists weights, but its EDGE_WEIGHT_TYPE is not EXPLICIT"));
            }
            let points = coordinates(file.require("NODE_COORD_SECTION")?, cities, axes)?;
            let mut places = flat(&points);
            if formula == Formula::Geographic {
                // Latitude comes first in the file, and belongs on the upright axis.
                places.iter_mut().for_each(|place| place.reverse());
            }
            (Metric::from_points(formula, points), Some(places))
        }
        None if weight_type.word() == "EXPLICIT" => {
            let metric = matrix::read(
                file.require("EDGE_WEIGHT_FORMAT")?,
                file.require("EDGE_WEIGHT_SECTION")?,
                cities,
            )?;
            let places = file
                .get("NODE_COORD_SECTION")
                .and_then(|section| coordinates(section, cities, 2).ok());
            (metric, places.as_deref().map(flat))
        }
        None => {
            let error = weight_type
                .line
                .error(format!("the EDGE_WEIGHT_TYPE {:.40} is not supported", weight_type.word()));
            return Err(error.suggest(
                &weight_type.word(),
                FORMULAS.iter().map(|(name, ..)| *name).chain(["EXPLICIT"]),
            ));
        }
    };
    if let Some(section) = file.get("DISPLAY_DATA_SECTION") {
        display = Some(flat(&coordinates(section, cities, 2)?));
    }
    Ok(Criterion {
        name: text.path().file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        metric,
        display,
    })
}

/// This comes first, since files of other types have keywords that would be the first complaint.
fn refuse_other_types(text: &Text) -> Result<()> {
    for line in text
        .lines()
        .take_while(|line| !line.text.starts_with(|letter: char| letter.is_ascii_digit()))
    {
        let mut words = line
            .text
            .split([':', ' ', '\t'])
            .filter(|word| !word.is_empty())
            .map(str::to_ascii_uppercase);
        if let (Some("TYPE"), Some(other)) = (words.next().as_deref(), words.next())
            && other != "TSP"
            && other != "ATSP"
        {
            return Err(line
                .error(format!("the TYPE {other:.40} is not supported"))
                .help("an instance has the TYPE TSP or ATSP"));
        }
    }
    Ok(())
}

fn dimension(entry: &Entry<'_>) -> Result<usize> {
    match entry.line.parse::<u128>(entry.value, "the number of cities")? {
        0 => Err(entry.line.error("the DIMENSION is 0")),
        cities if cities > MOST_CITIES as u128 => Err(entry.line.error(format!(
            "the DIMENSION of {cities} cities is above the limit of {MOST_CITIES}"
        ))),
        cities => Ok(cities as usize),
    }
}

fn coordinates(section: &Entry<'_>, cities: usize, axes: usize) -> Result<Vec<Point>> {
    let (keyword, listed) = (&section.keyword, section.data.len());
    if listed < cities {
        let error = section.last_line().error(format!(
            "the {keyword} ends after {listed} of the {cities} cities in DIMENSION"
        ));
        return Err(error.help("the file may be truncated"));
    }
    let mut points: Vec<Option<Point>> = vec![None; cities];
    for line in &section.data {
        let words: Vec<&str> = line.text.split_whitespace().collect();
        let number: usize = line.parse(words[0], "a city number")?;
        if words.len() != axes + 1 {
            return Err(line.error(format!(
                "expected a city number and {axes} coordinates, found {}",
                counted(words.len(), "value")
            )));
        }
        let mut point = [0.0; 3];
        for (coordinate, word) in point.iter_mut().zip(&words[1..]) {
            *coordinate = line.finite(word, "a coordinate")?;
            if coordinate.abs() > LARGEST_COORDINATE {
                return Err(line.error(format!(
                    "the coordinate {word} is beyond the limit of {LARGEST_COORDINATE:e}"
                )));
            }
        }
        match number.checked_sub(1).and_then(|index| points.get_mut(index)) {
            None => {
                return Err(line.error(format!(
                    "city {number} is not between 1 and the DIMENSION of {cities}"
                )));
            }
            Some(Some(_)) => return Err(line.error(format!("city {number} is listed twice"))),
            Some(unset) => *unset = Some(point),
        }
    }
    Ok(points.into_iter().flatten().collect())
}
