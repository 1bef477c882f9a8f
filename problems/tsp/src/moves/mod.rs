//! The neighbourhoods of a tour: 2-opt, Or-opt, 3-opt and Lin-Kernighan chains over candidate
//! lists, with exact deltas for every objective.

mod candidates;
mod chain;
mod deep;
mod deep_move;
pub(crate) mod insertions;
mod lin_kernighan;
mod plugins;
mod scan;
mod swap;
#[cfg(test)]
mod tests;
mod tour;
mod wide;

use std::rc::Rc;

use candidates::CandidateEdges;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;
use scan::{LONGEST_RUN, MoveScan};
use tour::{EdgeExchange, Join, THREE_WAY, Tour, TourMove};
use wide::KOptSearch;

use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::instance::{Tsp, edges};

/// The candidates of each city where a recipe does not say.
const CANDIDATES: usize = 8;
/// The steps along candidate edges from one cut of a kick to the next.
const KICK_WALK: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(clippy::enum_variant_names, reason = "these are the names in the literature")]
enum MoveFamily {
    TwoOpt,
    OrOpt,
    ThreeOpt,
}

struct ShortMoves {
    tsp: Arc<Tsp>,
    family: MoveFamily,
    candidates: usize,
    nearness: Nearness,
    archive_edges: bool,
    noise: f64,
}

/// The `standard` neighbourhood.
pub(crate) fn standard(tsp: &Arc<Tsp>) -> impl Neighbourhood<Solution = Permutation> {
    ShortMoves {
        tsp: Arc::clone(tsp),
        family: MoveFamily::ThreeOpt,
        candidates: CANDIDATES,
        nearness: Nearness::Distance,
        archive_edges: false,
        noise: 0.0,
    }
}

struct TourState {
    tour: Tour,
    candidates: Rc<CandidateEdges>,
    /// For 2-opt with asymmetric distances, per objective and place: how much longer the path up to
    /// there is when travelled backward. Empty otherwise.
    skew: Vec<Vec<i64>>,
    /// Room for the cities that a chain moves.
    moved: Vec<u32>,
    /// For `k_opt`; empty otherwise.
    survey: KOptSearch,
}

impl Clone for TourState {
    fn clone(&self) -> Self {
        Self {
            tour: self.tour.clone(),
            candidates: Rc::clone(&self.candidates),
            skew: self.skew.clone(),
            moved: Vec::new(),
            survey: self.survey.clone(),
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.tour.clone_from(&source.tour);
        self.candidates.clone_from(&source.candidates);
        self.skew.clone_from(&source.skew);
        // The potentials are those of the start, in every state of a search.
        self.survey.forget();
    }
}

impl ShortMoves {
    fn scanner<'a>(&'a self, state: &'a TourState) -> MoveScan<'a> {
        MoveScan {
            tsp: &self.tsp,
            tour: &state.tour,
            candidates: &state.candidates,
            table: state.candidates.table(),
        }
    }

    fn measure_skew(&self, state: &mut TourState) {
        if self.tsp.symmetric || self.family != MoveFamily::TwoOpt {
            return;
        }
        state.skew.resize_with(self.tsp.criteria.len(), Vec::new);
        for (sums, criterion) in state.skew.iter_mut().zip(&self.tsp.criteria) {
            sums.clear();
            sums.extend(edges(&state.tour.order).scan(0, |sum, (from, to)| {
                *sum += criterion.metric.distance(to, from) - criterion.metric.distance(from, to);
                Some(*sum)
            }));
        }
    }

    /// How much longer the run between two cuts is when travelled backward.
    fn skew(&self, state: &TourState, objective: usize, from: u32, to: u32) -> i64 {
        let (tour, metric) = (&state.tour, &self.tsp.criteria[objective].metric);
        let first = tour.shift(from, true);
        if let Some(sums) = state.skew.get(objective) {
            return sums[to as usize] - sums[first as usize]
                + if to < first { sums[sums.len() - 1] } else { 0 };
        }
        // Only Or-opt comes here, with a run of a few cities.
        let city = |step: u32| tour.order[((first + step) % tour.len()) as usize];
        (0..tour.gap(first, to))
            .map(|step| {
                metric.distance(city(step + 1), city(step))
                    - metric.distance(city(step), city(step + 1))
            })
            .sum()
    }

    /// The delta of a move with these edges, each added and removed. With asymmetric distances,
    /// `skew` gives what its reversals add to an objective.
    #[inline(always)]
    fn measure(
        &self,
        state: &TourState,
        exchanges: impl Iterator<Item = EdgeExchange> + Clone,
        skew: impl Fn(usize) -> i64,
        delta: &mut Delta,
    ) {
        let (tsp, costs, mut violation) = (&*self.tsp, &state.candidates.costs, 0);
        for (objective, criterion) in tsp.criteria.iter().enumerate() {
            let length = |[from, to]: [u32; 2]| criterion.metric.distance(from, to);
            let mut change: i64 =
                exchanges.clone().map(|(added, removed)| length(added) - length(removed)).sum();
            if !tsp.symmetric {
                change += skew(objective);
            }
            let (length, faults) = criterion.scale.split(change);
            delta.set(objective, length);
            violation += faults;
        }
        delta.set_violation(violation as f64);
        if costs.is_noisy() {
            let noise =
                |[from, to]: [u32; 2]| costs.noise_on(tsp, from, to, costs.plain(tsp, from, to));
            delta.set_bias(exchanges.map(|(added, removed)| noise(added) - noise(removed)).sum());
        }
    }

