//! The neighbourhoods whose moves exchange any number of edges.

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use super::deep_move::DeepMove;
use super::wide::KOptSearch;
use super::{ShortMoves, TourState, lin_kernighan};

/// The steps allowed to the search from all cities, for each pair of exchanges that is allowed.
const STEPS_PER_PAIR: usize = 16;

pub(super) struct DeepMoves {
    /// The 3-opt neighbourhood, which gives the random moves and the kicks.
    pub(super) short: ShortMoves,
    pub(super) search: DeepSearch,
}

#[derive(Clone, Copy)]
pub(super) enum DeepSearch {
    Chains {
        depth: usize,
    },
    /// It has one site more than there are cities, for the pairs.
    Wide {
        depth: usize,
        effort: usize,
        most_misfit: f64,
    },
}

impl DeepMoves {
    fn is_wide(&self) -> bool {
        matches!(self.search, DeepSearch::Wide { .. })
    }
}

impl Neighbourhood for DeepMoves {
    type Solution = Permutation;
    type State = TourState;
    type Move = DeepMove;

    fn open(&self, tour: &Permutation, worker: &mut Worker) -> TourState {
        let mut state = self.short.open(tour, worker);
        if self.is_wide() {
            state.survey = KOptSearch::new(&self.short.scanner(&state));
        }
        state
    }

    fn solution(&self, state: &TourState) -> Permutation {
        self.short.solution(state)
    }

    fn propose(&self, state: &mut TourState, rng: &mut Rng) -> Option<DeepMove> {
        self.short.propose(state, rng).map(DeepMove::Short)
    }

    fn sites(&self, state: &TourState) -> usize {
        self.short.sites(state) + usize::from(self.is_wide())
    }

    fn scan(
        &self,
        state: &TourState,
        city: usize,
        visitor: &mut impl Visitor<DeepMove>,
    ) -> ControlFlow<()> {
        let scan = &self.short.scanner(state);
        match self.search {
            DeepSearch::Wide { most_misfit, .. } if state.survey.misfit > most_misfit => {
                ControlFlow::Continue(())
            }
            DeepSearch::Chains { depth } => lin_kernighan::scan(scan, city as u32, depth, visitor),
            DeepSearch::Wide { effort, .. } if city == scan.tsp.cities => {
                state.survey.scan_pairs(scan, effort * city / STEPS_PER_PAIR, visitor)
            }
            DeepSearch::Wide { depth, effort, .. } => {
                state.survey.scan(scan, city as u32, [depth, effort], visitor)
            }
        }
    }

    fn delta(&self, state: &TourState, step: &DeepMove, delta: &mut Delta) {
        match step {
            DeepMove::Short(step) => self.short.delta(state, step, delta),
            DeepMove::Chain(chain) => {
                self.short.measure(state, chain.exchanges(&state.tour), |_| 0, delta);
            }
            DeepMove::Swap(swap) => self.short.measure(state, swap.exchanges(), |_| 0, delta),
        }
    }

    fn apply(&self, state: &mut TourState, step: &DeepMove) -> bool {
        match step {
            DeepMove::Short(step) => state.tour.apply(step),
            DeepMove::Chain(chain) => chain.apply(&mut state.tour, &mut state.moved),
            DeepMove::Swap(swap) => match swap.chain(&state.tour) {
                Some(chain) => chain.apply(&mut state.tour, &mut state.moved),
                None => return false,
            },
        }
        state.survey.forget();
        true
    }

    fn kick(&self, state: &mut TourState, rng: &mut Rng) -> Option<DeepMove> {
        self.short.kick(state, rng).map(DeepMove::Short)
    }

    fn touched(&self, state: &TourState, step: &DeepMove, cities: &mut Vec<usize>) {
        match step {
            DeepMove::Short(step) => self.short.touched(state, step, cities),
            DeepMove::Chain(chain) => {
                let ends = chain.exchanges(&state.tour).flat_map(|(_, removed)| removed);
                cities.extend(ends.map(|city| city as usize));
            }
            DeepMove::Swap(swap) => {
                cities.extend(
                    swap.cuts().iter().flat_map(|cut| [cut.head as usize, cut.old as usize]),
                );
            }
        }
    }

    fn attributes(&self, state: &TourState, step: &DeepMove, attributes: &mut Attributes) {
        match step {
            DeepMove::Short(step) => self.short.attributes(state, step, attributes),
            DeepMove::Chain(chain) => super::note_edges(chain.exchanges(&state.tour), attributes),
            DeepMove::Swap(swap) => super::note_edges(swap.exchanges(), attributes),
        }
    }
}
