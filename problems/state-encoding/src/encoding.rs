//! The representation: the codes of each state.

use heurikit_framework::prelude::*;
use heurikit_framework::text::counted;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::instance::Instance;
use crate::machine::State;
use crate::operators;

/// The most codes of one state.
pub(crate) const MOST_CODES: usize = 64;

/// A state's bit pattern, as a number.
pub(crate) type Code = u32;
/// The codes of one state.
pub(crate) type Codes = SmallVec<[Code; 4]>;

/// One or more codes for each state. No code serves two states.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Encoding(pub(crate) Vec<Codes>);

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

    #[inline]
    pub(crate) fn codes(&self, state: State) -> &[Code] {
        &self.0[state as usize]
    }

    /// How many codes are in use.
    pub(crate) fn size(&self) -> usize {
        self.0.iter().map(Codes::len).sum()
    }
}

impl Representation for Encoding {
    const NAME: &'static str = "state encoding";
    type Space = Arc<Instance>;

    fn random(instance: &Arc<Instance>, rng: &mut Rng) -> Self {
        Partial::new(instance).finish_at_random(instance.multiple_codes, rng)
    }

    fn check(&self, instance: &Arc<Instance>) -> Result<(), String> {
        if self.0.len() != instance.states() {
            return Err(format!(
                "it codes {} of {}",
                counted(self.0.len(), "state"),
                instance.states()
            ));
        }
        let mut checked = Partial::new(instance);
        for (state, codes) in (0..).zip(&self.0) {
            codes.iter().try_for_each(|&code| checked.try_give(state, code))?;
        }
        checked.finish().map(drop)
    }

    /// Gives a state another code, by exchange if that one is taken.
    fn mutate(&mut self, instance: &Arc<Instance>, rng: &mut Rng) {
        let state = rng.below(self.0.len());
        let old = self.0[state][rng.below(self.0[state].len())];
        let new = old ^ (1 + rng.below(instance.codes() - 1)) as Code;
        for code in self.0.iter_mut().flatten().filter(|code| [old, new].contains(code)) {
            *code ^= old ^ new;
        }
        if instance.multiple_codes {
            *self = Partial::from_codes(instance, &self.0).finish_at_random(true, rng);
        }
    }

    fn cross(&mut self, other: &mut Self, instance: &Arc<Instance>, _: &mut Rng) {
        operators::cross(self, other, instance, instance.multiple_codes);
    }
}

/// An encoding in the making, in which some states have no code yet.
#[derive(Clone)]
pub(crate) struct Partial<'a> {
    instance: &'a Instance,
    encoding: Encoding,
    /// A bit for each code.
    taken: SmallVec<[u64; 4]>,
}

impl<'a> Partial<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let encoding = Encoding((0..instance.states()).map(|_| Codes::new()).collect());
        Self { instance, encoding, taken: smallvec![0; instance.codes().div_ceil(64)] }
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
        if code as usize >= self.instance.codes() {
            return Err(format!("a code of `{name}` is longer than {}", counted(bits, "bit")));
        }
        if !self.is_free(code) {
            let owner = self.encoding.0.iter().position(|codes| codes.contains(&code));
            let (owner, code) = (&machine.states[owner.unwrap_or(0)], self.instance.binary(code));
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
        for state in 0..self.instance.states() as State {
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
        let states = self.instance.states();
        for state in 0..states as State {
            if self.codes(state).is_empty() {
                self.draw(state, rng);
            }
        }
        if extra_codes {
            let spare = self.instance.codes() - self.encoding.size();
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
            let code = rng.below(self.instance.codes()) as Code;
            if self.is_free(code) {
                return self.give(state, code);
            }
        }
    }

    /// How many free codes are left once every state has one.
    pub(crate) fn spare(&self) -> usize {
        let needed: usize = self.encoding.0.iter().map(|codes| codes.len().max(1)).sum();
        self.instance.codes() - needed
    }
}
