//! A finite state machine as a table of transitions.

use std::collections::BTreeMap;

use heurikit_framework::prelude::*;
use heurikit_text::normalised;

/// The most states of a machine.
pub(crate) const MOST_STATES: usize = 100_000;
/// The most rows of a table, counting a row for every state once for each.
pub(crate) const MOST_TRANSITIONS: usize = 5_000_000;

/// The number of a state, from 0 in order of appearance.
pub type State = u32;

/// A Mealy machine, which may be incompletely specified.
#[derive(Debug, PartialEq)]
pub(crate) struct Machine {
    pub(crate) name: String,
    pub(crate) inputs: usize,
    pub(crate) outputs: usize,
    pub(crate) states: Vec<String>,
    /// `None` if the machine is never reset.
    pub(crate) reset: Option<State>,
    pub(crate) transitions: Vec<Transition>,
}

/// A row of the table. Its cubes are made of `0`, `1` and `-`.
#[derive(Debug, PartialEq)]
pub(crate) struct Transition {
    pub(crate) input: String,
    /// `None` stands for every state.
    pub(crate) from: Option<State>,
    /// `None` leaves the next state unspecified.
    pub(crate) to: Option<State>,
    pub(crate) output: String,
}

/// The bits that tell `count` things apart.
pub(crate) fn bits_for(count: usize) -> u32 {
    count.next_power_of_two().ilog2()
}

impl Machine {
    /// A machine with no outputs, whose inputs choose among each state's `successors`.
    pub(crate) fn choosing(name: &str, states: Vec<String>, successors: &[Vec<State>]) -> Self {
        let inputs = bits_for(successors.iter().map(Vec::len).max().unwrap_or(0)) as usize;
        let mut transitions = Vec::new();
        for (from, targets) in (0..).zip(successors) {
            let cubes = partition(targets.len(), inputs);
            transitions.extend(cubes.into_iter().zip(targets).map(|(input, &to)| Transition {
                input,
                from: Some(from),
                to: Some(to),
                output: String::new(),
            }));
        }
        Self { name: name.to_owned(), inputs, outputs: 0, states, reset: Some(0), transitions }
    }

    /// The machine of a recipe's successor lists. States are ordered as people count: a2 before a10.
    pub(crate) fn from_lists(lists: &BTreeMap<String, Vec<String>>) -> Result<Self> {
        let fault = |message: String| Err(Error::parameter("successors", message));
        let mut names: Vec<&String> = lists.keys().chain(lists.values().flatten()).collect();
        names.sort_by_key(|name| counting_order(name));
        let (mut states, mut numbers) = (Vec::new(), BTreeMap::new());
        for name in names.into_iter().map(|name| normalised(name)) {
            numbers.entry(name).or_insert_with_key(|name| {
                states.push(name.to_string());
                states.len() as State - 1
            });
        }
        if states.is_empty() || states.len() > MOST_STATES {
            return fault(format!("a machine has 1 to {MOST_STATES} states, not {}", states.len()));
        }
        let unwritable = |name: &&String| {
            name.is_empty() || name.starts_with('#') || name.contains(char::is_whitespace)
        };
        if let Some(name) = states.iter().find(unwritable) {
            return fault(format!(
                "`{name}` cannot name a state: a name is one word that does not start with `#`"
            ));
        }
        let mut successors = vec![Vec::new(); states.len()];
        for (name, listed) in lists {
            let targets = &mut successors[numbers[&normalised(name)] as usize];
            targets.extend(listed.iter().map(|target| numbers[&normalised(target)]));
            targets.sort_unstable();
            targets.dedup();
        }
        Ok(Self::choosing("successors", states, &successors))
    }

    /// The rows that apply in each state, in the table's order.
    pub(crate) fn rows_by_state(&self) -> Vec<Vec<&Transition>> {
        let mut rows = vec![Vec::new(); self.states.len()];
        for row in &self.transitions {
            match row.from {
                Some(state) => rows[state as usize].push(row),
                None => rows.iter_mut().for_each(|rows| rows.push(row)),
            }
        }
        rows
    }

    /// The distinct successors of each state, in order.
    pub(crate) fn successors(&self) -> Vec<Vec<State>> {
        let targets = |rows: Vec<&Transition>| {
            let mut targets: Vec<State> = rows.iter().filter_map(|row| row.to).collect();
            targets.sort_unstable();
            targets.dedup();
            targets
        };
        self.rows_by_state().into_iter().map(targets).collect()
    }

    pub(crate) fn name_of(&self, state: State) -> &str {
        &self.states[state as usize]
    }
}

/// `count` cubes of `width` inputs, such that each input vector lies in exactly one.
fn partition(count: usize, width: usize) -> Vec<String> {
    match count {
        0 => Vec::new(),
        1 => vec!["-".repeat(width)],
        _ => {
            let half = |bit: char, count| {
                partition(count, width - 1).into_iter().map(move |rest| format!("{bit}{rest}"))
            };
            half('0', count / 2).chain(half('1', count - count / 2)).collect()
        }
    }
}

fn counting_order(name: &str) -> (&str, usize, &str) {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (stem, name.len(), name)
}
