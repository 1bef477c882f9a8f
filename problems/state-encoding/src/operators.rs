//! The mutation and the four-step crossover of Sklyarov and Skliarova's section 2, plain starts,
//! and the standard operators.

use heurikit_framework::prelude::*;
use heurikit_text::counted;

use crate::encoding::{Code, Encoding, MOST_CODES, PartialEncoding};
use crate::instance::Instance;
use crate::instance::machine::State;

/// The paper's selected elements: each member of an optimal successor set, with the code that the
/// set uses.
fn selected<'a>(encoding: &Encoding, instance: &'a Instance) -> PartialEncoding<'a> {
    let mut selected = PartialEncoding::new(instance);
    for set in &instance.sets {
        let face = instance.face(&set.members, encoding);
        if face.weight() < set.bound {
            continue;
        }
        for &member in &set.members {
            let used = encoding.codes(member).iter().find(|&&code| face.holds(code));
            if let Some(&code) = used.filter(|&&code| selected.is_free(code)) {
                selected.give(member, code);
            }
        }
    }
    selected
}

/// The mutation of Sklyarov and Skliarova: the states of optimal successor sets keep their codes,
/// and the others draw new ones from those that are free.
#[plugin(kind::Operator, "keep_optimal_sets")]
struct KeepOptimalSets {
    /// Whether states may gain further codes, where the problem has `multiple_codes`.
    #[param(default = true)]
    extra_codes: bool,
}

impl Operator for KeepOptimalSets {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, instance: &Arc<Instance>, worker: &mut Worker) {
        let extra_codes = self.extra_codes && instance.multiple_codes;
        *encoding = mutant(encoding, instance, extra_codes, worker.rng());
    }
}

pub(crate) fn mutant(
    parent: &Encoding,
    instance: &Instance,
    extra_codes: bool,
    rng: &mut Rng,
) -> Encoding {
    selected(parent, instance).finish_at_random(extra_codes, rng)
}

/// The crossover of Sklyarov and Skliarova. A child takes the optimal successor sets of one parent,
/// what fits of the other's, the codes that the parents do not contest, and then the lowest free
/// codes. Each parent comes first for one child.
#[plugin(kind::Crossover, "merge_optimal_sets")]
struct MergeOptimalSets {
    /// Whether a state may inherit codes from both parents, where the problem has `multiple_codes`.
    #[param(default = true)]
    extra_codes: bool,
}

impl Crossover for MergeOptimalSets {
    type Solution = Encoding;

    fn cross(&self, a: &mut Encoding, b: &mut Encoding, instance: &Arc<Instance>, _: &mut Worker) {
        cross(a, b, instance, self.extra_codes && instance.multiple_codes);
    }
}

struct Parent<'a> {
    all: PartialEncoding<'a>,
    selected: PartialEncoding<'a>,
}

pub(crate) fn cross(a: &mut Encoding, b: &mut Encoding, instance: &Instance, extra_codes: bool) {
    let [first, second] = [&*a, &*b].map(|parent| Parent {
        all: PartialEncoding::from_codes(instance, &parent.0),
        selected: selected(parent, instance),
    });
    *a = child(&first, &second, instance, extra_codes);
    *b = child(&second, &first, instance, extra_codes);
}

fn child(first: &Parent, second: &Parent, instance: &Instance, extra_codes: bool) -> Encoding {
    let states = 0..instance.state_count() as State;
    // Step 1: the first parent's selected elements.
    let mut child = first.selected.clone();
    // Step 2: those of the second whose state and code are both still free.
    let mut spare = if extra_codes { child.spare() } else { 0 };
    for state in states.clone() {
        for &code in second.selected.codes(state) {
            let held = child.codes(state).len();
            if child.is_free(code) && (held == 0 || (spare > 0 && held < MOST_CODES)) {
                child.give(state, code);
                spare -= usize::from(held > 0);
            }
        }
    }
    // Step 3: a code that both parents give the state, or that only one parent uses at all.
    for state in states {
        if !child.codes(state).is_empty() {
            continue;
        }
        let (in_first, in_second) = (first.all.codes(state), second.all.codes(state));
        let shared = in_first.iter().filter(|code| in_second.contains(code));
        let only_second = in_second.iter().filter(|&&code| first.all.is_free(code));
        let only_first = in_first.iter().filter(|&&code| second.all.is_free(code));
        let mut permitted = shared.chain(only_second).chain(only_first);
        if let Some(&code) = permitted.find(|&&code| child.is_free(code)) {
            child.give(state, code);
        }
    }
    // Step 4: the rest, from left to right.
    let mut child = child.finish_in_order();
    instance.drop_idle_codes(&mut child);
    child
}

/// Leaves each state its first code only. As `initialise`, it starts a single-code phase on a
/// problem with `multiple_codes`.
#[plugin(kind::Operator, "single_codes")]
struct SingleCodes;

impl Operator for SingleCodes {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, _: &Arc<Instance>, _: &mut Worker) {
        encoding.0.iter_mut().for_each(|codes| codes.truncate(1));
    }
}

/// Numbers the states 0, 1, 2 and so on, in order of appearance: the usual baseline.
#[plugin(kind::Operator, "sequential_codes")]
struct SequentialCodes;

impl Operator for SequentialCodes {
    type Solution = Encoding;

    fn apply(&self, encoding: &mut Encoding, instance: &Arc<Instance>, _: &mut Worker) {
        *encoding = Encoding::single(0..instance.state_count() as Code);
    }
}

impl Representation for Encoding {
    const NAME: &'static str = "state encoding";
    type Space = Arc<Instance>;

    fn random(instance: &Arc<Instance>, rng: &mut Rng) -> Self {
        PartialEncoding::new(instance).finish_at_random(instance.multiple_codes, rng)
    }

    fn check(&self, instance: &Arc<Instance>) -> Result<(), String> {
        if self.0.len() != instance.state_count() {
            return Err(format!(
                "it codes {} of {}",
                counted(self.0.len(), "state"),
                instance.state_count()
            ));
        }
        let mut checked = PartialEncoding::new(instance);
        for (state, codes) in (0..).zip(&self.0) {
            codes.iter().try_for_each(|&code| checked.try_give(state, code))?;
        }
        checked.finish().map(drop)
    }

    /// Gives a state another code, by exchange if that one is taken.
    fn mutate(&mut self, instance: &Arc<Instance>, rng: &mut Rng) {
        let state = rng.below(self.0.len());
        let old = self.0[state][rng.below(self.0[state].len())];
        let new = old ^ (1 + rng.below(instance.code_count() - 1)) as Code;
        self.swap_codes(old, new);
        if instance.multiple_codes {
            *self = PartialEncoding::from_codes(instance, &self.0).finish_at_random(true, rng);
        }
    }

    fn cross(&mut self, other: &mut Self, instance: &Arc<Instance>, _: &mut Rng) {
        cross(self, other, instance, instance.multiple_codes);
    }
}
