//! Seeded random instances.

use heurikit_framework::prelude::*;

use crate::instance::{Layer, MOST_CITIES};
use crate::metric::{Formula, Metric};

/// The side of the square, as in the `euclid` instances of Paquete and Stützle.
const SIDE: usize = 3163;

#[parameters]
pub(crate) struct Generate {
    /// The number of cities. Each objective scatters them afresh over a square.
    #[param(default = 100, min = 1, max = MOST_CITIES)]
    cities: usize,
    /// The number of objectives.
    #[param(default = 2, min = 1, max = 20)]
    objectives: usize,
    /// The seed of the instance, which is apart from that of the search.
    #[param(default = 1)]
    seed: u64,
}

impl Generate {
    pub(crate) fn layers(&self) -> Vec<Layer> {
        // A larger instance gets a larger square, so that rounding does not make its cities coincide.
        let side = SIDE.max(100 * self.cities.isqrt());
        let layer = |objective: usize| {
            let mut rng = Rng::at(self.seed, &[objective as u64]);
            let places: Vec<[f64; 2]> =
                (0..self.cities).map(|_| [0; 2].map(|_| rng.below(side) as f64)).collect();
            Layer {
                name: if self.objectives == 1 {
                    "length".to_owned()
                } else {
                    format!("length_{}", objective + 1)
                },
                metric: Metric::from_points(
                    Formula::Euclidean,
                    places.iter().map(|&[x, y]| [x, y, 0.0]).collect(),
                ),
                display: Some(places),
            }
        };
        (0..self.objectives).map(layer).collect()
    }
}
