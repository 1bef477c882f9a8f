//! Checks every function against values computed with pymoo 0.6.2.

use heurikit_continuous::Continuous;
use heurikit_continuous::Function::{self, *};
use heurikit_framework::{Problem, Representation, Rng, pareto};

/// A function, a point, and the objectives there. The violation follows them if there is one.
const VALUES: &[(Function, &[f64], &[f64])] = &[
    (Zdt1, POINT, &[0.97, 3.8649478]),
    (Zdt2, POINT, &[0.97, 6.19773338]),
    (Zdt3, POINT, &[0.97, 4.64969429]),
    (Zdt4, POINT, &[0.97, 40.450519]),
    (Zdt6, POINT, &[0.999511253, 8.78889291]),
    (Dtlz1, POINT, &[7.20560633, 40.8317692, 0.485226015, 1.50069902]),
    (Dtlz2, POINT, &[0.000797534747, 0.000191471152, 0.0522110587, 1.10726943]),
    (Dtlz3, POINT, &[0.0719807314, 0.0172810447, 4.71225887, 99.9355369]),
    (Dtlz4, POINT, &[0.927673464, 5.92435285e-83, 0.601124893, 0.0827227715]),
    (Dtlz5, POINT, &[0.0253293648, 0.0227401324, 0.0395976897, 1.10726943]),
    (Dtlz6, POINT, &[0.0360538788, 0.0143395828, 0.176997192, 3.84234092]),
    (Dtlz7, POINT, &[0.97, 0.99, 0.15, 27.3380581]),
    (Tnk, &[0.3, 0.4], &[0.3, 0.4, 0.685612155]),
    (Tnk, &[1.0, 0.6], &[1.0, 0.6]),
    (Tnk, &[2.0, 0.1], &[2.0, 0.1, 1.91]),
    (Osy, &[5.0, 1.0, 2.0, 0.0, 5.0, 0.0], &[-259.0, 55.0]),
    (Osy, &[9.0, 1.0, 2.0, 5.0, 3.0, 1.0], &[-1232.0, 121.0, 3.91666667]),
    (Osy, &[0.1, 1.0, 2.0, 0.0, 5.0, 0.0], &[-124.25, 30.01, 0.45]),
    (Osy, &[0.5, 4.0, 2.0, 0.0, 5.0, 0.0], &[-93.25, 45.25, 0.75]),
    (Rastrigin, POINT, &[50.829037]),
    (Rosenbrock, POINT, &[154.339103]),
    (Sphere, &[3.0, -4.0], &[25.0]),
];

const POINT: &[f64] = &[0.97, 0.99, 0.15, 0.8, 0.42, 0.61];

#[test]
fn the_functions_have_their_reference_values() {
    for &(function, point, expected) in VALUES {
        let objectives = (expected.len() == 4).then_some(4);
        let problem = Continuous::sized(function, Some(point.len()), objectives).unwrap();
        let evaluation = problem.evaluate(&point.to_vec().into());
        let violation = Some(evaluation.violation()).filter(|&violation| violation > 0.0);
        let found: Vec<f64> = evaluation.objectives().iter().copied().chain(violation).collect();
        assert_eq!(found.len(), expected.len(), "{function:?}");
        for (found, expected) in found.iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-8, "{function:?}: {found} {expected}");
        }
    }
}

#[test]
fn sizes_that_a_function_does_not_have_are_refused() {
    for (function, variables, objectives) in
        [(Zdt1, 1, 2), (Zdt1, 30, 3), (Dtlz2, 4, 5), (Dtlz2, 9, 1), (Tnk, 3, 2), (Rosenbrock, 1, 1)]
    {
        assert!(Continuous::sized(function, Some(variables), Some(objectives)).is_err());
    }
}

/// The objectives where each variable is at its share of `SHARES`: 6 variables for 2 objectives, and
/// 10 for 4.
const WFG_VALUES: &[(Function, &[f64])] = &[
    (Wfg1, &[2.904582822, 0.977765055]),
    (Wfg1, &[2.797093584, 0.9794781695, 0.9811043736, 1.006131769]),
    (Wfg2, &[0.9722769709, 4.314180211]),
    (Wfg2, &[0.8244820635, 0.8689969881, 1.431876817, 6.928792702]),
    (Wfg3, &[1.384102564, 2.324102564]),
    (Wfg3, &[1.035840302, 1.279772876, 2.465530403, 4.407765568]),
    (Wfg4, &[1.557123898, 2.995358553]),
    (Wfg4, &[0.6369454944, 2.284444383, 4.073477839, 5.438510767]),
    (Wfg5, &[1.717679059, 4.271480914]),
    (Wfg5, &[0.9161079422, 0.8339249989, 2.273184916, 7.980684623]),
    (Wfg6, &[2.304355757, 1.334499487]),
    (Wfg6, &[2.016714369, 3.49747282, 3.062893681, 1.658533829]),
    (Wfg7, &[1.475586161, 3.420769807]),
    (Wfg7, &[1.187302953, 1.720440343, 4.185858153, 5.660849602]),
    (Wfg8, &[1.883493178, 3.230891769]),
    (Wfg8, &[1.474357031, 2.147957241, 4.06015166, 5.975630413]),
    (Wfg9, &[2.467033568, 3.540550052]),
    (Wfg9, &[1.345275851, 1.377142775, 3.912066898, 7.446382865]),
];

