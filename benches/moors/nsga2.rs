//! `time-moors POPULATION GENERATIONS ETA SEED` runs the NSGA-II of moors on ZDT1, with ETA for the
//! crossover. It prints the seconds that took, and then the objectives of the last population.

use std::error::Error;
use std::time::Instant;

use moors::operators::MutationOperator;
use moors::random::RandomGenerator;
use moors::{Nsga2Builder, RandomSamplingFloat, SimulatedBinaryCrossover, impl_constraints_fn};
use ndarray::{Array2, ArrayViewMut1, s};

const VARIABLES: usize = 30;
const ETA: f64 = 20.0;

impl_constraints_fn!(Bounds, lower_bound = 0.0, upper_bound = 1.0);

/// The mutation that the other libraries use, which moors lacks.
#[derive(Clone, Debug)]
struct PolynomialMutation;

impl MutationOperator for PolynomialMutation {
    fn mutate(&self, genes: ArrayViewMut1<'_, f64>, rng: &mut impl RandomGenerator) {
        for gene in genes {
            if rng.gen_bool(1.0 / VARIABLES as f64) {
                let (value, drawn) = (gene.clamp(0.0, 1.0), 2.0 * rng.gen_proability() - 1.0);
                let tail = if drawn < 0.0 { 1.0 - value } else { value }.powf(ETA + 1.0);
                let kept = (1.0 - drawn.abs() * (1.0 - tail)).powf(1.0 / (ETA + 1.0));
                *gene = value + (1.0 - kept).copysign(drawn);
            }
        }
    }
}

fn zdt1(population: &Array2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((population.nrows(), 2), |(member, objective)| {
        let first = population[[member, 0]];
        if objective == 0 {
            return first;
        }
        let g = 1.0 + 9.0 * population.slice(s![member, 1..]).sum() / (VARIABLES - 1) as f64;
        g - (first * g).sqrt()
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let numbers =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<Vec<usize>, _>>()?;
    let &[population, generations @ (1..), eta, seed] = &numbers[..] else {
        return Err("usage: time-moors POPULATION GENERATIONS ETA SEED".into());
    };
    let mut search = Nsga2Builder::default()
        .fitness_fn(zdt1)
        .constraints_fn(Bounds)
        .num_vars(VARIABLES)
        .population_size(population)
        .num_offsprings(population)
        .num_iterations(generations - 1)
        .sampler(RandomSamplingFloat::new(0.0, 1.0))
        .crossover(SimulatedBinaryCrossover::new(eta as f64))
        .crossover_rate(0.9)
        .mutation(PolynomialMutation)
        .mutation_rate(1.0)
        .seed(seed as u64)
        .build()?;
    let started = Instant::now();
    search.run()?;
    println!("{}", started.elapsed().as_secs_f64());
    for objectives in search.population.ok_or("moors gave no population")?.fitness.rows() {
        println!("{} {}", objectives[0], objectives[1]);
    }
    Ok(())
}
