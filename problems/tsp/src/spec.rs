//! The `tsp` plugin: how a recipe names an instance.

use std::path::PathBuf;

use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_text::folded;

use crate::formats;
use crate::generate::RandomCities;
use crate::instance::scale::FixedPoint;
use crate::instance::source::InstanceFile;
use crate::instance::{Places, Tsp};

/// A place by its name, or by its number from 1.
type PlaceName = Either<String, i64>;

/// The travelling salesman problem, with one tour length to minimise per objective.
///
/// Give either `instances` or `generate`.
#[plugin(kind::Problem, "tsp")]
struct TspSpec {
    /// Files over the same cities, each of which gives one or more objectives: TSPLIB's TSP or
    /// ATSP, or a spreadsheet of places (`lat` and `lon`, or `x` and `y`), of legs (`from`, `to` and
    /// a column for each objective), or of a square matrix.
    #[param(non_empty)]
    instances: Option<Vec<PathBuf>>,
    /// A random Euclidean instance.
    generate: Option<RandomCities>,
    /// Whether to find a path with no way back.
    #[param(default = false)]
    open: bool,
    /// The first place, by name or by number from 1. A closed tour is only listed from it.
    start: Option<PlaceName>,
    /// The last place of an open path.
    end: Option<PlaceName>,
    /// Whether distances between the coordinates of a TSPLIB file are rounded, as its format says.
    #[param(default = true)]
    rounding: bool,
}

impl Spec<kind::Problem> for TspSpec {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let tsp = match (&self.instances, &self.generate) {
            (Some(paths), None) => read(paths, self.rounding)?,
            (None, Some(generate)) => Tsp::new(generate.criteria()?),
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
        let mut tsp = self.with_ends(tsp)?;
        tsp.notes.extend(dead_end(&tsp));
        BoundProblem::new(tsp)
    }
}

impl TspSpec {
    fn with_ends(&self, mut tsp: Tsp) -> Result<Tsp> {
        let find = |key, place: &Option<PlaceName>| {
            place.as_ref().map(|place| find(&tsp, key, place)).transpose()
        };
        let (start, end) = (find("start", &self.start)?, find("end", &self.end)?);
        if !self.open {
            if end.is_some() && end != start {
                return Err(Error::parameter("end", "a closed tour ends where it starts")
                    .help("for a path, add `open = true`"));
            }
            tsp.ends.start = start;
            return Ok(tsp);
        }
        if tsp.cities < 2 {
            return Err(Error::parameter("open", "a path needs at least two places"));
        }
        if end.is_some() && end == start {
            return Err(Error::parameter("end", "a path cannot end at its `start`")
                .help("for a round trip, leave out `open`"));
        }
        // Unrounded distances are scaled to fit, and listed whole numbers are small enough.
        let whole = tsp
            .criteria
            .iter()
            .filter(|criterion| criterion.scale.per_unit == 1.0 && criterion.metric.is_computed());
        let radii = whole.flat_map(|criterion| {
            (0..tsp.cities as u32).map(|city| criterion.metric.distance(0, city))
        });
        let longest = 2.0 * radii.max().unwrap_or(0) as f64 * tsp.cities as f64;
        if start.or(end).is_some() && longest > (1u64 << (FixedPoint::MOST_FAULT_BITS - 2)) as f64 {
            return Err(Error::parameter("open", "the cities are too far apart for fixed ends")
                .help("set `rounding = false`"));
        }
        Ok(tsp.opened(start, end))
    }
}

