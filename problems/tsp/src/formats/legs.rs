//! A list of legs: `from`, `to`, and a column of numbers for each objective.

use std::collections::{BTreeMap, BTreeSet};

use heurikit_framework::Result;
use heurikit_text::{
    Column, LINK_ENDS, LabelColumns, Roster, Table, Text, counted, is_error_value, is_identifier,
    is_numeric, title_words,
};

use super::grid::weight;
use super::sheet::is_matrix;
use crate::instance::Places;
use crate::instance::source::{InstanceFile, LARGEST_NETWORK, WrittenDistances, WrittenObjective};

/// The last words of titles, such as `from_lat`, whose numbers are no length of a leg.
const NO_LENGTHS: [&str; 8] = ["lat", "latitude", "lon", "lng", "longitude", "x", "y", "rank"];

/// The legs in `text`; `None` if it has no such header.
pub(super) fn read(text: &Text) -> Result<Option<InstanceFile>> {
    if !Table::has_header(text, &LINK_ENDS) {
        return Ok(None);
    }
    let table = Table::read(text, &LINK_ENDS)?;
    if is_matrix(&table) {
        return Ok(None);
    }
    let ends = table.link_ends(LINK_ENDS)?;
    from_table(text, table, ends).map(Some)
}

/// The legs under a header of unknown titles, if the first two columns name the same places.
pub(super) fn read_by_position(text: &Text) -> Option<Result<InstanceFile>> {
    let table = Table::read(text, &[]).ok()?;
    let ends = [0, 1].map(|at| LabelColumns { id: None, name: Column::at(at) });
    let [from, to] = ends
        .map(|end| BTreeSet::from_iter(table.rows().filter_map(|row| row.optional_text(end.name))));
    let are_legs = !table.header().cells().chain(to.iter().copied()).any(is_numeric)
        && 2 * from.intersection(&to).count() >= to.len().max(1);
    are_legs.then(|| from_table(text, table, ends))
}

fn is_objective(table: &Table, column: Column, title: &str) -> bool {
    let words = title_words(title);
    let is_length = match &words[..] {
        [only] => only != "leg",
        [.., last] => !NO_LENGTHS.contains(&last.as_str()),
        [] => false,
    };
    let mut cells = table.rows().filter_map(|row| row.optional_text(column));
    // A column of nothing but errors is refused, and not passed over.
    let has_numbers = cells.clone().any(is_numeric)
        || cells.clone().next().is_some() && cells.all(is_error_value);
    is_length && !is_identifier(title) && has_numbers
}

/// Refuses a column such as `unit` that has km in one row and miles in another.
fn check_units(table: &Table) -> Result<()> {
    let is_unit = |word: String| word == "unit" || word == "units";
    for (column, _) in table.columns().filter(|(_, it)| title_words(it).pop().is_some_and(is_unit))
    {
        let cells = table.rows().filter_map(|row| Some((row, row.optional_text(column)?)));
        let mut units = cells.filter(|(_, unit)| !is_numeric(unit));
        let Some((_, first)) = units.next() else { continue };
        if let Some((row, other)) = units.find(|(_, other)| !other.eq_ignore_ascii_case(first)) {
            let cause = format!("this leg is in `{other:.20}`, and the first in `{first:.20}`");
            return Err(row.error_in(column, cause).help("give all legs in one unit"));
        }
    }
    Ok(())
}

fn from_table(text: &Text, mut table: Table, ends: [LabelColumns; 2]) -> Result<InstanceFile> {
    let mut notes =
        table.drop_totals(|row| ends.iter().all(|&end| row.optional_label(end).is_some()));
    check_units(&table)?;
    let of_ends = Vec::from_iter(ends.iter().flat_map(|end| end.columns()));
    let others = table.columns().filter(|(column, _)| !of_ends.contains(column));
    let columns = Vec::from_iter(others.filter(|&(at, title)| is_objective(&table, at, title)));
    if columns.is_empty() {
        return Err(table.header().error("the legs have no column of numbers, such as `distance`"));
    }

    let (mut names, mut legs) = (Roster::default(), BTreeMap::new());
    for row in table.rows() {
        let mut place = |end| names.enter(row.label(end)?, |cause| row.error(cause));
        let arc = (place(ends[0])?, place(ends[1])?);
        if let Some(earlier) = legs.insert(arc, row) {
            return Err(row.error(format!("this leg is on line {} too", earlier.line())));
        }
        if names.len() > LARGEST_NETWORK {
            return Err(
                row.error(format!("this makes more places than the limit of {LARGEST_NETWORK}"))
            );
        }
    }
    legs.retain(|(from, to), _| from != to);
    let (cities, file) = (names.len(), text.path().display());
    let both_ways = legs.keys().all(|&(from, to)| !legs.contains_key(&(to, from)));
    notes.extend(
        both_ways.then(|| {
            format!("{file}: no leg is listed in both directions, so each holds for both")
        }),
    );
    let missing = cities * cities.saturating_sub(1) - legs.len() * (1 + usize::from(both_ways));
    notes.extend(
        (missing > 0)
            .then(|| format!("{file}: {} not listed, and so forbidden", counted(missing, "arc"))),
    );
    notes.extend(table.unused_columns(columns.iter().map(|&(column, _)| column).chain(of_ends)));

    let mut objectives = Vec::new();
    for (column, name) in columns {
        let mut arcs = Vec::new();
        for (&(from, to), &row) in &legs {
            let (from, to, weight) = (from as u32, to as u32, weight(row, column)?);
            arcs.push(([from, to], weight));
            arcs.extend(both_ways.then_some(([to, from], weight)));
        }
        objectives.push(WrittenObjective {
            name: name.to_owned(),
            distances: WrittenDistances::Arcs(arcs),
            display: None,
        });
    }
    let ids = (0..cities).map(|city| names.id(city).map(str::to_owned)).collect::<Option<_>>();
    let (names, ids) = (names.names(), ids.unwrap_or_default());
    let places = Places { are_tabulated: true, names, ids, on_globe: None };
    Ok(InstanceFile { path: text.path().into(), cities, objectives, places, notes })
}
