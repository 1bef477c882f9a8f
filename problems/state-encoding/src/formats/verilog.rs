//! The encoded machine as synthesisable Verilog-2001, split into the paper's two sub-circuits.

use crate::encoding::Code;
use crate::encoding::decomposition::{EncodedMachine, NextStateBits};
use crate::instance::machine::{State, Transition};
use crate::logic::{Equation, ProductTerm};

/// With `equations`, the logic is those in place of the table.
pub(crate) fn write(encoded: &EncodedMachine, equations: Option<&[Equation]>) -> String {
    let mut module = Module { encoded, text: String::new() };
    module.ports(if equations.is_some() { "wire" } else { "reg" });
    module.codes();
    let next = if let Some(equations) = equations {
        module.equations(equations);
        "next_state"
    } else {
        module.state_only();
        module.input_dependent();
        "by_state | by_inputs"
    };
    let reset = encoded
        .instance
        .machine
        .reset
        .map(|state| format!("rst ? {} : ", module.constant(state, 0)));
    if reset.is_none() {
        module.line(1, format!("initial state = {};", module.constant(0, 0)));
    }
    module.line(1, "always @(posedge clk)");
    module.line(2, format!("state <= {}{next};", reset.unwrap_or_default()));
    module.line(0, "endmodule");
    module.text
}

struct Module<'a> {
    encoded: &'a EncodedMachine<'a>,
    text: String,
}

