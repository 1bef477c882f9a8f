//! Moves of codes between states, with incremental evaluation on bit masks.

use heurikit_framework::prelude::*;

use crate::encoding::{Code, Codes, Encoding, MOST_CODES};
use crate::instance::Instance;
use crate::instance::face::{Face, literals};
use crate::instance::machine::State;
use crate::objectives::StateEncoding;

/// The owner of a code that no state has.
const FREE: State = State::MAX;
/// The share of random moves that hand a code over, where states may have several.
const HANDOVERS: f64 = 0.3;
/// What a further code costs in the eyes of the search. Without it, idle codes would fill the cube.
const EXTRA_CODE_BIAS: f64 = 0.4;
/// The random moves per state from one rise in urgency to the next.
const MOVES_PER_RISE: usize = 10;

/// Exchanges the states of two codes, one of which may be free. Where the problem has
/// `multiple_codes`, it also gives a state a further code or takes one away.
#[plugin(kind::Neighbourhood, "code_swap")]
pub(crate) struct CodeSwap {
    /// The share of random moves that take a state next to another member of one of its successor
    /// sets. The rest take it anywhere.
    #[param(default = 0.8, min = 0, max = 1)]
    guided: f64,
    /// How much more a successor set counts for, in the eyes of a search by random moves, each time
    /// it is found short of its bound (the breakout method: Morris, 1993). It helps where the upper
    /// bound can be reached, and is forgotten after each iteration.
    #[param(default = 0.0, min = 0, max = 100)]
    urgency: f64,
    /// Whether states may gain and lose codes, where the problem has `multiple_codes`.
    #[param(default = true)]
    extra_codes: bool,
}

impl Spec<kind::Neighbourhood> for CodeSwap {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        if problem.typed::<StateEncoding>().is_ok_and(|typed| typed.minimises_logic()) {
            return Err(Error::misfit("it knows the weight alone, and `logic` is an objective"));
        }
        BoundNeighbourhood::new(self.on(&*problem.space::<Encoding>()?), problem)
    }
}

impl CodeSwap {
    pub(crate) fn on(&self, instance: &Arc<Instance>) -> CodeMoves {
        CodeMoves {
            instance: Arc::clone(instance),
            guided: self.guided,
            urgency: self.urgency as f32,
            extra_codes: self.extra_codes && instance.multiple_codes,
        }
    }
}

pub(crate) struct CodeMoves {
    instance: Arc<Instance>,
    guided: f64,
    urgency: f32,
    extra_codes: bool,
}

#[derive(Clone)]
pub(crate) struct CodeAssignment {
    encoding: Encoding,
    /// The state of each code.
    owners: Vec<State>,
    /// How many more codes are in use than there are states.
    extras: usize,
    sets: Vec<SharedBits>,
    /// The random moves since urgency last rose.
    proposed: usize,
}

/// What the members of a successor set agree on. The masks are over their first codes.
#[derive(Clone, Copy)]
struct SharedBits {
    /// The literals of all members.
    all: u64,
    /// The literals that at most one member lacks.
    nearly: u64,
    /// A bit for each member's number modulo 64, which rules most other states out at once.
    filter: u64,
    weight: u32,
    count: u32,
    urgency: f32,
}

/// What a move adds to the weight, and to the weight as urgency would have it.
#[derive(Default)]
struct WeightGain {
    weight: i64,
    urgent: f32,
}

impl WeightGain {
    #[inline]
    fn add(&mut self, set: &SharedBits, change: i32) {
        self.weight += i64::from(change) * i64::from(set.count);
        self.urgent += change as f32 * set.urgency;
    }
}

