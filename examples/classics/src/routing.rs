//! Vehicle routing, as one tour that is split into routes in the best way (Prins, 2004).

use std::path::PathBuf;

use heurikit::elementary::hypot;
use heurikit::prelude::*;

/// Serves every customer from one depot, with vehicles of one capacity, by the shortest routes.
#[plugin(kind::Problem, "routing")]
struct RoutingFile {
    /// A CVRPLIB file whose first node is the depot.
    instance: PathBuf,
}

impl Spec<kind::Problem> for RoutingFile {
    fn bind(&self, _: &Setup) -> Result<BoundProblem> {
        let text = Text::read(&self.instance)?;
        let after = |keyword, count| crate::after(&text, keyword, count);
        let (nodes, capacity) =
            (after("DIMENSION", 1)?[0] as u16 as usize, after("CAPACITY", 1)?[0] as i64);
        let (places, demands) =
            (after("NODE_COORD_SECTION", 3 * nodes)?, after("DEMAND_SECTION", 2 * nodes)?);
        let demands: Vec<i64> = demands.chunks(2).map(|node| node[1] as i64).collect();
        if nodes < 2 || demands.iter().any(|&demand| demand > capacity) {
            return Err(
                text.error("there has to be a customer, and none who wants more than the capacity")
            );
        }
        let from = |a: &[f64]| {
            places.chunks(3).map(|b| hypot(a[1] - b[1], a[2] - b[2]).round() as i64).collect()
        };
        BoundProblem::new(Routing {
            distances: places.chunks(3).map(from).collect(),
            demands,
            capacity,
        })
    }
}

struct Routing {
    distances: Vec<Vec<i64>>,
    demands: Vec<i64>,
    capacity: i64,
}

impl Problem for Routing {
    type Solution = Permutation;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("length")]
    }

    fn space(&self) -> usize {
        self.demands.len() - 1
    }

    fn evaluate(&self, tour: &Permutation) -> Evaluation {
        // The shortest routes that serve the first so many customers of the tour.
        let mut shortest = vec![i64::MAX; tour.len() + 1];
        shortest[0] = 0;
        for first in 0..tour.len() {
            let (mut load, mut length, mut at) = (0, shortest[first], 0);
            for (&customer, shortest) in tour[first..].iter().zip(&mut shortest[first + 1..]) {
                let node = customer as usize + 1;
                load += self.demands[node];
                if load > self.capacity {
                    break;
                }
                (length, at) = (length + self.distances[at][node], node);
                *shortest = (*shortest).min(length + self.distances[0][node]);
            }
        }
        (shortest[tour.len()] as f64).into()
    }
}
