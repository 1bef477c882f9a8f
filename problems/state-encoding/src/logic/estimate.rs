//! The size of an encoded machine's logic, worked out in process. Each next-state bit and output is
//! minimised to a sum of products, or its complement is, and factored into one and-inverter graph.

use std::sync::{Mutex, PoisonError};

use heurikit_framework::prelude::*;

use super::diagram::{
    BooleanFunction, Cover, Diagrams, FALSE, MOST_VARIABLES, Memo, ProductTerm, TRUE, pair,
};
use super::graph::{AndInverterGraph, Signal};
use crate::encoding::Code;
use crate::instance::Instance;
use crate::instance::machine::{State, Transition};

/// A workspace is cleared when it has gained this many entries, or several times those of its first use.
const KEPT_ENTRIES: usize = 150_000;
/// The most products of one function.
const MOST_CUBES: u32 = 1_000_000;
/// What logic counts as when it is too large to work out.
const TOO_LARGE: u32 = 100_000_000;

/// A next-state bit or an output, as a sum of products. The state's bits are the first variables.
pub(crate) struct Equation {
    pub(crate) cubes: Vec<ProductTerm>,
    /// Whether the sum is the complement of the signal.
    pub(crate) is_inverted: bool,
}

pub(crate) struct Estimator {
    instance: Arc<Instance>,
    dont_cares: bool,
    /// One for each thread that is at work. What they remember never shows in a result.
    idle: Mutex<Vec<Workspace>>,
}

/// What a state does, as functions of the inputs.
struct Behaviour {
    /// When it goes to each successor.
    transitions: Vec<(State, BooleanFunction)>,
    /// When each output has to be 0, and when 1.
    outputs: Vec<[BooleanFunction; 2]>,
}

struct Workspace {
    diagrams: Diagrams,
    graph: AndInverterGraph,
    states: Vec<Behaviour>,
    /// The signal that was built for each pair of bounds.
    signals: Memo<Signal>,
    /// The entries after its first use.
    first_entries: Option<usize>,
}

impl Estimator {
    pub(crate) fn new(instance: &Arc<Instance>, dont_cares: bool) -> Result<Self> {
        let variables = instance.machine.inputs + instance.bits as usize;
        let refusal = |cause: String| {
            Err(Error::input(cause).help("a `synthesiser` can measure any machine"))
        };
        if variables > MOST_VARIABLES {
            return refusal(format!(
                "logic is estimated for up to {MOST_VARIABLES} inputs and state bits, and this machine has {variables}"
            ));
        }
        if instance.multiple_codes {
            return Err(Error::input("logic is estimated for one code a state")
                .help("leave out `multiple_codes`"));
        }
        let estimator = Self { instance: Arc::clone(instance), dont_cares, idle: Mutex::default() };
        if estimator.size(&Vec::from_iter(0..instance.state_count() as Code)) == TOO_LARGE {
            return refusal("the logic of this machine is too large to estimate".into());
        }
        Ok(estimator)
    }

    /// The AND nodes that these codes, one for each state, need.
    pub(crate) fn size(&self, codes: &[Code]) -> u32 {
        self.with_workspace(|space| {
            let plain = space.size(&self.instance, codes, false)?;
            Some(if self.dont_cares {
                plain.min(space.size(&self.instance, codes, true)?)
            } else {
                plain
            })
        })
        .unwrap_or(TOO_LARGE)
    }

    /// The next-state bits and the outputs, if don't-cares are asked for and give less logic. With
    /// `may_invert`, each is in the cheaper of its two polarities.
    pub(crate) fn equations(&self, codes: &[Code], may_invert: bool) -> Option<Vec<Equation>> {
        let instance = self.dont_cares.then_some(&*self.instance)?;
        let equations = |space: &mut Workspace| {
            if space.size(instance, codes, true)? >= space.size(instance, codes, false)? {
                return Some(None);
            }
            let bounds = space.bounds(instance, codes, true);
            let equation = |bounds| {
                let (mut cover, mut is_inverted) = space.cheaper_cover(bounds)?;
                if is_inverted && !may_invert {
                    (cover, is_inverted) =
                        (space.diagrams.cover(cover.function ^ 1, cover.function ^ 1), false);
                }
                Some(Equation { cubes: space.cubes(cover)?, is_inverted })
            };
            Some(bounds.into_iter().map(equation).collect())
        };
        self.with_workspace(equations).flatten()
    }

    /// `work` gives `None` if its workspace overflows, and then has one more go in a clean one.
    fn with_workspace<T>(&self, work: impl Fn(&mut Workspace) -> Option<T>) -> Option<T> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let attempt = |mut space: Workspace| {
            let result = work(&mut space).filter(|_| !space.diagrams.has_overflowed())?;
            let entries = space.diagrams.entries() + space.graph.entries();
            if entries < KEPT_ENTRIES + 8 * *space.first_entries.get_or_insert(entries) {
                idle().push(space);
            }
            Some(result)
        };
        let used = idle().pop();
        used.and_then(attempt).or_else(|| attempt(Workspace::new(&self.instance)))
    }
}

