//! The encoded machine's combinational logic as an Espresso PLA.

use crate::encoding::decomposition::Decomposition;

/// The inputs and the present state give the next state and the outputs. Type `fr` has KISS2's
/// meaning: 1 and 0 are required, and whatever no row fixes is free.
pub(crate) fn write(encoded: &Decomposition) -> String {
    let (instance, machine) = (encoded.instance, &encoded.instance.machine);
    let bits = instance.bits as usize;
    let mut rows = Vec::new();
    for (part, transitions) in encoded.parts.iter().zip(machine.rows_by_state()) {
        for present in encoded.codes(part.state) {
            rows.extend(transitions.iter().map(|row| {
                let next = match row.to {
                    Some(to) => instance.binary(encoded.next_code(part, to)),
                    None => "-".repeat(bits),
                };
                format!("{}{present} {next}{}\n", row.input, row.output)
            }));
        }
    }
    let labels = |letter: char, count: usize| -> String {
        (1..=count).map(|number| format!(" {letter}{number}")).collect()
    };
    format!(
        ".i {}\n.o {}\n.ilb{}{}\n.ob{}{}\n.type fr\n.p {}\n{}.e\n",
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
