//! Encodings as `.code STATE BITS` lines, and as JSON.

use std::collections::BTreeMap;

use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_text::{counted, normalised};
use serde_json::Value;

use super::{check_one_machine, opens_with, statements};
use crate::encoding::{Code, Encoding, PartialEncoding};
use crate::instance::Instance;
use crate::instance::machine::{Machine, State};

/// Finds states by name: as written or, where that is not ambiguous, in another letter case.
pub(super) struct StateNames<'a> {
    machine: &'a Machine,
    by_lowercase: BTreeMap<String, Vec<State>>,
}

impl<'a> StateNames<'a> {
    pub(super) fn new(machine: &'a Machine) -> Self {
        let mut by_lowercase = BTreeMap::<_, Vec<_>>::new();
        for (state, name) in (0..).zip(&machine.states) {
            by_lowercase.entry(name.to_lowercase()).or_default().push(state);
        }
        Self { machine, by_lowercase }
    }

    pub(super) fn find(&self, name: &str) -> Result<State> {
        let name = &*normalised(name);
        let found = match self.by_lowercase.get(&name.to_lowercase()).map(Vec::as_slice) {
            Some(&[only]) => Some(only),
            Some(alike) => alike.iter().copied().find(|&state| self.machine.name_of(state) == name),
            None => None,
        };
        found.ok_or_else(|| {
            Error::input(format!("the machine has no state `{name:.60}`"))
                .suggest(name, &self.machine.states)
        })
    }
}

struct CodeReader<'a> {
    instance: &'a Instance,
    names: StateNames<'a>,
    partial: PartialEncoding<'a>,
}

impl<'a> CodeReader<'a> {
    fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            names: StateNames::new(&instance.machine),
            partial: PartialEncoding::new(instance),
        }
    }

    fn add(&mut self, name: &str, binary: &str) -> Result<()> {
        let state = self.names.find(name)?;
        if !binary.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
            let message = format!("the code `{binary:.40}` of `{name}` is not made of 0 and 1");
            return Err(Error::input(message));
        }
        let (length, bits) = (binary.len(), self.instance.bits);
        if length != bits as usize {
            let message =
                format!("the code of `{name}` has {}, not {bits}", counted(length, "bit"));
            return Err(Error::input(message).help("`problem.bits` sets the length of a code"));
        }
        let code = binary.bytes().fold(0, |code, digit| code << 1 | Code::from(digit == b'1'));
        self.partial.try_give(state, code).map_err(Error::input)
    }

    fn finish(self) -> Result<Encoding> {
        self.partial.finish().map_err(Error::input)
    }
}

/// Reads `.code` lines, alone or within a KISS2 file, or the JSON form.
pub(crate) fn read(instance: &Instance, text: &Text) -> Result<Encoding> {
    let in_file = |error: Error| error.in_file(text.path());
    if text.content().trim_start().starts_with('{') {
        return from_json(instance, text.json()?).map_err(in_file);
    }
    check_one_machine(text)?;
    let holds_machine = statements(text).any(|(_, words)| opens_with(&words, ".i"));
    let mut reader = CodeReader::new(instance);
    for (line, words) in statements(text) {
        match (opens_with(&words, ".code"), &words[1..]) {
            (true, [name, binary]) => reader
                .add(name, binary)
                .map_err(|error| in_file(error).on_line(line.number, line.text))?,
            (false, _) if holds_machine => {}
            (false, []) if opens_with(&words, ".e") || opens_with(&words, ".end") => {}
            _ => return Err(line.error("expected `.code STATE BITS`")),
        }
    }
    reader.finish().map_err(in_file)
}

pub(crate) fn write(instance: &Instance, encoding: &Encoding) -> String {
    let mut lines = String::new();
    for (name, codes) in instance.machine.states.iter().zip(&encoding.0) {
        lines.extend(codes.iter().map(|&code| format!(".code {name} {}\n", instance.binary(code))));
    }
    lines
}

pub(crate) fn from_json(instance: &Instance, json: Value) -> Result<Encoding> {
    let table: BTreeMap<String, Either<String, Vec<String>>> = serde_json::from_value(json)
        .map_err(|_| Error::input("an encoding lists each state's codes: { \"a1\": [\"010\"] }"))?;
    let mut reader = CodeReader::new(instance);
    for (name, codes) in &table {
        match codes {
            Either::First(code) => reader.add(name, code)?,
            Either::Second(codes) => codes.iter().try_for_each(|code| reader.add(name, code))?,
        }
    }
    reader.finish()
}

pub(crate) fn to_json(instance: &Instance, encoding: &Encoding) -> Value {
    let binaries =
        |codes: &[Code]| codes.iter().map(|&code| instance.binary(code)).collect::<Value>();
    let states = instance.machine.states.iter().zip(&encoding.0);
    states.map(|(name, codes)| (name.clone(), binaries(codes))).collect()
}