impl Module<'_> {
    fn line(&mut self, depth: usize, line: impl AsRef<str>) {
        self.text.extend(["  ".repeat(depth).as_str(), line.as_ref(), "\n"]);
    }

    fn literal(&self, code: Code) -> String {
        literal(&self.encoded.instance.binary(code))
    }

    fn register(&self) -> String {
        format!("[{}:0]", self.encoded.instance.bits - 1)
    }

    /// The name of a state's code number `index`. The prefix keeps it apart from keywords and ports.
    fn constant(&self, state: State, index: usize) -> String {
        let ordinal = if index == 0 { String::new() } else { (index + 1).to_string() };
        identifier(&format!("S{ordinal}_{}", self.encoded.instance.machine.name_of(state)))
    }

    fn case_label(&self, state: State) -> String {
        let indices = 0..self.encoded.encoding.codes(state).len();
        indices.map(|index| self.constant(state, index)).collect::<Vec<_>>().join(", ")
    }

    fn ports(&mut self, kind_of_out: &str) {
        let machine = &self.encoded.instance.machine;
        let name = machine.name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        self.line(0, "// The leftmost column of a KISS2 cube is the highest bit of `in` or `out`.");
        self.line(0, format!("module fsm_{name} ("));
        self.line(1, "input wire clk,");
        if machine.reset.is_some() {
            self.line(1, "input wire rst, // synchronous, active high");
        }
        if machine.inputs > 0 {
            self.line(1, format!("input wire [{}:0] in,", machine.inputs - 1));
        }
        if machine.outputs > 0 {
            self.line(1, format!("output {kind_of_out} [{}:0] out,", machine.outputs - 1));
        }
        // Without the attribute, a synthesiser would pick codes of its own.
        self.line(1, format!("(* fsm_encoding = \"none\" *) output reg {} state", self.register()));
        self.line(0, ");");
    }

    fn codes(&mut self) {
        for (state, codes) in (0..).zip(&self.encoded.encoding.0) {
            for (index, &code) in codes.iter().enumerate() {
                let (name, value) = (self.constant(state, index), self.literal(code));
                self.line(1, format!("localparam {} {name} = {value};", self.register()));
            }
        }
        self.line(0, "");
    }

    fn equations(&mut self, equations: &[Equation]) {
        let (bits, inputs) =
            (self.encoded.instance.bits as usize, self.encoded.instance.machine.inputs);
        let product = |&cube: &ProductTerm| {
            let literals = (0..2 * (bits + inputs)).filter(|literal| cube >> literal & 1 == 1).map(
                |literal| {
                    let (sign, variable) = (["", "~"][literal % 2], literal / 2);
                    match variable.checked_sub(bits) {
                        None => format!("{sign}state[{}]", bits - 1 - variable),
                        Some(input) => format!("{sign}in[{}]", inputs - 1 - input),
                    }
                },
            );
            if cube == 0 { "1'b1".to_owned() } else { literals.collect::<Vec<_>>().join(" & ") }
        };
        self.line(1, "// Unused codes and unspecified bits have whichever values give less logic.");
        self.line(1, format!("wire {} next_state;", self.register()));
        for (signal, Equation { cubes, is_inverted }) in equations.iter().enumerate() {
            let name = match signal < bits {
                true => format!("next_state[{}]", bits - 1 - signal),
                false => format!("out[{}]", equations.len() - 1 - signal),
            };
            let sum = cubes.iter().map(product).collect::<Vec<_>>().join("\n    | ");
            let sum = if cubes.is_empty() { "1'b0" } else { &sum };
            self.line(
                1,
                format!("assign {name} = {}({sum});", if *is_inverted { "~" } else { "" }),
            );
        }
        self.line(0, "");
    }

    fn state_only(&mut self) {
        self.line(1, "// The next-state bits that depend on the state alone.");
        self.line(1, format!("reg {} by_state;", self.register()));
        self.line(1, "always @*");
        self.line(2, "case (state)");
        for part in &self.encoded.parts {
            let (label, ones) = (self.case_label(part.state), self.literal(part.face.ones()));
            self.line(3, format!("{label}: by_state = {ones};"));
        }
        self.line(3, format!("default: by_state = {};", self.literal(0)));
        self.line(2, "endcase\n");
    }

    fn input_dependent(&mut self) {
        let machine = &self.encoded.instance.machine;
        self.line(1, "// The other next-state bits, and the outputs. Unspecified bits are 0.");
        self.line(1, format!("reg {} by_inputs;", self.register()));
        self.line(1, "always @* begin");
        self.line(2, format!("by_inputs = {};", self.literal(0)));
        if machine.outputs > 0 {
            self.line(2, format!("out = {}'b0;", machine.outputs));
        }
        self.line(2, "case (state)");
        for (part, rows) in self.encoded.parts.iter().zip(machine.rows_by_state()) {
            self.line(3, format!("{}: begin", self.case_label(part.state)));
            rows.into_iter().for_each(|row| self.transition(part, row));
            self.line(3, "end");
        }
        self.line(3, "default: ;");
        self.line(2, "endcase");
        self.line(1, "end\n");
    }

    /// Rows may overlap, each fixing other outputs, so they are ORed and have no priority.
    fn transition(&mut self, part: &NextStateBits, row: &Transition) {
        let next = row.to.map_or(0, |to| self.encoded.next_code(part, to)) & !part.face.fixed();
        let mut actions = String::new();
        if next != 0 {
            actions += &format!("by_inputs = by_inputs | {}; ", self.literal(next));
        }
        if row.output.contains('1') {
            actions += &format!("out = out | {}; ", literal(&row.output));
        }
        if actions.is_empty() {
            return;
        }
        let cared_for = row.input.replace('0', "1");
        let condition = match (cared_for.contains('1'), cared_for.contains('-')) {
            (false, _) => String::new(),
            (true, false) => format!("if (in == {}) ", literal(&row.input)),
            (true, true) => {
                format!("if ((in & {}) == {}) ", literal(&cared_for), literal(&row.input))
            }
        };
        self.line(4, format!("{condition}begin {actions}end"));
    }
}

/// `cube` as a number, with 0 for `-`.
fn literal(cube: &str) -> String {
    format!("{}'b{}", cube.len(), cube.replace('-', "0"))
}

/// `name`, which starts with a letter, as an identifier; an escaped one if need be. Those hold only
/// printable ASCII, and preprocessors trip over quotes and comment marks even there, so such bytes
/// are written as `%XX`.
fn identifier(name: &str) -> String {
    if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return name.to_owned();
    }
    let spell = |byte: u8| match byte.is_ascii_graphic() && !br#"%`"\/*"#.contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("\\{} ", name.bytes().map(spell).collect::<String>())
}