impl SharedBits {
    /// The literals of all members but the one at `code`.
    #[inline]
    fn without(&self, code: Code) -> Face {
        Face(self.all | self.nearly & !literals(code))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum CodeMove {
    /// Two codes, the first of them in use, exchange their owners.
    Exchange(Code, Code),
    /// A code that is free or not its owner's last goes to a state, or to `FREE`.
    Handover(Code, State),
}

impl CodeAssignment {
    #[inline]
    fn owner(&self, code: Code) -> State {
        self.owners[code as usize]
    }

    /// The two states that `step` changes, either of which may be `FREE`, with their new codes.
    fn after(&self, step: CodeMove) -> [(State, Codes); 2] {
        let changed = |state: State, lost: Option<Code>, gained: Option<Code>| {
            let old = self.encoding.0.get(state as usize).map_or(&[][..], |codes| codes);
            let mut codes = Codes::from_slice(old);
            match (old.iter().position(|&code| Some(code) == lost), gained) {
                (Some(index), Some(gained)) => codes[index] = gained,
                (Some(index), None) => drop(codes.remove(index)),
                (None, gained) => codes.extend(gained),
            }
            (state, codes)
        };
        match step {
            CodeMove::Exchange(x, y) => {
                [changed(self.owner(x), Some(x), Some(y)), changed(self.owner(y), Some(y), Some(x))]
            }
            CodeMove::Handover(code, to) => {
                [changed(self.owner(code), Some(code), None), changed(to, None, Some(code))]
            }
        }
    }

    fn handover(&self, code: Code, to: State) -> Option<CodeMove> {
        let held = |state| self.encoding.codes(state).len();
        let from = self.owner(code);
        (from != to && (from == FREE || held(from) > 1) && (to == FREE || held(to) < MOST_CODES))
            .then_some(CodeMove::Handover(code, to))
    }

    /// The change in the number of codes in use.
    fn growth(&self, step: CodeMove) -> isize {
        match step {
            CodeMove::Exchange(..) => 0,
            CodeMove::Handover(code, to) => {
                isize::from(self.owner(code) == FREE) - isize::from(to == FREE)
            }
        }
    }
}

impl CodeMoves {
    #[inline]
    fn sets_of(&self, state: State) -> &[u32] {
        self.instance.sets_of.get(state as usize).map_or(&[], |sets| sets)
    }

    #[inline]
    fn members(&self, set: u32) -> &[State] {
        &self.instance.sets[set as usize].members
    }

    fn agreement(&self, set: u32, encoding: &Encoding, has_extras: bool) -> SharedBits {
        let (members, empty) = (self.members(set), Face::empty(self.instance.bits).0);
        let (mut all, mut nearly, mut filter) = (empty, empty, 0);
        for &member in members {
            let literals = literals(encoding.codes(member)[0]);
            (all, nearly) = (all & literals, nearly & literals | all);
            filter |= 1 << (member % 64);
        }
        let face = if has_extras { self.instance.face(members, encoding) } else { Face(all) };
        let count = self.instance.sets[set as usize].count;
        SharedBits { all, nearly, filter, weight: face.weight(), count, urgency: 0.0 }
    }

    /// With single codes, adds the gain in the sets of the state at `from` when it moves to `to`. A set
    /// that also has the state at `to` keeps its codes, and is passed over.
    #[inline]
    fn masked_gain(&self, placement: &CodeAssignment, from: Code, to: Code, gain: &mut WeightGain) {
        let partner = placement.owner(to);
        let partner_bit = u64::from(partner != FREE) << (partner % 64);
        for &set in self.sets_of(placement.owner(from)) {
            let agreement = &placement.sets[set as usize];
            let weight = agreement.without(from).with(to).weight();
            let change = weight as i32 - agreement.weight as i32;
            // Moving onto a fellow member can only seem a gain, so a loss needs no look-up.
            let is_shared = change > 0
                && agreement.filter & partner_bit != 0
                && self.members(set).binary_search(&partner).is_ok();
            gain.add(agreement, if is_shared { 0 } else { change });
        }
    }

    /// Adds the gain of any move, by choosing codes afresh in each set that it touches.
    fn searched_gain(&self, placement: &CodeAssignment, step: CodeMove, gain: &mut WeightGain) {
        let [(a, codes_a), (b, codes_b)] = placement.after(step);
        let codes_of = |state: State| match state {
            _ if state == a => &codes_a[..],
            _ if state == b => &codes_b[..],
            _ => placement.encoding.codes(state),
        };
        let only_b =
            self.sets_of(b).iter().filter(|set| self.sets_of(a).binary_search(set).is_err());
        for &set in self.sets_of(a).iter().chain(only_b) {
            let agreement = &placement.sets[set as usize];
            let face = Face::around(self.members(set), self.instance.bits, codes_of);
            gain.add(agreement, face.weight() as i32 - agreement.weight as i32);
        }
    }

    fn raise_urgency(&self, placement: &mut CodeAssignment) {
        placement.proposed = 0;
        for (agreement, set) in placement.sets.iter_mut().zip(&self.instance.sets) {
            if agreement.weight < set.bound {
                agreement.urgency += self.urgency;
            }
        }
    }

    /// A code for `state` to move to.
    #[inline]
    fn destination(&self, placement: &CodeAssignment, state: State, rng: &mut Rng) -> Code {
        let fellow = (rng.chance(self.guided).then(|| rng.pick(self.sets_of(state))).flatten())
            .and_then(|&set| rng.pick(self.members(set)));
        match fellow.and_then(|&fellow| rng.pick(placement.encoding.codes(fellow))) {
            Some(code) => code ^ 1 << rng.below(self.instance.bits as usize),
            None => rng.below(self.instance.code_count()) as Code,
        }
    }
}

impl Neighbourhood for CodeMoves {
    type Solution = Encoding;
    type State = CodeAssignment;
    type Move = CodeMove;

    fn open(&self, encoding: &Encoding, _: &mut Worker) -> CodeAssignment {
        let mut owners = vec![FREE; self.instance.code_count()];
        for (state, codes) in (0..).zip(&encoding.0) {
            codes.iter().for_each(|&code| owners[code as usize] = state);
        }
        let extras = encoding.size() - self.instance.state_count();
        let sets = (0..self.instance.sets.len() as u32)
            .map(|set| self.agreement(set, encoding, extras > 0))
            .collect();
        CodeAssignment { encoding: encoding.clone(), owners, extras, sets, proposed: 0 }
    }

    fn solution(&self, placement: &CodeAssignment) -> Encoding {
        let mut encoding = placement.encoding.clone();
        self.instance.drop_idle_codes(&mut encoding);
        encoding
    }

    #[inline]
    fn propose(&self, placement: &mut CodeAssignment, rng: &mut Rng) -> Option<CodeMove> {
        placement.proposed += 1;
        if self.urgency > 0.0 && placement.proposed >= MOVES_PER_RISE * self.instance.state_count()
        {
            self.raise_urgency(placement);
        }
        let state = rng.below(self.instance.state_count()) as State;
        let from = *rng.pick(placement.encoding.codes(state))?;
        let to = self.destination(placement, state, rng);
        let handover = match self.extra_codes && rng.chance(HANDOVERS) {
            true if rng.chance(0.5) => placement.handover(from, FREE),
            true => placement.handover(to, state),
            false => None,
        };
        handover.or((placement.owner(to) != state).then_some(CodeMove::Exchange(from, to)))
    }

    fn sites(&self, _: &CodeAssignment) -> usize {
        self.instance.state_count()
    }

    fn scan(
        &self,
        placement: &CodeAssignment,
        site: usize,
        visitor: &mut impl Visitor<CodeMove>,
    ) -> ControlFlow<()> {
        let state = site as State;
        for (to, &owner) in (0..).zip(&placement.owners) {
            // An exchange between two states is shown at the lower one.
            for &from in placement.encoding.codes(state).iter().filter(|_| owner > state) {
                visitor.visit(CodeMove::Exchange(from, to))?;
            }
            let receiver = if owner == state { FREE } else { state };
            if let Some(step) = placement.handover(to, receiver).filter(|_| self.extra_codes) {
                visitor.visit(step)?;
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn delta(&self, placement: &CodeAssignment, &step: &CodeMove, delta: &mut Delta) {
        let mut gain = WeightGain::default();
        match step {
            CodeMove::Exchange(x, y) if placement.extras == 0 => {
                self.masked_gain(placement, x, y, &mut gain);
                self.masked_gain(placement, y, x, &mut gain);
            }
            _ => self.searched_gain(placement, step, &mut gain),
        }
        delta.set(0, gain.weight as f64);
        delta.set_bias(EXTRA_CODE_BIAS * placement.growth(step) as f64 - f64::from(gain.urgent));
    }

    fn apply(&self, placement: &mut CodeAssignment, &step: &CodeMove) -> bool {
        let changes = placement.after(step);
        let states = [changes[0].0, changes[1].0];
        placement.extras = placement.extras.saturating_add_signed(placement.growth(step));
        match step {
            CodeMove::Exchange(x, y) => placement.owners.swap(x as usize, y as usize),
            CodeMove::Handover(code, to) => placement.owners[code as usize] = to,
        }
        for (state, codes) in changes.into_iter().filter(|&(state, _)| state != FREE) {
            placement.encoding.0[state as usize] = codes;
        }
        for &set in states.iter().flat_map(|&state| self.sets_of(state)) {
            let fresh = self.agreement(set, &placement.encoding, placement.extras > 0);
            let agreement = &mut placement.sets[set as usize];
            *agreement = SharedBits { urgency: agreement.urgency, ..fresh };
        }
        true
    }

    fn attributes(
        &self,
        placement: &CodeAssignment,
        &step: &CodeMove,
        attributes: &mut Attributes,
    ) {
        let mut passes = |code: Code, to: State| {
            let pair = |state: State| u64::from(state) << 32 | u64::from(code);
            if placement.owner(code) != FREE {
                attributes.removes(pair(placement.owner(code)));
            }
            if to != FREE {
                attributes.adds(pair(to));
            }
        };
        match step {
            CodeMove::Exchange(x, y) => {
                passes(x, placement.owner(y));
                passes(y, placement.owner(x));
            }
            CodeMove::Handover(code, to) => passes(code, to),
        }
    }
}
