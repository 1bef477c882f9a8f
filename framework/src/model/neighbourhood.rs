//! The capability that local searches need: moves whose effect is known before they are made.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::base::{Error, Rng, Values};
use crate::runtime::{SolutionType, Worker};

/// Moves with exact delta evaluation. Every local search is compiled for each neighbourhood, so
/// these methods are inlined into its loop.
///
/// Debug builds, and the conformance suite, check the deltas against full evaluation.
pub trait Neighbourhood: Send + Sync + 'static {
    /// The representation that it moves in.
    type Solution: SolutionType;
    /// A solution, with the tables that make its deltas cheap. It is rebuilt for each search, and
    /// copied with `clone_from` to undo a kick.
    type State: Clone;
    /// A change to the state.
    type Move: Clone;

    /// The state of `solution`. The worker has the weights that the search will use.
    fn open(&self, solution: &Self::Solution, worker: &mut Worker) -> Self::State;

    /// The solution of `state`.
    fn solution(&self, state: &Self::State) -> Self::Solution;

    /// A random move, or `None` if this draw gave none. It may use scratch space in `state`.
    fn propose(&self, state: &mut Self::State, rng: &mut Rng) -> Option<Self::Move>;

    /// How many places there are to scan from, such as cities or events.
    fn sites(&self, state: &Self::State) -> usize;

    /// Shows `visitor` the moves at `site`, until it breaks: `visitor.visit(step)?` for each.
    fn scan(
        &self,
        state: &Self::State,
        site: usize,
        visitor: &mut impl Visitor<Self::Move>,
    ) -> ControlFlow<()>;

    /// Writes into `delta`, which starts at zero, what `step` would change.
    fn delta(&self, state: &Self::State, step: &Self::Move, delta: &mut Delta);

    /// Makes `step`. A costly check may be left until here: false means that the move has turned
    /// out impossible, and that `state` is as it was.
    fn apply(&self, state: &mut Self::State, step: &Self::Move) -> bool;

    /// A random move that a descent will not simply undo, for iterated local search. By default,
    /// any random move.
    fn kick(&self, state: &mut Self::State, rng: &mut Rng) -> Option<Self::Move> {
        self.propose(state, rng)
    }

    /// Adds the sites that are worth a new scan once `step` is made. If it adds none, as by
    /// default, all are scanned again.
    fn touched(&self, _state: &Self::State, _step: &Self::Move, _sites: &mut Vec<usize>) {}

    /// Says what `step` adds to and takes from the solution, for tabu search. If it says nothing,
    /// as by default, the move's site becomes tabu.
    fn attributes(&self, _state: &Self::State, _step: &Self::Move, _attributes: &mut Attributes) {}

    /// Adds the constraints that `state` breaks, each under a small number, so that a search can give
    /// each a weight of its own. All neighbourhoods of a problem have to number them alike.
    fn broken(&self, _state: &Self::State, _constraints: &mut Vec<usize>) {}

    /// From now on `constraint` weighs 1 + `surcharge`, and a move that breaks or mends it is to say
    /// so with [`Delta::set_surcharge`]. In a state just opened, no constraint has a surcharge.
    fn surcharge(&self, _state: &mut Self::State, _constraint: usize, _surcharge: f64) {}

    /// Whether `open` had to change the solution to fit it into `state`, which is then scored anew.
    fn was_repaired(&self, _state: &Self::State) -> bool {
        false
    }

    /// An error that a delta has met, which ends the run.
    fn failure(&self, _state: &Self::State) -> Option<Error> {
        None
    }

    /// How large this instance's changes in cost are beside those of a usual instance. Annealing
    /// with `scaled = true` multiplies its temperatures by it.
    fn scale(&self) -> f64 {
        1.0
    }

    /// The [`scale`](Self::scale) at the end of the cooling, where the smallest changes matter. It
    /// is for the last temperature and the cost of violation.
    fn end_scale(&self) -> f64 {
        self.scale()
    }
}

/// The search's side of a scan.
pub trait Visitor<M> {
    /// Evaluates `step`; breaks when the scan is to end.
    fn visit(&mut self, step: M) -> ControlFlow<()>;

    /// A move is of no interest unless it raises the weighted cost by less than this: 0 in a
    /// descent, infinite in a tabu search. A scan may prune by it.
    fn slack(&self) -> f64;

    /// Counts a move that the scan has evaluated itself and found beyond the slack.
    fn reject(&mut self) -> ControlFlow<()>;
}

/// What a move would change: the new value less the old, in each objective's natural sign.
#[derive(Clone, Debug)]
pub struct Delta {
    pub(crate) objectives: Values,
    pub(crate) violation: f64,
    pub(crate) bias: f64,
    pub(crate) surcharge: f64,
}

impl Delta {
    pub(crate) fn new(objectives: usize) -> Self {
        let objectives = Values::from_elem(0.0, objectives);
        Self { objectives, violation: 0.0, bias: 0.0, surcharge: 0.0 }
    }

    /// Sets the change in the objective numbered `objective`, from 0.
    #[inline]
    pub fn set(&mut self, objective: usize, change: f64) {
        self.objectives[objective] = change;
    }

    /// Sets the change in the violation.
    #[inline]
    pub fn set_violation(&mut self, change: f64) {
        self.violation = change;
    }

    /// Sets a term that steers the search and is no part of any objective, such as noise or a
    /// smoother cost. It is added to the weighted cost: above 0 discourages the move.
    #[inline]
    pub fn set_bias(&mut self, bias: f64) {
        self.bias = bias;
    }

    /// Sets the [surcharges](Neighbourhood::surcharge) of the constraints that the move breaks, less
    /// those of the ones that it mends. It steers the search, and is no part of the violation.
    #[inline]
    pub fn set_surcharge(&mut self, change: f64) {
        self.surcharge = change;
    }
}

/// The parts of a solution that a move adds and removes, each under a number of the
/// neighbourhood's choosing. Adding what was lately removed is tabu.
#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub(crate) added: SmallVec<[u64; 4]>,
    pub(crate) removed: SmallVec<[u64; 4]>,
}

impl Attributes {
    /// The move adds `attribute` to the solution.
    #[inline]
    pub fn adds(&mut self, attribute: u64) {
        self.added.push(attribute);
    }

    /// The move takes `attribute` from the solution.
    #[inline]
    pub fn removes(&mut self, attribute: u64) {
        self.removed.push(attribute);
    }
}
