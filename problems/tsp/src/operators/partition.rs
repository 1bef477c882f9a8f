//! Partition crossover, after Whitley, Hains and Howe (2009).
//!
//! The edges in which two tours differ fall into connected parts, and a child takes each part from
//! one parent. The parts' effects on the objectives add up, so many children are scored for the
//! price of one; only those worth having are built, which is also where a choice of parts that
//! gives no tour is found out.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;
use heurikit_operators::Permutation;

use crate::instance::{Tsp, edges};

/// Takes each part in which two TSP tours differ from the parent that does it better, and keeps all
/// their shared edges. With several objectives, it also offers the archive other choices of parts.
#[plugin(kind::Crossover, "partition")]
struct PartitionSpec {
    /// With several objectives, every choice is tried for this many parts: those on which the
    /// parents are most nearly equal under the search's weights.
    #[param(default = 8, min = 0, max = 20)]
    parts: usize,
}

impl Spec<kind::Crossover> for PartitionSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        BoundCrossover::new(Partition { tsp: problem.typed()?, parts: self.parts }, problem)
    }
}

struct Partition {
    tsp: Arc<Tsp>,
    parts: usize,
}

impl Crossover for Partition {
    type Solution = Permutation;

    fn cross(&self, a: &mut Permutation, b: &mut Permutation, _: &usize, worker: &mut Worker) {
        let union = UnionGraph::new(&self.tsp, a, b);
        let parts = union.changes.len();
        if parts < 2 {
            return;
        }
        let weights = worker.weights();
        let costs: Vec<f64> = union
            .changes
            .iter()
            .map(|change| change.iter().zip(weights).map(|(c, w)| c * w).sum())
            .collect();
        let lengths: Vec<f64> = self.tsp.lengths(a).collect();
        let mut order: Vec<usize> = (0..parts).collect();
        order.sort_by(|&p, &q| costs[p].abs().total_cmp(&costs[q].abs()));

        let mut choices = [vec![false; parts], vec![true; parts]];
        for (child, from_b) in [a, b].into_iter().zip(&mut choices) {
            for &part in order.iter().rev() {
                if costs[part] != 0.0
                    && from_b[part] != (costs[part] < 0.0)
                    && !worker.is_exhausted()
                {
                    from_b[part] ^= true;
                    match union.child(from_b) {
                        Some(better) => *child = better,
                        None => from_b[part] ^= true,
                    }
                }
            }
        }
        if lengths.len() > 1 {
            let [from_b, _] = choices;
            union.offer_all(lengths, from_b, &order[..self.parts.min(parts)], worker);
        }
    }
}

const SHARED: u32 = u32::MAX;

struct UnionGraph {
    symmetric: bool,
    /// In each parent, the city after each city and the one before.
    links: [Vec<[u32; 2]>; 2],
    /// The part that each city is in; `SHARED` if both its edges are.
    part_of: Vec<u32>,
    /// What taking each part from the second parent adds to each objective.
    changes: Vec<Vec<f64>>,
}

impl UnionGraph {
    fn new(tsp: &Tsp, a: &[u32], b: &[u32]) -> Self {
        let links = [a, b].map(|tour| {
            let mut links = vec![[0; 2]; tour.len()];
            edges(tour).for_each(|(from, to)| {
                (links[from as usize][0], links[to as usize][1]) = (to, from)
            });
            links
        });
        let differs = |parent: usize, city: usize, side: usize| {
            let (own, other) = (links[parent][city][side], links[1 - parent][city]);
            own != other[side] && !(tsp.symmetric && own == other[1 - side])
        };
        let (mut part_of, mut changes, mut stack) = (vec![SHARED; a.len()], Vec::new(), Vec::new());
        for start in 0..a.len() {
            if part_of[start] != SHARED || !(differs(0, start, 0) || differs(0, start, 1)) {
                continue;
            }
            let mut change = vec![0.0; tsp.criteria.len()];
            part_of[start] = changes.len() as u32;
            stack.push(start);
            while let Some(city) = stack.pop() {
                for (parent, side) in [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .into_iter()
                    .filter(|&(parent, side)| differs(parent, city, side))
                {
                    let other = links[parent][city][side];
                    if std::mem::replace(&mut part_of[other as usize], changes.len() as u32)
                        == SHARED
                    {
                        stack.push(other as usize);
                    }
                    // Each edge is counted at the city that it leaves.
                    for (change, criterion) in
                        change.iter_mut().zip(&tsp.criteria).filter(|_| side == 0)
                    {
                        *change += [-1.0, 1.0][parent]
                            * criterion.scale.step
                            * criterion.metric.distance(city as u32, other) as f64;
                    }
                }
            }
            changes.push(change);
        }
        Self { symmetric: tsp.symmetric, links, part_of, changes }
    }

    /// The tour that takes the marked parts from the second parent, if that is one tour.
    fn child(&self, from_b: &[bool]) -> Option<Permutation> {
        let mut tour = Vec::with_capacity(self.part_of.len());
        let (mut before, mut city) = (SHARED, 0);
        while tour.is_empty() || city != 0 {
            tour.push(city);
            let parent =
                from_b.get(self.part_of[city as usize] as usize).is_some_and(|&from_b| from_b);
            let [next, other] = self.links[usize::from(parent)][city as usize];
            (before, city) = (city, if self.symmetric && next == before { other } else { next });
        }
        (tour.len() == self.part_of.len()).then(|| tour.into())
    }

    /// Offers the children that differ from the choice `from_b` in any of the `free` parts, which a
    /// Gray code changes one at a time. `lengths` are those of the first parent.
    fn offer_all(
        &self,
        mut lengths: Vec<f64>,
        mut from_b: Vec<bool>,
        free: &[usize],
        worker: &mut Worker,
    ) {
        let add = |lengths: &mut [f64], part: usize, sign: f64| {
            lengths
                .iter_mut()
                .zip(&self.changes[part])
                .for_each(|(length, change)| *length += sign * change);
        };
        (0..from_b.len())
            .filter(|&part| from_b[part])
            .for_each(|part| add(&mut lengths, part, 1.0));
        let weights = worker.weights().to_vec();
        let (start, mut wanted) = (from_b.clone(), Vec::new());
        for count in 1..1usize << free.len() {
            if !worker.spend() {
                break;
            }
            let part = free[count.trailing_zeros() as usize];
            from_b[part] ^= true;
            add(&mut lengths, part, if from_b[part] { 1.0 } else { -1.0 });
            let score =
                Score::new(lengths.iter().copied(), 0.0).filter(|score| worker.wants(score));
            wanted.extend(score.map(|score| (score, count ^ count >> 1)));
        }
        // The best children dominate many others, which then need not be built.
        wanted.sort_by(|a, b| a.0.compare(&b.0, &weights));
        for (score, code) in wanted {
            if !worker.is_exhausted() && worker.wants(&score) {
                free.iter()
                    .enumerate()
                    .for_each(|(bit, &part)| from_b[part] = start[part] ^ (code >> bit & 1 == 1));
                let child =
                    self.child(&from_b).and_then(|child| worker.evaluate(AnySolution::new(child)));
                child.inspect(|child| worker.offer(child));
            }
        }
    }
}