impl Workspace {
    fn new(instance: &Instance) -> Self {
        let mut diagrams = Diagrams::new();
        let behaviour = |rows: Vec<&Transition>| {
            let (mut transitions, mut outputs) =
                (Vec::new(), vec![[FALSE; 2]; instance.machine.outputs]);
            for row in rows {
                let applies =
                    row.input.bytes().enumerate().rev().fold(TRUE, |rest, (input, value)| {
                        let [low, high] =
                            [b'1', b'0'].map(|other| if value == other { FALSE } else { rest });
                        diagrams.branch(instance.bits + input as u32, low, high)
                    });
                match (row.to, transitions.iter().position(|&(to, _)| Some(to) == row.to)) {
                    (_, Some(known)) => {
                        transitions[known].1 = diagrams.or(transitions[known].1, applies)
                    }
                    (to, None) => transitions.extend(to.map(|to| (to, applies))),
                }
                for (output, value) in
                    outputs.iter_mut().zip(row.output.bytes()).filter(|(_, value)| *value != b'-')
                {
                    let when = &mut output[usize::from(value == b'1')];
                    *when = diagrams.or(*when, applies);
                }
            }
            Behaviour { transitions, outputs }
        };
        let states = instance.machine.rows_by_state().into_iter().map(behaviour).collect();
        Self {
            diagrams,
            graph: AndInverterGraph::default(),
            states,
            signals: Memo::default(),
            first_entries: None,
        }
    }

    /// For each next-state bit from the left and each output, where it has to be 1 and where it may
    /// be. Rows that contradict each other give 1.
    fn bounds(
        &mut self,
        instance: &Instance,
        codes: &[Code],
        dont_cares: bool,
    ) -> Vec<[BooleanFunction; 2]> {
        let bits = instance.bits;
        let mut order: Vec<usize> = (0..codes.len()).collect();
        order.sort_unstable_by_key(|&state| codes[state]);
        let mut leaves = Vec::with_capacity(codes.len());
        let mut when = |signal: usize, value: bool, diagrams: &mut Diagrams| {
            leaves.clear();
            for &state in &order {
                let Behaviour { transitions, outputs } = &self.states[state];
                let function = match signal.checked_sub(bits as usize) {
                    Some(output) => outputs[output][usize::from(value)],
                    None => {
                        let has_value = |(to, _): &&(State, _)| {
                            codes[*to as usize] >> (bits - 1 - signal as u32) & 1
                                == Code::from(value)
                        };
                        transitions
                            .iter()
                            .filter(has_value)
                            .fold(FALSE, |any, &(_, this)| diagrams.or(any, this))
                    }
                };
                leaves.extend((function != FALSE).then_some((codes[state], function)));
            }
            by_state(&leaves, 0, bits, diagrams)
        };
        let bounds = |signal| {
            let lower = when(signal, true, &mut self.diagrams);
            let allowed =
                if dont_cares { when(signal, false, &mut self.diagrams) ^ 1 } else { lower };
            [lower, self.diagrams.or(lower, allowed)]
        };
        (0..bits as usize + instance.machine.outputs).map(bounds).collect()
    }

    /// The cover of a function or, if that has fewer cubes, of its complement; and which it is.
    fn cheaper_cover(&mut self, [lower, upper]: [BooleanFunction; 2]) -> Option<(Cover, bool)> {
        let (plain, inverted) =
            (self.diagrams.cover(lower, upper), self.diagrams.cover(upper ^ 1, lower ^ 1));
        let cheaper = if inverted.cubes < plain.cubes { (inverted, true) } else { (plain, false) };
        (!self.diagrams.has_overflowed()).then_some(cheaper)
    }

    fn cubes(&self, cover: Cover) -> Option<Vec<ProductTerm>> {
        let mut cubes =
            (cover.cubes <= MOST_CUBES).then(|| Vec::with_capacity(cover.cubes as usize))?;
        self.diagrams.list(cover, 0, &mut cubes);
        Some(cubes)
    }

    fn size(&mut self, instance: &Instance, codes: &[Code], dont_cares: bool) -> Option<u32> {
        let mut outputs = Vec::new();
        for bounds in self.bounds(instance, codes, dont_cares) {
            let key = pair(bounds[0], bounds[1]);
            if !self.signals.contains_key(&key) {
                let (cover, _) = self.cheaper_cover(bounds)?;
                let mut cubes = self.cubes(cover)?;
                self.signals.insert(key, self.graph.factor(&mut cubes));
            }
            outputs.push(self.signals[&key]);
        }
        Some(self.graph.size(outputs))
    }
}

/// The function that is each of `leaves` at its code, and 0 elsewhere. They are in order, and their
/// codes agree before `bit`.
fn by_state(
    leaves: &[(Code, BooleanFunction)],
    bit: u32,
    bits: u32,
    diagrams: &mut Diagrams,
) -> BooleanFunction {
    match leaves {
        [] => FALSE,
        [(_, function), ..] if bit == bits => *function,
        _ => {
            let (zeros, ones) = leaves
                .split_at(leaves.partition_point(|(code, _)| code >> (bits - 1 - bit) & 1 == 0));
            let (low, high) =
                (by_state(zeros, bit + 1, bits, diagrams), by_state(ones, bit + 1, bits, diagrams));
            diagrams.branch(bit, low, high)
        }
    }
}
