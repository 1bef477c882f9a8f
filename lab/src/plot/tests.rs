//! Charts stay small, keep names as text, and survive any numbers.

use heurikit_framework::random::Rng;

use super::scale::AxisScale;
use super::*;

fn labels(values: [f64; 2], logarithmic: bool) -> Vec<String> {
    AxisScale::new(values, logarithmic).ticks(5).into_iter().map(|(_, label)| label).collect()
}

#[test]
fn ticks_are_round_and_distinct() {
    assert_eq!(labels([0.0, 0.99], false), ["0", "0.2", "0.4", "0.6", "0.8", "1.0"]);
    assert_eq!(labels([21282.0, 178446.0], false), ["50k", "100k", "150k"]);
    assert_eq!(labels([0.0, 2.0], false), ["0", "1", "2"]);
    assert_eq!(labels([100.0, 1e6], true), ["100", "1000", "10k", "100k", "1M"]);
    assert_eq!(labels([1e-7, 3e-7], false), ["1.0e-7", "1.5e-7", "2.0e-7", "2.5e-7", "3.0e-7"]);
}

#[test]
fn names_stay_text() {
    let name = "</svg><script>\u{1}\"";
    let chart = Chart::new(name, name).points(name, [(1.0, 2.0)]).svg();
    let parallel = parallel_coordinates(&[name, name], &[[1.0, 2.0]]);
    let ranks = critical_difference(&[(name, 1.0), (name, 2.0)], 0.5);
    for svg in [chart, parallel, ranks, box_plot(name, &[(name, vec![1.0])], true)] {
        assert!(!svg.contains("<script") && !svg.contains('\u{1}'));
        assert!(svg.contains("&lt;script&gt;"));
    }
}

#[test]
fn many_points_give_a_small_chart() {
    let mut rng = Rng::new(1);
    let rows: Vec<[f64; 2]> = (0..100_000).map(|_| [rng.normal(), rng.unit()]).collect();
    let points = || rows.iter().map(|row| (row[0], row[1]));
    let rising = points().enumerate().map(|(index, point)| (index as f64, point.1));
    for svg in [
        Chart::new("x", "y").points("", points()).svg(),
        Chart::new("x", "y").density(points()).svg(),
        Chart::new("x", "y").steps("", rising).svg(),
        parallel_coordinates(&["x", "y"], &rows),
    ] {
        assert!((5_000..120_000).contains(&svg.len()), "{} bytes", svg.len());
    }
}

#[test]
fn awkward_numbers_never_reach_the_picture() {
    let awkward = [0.0, -1.0, 1.0, 1e-310, 1e17, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    let mut rng = Rng::new(2);
    for _ in 0..2000 {
        let count = rng.below(4);
        let mut draw = || awkward[rng.below(awkward.len())];
        let points: Vec<_> = (0..count).map(|_| (draw(), draw())).collect();
        let chart = Chart::new("x", "y").points("a", points.clone()).steps("b", points.clone());
        let rows: Vec<_> = points.iter().map(|&(x, y)| [x, y]).collect();
        let parallel = parallel_coordinates(&["x", "y"], &rows);
        let boxes = box_plot("x", &[("a", rows.concat())], true);
        for svg in [chart.svg(), chart.log_x().log_y_if_steep().svg(), parallel, boxes] {
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{points:?}: {svg}");
        }
    }
}

#[test]
fn bars_join_the_longest_groups_that_cannot_be_told_apart() {
    assert_eq!(critical::groups(&[1.0, 1.5, 1.9, 2.6, 5.0], 1.0), [0..3, 2..4]);
}
