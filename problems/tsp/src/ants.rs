//! The construction graph: an ant walks from city to city, and pheromone lies on candidate edges,
//! so that its memory grows with the cities and not with their square.

use std::sync::OnceLock;

use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use crate::instance::candidates::Nearness;
use crate::instance::costs::Costs;
use crate::instance::ends::Ends;
use crate::instance::vantage::{VantageTree, by_cost};
use crate::instance::{Tsp, edges};

/// The candidates of a city, shared out over the weights for which they are found.
const CANDIDATES: usize = 20;
/// The most cities that an ant looks at when all its candidates are visited. With more, a tree finds
/// the nearest if the distances are computed.
const WIDEST_LOOK: usize = 2_000;
/// With several objectives, the tree offers an ant so many cities to choose from by its own weights.
const OFFERED: usize = 8;
const VISITED: u32 = u32::MAX;

pub(crate) struct TourGraph {
    tsp: Arc<Tsp>,
    /// Made on first use, since most runs have no ants.
    network: OnceLock<CandidateGraph>,
}

struct CandidateGraph {
    /// From each city: the cities that it has an edge to, each with the edge's component.
    exits: Vec<(u32, u32)>,
    /// The distances of each exit under each objective. They lie together, and the cities do not.
    distances: Vec<f64>,
    /// Where each city's exits start, and after the last one the end.
    starts: Vec<usize>,
    /// With the costs that it was made under.
    tree: Option<(VantageTree, Costs)>,
}

pub(crate) struct PartialTour {
    costs: Costs,
    tour: Vec<u32>,
    unvisited: Vec<u32>,
    /// Each city's index in `unvisited`.
    index_of: Vec<u32>,
    /// The subtrees that are known to have no city left.
    is_empty: Vec<bool>,
    /// Whether the run has ended, so that any tour will do.
    hurried: bool,
}

impl TourGraph {
    pub(crate) fn new(tsp: &Arc<Tsp>) -> Self {
        Self { tsp: Arc::clone(tsp), network: OnceLock::new() }
    }

    /// The network; `None` if the run ends before it is made.
    fn network(&self, worker: &Worker) -> Option<&CandidateGraph> {
        self.network.get().or_else(|| {
            CandidateGraph::new(&self.tsp, worker)
                .map(|network| self.network.get_or_init(|| network))
        })
    }

    /// The exits of `city`, each with its distances.
    #[inline]
    fn exits(&self, city: u32) -> impl Iterator<Item = (&(u32, u32), &[f64])> {
        let objectives = self.tsp.criteria.len();
        let (exits, distances) = self.network.get().map_or((&[][..], &[][..]), |network| {
            let [start, end] = [0, 1].map(|at| network.starts[city as usize + at]);
            (&network.exits[start..end], &network.distances[start * objectives..])
        });
        exits.iter().zip(distances.chunks_exact(objectives))
    }

    /// Where an ant goes from `here` when it has no candidate left. The end of a path is `saved`.
    fn nearest_left(&self, route: &mut PartialTour, here: u32, saved: Option<u32>) -> Option<u32> {
        let (tsp, PartialTour { costs, unvisited, index_of, is_empty, hurried, .. }) =
            (&*self.tsp, route);
        let is_open = |to: u32| index_of[to as usize] != VISITED && Some(to) != saved;
        let mut left = unvisited.iter().copied().filter(|&to| Some(to) != saved);
        let nearest = |cities: &mut dyn Iterator<Item = u32>| {
            cities.map(|to| (costs.plain(tsp, here, to), to)).min_by(by_cost).map(|it| it.1)
        };
        let tree = self.network.get().and_then(|network| network.tree.as_ref());
        let found = match tree.filter(|_| Some(here) != tsp.ends.gap) {
            _ if *hurried => None,
            Some((tree, balanced)) => {
                let (count, mut found) =
                    (if tsp.criteria.len() > 1 { OFFERED } else { 1 }, Vec::new());
                is_empty.resize(tsp.stops(), false);
                let cost = |from, to| balanced.plain(tsp, from, to);
                tree.nearest_left((here, count), &cost, (&is_open, is_empty), &mut found);
                nearest(&mut found.into_iter().map(|it| it.1))
            }
            None if tsp.is_sparse() => {
                let mut allowed = Vec::new();
                tsp.each_way_on(here, |to| allowed.extend(is_open(to).then_some(to)));
                nearest(&mut allowed.into_iter())
            }
            None => nearest(&mut left.clone().take(WIDEST_LOOK)),
        };
        found.or_else(|| left.next())
    }
}

/// The mixtures of the objectives that candidates are found for, and the candidates for each.
fn sampling(tsp: &Tsp) -> (usize, usize) {
    match tsp.criteria.len() {
        1 => (1, CANDIDATES),
        objectives => (2 * objectives + 1, CANDIDATES / 2),
    }
}

