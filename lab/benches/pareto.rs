//! Times hypervolume and non-dominated sorting on random points: `cargo bench -p heurikit-lab`.
//! Each line of output is a case and its median seconds over five sets of points.

use std::hint::black_box;
use std::time::Instant;

use heurikit_framework::{Result, Rng, pareto};
use heurikit_lab::indicators::{Points, hypervolume};
use heurikit_lab::statistics::median;

fn on_sphere(dimensions: usize, rng: &mut Rng) -> Result<Points> {
    Points::from_rows((0..1000).map(|_| {
        let point: Vec<f64> = (0..dimensions).map(|_| rng.normal().abs()).collect();
        let length = point.iter().map(|x| x * x).sum::<f64>().sqrt();
        point.iter().map(|x| x / length).collect::<Vec<_>>()
    }))
}

fn in_cube(dimensions: usize, rng: &mut Rng) -> Result<Points> {
    Points::new(dimensions, (0..100_000 * dimensions).map(|_| rng.unit()).collect())
}

fn time<T>(
    name: &str,
    dimensions: usize,
    make: fn(usize, &mut Rng) -> Result<Points>,
    work: impl Fn(&Points) -> T,
) -> Result<()> {
    let seconds = |seed| {
        let points = make(dimensions, &mut Rng::new(seed))?;
        let started = Instant::now();
        black_box(work(black_box(&points)));
        Ok(started.elapsed().as_secs_f64())
    };
    let seconds = (1..=5).map(seconds).collect::<Result<Vec<_>>>()?;
    println!("{name}-{dimensions}d {}", median(&seconds));
    Ok(())
}

fn main() -> Result<()> {
    for dimensions in [3, 5] {
        time("hypervolume", dimensions, on_sphere, |points| {
            hypervolume(points, &vec![1.1; dimensions])
        })?;
    }
    for dimensions in [2, 3] {
        time("ranks", dimensions, in_cube, |points| pareto::ranks(points.values(), dimensions))?;
    }
    Ok(())
}
