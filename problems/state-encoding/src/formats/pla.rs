//! The encoded machine's combinational logic as an Espresso PLA.

use std::collections::BTreeMap;

use crate::encoding::decomposition::EncodedMachine;
use crate::logic::{Equation, ProductTerm};

/// The inputs and the present state give the next state and the outputs.
///
/// Without `equations` it is the table, of type `fr`, which has KISS2's meaning: 1 and 0 are
/// required, and whatever no row fixes is free. With them it is their products, of type `f`.
pub(crate) fn write(encoded: &EncodedMachine, equations: Option<&[Equation]>) -> String {
    let machine = &encoded.instance.machine;
    let bits = encoded.instance.bits as usize;
    let (kind, rows) = match equations {
        Some(equations) => ("f", products(equations, bits, machine.inputs)),
        None => ("fr", table(encoded)),
    };
    let labels = |letter: char, count: usize| -> String {
        (1..=count).map(|number| format!(" {letter}{number}")).collect()
    };
    format!(
        ".i {}\n.o {}\n.ilb{}{}\n.ob{}{}\n.type {kind}\n.p {}\n{}.e\n",
        machine.inputs + bits,
        bits + machine.outputs,
        labels('x', machine.inputs),
        labels('Q', bits),
        labels('D', bits),
        labels('y', machine.outputs),
        rows.len(),
        rows.concat()
    )
}

fn table(encoded: &EncodedMachine) -> Vec<String> {
    let (instance, mut rows) = (encoded.instance, Vec::new());
    for (part, transitions) in encoded.parts.iter().zip(instance.machine.rows_by_state()) {
        for present in encoded.codes(part.state) {
            rows.extend(transitions.iter().map(|row| {
                let next = match row.to {
                    Some(to) => instance.binary(encoded.next_code(part, to)),
                    None => "-".repeat(instance.bits as usize),
                };
                format!("{}{present} {next}{}\n", row.input, row.output)
            }));
        }
    }
    rows
}

fn products(equations: &[Equation], bits: usize, inputs: usize) -> Vec<String> {
    // Some readers refuse a PLA with no rows.
    let none = || vec!['0'; equations.len()];
    let mut users = BTreeMap::from_iter(
        equations.iter().all(|equation| equation.cubes.is_empty()).then(|| (0, none())),
    );
    for (signal, equation) in equations.iter().enumerate() {
        equation
            .cubes
            .iter()
            .for_each(|&cube| users.entry(cube).or_insert_with(none)[signal] = '1');
    }
    let row = |(cube, signals): (ProductTerm, Vec<char>)| {
        let variables = (bits..bits + inputs).chain(0..bits);
        let values =
            variables.map(|variable| ['-', '1', '0', '-'][(cube >> (2 * variable) & 3) as usize]);
        values.chain([' ']).chain(signals).chain(['\n']).collect()
    };
    users.into_iter().map(row).collect()
}
