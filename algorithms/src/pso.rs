//! Particle swarm optimisation (Kennedy and Eberhart, 1995), with the constriction coefficients of
//! Clerc and Kennedy (2002).

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, Sample, Tolerance};

/// Particle swarm optimisation: each particle keeps some of its velocity, and is drawn to the best
/// points that it and its neighbours have found.
///
/// Violations are tolerated at first, and less and less so, which lets it follow an equality. The
/// archive's members are among the first particles.
#[plugin(kind::Algorithm, "pso")]
pub struct Pso {
    /// The number of particles.
    #[param(default = 40, min = 2, max = 1_000_000, tune = [8, 200], log)]
    pub population: usize,
    /// The share of its velocity that a particle keeps (w).
    #[param(default = 0.7298, min = 0, max = 1, tune = [0.2, 0.95])]
    pub inertia: f64,
    /// The pull of a particle's own best point (c1).
    #[param(default = 1.49618, min = 0, max = 4, tune = [0.3, 2.5])]
    pub cognitive: f64,
    /// The pull of its neighbours' best point (c2).
    #[param(default = 1.49618, min = 0, max = 4, tune = [0.3, 2.5])]
    pub social: f64,
    /// How many particles on each side of it, in a ring, are its neighbours. From half the
    /// population on, all are.
    #[param(default = 2, min = 1, tune = [1, 20], log)]
    pub neighbours: usize,
    /// With several objectives, the weight of each in the sum that is searched. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

impl Spec<kind::Algorithm> for Pso {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if let Some(windowed) = within_window(self, problem) {
            return windowed;
        }
        let landscape = Landscape::new(problem, &self.weights)?;
        Ok(BoundAlgorithm::new(Flight { spec: self.clone(), landscape }))
    }
}

struct Flight {
    spec: Pso,
    landscape: Landscape,
}

#[derive(Serialize, Deserialize)]
struct Swarm {
    particles: Vec<Particle>,
    /// The best sample of each particle.
    bests: Vec<Sample>,
    tolerance: Tolerance,
    known: KnownPoints,
}

#[derive(Serialize, Deserialize)]
struct Particle {
    position: Vec<f64>,
    velocity: Vec<f64>,
}

impl Flight {
    /// Adds a particle at each of `samples`, heading halfway to a random point.
    fn join(&self, samples: Vec<Sample>, swarm: &mut Swarm, search: &mut Search) {
        let rng = &mut search.stream();
        swarm.particles.extend(samples.iter().map(|Sample { point, .. }| Particle {
            velocity: point.iter().map(|place| (rng.unit() - place) / 2.0).collect(),
            position: point.clone(),
        }));
        swarm.bests.extend(samples);
        swarm.tolerance = Tolerance::new(&swarm.bests, search.progress());
    }

    /// For each particle, the one with the best point among it and its neighbours.
    fn leaders(&self, Swarm { bests, tolerance, .. }: &Swarm) -> Vec<usize> {
        let (count, reach) = (bests.len(), self.spec.neighbours);
        let best = |from: usize, length: usize| {
            let ring = (from..from + length).map(|index| index % count);
            ring.min_by(|&a, &b| tolerance.compare(&bests[a].reading, &bests[b].reading))
                .unwrap_or(0)
        };
        match reach >= count / 2 {
            true => vec![best(0, count); count],
            false => (0..count).map(|own| best(own + count - reach, 2 * reach + 1)).collect(),
        }
    }

    /// Moves `particle`, and gives the point that it stands for.
    fn fly(&self, particle: &mut Particle, own: &[f64], leader: &[f64], rng: &mut Rng) -> Vec<f64> {
        let (Pso { inertia, cognitive, social, .. }, cube) = (&self.spec, &self.landscape.cube);
        let Particle { position, velocity } = particle;
        for (at, (place, speed)) in position.iter_mut().zip(velocity).enumerate() {
            if at >= cube.ordered() {
                // Options have no direction, so a pull is a chance of taking one over.
                let pulls = [*inertia, *cognitive, *social, 0.5 / own.len() as f64];
                *place = [*place, own[at], leader[at], rng.unit()][rng.weighted(&pulls)];
                continue;
            }
            *speed = inertia * *speed
                + cognitive * rng.unit() * (own[at] - *place)
                + social * rng.unit() * (leader[at] - *place);
            *place += *speed;
            if !(0.0..=1.0).contains(place) {
                (*place, *speed) = (place.clamp(0.0, 1.0), -0.5 * speed.clamp(-1.0, 1.0));
            }
        }
        let mut point = position.clone();
        cube.snap(&mut point);
        point
    }
}

impl Algorithm for Flight {
    type State = Swarm;

    fn init(&self, search: &mut Search) -> Result<Swarm> {
        let (mut known, tolerance) = (KnownPoints::default(), Tolerance::default());
        let samples = self.landscape.populate(self.spec.population, search, &mut known);
        let mut swarm = Swarm { particles: Vec::new(), bests: Vec::new(), tolerance, known };
        self.join(samples, &mut swarm, search);
        Ok(swarm)
    }

    fn step(&self, swarm: &mut Swarm, search: &mut Search) -> Result<Step> {
        if self.landscape.is_covered(&swarm.known) {
            return Ok(Step::Finished);
        }
        let rng = &mut search.stream();
        // A budget that ended within the start, and was then raised, has left places empty.
        if let missing @ 1.. = self.spec.population.saturating_sub(swarm.bests.len()) {
            let points = self.landscape.cube.latin_sample(missing, rng);
            let samples = self.landscape.sample(points, search, &mut swarm.known);
            self.join(samples, swarm, search);
            return Ok(Step::Continue);
        }
        let leaders = self.leaders(swarm);
        let Swarm { particles, bests, tolerance, known } = swarm;
        let fly = |((particle, own), leader): ((_, &Sample), usize)| {
            self.fly(particle, &own.point, &bests[leader].point, rng)
        };
        let points = particles.iter_mut().zip(&*bests).zip(leaders).map(fly).collect();
        for (best, sample) in bests.iter_mut().zip(self.landscape.sample(points, search, known)) {
            if tolerance.compare(&sample.reading, &best.reading).is_le() {
                *best = sample;
            }
        }
        tolerance.shrink(search.progress());
        Ok(Step::Continue)
    }

    fn members(&self, swarm: &mut Swarm, _: &Search) -> Result<Vec<Individual>> {
        Ok(Sample::members(&swarm.bests))
    }

    /// A newcomer becomes the best point of the particle that has the worst, if it beats that.
    fn admit(&self, swarm: &mut Swarm, new: &[Individual], search: &mut Search) -> Result<()> {
        let Swarm { bests, tolerance, known, .. } = swarm;
        for sample in self.landscape.take_in(new, bests.len(), search, known) {
            let worst = bests.iter_mut().max_by(|a, b| tolerance.compare(&a.reading, &b.reading));
            if let Some(worst) =
                worst.filter(|it| tolerance.compare(&sample.reading, &it.reading).is_lt())
            {
                *worst = sample;
            }
        }
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, _: u64) -> f64 {
        // Each particle has a position, a velocity, a best point and a new one.
        self.landscape.memory(4.0 * self.spec.population as f64, 2 * self.spec.population)
    }
}
