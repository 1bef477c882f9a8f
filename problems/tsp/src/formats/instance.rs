//! Reads a `.tsp` or `.atsp` file.

use heurikit_framework::Result;
use heurikit_text::{Text, counted};

use super::matrix;
use super::sections::{Section, Sections};
use crate::instance::metric::{Coordinates, Formula, Metric};
use crate::instance::source::{
    InstanceFile, LARGEST_COORDINATE, WrittenDistances, WrittenObjective,
};
use crate::instance::{MOST_CITIES, Places};

/// Rounding matters where neighbouring cities are about this many units apart, or fewer.
const COARSE_STEP: f64 = 5.0;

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
pub(super) fn read_instance(text: &Text, rounding: bool) -> Result<InstanceFile> {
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
    let flat = |points: &[Coordinates]| points.iter().map(|&[x, y, _]| [x, y]).collect::<Vec<_>>();
    let weight_type = file.require("EDGE_WEIGHT_TYPE")?;
    let mut notes =
        Vec::from_iter(file.get("CAPACITY").map(|_| "the CAPACITY is not used".to_owned()));
    let (distances, mut display) =
        match FORMULAS.iter().find(|(name, ..)| *name == weight_type.word()) {
            Some(&(_, formula, axes)) => {
                if let Some(weights) = file.get("EDGE_WEIGHT_SECTION") {
                    return Err(weights.line.error(
                        "the file lists weights, but its EDGE_WEIGHT_TYPE is not EXPLICIT",
                    ));
                }
                let points = coordinates(file.require("NODE_COORD_SECTION")?, cities, axes)?;
                let mut places = flat(&points);
                if formula == Formula::Geographic {
                    // Latitude comes first in the file, and belongs on the upright axis.
                    places.iter_mut().for_each(|place| place.reverse());
                    notes.extend(doubtful_angles(&points));
                }
                if rounding {
                    notes.extend(coarse_rounding(formula, &points));
                    (WrittenDistances::Whole(Metric::from_points(formula, points)), Some(places))
                } else {
                    (WrittenDistances::Points(formula, points), Some(places))
                }
            }
            None if weight_type.word() == "EXPLICIT" => {
                let distances = matrix::read(
                    file.require("EDGE_WEIGHT_FORMAT")?,
                    file.require("EDGE_WEIGHT_SECTION")?,
                    cities,
                )?;
                let places = file
                    .get("NODE_COORD_SECTION")
                    .and_then(|section| coordinates(section, cities, 2).ok());
                (distances, places.as_deref().map(flat))
            }
            None => {
                let error = weight_type.line.error(format!(
                    "the EDGE_WEIGHT_TYPE {:.40} is not supported",
                    weight_type.word()
                ));
                return Err(error.suggest(
                    &weight_type.word(),
                    FORMULAS.iter().map(|(name, ..)| *name).chain(["EXPLICIT"]),
                ));
            }
        };
    if let Some(section) = file.get("DISPLAY_DATA_SECTION") {
        display = Some(flat(&coordinates(section, cities, 2)?));
    }
    let path = text.path();
    notes.iter_mut().for_each(|note| *note = format!("{}: {note}", path.display()));
    if text.content().ends_with(|last: char| last.is_ascii_digit() || last == '.') {
        notes.push(format!(
            "{} ends with no EOF and no line end; check that its last number is whole",
            path.display()
        ));
    }
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let objectives = vec![WrittenObjective { name, distances, display }];
    Ok(InstanceFile { path: path.into(), cities, objectives, places: Places::default(), notes })
}

fn coarse_rounding(formula: Formula, points: &[Coordinates]) -> Option<String> {
    let step = formula.reach(points) / (points.len() as f64).sqrt();
    let is_rounded = || points.array_windows().any(|[a, b]| formula.exact(a, b).fract() != 0.0);
    (step < COARSE_STEP && is_rounded()).then(|| {
        "TSPLIB rounds each distance to a whole number, and these cities are so close that this \
         can change the tour; `rounding = false` turns it off"
            .to_owned()
    })
}

/// `GEO` takes 47.30 for 47 degrees and 30 minutes.
fn doubtful_angles(points: &[Coordinates]) -> Option<String> {
    let (fault, city) = points.iter().zip(1..).find_map(
        |(&[latitude, longitude, _], city): (&Coordinates, usize)| {
            let has_hour =
                [latitude, longitude].iter().any(|angle| angle.abs().fract() > 0.6 - 1e-9);
            let is_off_globe = latitude.abs() > 90.0 || longitude.abs() > 180.0;
            let fault =
                if is_off_globe { "degrees that are out of range" } else { "60 minutes or more" };
            (has_hour || is_off_globe).then_some((fault, city))
        },
    )?;
    Some(format!(
        "GEO reads a latitude and a longitude as degrees.minutes, and city {city} has {fault}; for \
         decimal degrees, use a CSV file with the columns `lat` and `lon`"
    ))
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

fn dimension(entry: &Section<'_>) -> Result<usize> {
    match entry.line.parse::<u128>(entry.value, "the number of cities")? {
        0 => Err(entry.line.error("the DIMENSION is 0")),
        cities if cities > MOST_CITIES as u128 => Err(entry.line.error(format!(
            "the DIMENSION of {cities} cities is above the limit of {MOST_CITIES}"
        ))),
        cities => Ok(cities as usize),
    }
}

fn coordinates(section: &Section<'_>, cities: usize, axes: usize) -> Result<Vec<Coordinates>> {
    let (keyword, listed) = (&section.keyword, section.data.len());
    if listed < cities {
        let error = section.last_line().error(format!(
            "the {keyword} ends after {listed} of the {cities} cities in DIMENSION"
        ));
        return Err(error.help("the file may be truncated"));
    }
    let mut points: Vec<Option<Coordinates>> = vec![None; cities];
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
