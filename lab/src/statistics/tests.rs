//! The statistics against SciPy's values (see `scipy_values.py`), and against counting.

use heurikit_framework::elementary::powi;
use heurikit_framework::random::Rng;
use serde::Deserialize;

use super::*;

#[derive(Deserialize)]
struct SciPy {
    samples: Vec<Samples>,
    grids: Vec<Grid>,
}

#[derive(Deserialize)]
struct Samples {
    first: Vec<f64>,
    second: Vec<f64>,
    rank_sum: [f64; 2],
    signed_rank: Option<[f64; 2]>,
    quartiles: [f64; 3],
    interval: Option<[f64; 2]>,
}

#[derive(Deserialize)]
struct Grid {
    blocks: Vec<Vec<f64>>,
    friedman: [f64; 2],
    mean_ranks: Vec<f64>,
    critical_difference: f64,
}

fn scipy() -> SciPy {
    serde_json::from_str(include_str!("scipy_values.json")).unwrap()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-8 * b.abs();
    assert!(found.iter().zip(expected).all(close), "{found:?} is not {expected:?}");
}

#[test]
fn two_sample_tests_equal_scipy() {
    for case in scipy().samples {
        let test = rank_sum(&case.first, &case.second);
        assert_close(&[test.statistic, test.p], &case.rank_sum);
        if let Some(expected) = case.signed_rank {
            let test = signed_rank(&case.first.into_iter().zip(case.second).collect::<Vec<_>>());
            assert_close(&[test.statistic, test.p], &expected);
        }
    }
}

#[test]
fn quantiles_and_intervals_equal_scipy() {
    for case in scipy().samples {
        assert_close(&[0.25, 0.5, 0.75].map(|share| quantile(&case.first, share)), &case.quartiles);
        let interval = median_interval(&case.first, 0.95);
        match case.interval {
            Some(expected) => assert_eq!([interval.low, interval.high], expected),
            None => assert_close(
                &[interval.confidence],
                &[1.0 - 2.0 / powi(2.0, case.first.len() as i32)],
            ),
        }
    }
}

#[test]
fn friedman_equals_scipy() {
    for case in scipy().grids {
        let found = friedman(&case.blocks).unwrap();
        assert_close(&[found.test.statistic, found.test.p], &case.friedman);
        assert_close(&found.mean_ranks, &case.mean_ranks);
        assert_close(&[found.critical_difference(0.05)], &[case.critical_difference]);
    }
}

#[test]
fn holm_steps_down_and_keeps_the_order() {
    assert_close(&holm(&[0.01, 0.04, 0.03, 0.005, 0.9]), &[0.04, 0.09, 0.09, 0.025, 0.9]);
    assert_eq!(holm(&[0.6, 0.7]), [1.0, 1.0]);
}

#[test]
fn a12_counts_pairs_and_failures_rank_last() {
    let mut rng = Rng::new(3);
    let values = [-0.0, 0.0, 1.0, 2.0, f64::INFINITY];
    for _ in 0..200 {
        let mut sample =
            || -> Vec<f64> { (0..=rng.below(9)).map(|_| values[rng.below(5)]).collect() };
        let (first, second) = (sample(), sample());
        let score = |a: f64, b: f64| if a == b { 0.5 } else { f64::from(a > b) };
        let wins: f64 = first.iter().flat_map(|&a| second.iter().map(move |&b| score(a, b))).sum();
        assert_eq!(a12(&first, &second), wins / (first.len() * second.len()) as f64);
        let pairs: Vec<_> = first.iter().copied().zip(second.iter().copied()).collect();
        assert!([rank_sum(&first, &second), signed_rank(&pairs)].iter().all(|test| test.p > 0.0));
        assert!(!median(&first).is_nan());
    }
}

#[test]
fn data_that_cannot_tell_give_a_p_of_one() {
    assert_eq!(rank_sum(&[1.0; 20], &[1.0; 20]).p, 1.0);
    assert_eq!(rank_sum(&[], &[1.0]).p, 1.0);
    assert_eq!(signed_rank(&[(1.0, 1.0); 20]).p, 1.0);
    assert_eq!(signed_rank(&[]).p, 1.0);
    assert_eq!(friedman(&[[2.0; 3]; 4]).unwrap().test.p, 1.0);
    assert_eq!(friedman(&[[2.0]]), None);
}
