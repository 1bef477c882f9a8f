//! Tabu search (Glover, 1989): always the best move, unless it undoes a recent one. Constraints that
//! stay broken may gain weight, as in the breakout method (Morris, 1993).

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use heurikit_macros::plugin;
use serde::{Deserialize, Serialize};

use super::walk::{Incumbent, Surcharges};
use super::{
    Attributes, BoundNeighbourhood, Change, Method, Moves, Trajectory, fresh, improver, kind, start,
};
use crate::base::{Result, Values};
use crate::model::{Algorithm, BoundOperator, Score, Step, given_weights};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Individual, Search, Worker};

/// How often expired entries are dropped, which keeps the list short to search.
const MOVES_PER_SWEEP: u64 = 64;

#[derive(Clone, Copy)]
pub(crate) struct TabuRules {
    moves: u64,
    tenure: u32,
    sample: Option<usize>,
    weight_growth: f64,
    shake: f64,
}

/// Makes a number of tabu search moves, and gives the best solution that it met.
#[plugin(kind::Operator, "tabu_search")]
struct TabuOperator {
    /// The moves.
    #[param(default = "standard", tune)]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// The moves to make.
    #[param(default = 100, min = 1)]
    moves: u64,
    /// Undoing a move is tabu for between this many moves and twice as many.
    #[param(default = 7, tune = [2, 50], log)]
    tenure: u32,
    /// The sites, drawn at random, that are scanned for each move. All if left out.
    #[param(min = 1, tune)]
    sample: Option<usize>,
    /// Before each move, one of the broken constraints gains this much weight, from 1 at first, and
    /// moves are chosen by weighted violation. It needs a neighbourhood that names its constraints.
    #[param(default = 0.0, min = 0, max = 1000)]
    weight_growth: f64,
    /// The chance that a move is preceded by a kick, which is made unless it adds violation.
    #[param(default = 0.0, min = 0, max = 1)]
    shake: f64,
}

impl Spec<kind::Operator> for TabuOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let Self { moves, tenure, sample, weight_growth, shake, .. } = *self;
        let rules = TabuRules { moves, tenure, sample, weight_growth, shake };
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            let mut memory = TabuMemory::new(&start);
            moves.search(Method::Tabu(rules, &mut memory), &start, worker);
            memory.best
        }))
    }
}

/// Tabu search: makes the best move, even a worsening one, unless it undoes a recent move without
/// giving the best solution yet. It ends by itself if the neighbourhood runs out of sites.
#[plugin(kind::Algorithm, "tabu_search")]
pub struct TabuSearch {
    /// The moves.
    #[param(default = "standard", tune)]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// The moves of one iteration.
    #[param(default = 100, min = 1)]
    pub moves: u64,
    /// Undoing a move is tabu for between this many moves and twice as many.
    #[param(default = 7, tune = [2, 50], log)]
    pub tenure: u32,
    /// The sites, drawn at random, that are scanned for each move. All if left out.
    #[param(min = 1, tune)]
    pub sample: Option<usize>,
    /// Before each move, one of the broken constraints gains this much weight, from 1 at first, and
    /// moves are chosen by weighted violation. It needs a neighbourhood that names its constraints.
    #[param(default = 0.0, min = 0, max = 1000)]
    pub weight_growth: f64,
    /// The chance that a move is preceded by a kick, which is made unless it adds violation.
    #[param(default = 0.0, min = 0, max = 1)]
    pub shake: f64,
    /// With several objectives, the weight of each. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
    /// Turns a random solution into the start, if the archive has none.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for TabuSearch {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let Self { moves, tenure, sample, weight_growth, shake, .. } = *self;
        Ok(BoundAlgorithm::new(Searching {
            neighbourhood: self.neighbourhood.bind(problem)?,
            rules: TabuRules { moves, tenure, sample, weight_growth, shake },
            weights: given_weights(&self.weights, problem)?,
            initialise: bind_some(&self.initialise, problem)?,
            archive: self.archive.clone(),
        }))
    }
}

struct Searching {
    neighbourhood: BoundNeighbourhood,
    rules: TabuRules,
    weights: Values,
    initialise: Option<BoundOperator>,
    archive: Slot<kind::Archive>,
}

impl Algorithm for Searching {
    type State = Option<(Individual, TabuMemory)>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(start(search, &self.weights, self.initialise.as_ref()).map(TabuMemory::with))
    }

    fn step(&self, state: &mut Self::State, search: &mut Search) -> Result<Step> {
        *state = search.single(|worker| {
            let (current, mut memory) = state.take().or_else(|| {
                fresh(&self.weights, self.initialise.as_ref(), worker).map(TabuMemory::with)
            })?;
            worker.set_weights(&self.weights);
            let current =
                self.neighbourhood.search(Method::Tabu(self.rules, &mut memory), &current, worker);
            worker.offer(&memory.best);
            Some((current, memory))
        });
        let is_stranded = state.as_ref().is_some_and(|(_, memory)| memory.is_stranded);
        Ok(if is_stranded { Step::Finished } else { Step::Continue })
    }

    fn admit(&self, state: &mut Self::State, new: &[Individual], _: &mut Search) -> Result<()> {
        let best = state.as_ref().map(|(_, memory)| &memory.best);
        if let Some(better) = best.and_then(|best| super::better_than(best, new, &self.weights)) {
            *state = Some(TabuMemory::with(better.clone()));
        }
        Ok(())
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.archive)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct TabuMemory {
    best: Individual,
    list: TabuList,
    /// Whether the walk has come to a solution with no sites, which it can never leave.
    is_stranded: bool,
    #[serde(default)]
    surcharges: Surcharges,
}

