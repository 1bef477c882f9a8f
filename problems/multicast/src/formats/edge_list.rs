//! Edge lists in CSV or TSV: `from`, `to`, and any of `capacity`, `delay`, `traffic` and `cost`.

use heurikit_framework::Result;
use heurikit_text::{Column, LINK_ENDS, Label, Row, Table, Text, is_error_value, is_numeric};

use super::attributes;
use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::{AttributeMeaning, AttributeNames};

/// The nouns for the two ends, with those of graph theory.
fn nouns() -> [Vec<&'static str>; 2] {
    [[LINK_ENDS[0], &["u"]].concat(), [LINK_ENDS[1], &["v"]].concat()]
}

/// Whether `text` has the header of an edge list.
pub(super) fn has_header(text: &Text) -> bool {
    let [from, to] = nouns();
    Table::has_header(text, &[&from, &to])
}

pub(super) fn read(text: &Text, directed: bool, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    let [from, to] = nouns();
    let mut table = Table::read(text, &[&from, &to])?;
    let ends = table.link_ends([&from, &to])?;
    let mut builder = NetworkBuilder::default();
    builder.notes =
        table.drop_totals(|row| ends.iter().all(|&end| row.optional_label(end).is_some()));
    let mut used = Vec::from_iter(ends.iter().flat_map(|end| end.columns()));
    let others = Vec::from_iter(table.columns().filter(|(column, _)| !used.contains(column)));
    let columns = quantities(&table, chosen)?;
    for row in table.rows() {
        let mut node = |end| {
            let node = match row.label(end)? {
                Label { id: Some(id), name } => {
                    builder.declared(id).or_else(|_| builder.declare(id, Some(name), None))
                }
                Label { id: None, name } => builder.mention(name),
            };
            node.map_err(|cause| row.error(cause))
        };
        let ends = [node(ends[0])?, node(ends[1])?];
        for &(column, name) in &others {
            let value = row.optional_text(column).unwrap_or_default();
            builder.usage.units.record_stated(name, value).map_err(|cause| row.error(cause))?;
        }
        let value = |quantity| {
            let Some((column, meaning)) =
                columns.iter().find(|(_, meaning)| meaning.quantity == quantity)
            else {
                return Ok(None);
            };
            let header = table.header();
            builder
                .usage
                .take(header.text(*column)?, meaning, chosen)
                .map_err(|cause| header.error(cause))?;
            used.extend(Some(*column).filter(|column| !used.contains(column)));
            amount(row, *column)
        };
        let edge = attributes::edge(ends, directed, value)?;
        builder.connect(edge).map_err(|cause| row.error(cause))?;
    }
    chosen.check(&others.iter().map(|&(_, name)| name.to_owned()).collect())?;
    builder.usage.is_checked = true;
    builder.notes.extend(table.unused_columns(used));
    builder.pair_directions();
    Ok(builder)
}

fn amount(row: Row, column: Column) -> Result<Option<f64>> {
    match row.optional_text(column).map(str::parse) {
        Some(Ok(f64::INFINITY)) => Ok(Some(f64::INFINITY)),
        _ => row.optional_number(column),
    }
}

/// The column of each quantity that the table has.
fn quantities(table: &Table, chosen: &AttributeNames) -> Result<Vec<(Column, AttributeMeaning)>> {
    let is_remark = |column, name: &str| {
        let mut cells = table.rows().filter_map(|row| row.optional_text(column));
        name.eq_ignore_ascii_case("value")
            && !cells.any(|cell| is_numeric(cell) || is_error_value(cell))
    };
    let meant = table.columns().filter(|&(column, name)| !is_remark(column, name)).flat_map(
        |(column, name)| chosen.meanings(name).into_iter().map(move |meaning| (column, meaning)),
    );
    let mut meant: Vec<_> = meant.collect();
    meant.sort_by_key(|(_, meaning)| (meaning.quantity, meaning.rank));
    for [(_, first), (column, second)] in meant.array_windows() {
        if (first.quantity, first.rank) == (second.quantity, second.rank) {
            return Err(table.header().error_in(*column, "an earlier column means the same"));
        }
    }
    meant.dedup_by_key(|(_, meaning)| meaning.quantity);
    Ok(meant)
}
