//! The true fronts of the test functions, worked out from their definitions.

use std::collections::BTreeSet;

use heurikit_framework::elementary::pow;
use heurikit_framework::{Rng, spread};

use super::{dtlz, wfg, zdt};
use crate::instance::Function::{self, *};

/// The points of a curve, and the most of a surface.
const CURVE_POINTS: usize = 1000;
const SURFACE_POINTS: usize = 2000;
/// The steps in which a variable is scanned for the pieces of a front.
const SCAN: u32 = 50_000;

/// `None` where the front has no closed form. DTLZ5, DTLZ6 and WFG3 were meant to have a curve as
/// their front, but with more objectives it has other parts too.
pub(super) fn of(function: Function, objectives: usize) -> Option<Vec<Vec<f64>>> {
    let along = |point: &dyn Fn(f64) -> Vec<f64>| {
        let places = falling(|x| point(x)[objectives - 1], CURVE_POINTS);
        places.into_iter().map(point).collect()
    };
    let sphere = || {
        lattice(objectives).into_iter().map(|point| {
            let length = point.iter().map(|value| value * value).sum::<f64>().sqrt();
            Vec::from_iter(point.iter().map(|value| value / length))
        })
    };
    Some(match function {
        Zdt1 | Zdt4 => along(&|x| zdt::zdt1(&[x, 0.0]).to_vec()),
        Zdt2 => along(&|x| zdt::zdt2(&[x, 0.0]).to_vec()),
        Zdt3 => along(&|x| zdt::zdt3(&[x, 0.0]).to_vec()),
        Zdt6 => {
            let least = scan().map(|x| zdt::zdt6(&[x, 0.0])[0]).fold(1.0, f64::min);
            along(&|x| zdt::zdt2(&[least + x * (1.0 - least), 0.0]).to_vec())
        }
        Dtlz1 => {
            let halved = |point: Vec<f64>| point.iter().map(|value| value / 2.0).collect();
            lattice(objectives).into_iter().map(halved).collect()
        }
        Dtlz2 | Dtlz3 | Dtlz4 => sphere().collect(),
        Dtlz5 | Dtlz6 if objectives <= 3 => {
            along(&|x| dtlz::dtlz5((&vec![1.0 - x; objectives - 1], &[0.5])).objectives().to_vec())
        }
        Dtlz7 => {
            let point = |position: &[f64]| dtlz::dtlz7((position, &[0.0])).objectives().to_vec();
            let places = falling(|x| point(&[x])[1], side(objectives));
            distinct(grid(&places, &places, objectives).iter().map(|position| point(position)))
        }
        Wfg3 if objectives == 2 => along(&|x| wfg::shape(function, &[x])),
        Wfg1 | Wfg2 => {
            let first = falling(|x| wfg::shape(function, &[x])[1], side(objectives));
            let positions = grid(&first, &falling(|x| -x, side(objectives)), objectives);
            distinct(positions.iter().map(|at| wfg::shape(function, at)))
        }
        Wfg4 | Wfg5 | Wfg6 | Wfg7 | Wfg8 | Wfg9 => {
            sphere().map(|point| wfg::stretched(&point)).collect()
        }
        _ => return None,
    })
}

/// A point that stood twice would weigh twice in an IGD. Positions meet at the poles, and samples repeat.
fn distinct(points: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    let mut seen = BTreeSet::new();
    let rounded = |point: &[f64]| Vec::from_iter(point.iter().map(|x| (x * 1e12).round() as i64));
    points.filter(|point| seen.insert(rounded(point))).collect()
}

fn scan() -> impl Iterator<Item = f64> {
    (0..=SCAN).map(|step| f64::from(step) / f64::from(SCAN))
}

/// An even spread of the places from 0 to 1 at which `last` is lower than at all before. Where the
/// other objectives rise along the way, these are the places that nothing dominates.
fn falling(last: impl Fn(f64) -> f64, count: usize) -> Vec<f64> {
    let (mut lowest, mut places) = (f64::INFINITY, Vec::new());
    for (place, value) in scan().map(|place| (place, last(place))) {
        if value < lowest {
            lowest = value;
            places.push(place);
        }
    }
    spread(places.len(), count).map(|index| places[index]).collect()
}

/// How many values each position variable takes in a [`grid`].
fn side(objectives: usize) -> usize {
    let root = pow(SURFACE_POINTS as f64, 1.0 / (objectives - 1) as f64);
    ((root + 1e-9) as usize).clamp(12, CURVE_POINTS)
}

/// Positions whose first variable is one of `first`, and each other one of `others`: all of them,
/// or where those are too many a seeded sample, with the ones that give the objectives' extremes.
fn grid(first: &[f64], others: &[f64], objectives: usize) -> Vec<Vec<f64>> {
    let (side, variables) = (others.len(), objectives - 1);
    let position = |index: &mut dyn FnMut(usize) -> usize| -> Vec<f64> {
        let value = |variable| if variable == 0 { first } else { others }[index(variable)];
        (0..variables).map(value).collect()
    };
    if let Some(count) = side.checked_pow(variables as u32).filter(|&count| count <= SURFACE_POINTS)
    {
        let digit = |number, variable| number / side.pow((variables - 1 - variable) as u32) % side;
        return (0..count)
            .map(|number| position(&mut |variable| digit(number, variable)))
            .collect();
    }
    let extreme = |high| position(&mut |variable| if variable < high { side - 1 } else { 0 });
    let mut rng = Rng::new(1);
    let drawn = (objectives..SURFACE_POINTS).map(|_| position(&mut |_| rng.below(side)));
    (0..objectives).map(extreme).chain(drawn).collect()
}

/// The finest lattice on the unit simplex (Das and Dennis, 1998) that has few enough points, with a
/// copy at half the size if all of those lie on the boundary.
fn lattice(objectives: usize) -> Vec<Vec<f64>> {
    let size = |parts: usize| {
        (1..objectives).map(|axis| (parts + axis) as f64 / axis as f64).product::<f64>()
    };
    let fits = |&parts: &usize| {
        size(parts) * if parts < objectives { 2.0 } else { 1.0 } <= SURFACE_POINTS as f64
    };
    let parts = (1..CURVE_POINTS).rfind(fits).unwrap_or(1);
    let mut shares: Vec<Vec<usize>> = vec![Vec::new()];
    for axis in 1..=objectives {
        let extended = |start: &Vec<usize>| {
            let left = parts - start.iter().sum::<usize>();
            let next = if axis == objectives { left } else { 0 }..=left;
            Vec::from_iter(next.map(|share| [start.as_slice(), &[share]].concat()))
        };
        shares = shares.iter().flat_map(extended).collect();
    }
    let layers: &[f64] = if parts < objectives { &[1.0, 0.5] } else { &[1.0] };
    let point = |shares: &[usize], size: f64| {
        let value = |&share| size * share as f64 / parts as f64 + (1.0 - size) / objectives as f64;
        shares.iter().map(value).collect()
    };
    layers.iter().flat_map(|&size| shares.iter().map(move |shares| point(shares, size))).collect()
}
