//! Edge lists in CSV or TSV: `from`, `to`, and any of `capacity`, `delay`, `traffic` and `cost`.

use std::collections::BTreeSet;

use heurikit_framework::Result;
use heurikit_framework::text::{Column, Table, Text};

use super::attributes::{self, Meaning, Quantity};
use crate::instance::builder::NetworkBuilder;

const FROM: &[&str] = &["from", "source", "src", "from node", "origin", "node1", "node a", "u"];
const TO: &[&str] = &["to", "target", "dst", "to node", "destination", "node2", "node b", "v"];

pub(super) fn read(text: &Text, directed: bool) -> Result<NetworkBuilder> {
    let table = Table::read(text, &[FROM, TO])?;
    let ends = [table.column(FROM)?, table.column(TO)?];
    let mut builder = NetworkBuilder::default();
    let columns = quantities(&table)?;
    let is_used =
        |column| ends.contains(&column) || columns.iter().any(|(used, _)| *used == column);
    let others = table.columns().filter(|&(column, name)| !is_used(column) && !name.is_empty());
    let others: Vec<_> = others.map(|(_, name)| format!("`{name:.40}`")).collect();
    if !others.is_empty() {
        builder.notes.push(format!("columns not used: {}", others.join(", ")));
    }
    for row in table.rows() {
        let mut node =
            |column| builder.mention(row.text(column)?).map_err(|cause| row.error(cause));
        let ends = [node(ends[0])?, node(ends[1])?];
        let value = |quantity| {
            let column = columns.iter().find(|(_, meaning)| meaning.quantity == quantity);
            row.optional_number(column.map(|(column, _)| *column))
        };
        builder
            .connect(attributes::edge(ends, directed, value)?)
            .map_err(|cause| row.error(cause))?;
    }

    // As two-way links, a list that gives each direction a row would have twice its capacity.
    let pairs: BTreeSet<_> = builder.edges.iter().map(|edge| (edge.from, edge.to)).collect();
    if !directed && pairs.iter().all(|&(from, to)| pairs.contains(&(to, from))) {
        builder.edges.iter_mut().for_each(|edge| edge.one_way = true);
        builder
            .notes
            .push("every link is listed in both directions, so each row is one of them".into());
    }
    Ok(builder)
}

/// The column of each quantity that the table has.
fn quantities(table: &Table) -> Result<Vec<(Column, Meaning)>> {
    let meant =
        table.columns().filter_map(|(column, name)| Some((column, attributes::meaning(name)?)));
    let mut meant: Vec<_> = meant.collect();
    meant.sort_by_key(|(_, meaning)| (meaning.quantity as usize, meaning.rank));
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