fn find(tsp: &Tsp, key: &str, place: &PlaceName) -> Result<u32> {
    let numbered =
        |number: i64| (1..=tsp.cities as i64).contains(&number).then(|| number as u32 - 1);
    let name = match place {
        Either::First(name) => name,
        Either::Second(number) => {
            let outside = || {
                Error::parameter(key, format!("place {number} is not between 1 and {}", tsp.cities))
            };
            let namesake = tsp.places.names.iter().position(|name| *name == number.to_string());
            return match (numbered(*number), namesake) {
                (Some(row), Some(named)) if row as usize != named => {
                    let (cause, own) = (
                        format!("{number} is a row, and also the name of row {}", named + 1),
                        &tsp.places.names[row as usize],
                    );
                    Err(Error::parameter(key, cause)
                        .help(format!("give a name in quotes: \"{number}\" or \"{own}\"")))
                }
                (row, _) => row.ok_or_else(outside),
            };
        }
    };
    let (names, wanted) = (&tsp.places.names, folded(name));
    let keys = if names.iter().any(|own| folded(own) == wanted) { names } else { &tsp.places.ids };
    let mut found = (0..).zip(keys).filter(|(_, own)| folded(own) == wanted).map(|(city, _)| city);
    match (found.next(), found.next()) {
        (Some(city), None) => Ok(city),
        (Some(one), Some(other)) => {
            let cause = format!("places {} and {} are both called `{name}`", one + 1, other + 1);
            Err(Error::parameter(key, cause).help("give the number"))
        }
        (None, _) => name.parse().ok().and_then(numbered).ok_or_else(|| {
            Error::parameter(key, format!("there is no place `{name}`")).suggest(name, names)
        }),
    }
}

fn read(paths: &[PathBuf], rounding: bool) -> Result<Tsp> {
    let mut sources: Vec<InstanceFile> = Vec::new();
    for path in paths {
        let mut source = formats::read_source(&Text::read(path)?, rounding)?;
        if let Some(first) = sources.first().filter(|first| first.cities != source.cities) {
            let (path, other) = (path.display(), first.path.display());
            let message =
                format!("{path} has {} cities, but {other} has {}", source.cities, first.cities);
            return Err(Error::parameter("instances", message)
                .help("each file gives one objective over the same cities"));
        }
        if let Some(named) = sources.iter().find(|earlier| !earlier.places.names.is_empty()) {
            source.align(named)?;
        }
        sources.push(source);
    }
    let (mut criteria, mut places, mut notes) = (Vec::new(), Places::default(), Vec::new());
    for source in sources {
        criteria.extend(
            source.objectives.into_iter().map(|objective| objective.criterion(source.cities)),
        );
        notes.extend(source.notes);
        places.are_tabulated |= source.places.are_tabulated;
        places.on_globe = places.on_globe.or(source.places.on_globe);
        if places.names.is_empty() {
            (places.names, places.ids) = (source.places.names, source.places.ids);
        }
    }
    // A matrix of times is drawn on the map of the places that it comes with.
    let map = criteria
        .iter()
        .find_map(|criterion| criterion.display.clone().filter(|_| places.are_tabulated));
    criteria
        .iter_mut()
        .filter(|criterion| criterion.display.is_none())
        .for_each(|criterion| criterion.display.clone_from(&map));
    let mut tsp = Tsp::new(criteria);
    (tsp.places, tsp.notes) = (places, notes);
    Ok(tsp)
}

/// A place that forbidden arcs leave no way to reach or to leave.
fn dead_end(tsp: &Tsp) -> Option<String> {
    let (stops, ends) = (0..tsp.stops() as u32, tsp.ends);
    tsp.criteria.iter().find(|criterion| {
        criterion.scale.fault_bits.is_some() && !criterion.metric.is_computed()
    })?;
    let is_open = |from, to| tsp.distances(from, to).all(f64::is_finite);
    let may_be = |end: Option<u32>, city| ends.gap.is_some() && end.is_none_or(|end| end == city);
    let (mut has_exit, mut has_entry) = (vec![false; tsp.stops()], vec![false; tsp.stops()]);
    for from in stops.clone() {
        tsp.each_way_on(from, |to| {
            let is_news =
                stops.contains(&to) && !(has_exit[from as usize] && has_entry[to as usize]);
            if is_news && is_open(from, to) {
                (has_exit[from as usize], has_entry[to as usize]) = (true, true);
            }
        });
    }
    stops.clone().find_map(|city| {
        let is_left = may_be(ends.end, city) || has_exit[city as usize];
        let is_reached = may_be(ends.start, city) || has_entry[city as usize];
        let way = if is_left { "to" } else { "from" };
        (!is_left || !is_reached).then(|| {
            format!("no tour is feasible: every arc {way} `{}` is forbidden", tsp.name(city))
        })
    })
}