    /// A random candidate of `city`; any city if it has none.
    fn near(&self, state: &TourState, city: u32, rng: &mut Rng) -> u32 {
        rng.pick(state.candidates.of(city))
            .map_or_else(|| rng.below(self.tsp.cities) as u32, |&(_, other)| other)
    }
}

impl Neighbourhood for ShortMoves {
    type Solution = Permutation;
    type State = TourState;
    type Move = TourMove;

    fn open(&self, tour: &Permutation, worker: &mut Worker) -> TourState {
        let costs = Costs::new(worker.weights()).with_noise(self.noise, worker.rng().bits());
        let candidates = Rc::new(CandidateEdges::new(
            &self.tsp,
            costs,
            self.nearness,
            self.candidates,
            self.archive_edges,
            worker,
        ));
        let mut state = TourState {
            tour: Tour::new(tour),
            candidates,
            skew: Vec::new(),
            moved: Vec::new(),
            survey: KOptSearch::default(),
        };
        self.measure_skew(&mut state);
        state
    }

    fn solution(&self, state: &TourState) -> Permutation {
        state.tour.order.clone().into()
    }

    fn propose(&self, state: &mut TourState, rng: &mut Rng) -> Option<TourMove> {
        let (tour, scan) = (&state.tour, self.scanner(state));
        let city = rng.below(self.tsp.cities) as u32;
        let (near, forward) = (self.near(state, city, rng), rng.chance(0.5));
        let cut = |city: u32| {
            if forward || !self.tsp.symmetric {
                tour.place(city)
            } else {
                tour.shift(tour.place(city), false)
            }
        };
        match self.family {
            MoveFamily::OrOpt => scan.relocation(
                city,
                1 + rng.below(LONGEST_RUN as usize) as u32,
                forward,
                near,
                rng.chance(0.5),
            ),
            MoveFamily::ThreeOpt if !self.tsp.symmetric || rng.chance(0.5) => {
                let before = |city: u32| tour.shift(tour.place(city), false);
                let third = self.near(state, tour.beside(near, false), rng);
                let join =
                    THREE_WAY[rng.below(if self.tsp.symmetric { THREE_WAY.len() } else { 1 })];
                Some(TourMove {
                    cuts: tour.arrange([tour.place(city), before(near), before(third)])?,
                    join,
                })
            }
            MoveFamily::TwoOpt | MoveFamily::ThreeOpt => scan.reversal(cut(city), cut(near)),
        }
    }

    fn sites(&self, _: &TourState) -> usize {
        self.tsp.cities
    }

    #[inline]
    fn scan(
        &self,
        state: &TourState,
        city: usize,
        visitor: &mut impl Visitor<TourMove>,
    ) -> ControlFlow<()> {
        match self.family {
            MoveFamily::OrOpt => self.scanner(state).or_opt(city as u32, visitor),
            family => {
                self.scanner(state).sequential(city as u32, family == MoveFamily::ThreeOpt, visitor)
            }
        }
    }

    fn delta(&self, state: &TourState, step: &TourMove, delta: &mut Delta) {
        let skew = |objective| {
            let runs = step.join.reversed_runs().iter();
            runs.map(|&run| self.skew(state, objective, step.cuts[run], step.cuts[run + 1])).sum()
        };
        self.measure(state, state.tour.exchanges(step), skew, delta);
    }

    fn apply(&self, state: &mut TourState, step: &TourMove) -> bool {
        state.tour.apply(step);
        self.measure_skew(state);
        true
    }

    /// A double bridge between cities near one another, which no 3-opt move undoes.
    fn kick(&self, state: &mut TourState, rng: &mut Rng) -> Option<TourMove> {
        state.candidates.prepare_for_long_search(&self.tsp);
        let mut city = rng.below(self.tsp.cities) as u32;
        let cuts = [0; 4].map(|_| {
            // The gap of a path is near every city, so a walk through it would not stay local.
            let step = |city, _| {
                Some(self.near(state, city, rng))
                    .filter(|&near| Some(near) != self.tsp.ends.gap)
                    .unwrap_or(city)
            };
            city = (0..KICK_WALK).fold(city, step);
            state.tour.place(city)
        });
        match state.tour.arrange(cuts) {
            Some(cuts) => Some(TourMove { cuts, join: Join::DoubleBridge }),
            None => self.propose(state, rng),
        }
    }

    fn touched(&self, state: &TourState, step: &TourMove, cities: &mut Vec<usize>) {
        cities.extend(
            state.tour.ends(step.cuts())[..2 * step.cuts().len()].iter().map(|&city| city as usize),
        );
    }

    fn attributes(&self, state: &TourState, step: &TourMove, attributes: &mut Attributes) {
        note_edges(state.tour.exchanges(step), attributes);
    }
}

fn note_edges(exchanges: impl Iterator<Item = EdgeExchange>, attributes: &mut Attributes) {
    let number = |[a, b]: [u32; 2]| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
    for (added, removed) in exchanges {
        attributes.adds(number(added));
        attributes.removes(number(removed));
    }
}
