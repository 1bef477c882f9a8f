//! The `convexity` study: whether good solutions gather in one big valley (Villagra, Barán and
//! Gómez, "Global Convexity in the Bi-Criteria Traveling Salesman Problem").

mod analysis;
mod correlation;
mod features;
mod findings;
mod landscape;
mod pairs;
mod population;
mod study;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use heurikit_framework::elementary::square;
use heurikit_framework::folder::read_solutions;
use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_framework::text::counted;
use heurikit_framework::{AnySolution, BoundDistance, BoundStudy};

use landscape::{Landscape, PopulationSource};

/// The most solutions with up to two objectives, with three, and with more. Counting dominators
/// gets slower with each.
const MOST_SOLUTIONS: [usize; 3] = [25_000_000, 2_000_000, 250_000];
/// The most solutions where distances have to be taken pair by pair.
const MOST_PAIRED: usize = 50_000;
/// The most features of all solutions together, each of which takes four bytes.
const MOST_FEATURES: usize = 400_000_000;
/// The same for sampled solutions, which are also kept whole, and in the checkpoint.
const MOST_SAMPLED_FEATURES: usize = 100_000_000;
/// The samples where the distance has no features to take a size from.
const PLAIN_SAMPLES: usize = 1_000;

#[parameters]
enum PopulationKind {
    /// Random starts, each improved by `local_search`.
    Sampled,
    /// Every solution, for a problem that can list them.
    Exhaustive,
    /// The fronts of the runs in `from`.
    Front,
}

#[parameters]
enum WeightsKind {
    /// The same for every objective.
    Equal,
    /// Drawn afresh for each start.
    Random,
    /// Halfway between those two.
    Varied,
}

/// Landscape analysis: how the quality of solutions, by dominance, correlates with their distance
/// from each other and from the front. It suits any problem that has a distance.
#[plugin(kind::Study, "convexity")]
struct Convexity {
    /// The solutions to analyse.
    #[param(default = "sampled")]
    population: PopulationKind,
    /// How many to sample. If left out, the square of the number of features in a solution, such as
    /// a tour's edges; 1,000 where the distance has no features.
    #[param(min = 2, max = 1_000_000)]
    samples: Option<usize>,
    /// Improves each random start.
    #[param(toml = "{ type = \"descent\", accept = \"dominance\" }")]
    local_search: Slot<kind::Operator>,
    /// The weights of the objectives in the local search: a word, or one for each. Under dominance
    /// they only guide the order in which moves are tried.
    #[param(default = "varied", min = 0)]
    weights: Either<WeightsKind, Vec<f64>>,
    /// For `population = "front"`: one or more earlier runs, each as its folder or `result.json`.
    from: Option<Either<PathBuf, Vec<PathBuf>>>,
    /// The most rows of `convexity.csv`. A larger population is thinned evenly, but for its front.
    #[param(default = 200_000, min = 0)]
    csv_rows: usize,
}

impl Spec<kind::Study> for Convexity {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundStudy> {
        let distance = problem.distance()?;
        let features = typical_features(problem, &distance);
        let (source, size, key, advice) = match self.population {
            PopulationKind::Sampled => {
                let usual = features.map_or(PLAIN_SAMPLES as f64, |n| square(n as f64).max(2.0));
                let size = self.samples.map_or(usual, |samples| samples as f64);
                (self.sampling(problem)?, size, "samples", "set `samples` to a smaller number")
            }
            PopulationKind::Exhaustive => {
                let all = problem.enumeration().map_err(|error| {
                    Error::parameter("population", error.message())
                        .help("use `population = \"sampled\"`")
                })?;
                let (size, advice) = (all.count(), "use `population = \"sampled\"`");
                (PopulationSource::Exhaustive(all), size, "population", advice)
            }
            PopulationKind::Front => {
                let solutions = self.fronts(problem)?;
                let size = solutions.len() as f64;
                (PopulationSource::Given(solutions), size, "from", "name fewer runs")
            }
        };
        if self.from.is_some() && !matches!(source, PopulationSource::Given(_)) {
            return Err(Error::parameter("from", "it needs `population = \"front\"`"));
        }
        let most = most_solutions(problem, features, &source);
        if size > most as f64 {
            let count = match size {
                ..1e15 => format!("{size}"),
                f64::INFINITY => "more than 1e308".to_owned(),
                _ => format!("about {size:.2e}"),
            };
            let message = format!(
                "the population would need {count} solutions, and the limit for this problem is {most}"
            );
            return Err(Error::parameter(key, message).help(advice));
        }
        Ok(BoundStudy::new(Landscape {
            source,
            size: size as usize,
            distance,
            features,
            csv_rows: self.csv_rows,
        }))
    }
}

impl Convexity {
    fn sampling(&self, problem: &BoundProblem) -> Result<PopulationSource> {
        let objectives = problem.objectives().len();
        let equal = |total: f64| vec![total / objectives as f64; objectives];
        let (fixed, random) = match &self.weights {
            Either::First(WeightsKind::Equal) => (equal(1.0), 0.0),
            Either::First(WeightsKind::Random) => (equal(0.0), 1.0),
            Either::First(WeightsKind::Varied) => (equal(0.5), 0.5),
            Either::Second(given)
                if given.len() == objectives && given.iter().sum::<f64>() > 0.0 =>
            {
                (given.clone(), 0.0)
            }
            Either::Second(_) => {
                let message = format!(
                    "give {}, one per objective and not all 0",
                    counted(objectives, "weight")
                );
                return Err(Error::parameter("weights", message));
            }
        };
        Ok(PopulationSource::Sampled {
            local_search: self.local_search.bind(problem)?,
            fixed,
            random,
        })
    }

    fn fronts(&self, problem: &BoundProblem) -> Result<Vec<AnySolution>> {
        let runs = match &self.from {
            Some(Either::First(run)) => std::slice::from_ref(run),
            Some(Either::Second(runs)) => runs,
            None => &[],
        };
        let fronts = runs.iter().map(|run| read_solutions(run, problem));
        let solutions = fronts.collect::<Result<Vec<_>>>()?.concat();
        if solutions.is_empty() {
            let message = "`population = \"front\"` needs `from`, an earlier run that has a front";
            return Err(Error::parameter("population", message));
        }
        Ok(solutions)
    }
}

/// How many features a random solution has, if the distance has any.
fn typical_features(problem: &BoundProblem, distance: &BoundDistance) -> Option<usize> {
    let mut features = Vec::new();
    distance.features(&problem.random(&mut Rng::new(1)), &mut features).then_some(features.len())
}

fn most_solutions(
    problem: &BoundProblem,
    features: Option<usize>,
    source: &PopulationSource,
) -> usize {
    let by_objectives = MOST_SOLUTIONS[problem.objectives().len().clamp(2, 4) - 2];
    by_objectives.min(match (features, source) {
        (None, _) => MOST_PAIRED,
        (Some(each), PopulationSource::Exhaustive(_)) => MOST_FEATURES / each.max(1),
        // A whole solution has overheads, however few its features.
        (Some(each), _) => MOST_SAMPLED_FEATURES / each.max(100),
    })
}