impl CandidateGraph {
    /// Takes the candidates of each objective alone, of all alike, and of the mixtures between.
    fn new(tsp: &Tsp, worker: &Worker) -> Option<Self> {
        let objectives = tsp.criteria.len();
        let sizes: Vec<f64> = tsp
            .lengths(&Permutation::identity(tsp.cities))
            .map(|length| length.abs().max(1.0))
            .collect();
        let leaning = |objective: usize, others: f64| {
            (0..objectives).map(|k| if k == objective { 1.0 } else { others } / sizes[k]).collect()
        };
        let mut mixtures: Vec<Vec<f64>> = (0..objectives)
            .flat_map(|objective| [0.0, 0.3].map(|others| leaning(objective, others)))
            .collect();
        mixtures.push(leaning(0, 1.0));
        let (count, each) = sampling(tsp);

        let mut pairs = Vec::new();
        for weights in &mixtures[..count] {
            let nearest =
                tsp.nearest(Nearness::Distance, weights, each, &|| worker.is_exhausted())?;
            for from in 0..tsp.cities as u32 {
                pairs.extend(
                    nearest.of(from).iter().map(|&to| {
                        if tsp.symmetric && to < from { (to, from) } else { (from, to) }
                    }),
                );
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let mut exits = vec![Vec::new(); tsp.cities];
        for (component, &(from, to)) in (0..).zip(&pairs) {
            exits[from as usize].push((to, component));
            if tsp.symmetric {
                exits[to as usize].push((from, component));
            }
        }
        let (mut starts, mut distances) = (vec![0], Vec::new());
        for (from, own) in (0..).zip(&exits) {
            starts.push(starts[starts.len() - 1] + own.len());
            for &(to, _) in own {
                distances.extend(tsp.criteria.iter().map(|it| it.metric.distance(from, to) as f64));
            }
        }
        let mut tree = None;
        if tsp.cities > WIDEST_LOOK + 1 && tsp.criteria.iter().all(|it| it.metric.is_computed()) {
            let balanced = Costs::new(&mixtures[mixtures.len() - 1]);
            let cost = |from, to| balanced.plain(tsp, from, to);
            tree =
                Some((VantageTree::new(tsp.stops(), &cost, &|| worker.is_exhausted())?, balanced));
        }
        Some(Self { exits: exits.concat(), distances, starts, tree })
    }
}

impl ConstructionGraph for TourGraph {
    type Solution = Permutation;
    type Partial = PartialTour;

    /// Some go unused, where candidates repeat; counting them would mean making the network.
    fn components(&self) -> usize {
        let (mixtures, each) = sampling(&self.tsp);
        self.tsp.cities * (mixtures * each).min(self.tsp.cities)
    }

    fn start(&self, worker: &mut Worker) -> PartialTour {
        let all: Vec<u32> = (0..self.tsp.cities as u32).collect();
        let (costs, tour) = (Costs::new(worker.weights()), Vec::with_capacity(all.len()));
        let mut route = PartialTour {
            costs,
            tour,
            unvisited: all.clone(),
            index_of: all,
            is_empty: Vec::new(),
            hurried: self.network(worker).is_none(),
        };
        let Ends { gap, start, .. } = self.tsp.ends;
        self.choose(
            &mut route,
            gap.map_or_else(|| worker.rng().below(self.tsp.cities), |gap| gap as usize),
        );
        if let Some(start) = gap.and(start) {
            self.choose(&mut route, start as usize);
        }
        route
    }

    fn choices(&self, route: &mut PartialTour, choices: &mut Vec<Choice>) {
        let Some(&here) = route.tour.last() else { return };
        let saved = self.tsp.ends.end.filter(|_| route.unvisited.len() > 1);
        let is_open = |to: u32| route.index_of[to as usize] != VISITED && Some(to) != saved;
        let open = self.exits(here).filter(|&(&(to, _), _)| is_open(to));
        choices.extend(open.map(|(&(to, component), distances)| {
            let cost = route.costs.weighed(&self.tsp, distances);
            Choice::new(to as usize, component as usize).with_heuristic(1.0 / cost.max(0.0))
        }));
        if choices.is_empty() {
            choices.extend(
                self.nearest_left(route, here, saved).map(|to| Choice::unmarked(to as usize)),
            );
        }
    }

    fn choose(&self, route: &mut PartialTour, city: usize) {
        let index = std::mem::replace(&mut route.index_of[city], VISITED);
        route.tour.push(route.unvisited.swap_remove(index as usize));
        if let Some(&moved) = route.unvisited.get(index as usize) {
            route.index_of[moved as usize] = index;
        }
    }

    fn finish(&self, route: PartialTour, _: &mut Worker) -> Permutation {
        route.tour.into()
    }

    fn components_of(&self, tour: &Permutation) -> Vec<usize> {
        let component = |(from, to): (u32, u32)| {
            self.exits(from).find(|(exit, _)| exit.0 == to).map(|(exit, _)| exit.1 as usize)
        };
        edges(tour).filter_map(component).collect()
    }
}
