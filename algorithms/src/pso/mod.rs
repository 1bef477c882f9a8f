//! Particle swarm optimisation (Kennedy and Eberhart, 1995), with the constriction coefficients of
//! Clerc and Kennedy (2002).

mod asynchronous;

use heurikit_framework::prelude::*;
use serde::{Deserialize, Serialize};

use crate::near_start::within_window;
use crate::numeric::{KnownPoints, Landscape, OneByOne, Sample, Tolerance};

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
        let flight = || {
            let landscape = Landscape::new(problem, &self.weights);
            landscape.map(|landscape| Flight { spec: self.clone(), landscape })
        };
        Ok(BoundAlgorithm::new(flight()?).or_asynchronous(OneByOne(flight()?)))
    }
}

struct Flight {
    spec: Pso,
    landscape: Landscape,
}

#[derive(Default, Serialize, Deserialize)]
struct Swarm {
    particles: Vec<Particle>,
    /// The best sample of each particle.
    bests: Vec<Sample>,
    tolerance: Tolerance,
    known: KnownPoints,
    /// The places that are left empty, since it was given enough members for its budget.
    #[serde(default)]
    spared: usize,
}

impl Swarm {
    /// Makes `sample` the best of the particle `own`, unless it is worse.
    fn visit(&mut self, own: usize, sample: Sample) {
        if self.tolerance.compare(&sample.reading, &self.bests[own].reading).is_le() {
            self.bests[own] = sample;
        }
    }

    /// Makes `sample` the best of the particle that has the worst, if it beats that.
    fn adopt(&mut self, sample: Sample) {
        let compare = |a: &Sample, b: &Sample| self.tolerance.compare(&a.reading, &b.reading);
        let worst = self.bests.iter_mut().max_by(|a, b| compare(a, b));
        if let Some(worst) = worst.filter(|it| compare(&sample, it).is_lt()) {
            *worst = sample;
        }
    }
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

    /// Whether all particles are neighbours, and so have one leader.
    fn is_global(&self, swarm: &Swarm) -> bool {
        self.spec.neighbours >= swarm.bests.len() / 2
    }

    /// The particle with the best point among `own` and its neighbours.
    fn leader(&self, own: usize, swarm @ Swarm { bests, tolerance, .. }: &Swarm) -> usize {
        let (count, reach) = (bests.len(), self.spec.neighbours);
        let ring = match self.is_global(swarm) {
            true => 0..count,
            false => own + count - reach..own + count + reach + 1,
        };
        let ring = ring.map(|index| index % count);
        ring.min_by(|&a, &b| tolerance.compare(&bests[a].reading, &bests[b].reading)).unwrap_or(0)
    }

    /// Moves the particle `own`, and gives the point that it stands for.
    fn fly(&self, own: usize, leader: usize, swarm: &mut Swarm, rng: &mut Rng) -> Vec<f64> {
        let (Pso { inertia, cognitive, social, .. }, cube) = (&self.spec, &self.landscape.cube);
        let Particle { position, velocity } = &mut swarm.particles[own];
        let (own, leader) = (&swarm.bests[own].point, &swarm.bests[leader].point);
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
        let (mut swarm, size) = (Swarm::default(), self.spec.population);
        let (mut samples, points) = self.landscape.founders(size, search, &mut swarm.known);
        swarm.spared = size - samples.len() - points.len();
        samples.extend(self.landscape.sample(points, search, &mut swarm.known));
        self.join(samples, &mut swarm, search);
        Ok(swarm)
    }

    fn step(&self, swarm: &mut Swarm, search: &mut Search) -> Result<Step> {
        if self.landscape.is_covered(&swarm.known) {
            return Ok(Step::Finished);
        }
        let rng = &mut search.stream();
        // A budget that ended within the start, and was then raised, has left places empty.
        if let missing @ 1.. = self.spec.population.saturating_sub(swarm.bests.len() + swarm.spared)
        {
            let points = self.landscape.cube.latin_sample(missing, rng);
            let samples = self.landscape.sample(points, search, &mut swarm.known);
            self.join(samples, swarm, search);
            return Ok(Step::Continue);
        }
        let (count, common) =
            (swarm.bests.len(), self.is_global(swarm).then(|| self.leader(0, swarm)));
        let fly =
            |own| self.fly(own, common.unwrap_or_else(|| self.leader(own, swarm)), swarm, rng);
        let points = (0..count).map(fly).collect();
        let samples = self.landscape.sample(points, search, &mut swarm.known);
        samples.into_iter().enumerate().for_each(|(own, sample)| swarm.visit(own, sample));
        swarm.tolerance.shrink(search.progress());
        Ok(Step::Continue)
    }

    fn members(&self, swarm: &mut Swarm, _: &Search) -> Result<Vec<Individual>> {
        Ok(Sample::members(&swarm.bests))
    }

    fn admit(&self, swarm: &mut Swarm, new: &[Individual], search: &mut Search) -> Result<()> {
        let samples = self.landscape.take_in(new, new.len(), search, &mut swarm.known);
        samples.into_iter().take(swarm.bests.len()).for_each(|sample| swarm.adopt(sample));
        Ok(())
    }

    fn memory(&self, _: &BoundProblem, _: u64) -> f64 {
        // Each particle has a position, a velocity, a best point and a new one.
        self.landscape.memory(4.0 * self.spec.population as f64, 2 * self.spec.population)
    }
}
