//! Moves for the least logic, each of which is estimated in full.

use heurikit_framework::prelude::*;

use super::attraction::{Attraction, PairWeights};
use super::estimate::Estimator;
use crate::encoding::{Code, Encoding};
use crate::instance::Instance;
use crate::objectives::{EncodingObjective, StateEncoding};

/// The share of random moves that change a bit of every code.
const WHOLE_BITS: f64 = 0.06;
/// The logic, in AND nodes, for which temperatures are given.
const USUAL_SIZE: f64 = 100.0;

/// A change to the codes, one for each state.
#[derive(Clone, Copy)]
pub(crate) enum LogicMove {
    /// Two codes change owners; one of them may be free.
    Swap(Code, Code),
    /// These bits are inverted in every code.
    Invert(Code),
    /// The first bit is inverted in the codes in which the second is as the third says.
    InvertWhere(Code, Code, Code),
}

impl LogicMove {
    pub(super) fn applied(self, codes: &[Code]) -> Vec<Code> {
        let changed = |&code: &Code| match self {
            Self::Swap(one, other) if code == one || code == other => code ^ one ^ other,
            Self::Invert(bits) => code ^ bits,
            Self::InvertWhere(bit, mask, value) if code & mask == value => code ^ bit,
            _ => code,
        };
        codes.iter().map(changed).collect()
    }
}

/// Draws moves, with a leaning to those that bring attracted states together.
pub(super) struct MoveSampler {
    bits: u32,
    weights: Option<PairWeights>,
    /// The most swaps among which one is chosen.
    choices: usize,
}

impl MoveSampler {
    pub(super) fn new(instance: &Instance, guidance: f64) -> Self {
        let weights = Attraction::of(instance).map(|attraction| attraction.even());
        Self {
            bits: instance.bits,
            weights,
            choices: 1 + (guidance * instance.state_count() as f64) as usize,
        }
    }

    pub(super) fn draw(&self, codes: &[Code], rng: &mut Rng) -> LogicMove {
        let bits = self.bits as usize;
        if rng.chance(WHOLE_BITS) {
            let (one, other) = rng.two_below(bits);
            return match one == other || rng.chance(0.4) {
                true => LogicMove::Invert(1 << one),
                false => LogicMove::InvertWhere(
                    1 << one,
                    1 << other,
                    Code::from(rng.chance(0.5)) << other,
                ),
            };
        }
        let choices = if self.weights.is_some() { 1 + rng.below(self.choices) } else { 1 };
        let swaps = (0..choices).map(|_| {
            let state = rng.below(codes.len());
            let code = codes[state] ^ (1 + rng.below((1 << bits) - 1)) as Code;
            let change =
                self.weights.as_ref().map_or(0.0, |weights| weights.change(codes, state, code));
            (change, LogicMove::Swap(codes[state], code))
        });
        swaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(LogicMove::Invert(1), |(_, swap)| swap)
    }
}

/// Exchanges two codes, or inverts a bit in all or half of the codes, and estimates the logic anew.
/// It is the `standard` neighbourhood where `logic` is an objective.
#[plugin(kind::Neighbourhood, "logic_swap")]
struct LogicSwap {
    /// Each exchange is the one that attraction favours among up to this many random ones per state.
    #[param(default = 0.5, min = 0, max = 100)]
    guidance: f64,
}

impl Spec<kind::Neighbourhood> for LogicSwap {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundNeighbourhood> {
        let typed = problem.typed::<StateEncoding>()?;
        if typed.synthesiser.is_some() {
            return Err(Error::misfit(
                "it knows only the estimate of the logic; with a `synthesiser`, use the `mutation` neighbourhood with `estimated_swaps`",
            ));
        }
        BoundNeighbourhood::new(self.on(&typed, typed.estimator()?), problem)
    }
}

pub(crate) fn standard(
    problem: &StateEncoding,
    estimator: Arc<Estimator>,
) -> impl Neighbourhood<Solution = Encoding> + use<> {
    LogicSwap::default().on(problem, estimator)
}

impl LogicSwap {
    fn on(&self, problem: &StateEncoding, estimator: Arc<Estimator>) -> LogicMoves {
        let instance = Arc::clone(&problem.instance);
        let (proposer, scale) =
            (MoveSampler::new(&instance, self.guidance), scale(&estimator, &instance));
        LogicMoves { instance, estimator, objectives: problem.objectives.clone(), proposer, scale }
    }
}

/// How large the changes in a machine's logic are beside those of a usual one. It goes by random
/// codes, so that the order of the table does not count.
pub(super) fn scale(estimator: &Estimator, instance: &Arc<Instance>) -> f64 {
    let codes = Encoding::random(instance, &mut Rng::new(1)).first_codes();
    (f64::from(estimator.size(&codes).max(1)) / USUAL_SIZE).sqrt()
}

struct LogicMoves {
    instance: Arc<Instance>,
    estimator: Arc<Estimator>,
    objectives: Vec<EncodingObjective>,
    proposer: MoveSampler,
    scale: f64,
}

#[derive(Clone)]
struct EstimatedCodes {
    codes: Vec<Code>,
    /// In the order of the objectives.
    values: [f64; 2],
}

impl LogicMoves {
    fn values(&self, codes: &[Code]) -> [f64; 2] {
        [0, 1].map(|objective| match self.objectives.get(objective) {
            Some(EncodingObjective::Logic) => self.estimator.size(codes).into(),
            Some(EncodingObjective::Weight) => {
                self.instance.weight(&Encoding::single(codes.iter().copied())).into()
            }
            None => 0.0,
        })
    }
}

impl Neighbourhood for LogicMoves {
    type Solution = Encoding;
    type State = EstimatedCodes;
    type Move = LogicMove;

    fn open(&self, encoding: &Encoding, _: &mut Worker) -> EstimatedCodes {
        let codes = encoding.first_codes();
        EstimatedCodes { values: self.values(&codes), codes }
    }

    fn solution(&self, state: &EstimatedCodes) -> Encoding {
        Encoding::single(state.codes.iter().copied())
    }

    fn propose(&self, state: &mut EstimatedCodes, rng: &mut Rng) -> Option<LogicMove> {
        Some(self.proposer.draw(&state.codes, rng))
    }

    /// The states, and then the bits.
    fn sites(&self, state: &EstimatedCodes) -> usize {
        state.codes.len() + self.instance.bits as usize
    }

    fn scan(
        &self,
        state: &EstimatedCodes,
        site: usize,
        visitor: &mut impl Visitor<LogicMove>,
    ) -> ControlFlow<()> {
        let Some(&own) = state.codes.get(site) else {
            return visitor.visit(LogicMove::Invert(1 << (site - state.codes.len())));
        };
        let beside = (0..self.instance.bits)
            .map(|bit| own ^ 1 << bit)
            .filter(|code| !state.codes.contains(code));
        state.codes[..site]
            .iter()
            .copied()
            .chain(beside)
            .try_for_each(|code| visitor.visit(LogicMove::Swap(own, code)))
    }

    fn delta(&self, state: &EstimatedCodes, step: &LogicMove, delta: &mut Delta) {
        let after = self.values(&step.applied(&state.codes));
        (0..self.objectives.len()).for_each(|at| delta.set(at, after[at] - state.values[at]));
    }

    /// The estimator remembers what it has just worked out, so this costs little.
    fn apply(&self, state: &mut EstimatedCodes, step: &LogicMove) -> bool {
        state.codes = step.applied(&state.codes);
        state.values = self.values(&state.codes);
        true
    }

    fn scale(&self) -> f64 {
        self.scale
    }
}
