//! Alpha-nearness (Helsgaun, 2000): how much longer the least 1-tree gets if it has to hold an edge.
//!
//! A 1-tree is a spanning tree of all cities but one, and two edges at that one. Penalties on the
//! cities first bend it towards a tour (Held and Karp, 1971). All is done on a sparse graph, so a
//! round takes O(n log n). With asymmetric distances the tree ignores direction, and a city has one
//! penalty for leaving it and one for entering it.

use super::candidates::Nearness;
use super::costs::Costs;
use super::{Tsp, edges};

/// The graph has at least this many near cities of each city.
const NEAR: usize = 12;
/// The most rounds times cities, which is a few seconds of work.
const MOST_ASCENT: usize = 2_000_000;
/// The part of a penalty's step that fades over the rounds and the part that stays, as shares of
/// the median edge of the tree.
const STEPS: [f64; 2] = [0.2, 0.002];
/// How much of its last direction a penalty keeps.
const MOMENTUM: f64 = 0.3;

#[derive(Clone, Copy)]
struct CandidateEdge {
    from: u32,
    to: u32,
    cost: f64,
    /// The cost with the penalties of both ends.
    penalised: f64,
}

struct SparseGraph {
    cities: usize,
    symmetric: bool,
    edges: Vec<CandidateEdge>,
}

/// The least 1-tree. The city outside its spanning tree is the last, which for a path is the gap.
struct OneTree {
    edges: Vec<CandidateEdge>,
    /// The sets that Kruskal's algorithm joined: each city's parent, and the cost of the edge that
    /// joined them. Those costs rise towards the root.
    parents: Vec<(u32, f64)>,
    /// The dearer edge at the last city.
    outer: f64,
}

impl Tsp {
    /// The `each` candidates of every city, after so many `rounds` of changing the penalties.
    pub(super) fn alpha_nearest(
        &self,
        costs: &Costs,
        each: usize,
        rounds: usize,
        give_up: &dyn Fn() -> bool,
    ) -> Option<Vec<u32>> {
        let near = self.nearest(Nearness::Distance, costs.weights(), NEAR.max(each), give_up)?;
        // The edges of a tour connect the clusters, and keep the penalties from growing without end.
        let tour = self.greedy_tour(costs, give_up).filter(|_| !give_up())?;
        let pairs = (0..self.cities as u32)
            .flat_map(|from| near.of(from).iter().map(move |&to| (from, to)));
        let mut graph = SparseGraph::new(self, costs, pairs.chain(edges(&tour)));
        graph.ascend(rounds.min(MOST_ASCENT / self.cities), give_up)?;
        let tree = (!give_up()).then(|| graph.least_tree()).filter(|_| !give_up())?;
        let mut lists = vec![Vec::new(); self.cities];
        for edge in &graph.edges {
            let rank = (tree.alpha(edge), edge.penalised);
            lists[edge.from as usize].push((rank, edge.to));
            if self.symmetric {
                lists[edge.to as usize].push((rank, edge.from));
            }
        }
        let best = |mut list: Vec<((f64, f64), u32)>| {
            list.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            list.into_iter().take(each).map(|(_, city)| city)
        };
        Some(lists.into_iter().flat_map(best).collect())
    }
}

impl SparseGraph {
    fn new(tsp: &Tsp, costs: &Costs, pairs: impl Iterator<Item = (u32, u32)>) -> Self {
        let one_way = |(a, b): (u32, u32)| if tsp.symmetric && b < a { (b, a) } else { (a, b) };
        let mut pairs: Vec<_> = pairs.map(one_way).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let edge = |(from, to)| {
            let cost = costs.plain(tsp, from, to);
            CandidateEdge { from, to, cost, penalised: cost }
        };
        let edges = pairs.into_iter().map(edge).collect();
        Self { cities: tsp.cities, symmetric: tsp.symmetric, edges }
    }

    /// Where the penalties of an edge's ends are.
    fn ends(&self, edge: &CandidateEdge) -> [usize; 2] {
        [edge.from as usize, edge.to as usize + if self.symmetric { 0 } else { self.cities }]
    }

    fn penalise(&mut self, penalties: &[f64]) {
        for index in 0..self.edges.len() {
            let [from, to] = self.ends(&self.edges[index]);
            self.edges[index].penalised = self.edges[index].cost + penalties[from] + penalties[to];
        }
    }

    /// Raises the penalties of cities with too many edges in the tree and lowers the others, and
    /// keeps those that give the highest lower bound on a tour. Gives that bound.
    fn ascend(&mut self, rounds: usize, give_up: &dyn Fn() -> bool) -> Option<f64> {
        let (count, degree) =
            if self.symmetric { (self.cities, 2.0) } else { (2 * self.cities, 1.0) };
        let (mut penalties, mut directions) = (vec![0.0; count], vec![0.0; count]);
        let (mut best, mut step) = ((f64::NEG_INFINITY, penalties.clone()), 0.0);
        for round in 0..rounds {
            if give_up() {
                return None;
            }
            let tree = self.least_tree();
            let length: f64 = tree.edges.iter().map(|edge| edge.penalised).sum();
            let bound = length - degree * penalties.iter().sum::<f64>();
            if bound > best.0 {
                best = (bound, penalties.clone());
            }
            if round == 0 {
                let positive: Vec<_> = tree.edges.iter().filter(|edge| edge.cost > 0.0).collect();
                step = positive.get(positive.len() / 2).map_or(0.0, |edge| edge.cost);
            }
            let mut excess = vec![-degree; count];
            tree.edges.iter().flat_map(|edge| self.ends(edge)).for_each(|end| excess[end] += 1.0);
            let left = 1.0 - round as f64 / rounds as f64;
            let step = step * (STEPS[1] + STEPS[0] * left * left);
            for ((penalty, direction), excess) in
                penalties.iter_mut().zip(&mut directions).zip(excess)
            {
                *direction = MOMENTUM * *direction + (1.0 - MOMENTUM) * excess;
                *penalty += step * *direction;
            }
            self.penalise(&penalties);
        }
        self.penalise(&best.1);
        Some(best.0)
    }

