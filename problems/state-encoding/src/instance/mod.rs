//! What the search needs of a machine: its successor sets, and the length of a code.

pub(crate) mod face;
pub(crate) mod machine;

use std::collections::BTreeMap;

use heurikit_framework::prelude::*;
use heurikit_text::counted;

use crate::instance::face::Code;
use crate::instance::machine::{Machine, State, bits_for};

/// The longest code. The search keeps a table with an entry per code.
pub(crate) const MOST_BITS: u32 = 20;

/// A machine to encode, and the codes that it may use.
pub struct Instance {
    pub(crate) machine: Machine,
    /// The length of a code, R.
    pub(crate) bits: u32,
    pub(crate) multiple_codes: bool,
    /// The distinct successor sets whose codes can agree on a bit.
    pub(crate) sets: Vec<SuccessorSet>,
    /// The sets that each state is a member of, in order.
    pub(crate) sets_of: Vec<Vec<u32>>,
}

pub(crate) struct SuccessorSet {
    /// Two or more states, in order.
    pub(crate) members: Vec<State>,
    /// How many states have just these successors.
    pub(crate) count: u32,
    /// The most bits that the members can agree on.
    pub(crate) bound: u32,
}

impl Instance {
    pub(crate) fn new(machine: Machine, bits: Option<u32>, multiple_codes: bool) -> Result<Self> {
        let states = machine.states.len();
        // Even a lone state needs a flip-flop to be written as logic.
        let least = bits_for(states).max(1);
        let bits = bits.unwrap_or(least);
        if bits < least {
            let message = format!(
                "too few bits: there are {} codes of {}, and the machine has {states} states",
                1 << bits,
                counted(bits, "bit")
            );
            return Err(Error::parameter("bits", message)
                .help(format!("set `bits` to at least {least}, or leave it out")));
        }
        let mut counts = BTreeMap::new();
        for members in machine.successors() {
            if members.len() > 1 && bits_for(members.len()) < bits {
                *counts.entry(members).or_insert(0) += 1;
            }
        }
        let set = |(members, count): (Vec<State>, u32)| SuccessorSet {
            bound: bits - bits_for(members.len()),
            members,
            count,
        };
        let sets: Vec<SuccessorSet> = counts.into_iter().map(set).collect();
        let mut sets_of = vec![Vec::new(); states];
        for (index, set) in (0..).zip(&sets) {
            set.members.iter().for_each(|&member| sets_of[member as usize].push(index));
        }
        Ok(Self { machine, bits, multiple_codes, sets, sets_of })
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.machine.states.len()
    }

    /// The length of a code.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Whether a state may have several codes, up to 64.
    pub fn has_multiple_codes(&self) -> bool {
        self.multiple_codes
    }

    /// Each distinct set of successors whose codes can agree on a bit, with the number of states
    /// that have just those successors. A set has two or more states, in order.
    pub fn successor_sets(&self) -> impl ExactSizeIterator<Item = (&[State], u32)> + Clone {
        self.sets.iter().map(|set| (set.members.as_slice(), set.count))
    }

    /// How many codes there are.
    pub(crate) fn code_count(&self) -> usize {
        1 << self.bits
    }

    /// The weight that no encoding can beat, W.
    pub(crate) fn upper_bound(&self) -> u32 {
        self.sets.iter().map(|set| set.count * set.bound).sum()
    }

    /// `code` in binary, with D1 on the left.
    pub(crate) fn binary(&self, code: Code) -> String {
        format!("{code:0width$b}", width = self.bits as usize)
    }
}
