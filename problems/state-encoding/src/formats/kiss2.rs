//! KISS2 state tables, as the MCNC benchmarks, SIS and Yosys write them.

use std::collections::BTreeMap;

use heurikit_framework::prelude::*;
use heurikit_text::{Line, counted};

use super::{check_one_machine, opens_with, statements};
use crate::instance::machine::{MOST_STATES, MOST_TRANSITIONS, Machine, State, Transition};

/// The most inputs, and the most outputs.
const MOST_SIGNALS: usize = 100_000;
/// The pairs of rows that are compared in the search for a contradiction.
const MOST_COMPARISONS: usize = 5_000_000;
/// Directives that say nothing about the transitions.
const PASSED_OVER: [&str; 8] =
    [".model", ".inputs", ".outputs", ".ilb", ".ob", ".type", ".latch_order", ".code"];
/// Those of them that a user may expect to count: the names of signals, and codes.
const UNUSED: [&str; 3] = [".ilb", ".ob", ".code"];
/// Yosys numbers its states, and gives -1 where there is no reset state.
const NO_RESET: &str = "s-1";
const KNOWN: [&str; 6] = [".i", ".o", ".p", ".s", ".r", ".e"];

/// A value from the header, with its line.
type Directive<'a, T> = Option<(T, Line<'a>)>;

#[derive(Default)]
struct KissHeader<'a> {
    inputs: Directive<'a, usize>,
    outputs: Directive<'a, usize>,
    rows: Directive<'a, usize>,
    states: Directive<'a, usize>,
    reset: Directive<'a, &'a str>,
}

/// The machine in `text`, with notes on what is odd about it.
pub(crate) fn read(text: &Text) -> Result<(Machine, Vec<String>)> {
    let text = &*text.normalised();
    let (header, rows) = split(text)?;
    let Some((_, first)) = rows.first() else {
        return Err(text.error("the file has no transitions").help(
            "a KISS2 row is an input cube, a present state, a next state and an output cube",
        ));
    };
    let width = |declared: Directive<usize>, field: usize| match declared {
        Some((width, _)) => width,
        None => first.get(field).map_or(0, |cube| cube.chars().count()),
    };
    let inputs = width(header.inputs, 0);
    let outputs = width(header.outputs, if inputs == 0 { 2 } else { 3 });
    let name = text.path().file_stem().unwrap_or_default().to_string_lossy();
    let table = |any_is_a_name| {
        let (name, states, transitions) = (name.to_string(), Vec::new(), Vec::new());
        let machine = Machine { name, inputs, outputs, states, reset: Some(0), transitions };
        let mut table = TransitionTable { machine, numbers: BTreeMap::new(), any_is_a_name };
        rows.iter().try_for_each(|(line, words)| table.add(line, words)).map(|()| table.machine)
    };
    let mut machine = table(false)?;
    // `any` in small letters is the wildcard, unless the header counts it as a state.
    if header.states.is_some_and(|(states, _)| states == machine.states.len() + 1) {
        machine = table(true)?;
    }
    check_size(&machine).map_err(|message| text.error(message))?;
    if let Some((reset, line)) = header.reset {
        machine.reset = match super::codes::StateNames::new(&machine).find(reset) {
            Ok(state) => Some(state),
            Err(_) if reset == NO_RESET => None,
            Err(error) => return Err(error.in_file(text.path()).on_line(line.number, line.text)),
        };
    }
    let mut notes = check_counts(&header, &machine)?;
    if machine.reset.is_none() {
        notes.push(format!("`.r {NO_RESET}` is how Yosys says that the machine has no reset state, so the Verilog has no `rst`"));
    }
    let mut unused = UNUSED.map(|directive| (directive, false));
    for (_, words) in statements(text) {
        unused
            .iter_mut()
            .for_each(|(directive, is_there)| *is_there |= opens_with(&words, directive));
    }
    let unused: Vec<&str> =
        unused.iter().filter(|(_, is_there)| *is_there).map(|(directive, _)| *directive).collect();
    notes.extend((!unused.is_empty()).then(|| format!("not used: `{}`", unused.join("`, `"))));
    notes.extend(contradiction(&machine).map(|[a, b]| {
        format!(
            "lines {} and {} contradict each other for some inputs; the exported logic ORs them",
            rows[a].0.number, rows[b].0.number
        )
    }));
    let notes = notes.iter().map(|note| format!("{}: {note}", text.path().display())).collect();
    Ok((machine, notes))
}

