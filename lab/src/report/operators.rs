//! How the options of each `choice` and `adaptive` shared the evaluations, and how often they paid.

use heurikit_framework::OperatorRow;
use maud::{Markup, PreEscaped, html};

use super::{Cell, Table};
use crate::plot::Chart;

/// A share is taken over at least this part of the run, so that it is not mostly noise.
const FINEST: f64 = 0.01;

pub(super) fn section(rows: &[OperatorRow]) -> Markup {
    let mut slots: Vec<&str> = Vec::new();
    for row in rows {
        slots.extend((!slots.contains(&&*row.slot)).then_some(&*row.slot));
    }
    html! { @for slot in slots {
        @let own: Vec<&OperatorRow> = rows.iter().filter(|row| row.slot == slot).collect();
        @let moments: Vec<&[&OperatorRow]> = own.chunk_by(|a, b| a.evaluations == b.evaluations).collect();
        h3 { code { (slot) } }
        div.row { (PreEscaped(chart(&moments))) (PreEscaped(table(moments[moments.len() - 1]))) }
    } }
}

/// Each option's share of the evaluations, in percent, from each moment to the next.
fn shares(moments: &[&[&OperatorRow]]) -> Vec<Vec<(f64, f64)>> {
    let last = moments[moments.len() - 1];
    let (mut lines, mut before, mut since) =
        (vec![Vec::new(); last.len()], vec![0; last.len()], 0.0);
    for moment in moments {
        let now = moment[0].evaluations as f64;
        let spent: Vec<u64> = moment
            .iter()
            .zip(&before)
            .map(|(row, before)| row.spent.saturating_sub(*before))
            .collect();
        let total = spent.iter().sum::<u64>() as f64;
        if total > 0.0 && now - since >= FINEST * last[0].evaluations as f64 {
            for (line, spent) in lines.iter_mut().zip(spent) {
                line.extend([since, now].map(|at| (at, 100.0 * spent as f64 / total)));
            }
            (before, since) = (moment.iter().map(|row| row.spent).collect(), now);
        }
    }
    lines
}

fn chart(moments: &[&[&OperatorRow]]) -> String {
    let chart = Chart::new("evaluations", "share of the evaluations, %").size(520, 300);
    let lines = moments[moments.len() - 1].iter().zip(shares(moments));
    lines.fold(chart, |chart, (row, line)| chart.line(&row.operator, line)).svg()
}

fn table(totals: &[&OperatorRow]) -> String {
    let mut table = Table::new(["operator", "uses", "successes", "success rate, %", "evaluations"]);
    for row in totals {
        let rate = (1e4 * row.successes as f64 / row.uses.max(1) as f64).round() / 100.0;
        let figures =
            [row.uses as f64, row.successes as f64, rate, row.spent as f64].map(Cell::number);
        table.row([Cell::text(&row.operator)].into_iter().chain(figures));
    }
    table.html()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_share_is_of_the_evaluations_since_the_moment_before() {
        let rows = [(100, 50), (100, 50), (200, 140), (200, 60)].map(|(evaluations, spent)| {
            let row = json!({ "evaluations": evaluations, "slot": "", "operator": "", "uses": 1, "successes": 0, "spent": spent });
            serde_json::from_value::<OperatorRow>(row).unwrap()
        });
        let lines = shares(&[&[&rows[0], &rows[1]], &[&rows[2], &rows[3]]]);
        assert_eq!(lines[0], [(0.0, 50.0), (100.0, 50.0), (100.0, 90.0), (200.0, 90.0)]);
    }
}
