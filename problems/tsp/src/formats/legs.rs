//! A list of legs: `from`, `to`, and a column of numbers for each objective.

use std::collections::BTreeMap;

use heurikit_framework::Result;
use heurikit_text::{Column, Table, Text, counted};

use super::grid::weight;
use super::{has_header, letters};
use crate::instance::Places;
use crate::instance::source::{Distances, LARGEST_MATRIX, Objective, Source, folded};

const FROM: &[&str] = &["from", "origin", "source"];
const TO: &[&str] = &["to", "destination", "target"];
/// Columns that number the rows.
const INDICES: [&str; 6] = ["", "id", "index", "leg", "no", "row"];

/// The legs in `text`; `None` if it has no such header.
pub(super) fn read(text: &Text) -> Result<Option<Source>> {
    if !has_header(text, &[FROM, TO]) {
        return Ok(None);
    }
    let mut table = Table::read(text, &[FROM, TO])?;
    let ends = [table.column(FROM)?, table.column(TO)?];
    let mut notes = Vec::from_iter(
        table.drop_total(|row| ends.iter().all(|&end| row.optional_text(end).is_some())),
    );
    let is_objective = |&(column, title): &(Column, &str)| {
        !ends.contains(&column)
            && !INDICES.contains(&letters(title).as_str())
            && table.rows().any(|row| row.number(column).is_ok())
    };
    let columns: Vec<_> = table.columns().filter(is_objective).collect();
    if columns.is_empty() {
        return Err(table.header().error("the legs have no column of numbers, such as `distance`"));
    }

    let (mut numbers, mut names, mut legs) = (BTreeMap::new(), Vec::new(), BTreeMap::new());
    for row in table.rows() {
        let mut place = |column| -> Result<usize> {
            let name = row.text(column)?;
            Ok(*numbers.entry(folded(name)).or_insert_with(|| {
                names.push(name.to_owned());
                names.len() - 1
            }))
        };
        let arc = (place(ends[0])?, place(ends[1])?);
        if let Some(earlier) = legs.insert(arc, row) {
            return Err(row.error(format!("this leg is on line {} too", earlier.line())));
        }
        if names.len() > LARGEST_MATRIX {
            return Err(
                row.error(format!("this makes more places than the limit of {LARGEST_MATRIX}"))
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
    let missing = cities * (cities - 1) - legs.len() * (1 + usize::from(both_ways));
    notes.extend(
        (missing > 0)
            .then(|| format!("{file}: {} not listed, and so forbidden", counted(missing, "arc"))),
    );
    notes.extend(table.unused_columns(columns.iter().map(|&(column, _)| column).chain(ends)));

    let mut objectives = Vec::new();
    for (column, name) in columns {
        let mut weights = vec![f64::INFINITY; cities * cities];
        weights.iter_mut().step_by(cities + 1).for_each(|diagonal| *diagonal = 0.0);
        for (&(from, to), &row) in &legs {
            weights[from * cities + to] = weight(row, column)?;
            if both_ways {
                weights[to * cities + from] = weights[from * cities + to];
            }
        }
        objectives.push(Objective {
            name: name.to_owned(),
            distances: Distances::Listed(weights),
            display: None,
        });
    }
    let places = Places { are_tabulated: true, names, on_globe: None };
    Ok(Some(Source { path: text.path().into(), cities, objectives, places, notes }))
}
