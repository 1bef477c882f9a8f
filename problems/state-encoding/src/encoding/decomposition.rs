//! The point of the encoding: which next-state bits depend on the state alone (the paper's
//! sub-circuit Sa), and which on the inputs too (Sax).

use heurikit_text::CsvWriter;
use serde_json::{Map, Value, json};

use crate::encoding::{Code, Encoding};
use crate::instance::Instance;
use crate::instance::face::Face;
use crate::instance::machine::{State, bits_for};

/// An encoded machine.
pub(crate) struct EncodedMachine<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) encoding: &'a Encoding,
    pub(crate) parts: Vec<NextStateBits>,
}

/// The next-state bits in one state.
pub(crate) struct NextStateBits {
    pub(crate) state: State,
    pub(crate) successors: Vec<State>,
    /// The bits that depend on the state alone. With no successor, all are taken to be 0.
    pub(crate) face: Face,
}

impl<'a> EncodedMachine<'a> {
    pub(crate) fn new(instance: &'a Instance, encoding: &'a Encoding) -> Self {
        let part = |(state, successors): (State, Vec<State>)| {
            let face = match successors.is_empty() {
                true => Face::empty(instance.bits).with(0),
                false => instance.face(&successors, encoding),
            };
            NextStateBits { state, successors, face }
        };
        let parts = (0..).zip(instance.machine.successors()).map(part).collect();
        Self { instance, encoding, parts }
    }

    /// The code of `to` that the transitions of `part` lead to.
    pub(crate) fn next_code(&self, part: &NextStateBits, to: State) -> Code {
        let codes = self.encoding.codes(to);
        codes.iter().copied().find(|&code| part.face.holds(code)).unwrap_or(codes[0])
    }

    /// Each next-state bit from the left: its name and its mask.
    pub(crate) fn bits(&self) -> impl Iterator<Item = (String, Code)> + use<> {
        let bits = self.instance.bits;
        (1..=bits).map(move |number| (format!("D{number}"), 1 << (bits - number)))
    }

    fn bit_names(&self, mask: Code) -> Vec<String> {
        self.bits().filter(|(_, bit)| mask & bit != 0).map(|(name, _)| name).collect()
    }

    /// The next state as a cube, with `x` where the inputs decide.
    fn pattern(&self, NextStateBits { face, .. }: &NextStateBits) -> String {
        let letter = |(_, bit)| match (face.fixed() & bit, face.ones() & bit) {
            (0, _) => 'x',
            (_, 0) => '0',
            _ => '1',
        };
        self.bits().map(letter).collect()
    }

    /// What a state adds to the weight, and the most that it could.
    pub(crate) fn weight_and_bound(&self, part: &NextStateBits) -> (u32, u32) {
        match part.successors.len() {
            0 | 1 => (0, 0),
            count => (part.face.weight(), self.instance.bits - bits_for(count)),
        }
    }

    pub(crate) fn codes(&self, state: State) -> Vec<String> {
        self.encoding.codes(state).iter().map(|&code| self.instance.binary(code)).collect()
    }

    /// The functions of Sa: for each next-state bit, the states that set it whatever the inputs.
    pub(crate) fn state_only_functions(&self) -> Vec<(String, Vec<&'a str>)> {
        let setting = |bit: Code| {
            let parts = self.parts.iter().filter(move |part| part.face.ones() & bit != 0);
            parts.map(|part| self.instance.machine.name_of(part.state)).collect()
        };
        self.bits().map(|(name, bit)| (name, setting(bit))).collect()
    }

    /// The breakdown for `heurikit evaluate`.
    pub(crate) fn details(&self) -> Map<String, Value> {
        let entry = |part: &NextStateBits| {
            let (weight, bound) = self.weight_and_bound(part);
            let entry = json!({
                "next_state": self.pattern(part),
                "state_only": self.bit_names(part.face.fixed()),
                "input_dependent": self.bit_names(!part.face.fixed()),
                "weight": weight,
                "bound": bound,
            });
            (self.instance.machine.name_of(part.state).to_owned(), entry)
        };
        let functions = self.state_only_functions().into_iter();
        Map::from_iter([
            ("weight".into(), self.instance.weight(self.encoding).into()),
            ("upper_bound".into(), self.instance.upper_bound().into()),
            ("bits".into(), self.instance.bits.into()),
            ("codes".into(), self.encoding.size().into()),
            ("state_only_functions".into(), functions.collect()),
            ("decomposition".into(), self.parts.iter().map(entry).collect()),
        ])
    }

    /// A row for each state.
    pub(crate) fn csv(&self) -> String {
        let mut csv = CsvWriter::new();
        csv.row(["state", "successors", "state_only", "input_dependent", "weight", "bound"]);
        for part in &self.parts {
            let valued = |(name, bit)| format!("{name}={}", u8::from(part.face.ones() & bit != 0));
            let fixed = self.bits().filter(|(_, bit)| part.face.fixed() & bit != 0);
            let (weight, bound) = self.weight_and_bound(part);
            csv.row([
                self.instance.machine.name_of(part.state).to_owned(),
                part.successors.len().to_string(),
                fixed.map(valued).collect::<Vec<_>>().join(" "),
                self.bit_names(!part.face.fixed()).join(" "),
                weight.to_string(),
                bound.to_string(),
            ]);
        }
        csv.finish()
    }
}
