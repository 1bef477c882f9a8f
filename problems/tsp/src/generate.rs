//! Seeded random instances.

use heurikit_framework::prelude::*;

use crate::instance::metric::{Formula, Metric};
use crate::instance::scale::FixedPoint;
use crate::instance::{LengthObjective, MOST_CITIES};

/// The side of the square, as in the `euclid` instances of Paquete and Stützle.
const SIDE: usize = 3163;
/// The most entries in the tables of correlated objectives.
const MOST_DISTANCES: usize = 100_000_000;

#[parameters]
pub(crate) struct RandomCities {
    /// The number of cities. Each objective scatters them afresh over a square.
    #[param(default = 100, min = 1, max = MOST_CITIES)]
    cities: usize,
    /// The number of objectives.
    #[param(default = 2, min = 1, max = 20)]
    objectives: usize,
    /// The correlation of each later objective's distances with those of the first. Unless it is 0,
    /// those objectives are not Euclidean.
    #[param(default = 0.0, min = -1, max = 1)]
    correlation: f64,
    /// The seed of the instance, which is apart from that of the search.
    #[param(default = 1)]
    seed: u64,
}

impl RandomCities {
    pub(crate) fn criteria(&self) -> Result<Vec<LengthObjective>> {
        let distances = (self.objectives - 1) * self.cities * self.cities;
        if self.correlation != 0.0 && distances > MOST_DISTANCES {
            let message = format!(
                "correlated objectives would need {distances} distances, over the limit of {MOST_DISTANCES}"
            );
            return Err(Error::parameter("generate.correlation", message));
        }
        // A larger instance gets a larger square, so that rounding does not make its cities coincide.
        let side = SIDE.max(100 * self.cities.isqrt());
        let criterion = |objective: usize| {
            let mut rng = Rng::at(self.seed, &[objective as u64]);
            let places: Vec<[f64; 2]> =
                (0..self.cities).map(|_| [0; 2].map(|_| rng.below(side) as f64)).collect();
            LengthObjective {
                name: if self.objectives == 1 {
                    "length".to_owned()
                } else {
                    format!("length_{}", objective + 1)
                },
                metric: Metric::from_points(
                    Formula::Euclidean,
                    places.iter().map(|&[x, y]| [x, y, 0.0]).collect(),
                ),
                scale: FixedPoint::WHOLE,
                display: Some(places),
            }
        };
        let mut criteria: Vec<LengthObjective> = (0..self.objectives).map(criterion).collect();
        if let [first, later @ ..] = &mut criteria[..]
            && self.correlation != 0.0
        {
            for criterion in later {
                criterion.metric = self.blend(&first.metric, &criterion.metric, side);
                criterion.display = first.display.clone();
            }
        }
        Ok(criteria)
    }

    /// Two independent metrics have the same variance, so with the factors r and sqrt(1 - r²) their
    /// sum correlates with the first by r. A negative term is counted from the square's diagonal,
    /// which keeps distances positive and adds the same to every tour.
    fn blend(&self, first: &Metric, own: &Metric, side: usize) -> Metric {
        let (cities, correlation) = (self.cities, self.correlation);
        let offset = (-correlation).max(0.0) * (1.5 * side as f64);
        let distance = |pair: usize| {
            let (from, to) = ((pair / cities) as u32, (pair % cities) as u32);
            let blended = correlation * first.distance(from, to) as f64
                + (1.0 - correlation * correlation).sqrt() * own.distance(from, to) as f64;
            if from == to { 0 } else { (offset + blended).round() as i32 }
        };
        Metric::Table { cities, distances: (0..cities * cities).map(distance).collect() }
    }
}

#[cfg(test)]
mod tests {
    use heurikit_framework::elementary::square;

    use super::*;

    #[test]
    fn distances_correlate_as_asked() {
        for correlation in [-1.0, -0.6, 0.0, 0.3, 0.9, 1.0] {
            let generate = RandomCities { cities: 150, objectives: 3, correlation, seed: 1 };
            let standardised = |criterion: &LengthObjective| -> Vec<f64> {
                assert!(criterion.metric.is_symmetric());
                let pairs = (0..150).flat_map(|a| (0..a).map(move |b| (a, b)));
                let lengths: Vec<_> =
                    pairs.map(|(a, b)| criterion.metric.distance(a, b) as f64).collect();
                assert!(lengths.iter().all(|&length| length >= 0.0));
                let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
                let norm = lengths.iter().map(|length| square(length - mean)).sum::<f64>().sqrt();
                lengths.iter().map(|length| (length - mean) / norm).collect()
            };
            let criteria: Vec<_> = generate.criteria().unwrap().iter().map(standardised).collect();
            for later in &criteria[1..] {
                let found: f64 = criteria[0].iter().zip(later).map(|(a, b)| a * b).sum();
                assert!((found - correlation).abs() < 0.08, "{found} for {correlation}");
            }
        }
    }
}