const SHARES: [f64; 10] = [0.97, 0.12, 0.15, 0.8, 0.42, 0.61, 0.87, 0.33, 0.05, 0.55];

#[test]
fn the_wfg_functions_have_their_reference_values() {
    for &(function, expected) in WFG_VALUES {
        let variables = 2 * expected.len() + 2;
        let problem = Continuous::sized(function, Some(variables), Some(expected.len())).unwrap();
        let point = SHARES[..variables].iter().zip(1..).map(|(x, place)| x * f64::from(2 * place));
        let found = problem.evaluate(&Vec::from_iter(point).into());
        for (found, expected) in found.objectives().iter().zip(expected) {
            assert!((found / expected - 1.0).abs() < 1e-8, "{function:?}: {found} {expected}");
        }
    }
    assert!(Continuous::sized(Wfg2, Some(7), Some(2)).is_err());
}

fn front(function: Function, objectives: usize) -> Option<Vec<Vec<f64>>> {
    Continuous::sized(function, None, Some(objectives)).unwrap().true_front()
}

#[test]
fn true_fronts_have_their_known_hypervolumes() {
    let ball = std::f64::consts::PI / 6.0;
    for (function, corner, volume, tolerance) in [
        (Zdt1, &[1.0, 1.0][..], 2.0 / 3.0, 0.002),
        (Zdt2, &[1.0, 1.0], 1.0 / 3.0, 0.002),
        (Dtlz1, &[0.5; 3], 0.125 * 5.0 / 6.0, 0.015),
        (Dtlz3, &[1.0; 3], 1.0 - ball, 0.03),
        (Wfg3, &[2.0, 4.0], 4.0, 0.002),
        (Wfg9, &[2.0, 4.0, 6.0], 48.0 * (1.0 - ball), 0.03),
    ] {
        let found = pareto::hypervolume(&front(function, corner.len()).unwrap().concat(), corner);
        assert!((1.0 - tolerance..=1.0).contains(&(found / volume)), "{function:?}: {found}");
    }
    assert_eq!([front(Dtlz5, 4), front(Wfg3, 3), front(Tnk, 2)], [None, None, None]);
}

/// The solutions have the best distance variables, and random places.
#[test]
fn optimal_solutions_neither_beat_the_true_front_nor_lie_far_beyond_it() {
    let rng = &mut Rng::new(1);
    let zdt = [Zdt1, Zdt3, Zdt4, Zdt6].map(|function| (function, 2, 1, 0.0));
    let dtlz = [(Dtlz1, 8, 7, 0.5), (Dtlz5, 3, 2, 0.5), (Dtlz7, 3, 2, 0.0), (Dtlz7, 6, 5, 0.0)];
    let wfg = [(Wfg2, 2, 4, 0.35), (Wfg2, 3, 4, 0.35), (Wfg4, 3, 4, 0.35)];
    for (function, objectives, places, best) in [&zdt[..], &dtlz, &wfg].concat() {
        let problem = Continuous::sized(function, Some(places + 2), Some(objectives)).unwrap();
        let front = problem.true_front().unwrap();
        for _ in 0..50 {
            let value = |variable: usize| {
                let width = if best == 0.35 { 2.0 * (variable + 1) as f64 } else { 1.0 };
                width * if variable < places { rng.unit() } else { best }
            };
            let found = problem.evaluate(&Vec::from_iter((0..places + 2).map(value)).into());
            let excess =
                |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).fold(f64::MIN, f64::max);
            let found = found.objectives();
            assert!(front.iter().all(|point| excess(found, point) > -1e-4), "{function:?}");
            let near = [0.01, 0.12, 0.4][(objectives - 2).min(2)];
            assert!(front.iter().any(|point| excess(point, found) < near), "{function:?}");
        }
    }
}

#[test]
fn a_batch_has_the_bits_of_single_evaluations() {
    let rng = &mut Rng::new(1);
    for function in [Function::Zdt1, Function::Zdt2, Function::Zdt3] {
        for variables in [2, 9, 30, 33] {
            let problem = Continuous::sized(function, Some(variables), None).unwrap();
            let batch =
                Vec::from_iter((0..21).map(|_| Representation::random(&problem.space(), rng)));
            let together = problem.evaluate_batch(&Vec::from_iter(&batch), &|| false).unwrap();
            assert_eq!(together.len(), batch.len());
            for (x, evaluation) in batch.iter().zip(together) {
                assert_eq!(evaluation.objectives(), problem.evaluate(x).objectives());
            }
        }
    }
}
