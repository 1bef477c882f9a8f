//! The report's pictures: the transition table with its state-only bits marked, and a map of the
//! codes.

use heurikit_framework::Figure;
use maud::{Markup, html};

use crate::encoding::Code;
use crate::encoding::decomposition::{EncodedMachine, NextStateBits};
use crate::instance::machine::Transition;

/// The most rows of the table that are shown.
const MOST_ROWS: usize = 2_000;
/// The longest codes that get a map.
const MOST_MAPPED_BITS: u32 = 8;

pub(crate) fn figures(encoded: &EncodedMachine) -> Vec<Figure> {
    let mut figures = Vec::new();
    if encoded.instance.bits <= MOST_MAPPED_BITS {
        figures.push(Figure::new("Codes", code_map(encoded)));
        figures.push(Figure::new("Functions of the state alone", functions(encoded)));
    }
    figures.push(Figure::new("Transition table", transition_table(encoded)));
    figures
}

/// A Karnaugh map, in which codes that differ in one bit tend to be neighbours.
fn code_map(encoded: &EncodedMachine) -> Markup {
    let instance = encoded.instance;
    let mut names = vec![""; instance.code_count()];
    for (name, codes) in instance.machine.states.iter().zip(&encoded.encoding.0) {
        codes.iter().for_each(|&code| names[code as usize] = name);
    }
    let (high, low) = (instance.bits / 2, instance.bits.div_ceil(2));
    let gray = |bits: u32| (0..1 << bits).map(|index: Code| index ^ index >> 1);
    html! {
        table.grid {
            tr { th {} @for column in gray(low) { th { "…" (instance.binary(column)[high as usize..]) } } }
            @for row in gray(high) {
                tr {
                    th { (instance.binary(row << low)[..high as usize]) "…" }
                    @for column in gray(low) { td { (names[(row << low | column) as usize]) } }
                }
            }
        }
        p.note { "A code is its row's bits followed by its column's. Empty cells are free codes." }
    }
}

fn functions(encoded: &EncodedMachine) -> Markup {
    html! {
        @for (bit, states) in encoded.state_only_functions() {
            div { b { (bit) } " = " @if states.is_empty() { "0" } @else { (states.join(" ∨ ")) } }
        }
        p.note { "The states in which each next-state bit is 1 whatever the inputs." }
    }
}

fn transition_table(encoded: &EncodedMachine) -> Markup {
    let (instance, machine) = (encoded.instance, &encoded.instance.machine);
    let rows = machine.rows_by_state();
    let lines = encoded.parts.iter().zip(&rows).flat_map(|(part, rows)| {
        rows.iter().enumerate().map(move |(index, row)| (part, index == 0, *row))
    });
    let hidden = lines.clone().count().saturating_sub(MOST_ROWS);
    html! {
        p.note {
            "The weight is " (instance.weight(encoded.encoding)) " of at most " (instance.upper_bound())
            ". " b.good { "Marked" } " next-state bits depend on the state alone; the others also on the inputs."
        }
        table {
            tr {
                th.text { "State" } th.text { "Code" } th { "Weight" } th.text { "Inputs" }
                th.text { "Next state" }
                @for (name, _) in encoded.bits() { th { (name) } }
                @if machine.outputs > 0 { th.text { "Outputs" } }
            }
            @for (part, is_first, row) in lines.take(MOST_ROWS) {
                tr {
                    @if is_first { (heading(encoded, part)) } @else { td colspan="3" {} }
                    (transition(encoded, part, row))
                }
            }
        }
        @if hidden > 0 { p.note { (hidden) " more rows are in the PLA file." } }
    }
}

fn heading(encoded: &EncodedMachine, part: &NextStateBits) -> Markup {
    let (weight, bound) = encoded.weight_and_bound(part);
    html! {
        td.text { b { (encoded.instance.machine.name_of(part.state)) } }
        td.text { code { (encoded.codes(part.state).join(" ")) } }
        td.warn[weight < bound] { @if part.successors.len() > 1 { (weight) " of " (bound) } }
    }
}

fn transition(encoded: &EncodedMachine, part: &NextStateBits, row: &Transition) -> Markup {
    let machine = &encoded.instance.machine;
    let next = row.to.map(|to| encoded.next_code(part, to));
    html! {
        td.text { code { (row.input) } }
        td.text { (row.to.map_or("*", |to| machine.name_of(to))) }
        @for (_, bit) in encoded.bits() {
            @match next.map(|code| u8::from(code & bit != 0)) {
                Some(value) if part.face.fixed() & bit != 0 => td.good { b { (value) } },
                Some(value) => td { (value) },
                None => td { "-" },
            }
        }
        @if machine.outputs > 0 { td.text { code { (row.output) } } }
    }
}