type KissRow<'a> = (Line<'a>, Vec<&'a str>);

/// Tells the header from the rows. In a BLIF file, only the KISS2 section counts.
fn split(text: &Text) -> Result<(KissHeader<'_>, Vec<KissRow<'_>>)> {
    check_one_machine(text)?;
    let start = statements(text).position(|(_, words)| opens_with(&words, ".start_kiss"));
    let (mut header, mut rows, mut has_ended) = (KissHeader::default(), Vec::new(), false);
    for (line, words) in statements(text).skip(start.map_or(0, |start| start + 1)) {
        let directive = words[0].starts_with('.').then(|| words[0].to_ascii_lowercase());
        let value = || match words[..] {
            [_, value] => Ok(value),
            _ => Err(line.error(format!("`{}` takes one value", words[0]))),
        };
        let count = |what: &str, most: usize| match line.parse(value()?, "a count")? {
            count if count <= most => Ok(count),
            count => Err(line.error(format!("{count} {what} are over the limit of {most}"))),
        };
        match directive.as_deref() {
            Some(".end_kiss") if start.is_some() => break,
            Some(".e" | ".end" | ".end_kiss") => has_ended = true,
            Some(other) if PASSED_OVER.contains(&other) => {}
            _ if has_ended => return Err(line.error("the table goes on after its end, `.e`")),
            Some(".i") => declare(&mut header.inputs, count("inputs", MOST_SIGNALS)?, line)?,
            Some(".o") => declare(&mut header.outputs, count("outputs", MOST_SIGNALS)?, line)?,
            Some(".p") => declare(&mut header.rows, count("rows", MOST_TRANSITIONS)?, line)?,
            Some(".s") => declare(&mut header.states, count("states", MOST_STATES)?, line)?,
            Some(".r") => declare(&mut header.reset, value()?, line)?,
            Some(other) => {
                let error = line.error(format!("`{other:.40}` is not a KISS2 directive"));
                return Err(error.suggest(other, KNOWN));
            }
            None if rows.len() == MOST_TRANSITIONS => {
                return Err(
                    line.error(format!("the table is over the limit of {} rows", rows.len()))
                );
            }
            None => rows.push((line, words)),
        }
    }
    Ok((header, rows))
}

fn declare<'a, T: PartialEq>(slot: &mut Directive<'a, T>, value: T, line: Line<'a>) -> Result<()> {
    match slot {
        Some((earlier, first)) if *earlier != value => {
            Err(line.error(format!("this contradicts line {}", first.number)))
        }
        _ => {
            *slot = Some((value, line));
            Ok(())
        }
    }
}

struct TransitionTable<'a> {
    machine: Machine,
    numbers: BTreeMap<&'a str, State>,
    any_is_a_name: bool,
}

