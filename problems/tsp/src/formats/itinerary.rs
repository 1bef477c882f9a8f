//! A tour for people: a CSV file of stops and legs, and GeoJSON (RFC 7946) for a map.

use heurikit_framework::Result;
use heurikit_text::{CsvWriter, Label, Roster, Table, Text};
use serde_json::{Map, Value, json};

use super::places::NAME;
use super::sections::is_tsplib;
use super::tour::TourBuilder;
use crate::instance::Tsp;

const ROW: &[&str] = &["row"];

/// A row for each stop, with the leg that leaves it.
pub(crate) fn write_itinerary(tsp: &Tsp, tour: &[u32]) -> String {
    let (route, mut csv) = (tsp.route(tour), CsvWriter::new());
    let lengths = tsp.criteria.iter().map(|criterion| format!("leg_{}", criterion.name));
    csv.row(["stop", "row", "name", "next"].map(String::from).into_iter().chain(lengths));
    let mut legs = tsp.legs(&route);
    for (stop, &city) in (1..).zip(&route) {
        csv.cell(stop).cell(city + 1).cell(tsp.name(city));
        match legs.next() {
            Some((from, to)) => csv.cell(tsp.name(to)).row(tsp.distances(from, to)),
            None => csv.cell("").row(tsp.criteria.iter().map(|_| 0)),
        };
    }
    csv.finish()
}

/// The stops of a table with a column of names or of rows; `None` if `text` is no such table.
pub(super) fn read(text: &Text, tsp: &Tsp) -> Result<Option<Vec<u32>>> {
    let titles = [ROW, NAME].concat();
    if is_tsplib(text) || !Table::has_header(text, &[&titles]) {
        return Ok(None);
    }
    let mut table = Table::read(text, &[&titles])?;
    let (numbers, names) = (table.optional_column(ROW)?, table.optional_labels(NAME)?);
    let mut places = Roster::default();
    for city in 0..tsp.stops() {
        let id = tsp.places.ids.get(city).map(String::as_str);
        places.push(Label { id, name: &tsp.name(city as u32) });
    }
    table.drop_totals(|row| {
        row.optional_label(names).is_some_and(|label| !places.matches(label.name.into()).is_empty())
    });
    let (mut tour, mut listed) = (TourBuilder::new(tsp.stops()), Vec::new());
    for row in table.rows() {
        let given = row.optional_count(numbers)?;
        // The name counts first, since that is what people edit.
        let number = match row.optional_label(names) {
            None => given.ok_or_else(|| row.error("the row names no place"))?,
            Some(label) => match places.matches(label.name.into())[..] {
                [only] => only + 1,
                ref alike => {
                    match given.filter(|&given| alike.iter().any(|city| city + 1 == given)) {
                        Some(given) => given,
                        None if alike.is_empty() || label.id.is_some() => {
                            1 + places.find(label, "place", |cause| row.error(cause))?
                        }
                        None => {
                            let error = row
                                .error(format!("several places are called `{:.60}`", label.name));
                            return Err(error.help("give its number in a column `row`"));
                        }
                    }
                }
            },
        } as i64;
        let is_way_back =
            tsp.ends.gap.is_none() && listed.len() == tsp.stops() && listed[0] == number;
        if !is_way_back {
            tour.push(number).map_err(|cause| row.error(cause))?;
        }
        listed.push(number);
    }
    Ok(Some(tour.finish().map_err(|cause| text.error_at_end(cause))?.to_vec()))
}

/// The line of the tour, and a point for each stop. `positions` are longitudes and latitudes.
pub(crate) fn write_geojson(tsp: &Tsp, tour: &[u32], positions: &[[f64; 2]]) -> String {
    let route = tsp.route(tour);
    let (mut lines, mut line) = (Vec::new(), vec![positions[route[0] as usize]]);
    for (from, to) in
        tsp.legs(&route).map(|(from, to)| (positions[from as usize], positions[to as usize]))
    {
        // A map would draw a leg across the date line the long way round, unless it is cut there.
        if (to[0] - from[0]).abs() > 180.0 {
            let edge = 180f64.copysign(from[0]);
            let share = (edge - from[0]) / (to[0] + 2.0 * edge - from[0]);
            let latitude =
                from[1] + if share.is_finite() { share * (to[1] - from[1]) } else { 0.0 };
            line.push([edge, latitude]);
            lines.push(std::mem::replace(&mut line, vec![[-edge, latitude]]));
        }
        line.push(to);
    }
    lines.push(line);
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties});
    let names = tsp.criteria.iter().map(|criterion| criterion.name.clone());
    let lengths = Value::Object(Map::from_iter(names.zip(tsp.lengths(tour).map(Value::from))));
    let line = match &lines[..] {
        [only] => feature("LineString", json!(only), lengths),
        parts => feature("MultiLineString", json!(parts), lengths),
    };
    let stops = route.iter().zip(1..).map(|(&city, stop): (&u32, u32)| {
        feature(
            "Point",
            json!(positions[city as usize]),
            json!({"name": tsp.name(city), "stop": stop, "row": city + 1}),
        )
    });
    let features: Vec<String> =
        [line].into_iter().chain(stops).map(|feature| feature.to_string()).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
