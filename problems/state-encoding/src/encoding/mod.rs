//! The representation: the codes of each state.

pub(crate) mod decomposition;
mod weight;

use heurikit_framework::prelude::*;
use heurikit_text::counted;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::instance::Instance;
pub use crate::instance::face::Code;
use crate::instance::machine::State;

/// The most codes of one state.
pub(crate) const MOST_CODES: usize = 64;

/// The codes of one state.
pub(crate) type Codes = SmallVec<[Code; 4]>;

/// One or more codes for each state. No code serves two states.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Encoding(pub(crate) Vec<Codes>);

impl Clone for Encoding {
    fn clone(&self) -> Self {
        // SmallVec's own clone goes item by item, and every child of a generation is a clone.
        Self(self.0.iter().map(|codes| Codes::from_slice(codes)).collect())
    }
}

impl Encoding {
    /// One code for each state.
    pub(crate) fn single(codes: impl IntoIterator<Item = Code>) -> Self {
        Self(codes.into_iter().map(|code| smallvec![code]).collect())
    }

    /// The first code of each state.
    pub(crate) fn first_codes(&self) -> Vec<Code> {
        self.0.iter().map(|codes| codes[0]).collect()
    }

    /// The codes of `state`: one, unless the problem has `multiple_codes`.
    #[inline]
    pub fn codes(&self, state: State) -> &[Code] {
        &self.0[state as usize]
    }

    /// Gives `state` these `codes` in place of its own. No other state may be left with one of them.
    pub fn set_codes(&mut self, state: State, codes: &[Code]) {
        self.0[state as usize] = Codes::from_slice(codes);
    }

    /// The state that has `code`, if any has.
    pub fn owner(&self, code: Code) -> Option<State> {
        self.0.iter().position(|codes| codes.contains(&code)).map(|state| state as State)
    }

    /// Makes two codes change owners. Either may be free; a valid encoding stays valid.
    pub fn swap_codes(&mut self, one: Code, other: Code) {
        for code in self.0.iter_mut().flatten().filter(|code| [one, other].contains(code)) {
            *code ^= one ^ other;
        }
    }

    /// How many codes are in use.
    pub(crate) fn size(&self) -> usize {
        self.0.iter().map(Codes::len).sum()
    }
}

/// An encoding in the making, in which some states have no code yet.
#[derive(Clone)]
pub(crate) struct PartialEncoding<'a> {
    instance: &'a Instance,
    encoding: Encoding,
    /// A bit for each code.
    taken: SmallVec<[u64; 4]>,
}

impl<'a> PartialEncoding<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let encoding = Encoding((0..instance.state_count()).map(|_| Codes::new()).collect());
        Self { instance, encoding, taken: smallvec![0; instance.code_count().div_ceil(64)] }
    }

    /// The states with these `codes`, which are all different.
    pub(crate) fn from_codes(instance: &'a Instance, codes: &[Codes]) -> Self {
        let mut partial = Self::new(instance);
        for (state, codes) in (0..).zip(codes) {
            codes.iter().for_each(|&code| partial.give(state, code));
        }
        partial
    }

    #[inline]
    pub(crate) fn codes(&self, state: State) -> &[Code] {
        self.encoding.codes(state)
    }

    #[inline]
    pub(crate) fn is_free(&self, code: Code) -> bool {
        self.taken[code as usize / 64] >> (code % 64) & 1 == 0
    }

    /// Gives `state` a `code` that is free.
    #[inline]
    pub(crate) fn give(&mut self, state: State, code: Code) {
        self.taken[code as usize / 64] |= 1 << (code % 64);
        self.encoding.0[state as usize].push(code);
    }

    /// Gives `state` the `code`, or says why it cannot have it.
    pub(crate) fn try_give(&mut self, state: State, code: Code) -> Result<(), String> {
        let Instance { machine, bits, multiple_codes, .. } = self.instance;
        let name = machine.name_of(state);
        if code as usize >= self.instance.code_count() {
            return Err(format!("a code of `{name}` is longer than {}", counted(bits, "bit")));
        }
        if !self.is_free(code) {
            let owner = self.encoding.owner(code);
            let (owner, code) = (machine.name_of(owner.unwrap_or(0)), self.instance.binary(code));
            return Err(format!("the code {code} is given twice: to `{owner}` and to `{name}`"));
        }
        match self.codes(state).len() {
            1.. if !multiple_codes => {
                Err(format!("`{name}` has several codes, which needs `multiple_codes = true`"))
            }
            MOST_CODES.. => Err(format!("`{name}` has more codes than the limit of {MOST_CODES}")),
            _ => {
                self.give(state, code);
                Ok(())
            }
        }
    }

    /// The encoding, if every state has a code.
    pub(crate) fn finish(self) -> Result<Encoding, String> {
        match self.encoding.0.iter().position(Codes::is_empty) {
            Some(state) => {
                Err(format!("the state `{}` has no code", self.instance.machine.states[state]))
            }
            None => Ok(self.encoding),
        }
    }

    /// Gives the states that have no code the lowest free ones.
    pub(crate) fn finish_in_order(mut self) -> Encoding {
        let mut code = 0;
        for state in 0..self.instance.state_count() as State {
            if self.codes(state).is_empty() {
                while !self.is_free(code) {
                    code += 1;
                }
                self.give(state, code);
            }
        }
        self.encoding
    }

    /// Gives the states that have no code random free ones. With `extra_codes` it also deals some
    /// of the codes left over, and keeps those that add weight.
    pub(crate) fn finish_at_random(mut self, extra_codes: bool, rng: &mut Rng) -> Encoding {
        let states = self.instance.state_count();
        for state in 0..states as State {
            if self.codes(state).is_empty() {
                self.draw(state, rng);
            }
        }
        if extra_codes {
            let spare = self.instance.code_count() - self.encoding.size();
            for _ in 0..rng.below(spare.min(states) + 1) {
                let state = rng.below(states) as State;
                if self.codes(state).len() < MOST_CODES {
                    self.draw(state, rng);
                }
            }
            self.instance.drop_idle_codes(&mut self.encoding);
        }
        self.encoding
    }

    fn draw(&mut self, state: State, rng: &mut Rng) {
        loop {
            let code = rng.below(self.instance.code_count()) as Code;
            if self.is_free(code) {
                return self.give(state, code);
            }
        }
    }

    /// How many free codes are left once every state has one.
    pub(crate) fn spare(&self) -> usize {
        let needed: usize = self.encoding.0.iter().map(|codes| codes.len().max(1)).sum();
        self.instance.code_count() - needed
    }
}
