//! Checks every function against values computed with pymoo 0.6.2.

use heurikit_continuous::Continuous;
use heurikit_continuous::Function::{self, *};
use heurikit_framework::Problem;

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