impl<'a> TransitionTable<'a> {
    fn add(&mut self, line: &Line, words: &[&'a str]) -> Result<()> {
        let Machine { inputs, outputs, .. } = self.machine;
        let fields = ["input cube", "present state", "next state", "output cube"];
        // A cube of no bits leaves no field.
        let fields = &fields[usize::from(inputs == 0)..4 - usize::from(outputs == 0)];
        if words.len() != fields.len() {
            return Err(line.error(format!(
                "the row has too {} fields: {} of {} ({})",
                if words.len() < fields.len() { "few" } else { "many" },
                words.len(),
                fields.len(),
                fields.join(", ")
            )));
        }
        let (input, rest) = if inputs == 0 { ("", words) } else { (words[0], &words[1..]) };
        let transition = Transition {
            input: cube(line, input, inputs, "input")?,
            from: self.state(rest[0]),
            to: self.state(rest[1]),
            output: cube(line, rest.get(2).unwrap_or(&""), outputs, "output")?,
        };
        self.machine.transitions.push(transition);
        Ok(())
    }

    fn state(&mut self, name: &'a str) -> Option<State> {
        let is_any = name == "ANY" || (name.eq_ignore_ascii_case("any") && !self.any_is_a_name);
        let states = &mut self.machine.states;
        (!is_any && name != "*" && name != "-").then(|| {
            *self.numbers.entry(name).or_insert_with(|| {
                states.push(name.to_owned());
                states.len() as State - 1
            })
        })
    }
}

fn cube(line: &Line, word: &str, width: usize, side: &str) -> Result<String> {
    let bit = |letter| match letter {
        '0' | '1' | '-' => Ok(letter),
        '2' | 'x' | 'X' => Ok('-'),
        _ => Err(line.error(format!(
            "the {side} cube `{word:.40}` has `{letter}` where 0, 1 or - is expected"
        ))),
    };
    let cube: String = word.chars().map(bit).collect::<Result<_>>()?;
    if cube.len() != width {
        return Err(line.error(format!(
            "the {side} cube `{word:.40}` has width {}, but the machine has {width} {side}s (`.{side:.1}`)",
            cube.len()
        )));
    }
    Ok(cube)
}

fn check_size(machine: &Machine) -> Result<(), String> {
    let states = machine.states.len();
    if states == 0 || states > MOST_STATES {
        return Err(format!("the table names {states} states; a machine has 1 to {MOST_STATES}"));
    }
    let copies = |row: &Transition| if row.from.is_some() { 1 } else { states };
    match machine.transitions.iter().map(copies).sum() {
        ..=MOST_TRANSITIONS => Ok(()),
        rows => Err(format!(
            "with `*` written out the table has {rows} rows, over the limit of {MOST_TRANSITIONS}"
        )),
    }
}

/// Fails where a count in the header betrays a lost row or a misspelt state, and notes the rest.
fn check_counts(header: &KissHeader, machine: &Machine) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let (rows, states) = (machine.transitions.len(), machine.states.len());
    if let Some((declared, line)) = header.rows.filter(|&(declared, _)| declared != rows) {
        let message =
            format!("`.p` declares {}, but the table has {rows}", counted(declared, "row"));
        if rows < declared {
            return Err(line.error(message).help("is the file cut short? If not, correct `.p`"));
        }
        notes.push(message);
    }
    if let Some((declared, line)) = header.states.filter(|&(declared, _)| declared != states) {
        let message =
            format!("`.s` declares {}, but the table names {states}", counted(declared, "state"));
        if states > declared {
            return Err(line
                .error(message)
                .help("is a name misspelt? Letter case counts in names"));
        }
        notes.push(format!("{message}; only those get codes"));
    }
    Ok(notes)
}

/// Two rows that apply to one state and one input vector, and disagree.
fn contradiction(machine: &Machine) -> Option<[usize; 2]> {
    let clash = |a: &str, b: &str| a.bytes().zip(b.bytes()).any(|(a, b)| a ^ b == b'0' ^ b'1');
    let rows = machine.rows_by_state();
    let pairs = rows.iter().flat_map(|rows| {
        rows.iter().enumerate().flat_map(|(index, &b)| rows[..index].iter().map(move |&a| [a, b]))
    });
    let found = pairs.take(MOST_COMPARISONS).find(|[a, b]| {
        !clash(&a.input, &b.input)
            && (a.to.zip(b.to).is_some_and(|(a, b)| a != b) || clash(&a.output, &b.output))
    })?;
    let index = |row| machine.transitions.iter().position(|other| std::ptr::eq(other, row));
    Some([index(found[0])?, index(found[1])?])
}