    fn least_tree(&mut self) -> OneTree {
        self.edges.sort_by(|a, b| a.penalised.total_cmp(&b.penalised));
        let last = self.cities as u32 - 1;
        let mut tree = OneTree {
            edges: Vec::with_capacity(self.cities),
            parents: (0..=last).map(|city| (city, f64::INFINITY)).collect(),
            outer: f64::INFINITY,
        };
        let (mut sizes, mut outer_edges) = (vec![1u32; self.cities], 0);
        for edge in &self.edges {
            if tree.edges.len() == self.cities {
                break;
            }
            if edge.from.max(edge.to) == last {
                if outer_edges < 2 {
                    (tree.outer, outer_edges) = (edge.penalised, outer_edges + 1);
                    tree.edges.push(*edge);
                }
                continue;
            }
            let [a, b] = [edge.from, edge.to].map(|city| tree.root(city));
            if a != b {
                let (small, large) = if sizes[a] < sizes[b] { (a, b) } else { (b, a) };
                sizes[large] += sizes[small];
                tree.parents[small] = (large as u32, edge.penalised);
                tree.edges.push(*edge);
            }
        }
        tree
    }
}

impl OneTree {
    fn root(&self, mut city: u32) -> usize {
        while self.parents[city as usize].0 != city {
            city = self.parents[city as usize].0;
        }
        city as usize
    }

    /// The cost of `edge` less that of the dearest edge that it could replace.
    fn alpha(&self, edge: &CandidateEdge) -> f64 {
        let (mut a, mut b) = (edge.from as usize, edge.to as usize);
        if a.max(b) + 1 == self.parents.len() {
            return (edge.penalised - self.outer).max(0.0);
        }
        let mut dearest = f64::NEG_INFINITY;
        while a != b && dearest < f64::INFINITY {
            let lower = if self.parents[a].1 < self.parents[b].1 { &mut a } else { &mut b };
            let (parent, cost) = self.parents[*lower];
            (*lower, dearest) = (parent as usize, cost);
        }
        edge.penalised - dearest
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;
    use crate::samples::{all_tours, random_tsp};

    fn complete(tsp: &Tsp) -> SparseGraph {
        let cities = 0..tsp.cities as u32;
        let pairs = cities.clone().flat_map(|a| cities.clone().map(move |b| (a, b)));
        SparseGraph::new(tsp, &Costs::new(&[1.0]), pairs.filter(|(a, b)| a != b))
    }

    /// The length of the least 1-tree that holds the edge numbered `forced`, by Prim's algorithm.
    fn plain_tree(graph: &SparseGraph, forced: Option<usize>) -> f64 {
        let last = graph.cities as u32 - 1;
        let mut edges: Vec<_> = graph.edges.iter().enumerate().collect();
        let key =
            |&(index, edge): &(usize, &CandidateEdge)| (Some(index) != forced, edge.penalised);
        edges.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap());
        let (outer, inner): (Vec<&CandidateEdge>, Vec<&CandidateEdge>) =
            edges.iter().map(|(_, edge)| edge).partition(|edge| edge.from.max(edge.to) == last);
        let (mut reached, mut length) = (vec![0], outer[0].penalised + outer[1].penalised);
        while let Some(edge) =
            inner.iter().find(|edge| reached.contains(&edge.from) != reached.contains(&edge.to))
        {
            reached.extend([edge.from, edge.to]);
            length += edge.penalised;
        }
        length
    }

    #[test]
    fn alpha_is_what_forcing_an_edge_adds_to_the_least_one_tree() {
        for (seed, rounds) in (0..8).zip([0, 0, 30, 30].into_iter().cycle()) {
            let mut graph = complete(&random_tsp(12, 1, seed % 2 == 0, &mut Rng::new(seed)));
            graph.ascend(rounds, &|| false);
            let (tree, least) = (graph.least_tree(), plain_tree(&graph, None));
            for (index, edge) in graph.edges.iter().enumerate() {
                let expected = plain_tree(&graph, Some(index)) - least;
                assert!((tree.alpha(edge) - expected).abs() < 1e-6, "seed {seed}");
            }
        }
    }

    #[test]
    fn the_penalties_raise_the_bound_towards_the_optimum_and_never_above() {
        let (mut plain, mut raised, mut optima) = (0.0, 0.0, 0.0);
        for seed in 0..10 {
            let tsp = random_tsp(8, 1, seed % 2 == 0, &mut Rng::new(seed));
            let length = |tour: &Vec<u32>| tsp.lengths(tour).sum::<f64>();
            let optimum = all_tours(8).iter().map(length).fold(f64::INFINITY, f64::min);
            let bound = complete(&tsp).ascend(100, &|| false).unwrap();
            assert!(bound <= optimum + 1e-6);
            plain += plain_tree(&complete(&tsp), None);
            (raised, optima) = (raised + bound, optima + optimum);
        }
        assert!(plain < 0.85 * optima && raised > 0.97 * optima, "{plain} {raised} {optima}");
    }
}