#[derive(Default, Serialize, Deserialize)]
struct TabuList {
    /// The moves made.
    clock: u64,
    /// Until when adding each attribute is tabu.
    until: BTreeMap<u64, u64>,
}

impl TabuMemory {
    fn new(start: &Individual) -> Self {
        Self {
            best: start.clone(),
            list: TabuList::default(),
            is_stranded: false,
            surcharges: Surcharges::default(),
        }
    }

    fn with(start: Individual) -> (Individual, Self) {
        let memory = Self::new(&start);
        (start, memory)
    }
}

impl TabuList {
    fn forbids(&self, attributes: &Attributes) -> bool {
        let is_tabu =
            |attribute| self.until.get(attribute).is_some_and(|&until| until > self.clock);
        attributes.added.iter().any(is_tabu)
    }

    fn forget_expired(&mut self) {
        self.until.retain(|_, until| *until > self.clock);
    }
}

fn attributes_of<N: Moves>(moves: &N, state: &N::State, step: &N::Move, site: usize) -> Attributes {
    let mut attributes = Attributes::default();
    moves.attributes(state, step, &mut attributes);
    if attributes.added.is_empty() && attributes.removed.is_empty() {
        attributes.adds(site as u64);
        attributes.removes(site as u64);
    }
    attributes
}

pub(super) fn search<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    rules: TabuRules,
    memory: &mut TabuMemory,
    worker: &mut Worker,
) {
    let TabuMemory { best, list, is_stranded, surcharges } = memory;
    let (mut incumbent, mut broken) = (Incumbent::new(best, walk), Vec::new());
    surcharges.impose(walk);
    for _ in 0..rules.moves {
        *is_stranded = walk.sites() == 0;
        if *is_stranded || worker.is_exhausted() {
            break;
        }
        list.clock += 1;
        if list.clock.is_multiple_of(MOVES_PER_SWEEP) {
            list.forget_expired();
        }
        if rules.weight_growth > 0.0 {
            broken.clear();
            walk.moves.broken(&walk.here.state, &mut broken);
            if let Some(&constraint) = worker.rng().pick(&broken) {
                surcharges.set(constraint, surcharges.of(constraint) + rules.weight_growth, walk);
            }
        }
        if rules.shake > 0.0 && worker.rng().chance(rules.shake) {
            shake(walk, &mut incumbent, worker);
        }
        let Some((step, attributes)) = best_allowed(walk, rules, list, &incumbent.score, worker)
        else {
            continue;
        };
        let change = walk.measure(&step);
        let made = incumbent.apply(walk, &step, change, worker);
        // An impossible move is made tabu, or it would be chosen again.
        let barred = if made { attributes.removed } else { attributes.added };
        let tenure = u64::from(rules.tenure) + worker.rng().below(rules.tenure as usize + 1) as u64;
        list.until.extend(barred.into_iter().map(|attribute| (attribute, list.clock + 1 + tenure)));
        if walk.scalariser.weights.len() > 1 {
            walk.offer(worker);
        }
    }
    incumbent.finish(walk, worker);
    list.forget_expired();
}

fn shake<N: Moves>(walk: &mut Trajectory<'_, N>, incumbent: &mut Incumbent, worker: &mut Worker) {
    if let Some(step) = walk.moves.kick(&mut walk.here.state, worker) {
        let change = walk.measure(&step);
        if change.is_below(f64::INFINITY) {
            incumbent.apply(walk, &step, change, worker);
        }
    }
}

fn best_allowed<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    rules: TabuRules,
    list: &TabuList,
    best: &Score,
    worker: &mut Worker,
) -> Option<(N::Move, Attributes)> {
    let (moves, sites, weights) = (walk.moves, walk.sites(), &walk.scalariser.weights);
    let here = &walk.here.score;
    let to_record = Change {
        violation: best.violation() - here.violation(),
        cost: best.weighted(weights) - here.weighted(weights),
    };
    let sample = rules.sample.filter(|&sample| sample < sites);
    let (mut chosen, mut ties): (Option<(Change, N::Move, Attributes)>, usize) = (None, 0);
    for turn in 0..sample.unwrap_or(sites) {
        if worker.is_exhausted() {
            break;
        }
        let site = if sample.is_some() { worker.rng().below(sites) } else { turn };
        walk.scan(site, f64::INFINITY, worker, |seen| {
            let weighed = seen.scalariser.surcharged(seen.change);
            let order = chosen
                .as_ref()
                .map_or(std::cmp::Ordering::Less, |(best, ..)| weighed.compare(*best));
            if order.is_le() {
                let attributes = attributes_of(moves, &seen.here.state, &seen.step, site);
                let aspires = seen
                    .change
                    .less(to_record)
                    .is_below(seen.scalariser.delta.bias - seen.scalariser.rounding);
                if aspires || !list.forbids(&attributes) {
                    ties = if order.is_lt() { 1 } else { ties + 1 };
                    if seen.worker.rng().below(ties) == 0 {
                        chosen = Some((weighed, seen.step, attributes));
                    }
                }
            }
            ControlFlow::Continue(())
        });
    }
    chosen.map(|(_, step, attributes)| (step, attributes))
}
