//! Path relinking (Glover, Laguna and Martí, 2000), by the problem's distance.

mod strides;

use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, BoundDistance};

use crate::Permutation;

/// Path relinking (Glover, Laguna and Martí, 2000): walks from each parent towards the other, and the
/// best solution on the way is its child. Each step is the best of a few that shorten the distance.
///
/// Numbers, bits, labels and the items of a permutation are taken over from the other parent. Any other
/// solution gets nearer by `crossover` and `mutation`.
#[plugin(kind::Crossover, "path_relinking")]
pub struct PathRelinking {
    /// The most steps of a path. Each goes an equal share of the way.
    #[param(default = 5, min = 1, max = 1_000_000, tune = [1, 30], log)]
    pub steps: usize,
    /// How many solutions are evaluated for each step.
    #[param(default = 2, min = 1, max = 10_000, tune = [1, 10], log)]
    pub samples: usize,
    /// The share of the way, at either end, that is too near a parent for a child.
    #[param(default = 0.25, min = 0, max = 0.5, tune = [0, 0.5])]
    pub margin: f64,
    /// Leads towards the other parent where nothing can be taken over.
    #[param(default = "standard")]
    pub crossover: Slot<kind::Crossover>,
    /// Is tried where that gets no nearer.
    #[param(default = "standard")]
    pub mutation: Slot<kind::Operator>,
}

impl Spec<kind::Crossover> for PathRelinking {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundCrossover> {
        let path = Path {
            spec: self.clone(),
            distance: problem.distance()?,
            has_numbers: problem.axes().is_ok_and(|axes| !axes.is_empty()),
            crossover: self.crossover.bind(problem)?,
            mutation: self.mutation.bind(problem)?,
        };
        Ok(BoundCrossover::from_fn(move |a, b, worker| {
            let ends = [a.solution().clone(), b.solution().clone()];
            for (child, from, to) in [(a, &ends[0], &ends[1]), (b, &ends[1], &ends[0])] {
                if let Some(best) = path.best(from, to, worker) {
                    *child = best.into();
                }
            }
        }))
    }
}

/// How often the crossover and the mutation are tried for one sample.
const TRIES: usize = 4;

struct Path {
    spec: PathRelinking,
    distance: BoundDistance,
    has_numbers: bool,
    crossover: BoundCrossover,
    mutation: BoundOperator,
}

impl Path {
    /// The best solution strictly between `from` and `guide`, if the walk meets one.
    fn best(
        &self,
        from: &AnySolution,
        guide: &AnySolution,
        worker: &mut Worker,
    ) -> Option<Individual> {
        let PathRelinking { steps, samples, margin, .. } = self.spec;
        let (whole, weights) = (self.distance.between(from, guide), worker.weights().to_vec());
        let better = |a: &Individual, b: &Individual| a.score().compare(b.score(), &weights);
        let (mut here, mut left, mut best) = (from.clone(), whole, None);
        for step in 0..steps {
            let aim =
                whole * (1.0 - margin - (1.0 - 2.0 * margin) * (step as f64 + 0.5) / steps as f64);
            let mut sample = |_| {
                (left > aim && !worker.is_exhausted()).then_some(())?;
                let (solution, distance) = self.nearer(&here, guide, (left, aim), worker)?;
                Some((worker.evaluate(solution)?, distance))
            };
            let next = (0..samples).filter_map(&mut sample).min_by(|a, b| better(&a.0, &b.0));
            if let Some((next, distance)) = next {
                worker.offer(&next);
                (here, left) = (next.solution().clone(), distance);
                best = best.into_iter().chain([next]).min_by(better);
            }
        }
        best
    }

    /// A solution that is nearer to `guide` than `here`, which is `left` away, and as near as it
    /// finds to the distance `aim`; with its distance.
    fn nearer(
        &self,
        here: &AnySolution,
        guide: &AnySolution,
        (left, aim): (f64, f64),
        worker: &mut Worker,
    ) -> Option<(AnySolution, f64)> {
        let nearest = |solutions: Vec<AnySolution>| {
            let measured = solutions.into_iter().map(|it| (self.distance.between(&it, guide), it));
            let between = measured.filter(|(distance, _)| 0.0 < *distance && *distance < left);
            let best = between.min_by(|a, b| (a.0 - aim).abs().total_cmp(&(b.0 - aim).abs()));
            best.map(|(distance, solution)| (solution, distance))
        };
        nearest(self.strides(here, guide, 1.0 - aim / left, worker)).or_else(|| {
            (0..TRIES).find_map(|_| {
                let [mut a, mut b, mut mutant] =
                    [here, guide, here].map(|it| Draft::from(it.clone()));
                self.crossover.cross(&mut a, &mut b, worker);
                self.mutation.apply(&mut mutant, worker);
                nearest([a, b, mutant].iter().map(|draft| draft.solution().clone()).collect())
            })
        })
    }

    /// Copies of `here` that have taken over a `share` of what differs in `guide`, in each way known.
    fn strides(
        &self,
        here: &AnySolution,
        guide: &AnySolution,
        share: f64,
        worker: &mut Worker,
    ) -> Vec<AnySolution> {
        let (problem, rng) = (worker.problem(), worker.rng());
        if let Some((here, guide)) = here.get::<Permutation>().zip(guide.get()) {
            return strides::of_order(here, guide, share, rng).map(AnySolution::new).into();
        }
        let numbers = self.has_numbers.then(|| {
            let mut numbers = problem.numbers(here);
            strides::take_over(&mut numbers, &problem.numbers(guide), share, rng);
            problem.with_numbers(here, &numbers)
        });
        numbers.into_iter().collect()
    }
}
