//! Edge lists in CSV or TSV: `from`, `to`, and any of `capacity`, `delay`, `traffic` and `cost`.

use heurikit_framework::Result;
use heurikit_text::{Column, Table, Text};

use super::attributes::{self, Chosen, Meaning, Quantity};
use crate::instance::builder::NetworkBuilder;

const FROM: &[&str] = &["from", "source", "src", "from node", "origin", "node1", "node a", "u"];
const TO: &[&str] = &["to", "target", "dst", "to node", "destination", "node2", "node b", "v"];

/// Whether `text` has the header of an edge list.
pub(super) fn has_header(text: &Text) -> bool {
    Table::grid(text).is_ok_and(|grid| {
        grid.rows().take(50).any(|row| {
            let cells = || (0..row.width()).filter_map(|at| row.optional_text(Column::at(at)));
            let has = |names: &[&str]| {
                cells().any(|cell| names.iter().any(|name| cell.eq_ignore_ascii_case(name)))
            };
            has(FROM) && has(TO)
        })
    })
}

pub(super) fn read(text: &Text, directed: bool, chosen: &Chosen) -> Result<NetworkBuilder> {
    let mut table = Table::read(text, &[FROM, TO])?;
    let ends = [table.column(FROM)?, table.column(TO)?];
    let mut builder = NetworkBuilder::default();
    builder
        .notes
        .extend(table.drop_total(|row| ends.iter().all(|&end| row.optional_text(end).is_some())));
    let columns = quantities(&table, chosen)?;
    let mut used = ends.to_vec();
    for row in table.rows() {
        let mut node =
            |column| builder.mention(row.text(column)?).map_err(|cause| row.error(cause));
        let ends = [node(ends[0])?, node(ends[1])?];
        let value = |quantity| {
            let Some(&(column, _)) =
                columns.iter().find(|(_, meaning)| meaning.quantity == quantity)
            else {
                return Ok(None);
            };
            builder.usage.take(table.header().text(column)?, quantity, chosen);
            used.extend(Some(column).filter(|column| !used.contains(column)));
            row.optional_number(column)
        };
        let edge = attributes::edge(ends, directed, value)?;
        builder.connect(edge).map_err(|cause| row.error(cause))?;
    }
    let others = table.columns().filter(|(column, _)| !ends.contains(column));
    chosen.check(&others.map(|(_, name)| name.to_owned()).collect())?;
    builder.usage.is_checked = true;
    builder.notes.extend(table.unused_columns(used));
    builder.pair_directions();
    Ok(builder)
}

/// The column of each quantity that the table has.
fn quantities(table: &Table, chosen: &Chosen) -> Result<Vec<(Column, Meaning)>> {
    let is_numeric = |column| table.rows().all(|row| row.optional_number(column).is_ok());
    let is_remark = |column, name: &str| name.eq_ignore_ascii_case("value") && !is_numeric(column);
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
    let unit = |quantity| {
        let meanings = meant.iter().map(|(_, meaning)| meaning);
        meanings
            .into_iter()
            .find(|meaning| meaning.quantity == quantity && !meaning.unit.is_empty())
    };
    match (unit(Quantity::Capacity), unit(Quantity::Traffic)) {
        (Some(capacity), Some(traffic)) if capacity.unit != traffic.unit => {
            let cause = format!("capacity is in {} and traffic in {}", capacity.unit, traffic.unit);
            Err(table.header().error(cause).help("give both in the unit of the demand"))
        }
        _ => Ok(meant),
    }
}
