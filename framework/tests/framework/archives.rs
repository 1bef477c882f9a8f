use heurikit_framework::elementary::powi;
use heurikit_framework::prelude::*;

use crate::toys::{costs, non_dominated, part, point};

fn archive(toml: &str, offers: &[Individual]) -> Box<dyn Archive> {
    let mut archive = part::<kind::Archive>(toml, offers[0].score().costs().len());
    for offer in offers {
        if archive.accepts(offer.score()) {
            archive.insert(offer.clone());
        }
    }
    archive.settle();
    archive
}

/// Points near a plane, on a grid coarse enough for ties and repeats. Some are infeasible.
fn cloud(count: usize, objectives: usize, rng: &mut Rng) -> Vec<Individual> {
    let draw = |_| {
        let mut costs: Vec<f64> = (1..objectives).map(|_| rng.below(60) as f64).collect();
        costs.push(rng.below(8) as f64 - costs.iter().sum::<f64>());
        point(&costs, f64::from(rng.chance(0.1)))
    };
    (0..count).map(draw).collect()
}

#[test]
fn the_unbounded_archive_equals_brute_force() {
    for (objectives, seed) in
        (1..=5).flat_map(|objectives| (0..3).map(move |seed| (objectives, seed)))
    {
        let mut offers = cloud(700, objectives, &mut Rng::new(seed));
        if seed == 0 {
            // Offers in order are what unbalances a tree.
            offers.sort_by(|a, b| b.score().costs().partial_cmp(a.score().costs()).unwrap());
        }
        assert_eq!(costs(archive("unbounded", &offers).members()), non_dominated(&offers));
    }
}

#[test]
fn bounded_archives_keep_their_capacity_of_the_true_front() {
    for name in ["clustering", "truncation", "crowding"] {
        for objectives in [2, 3] {
            let offers = cloud(400, objectives, &mut Rng::new(1));
            let kept =
                costs(archive(&format!("{{ type = '{name}', capacity = 12 }}"), &offers).members());
            let front = non_dominated(&offers);
            assert!(kept.len() == 12 && kept.iter().all(|costs| front.contains(costs)), "{name}");
        }
    }
}

#[test]
fn thinning_keeps_some_of_a_dense_stretch() {
    let offers: Vec<_> = (-700..=700)
        .map(|step| powi(f64::from(step) / 700.0, 3))
        .map(|x| point(&[x, -x], 0.0))
        .collect();
    for name in ["crowding", "truncation", "clustering", "capped"] {
        let kept =
            costs(archive(&format!("{{ type = '{name}', capacity = 30 }}"), &offers).members());
        assert!(kept.windows(2).all(|pair| pair[1][0] - pair[0][0] < 0.25), "{name}");
    }
}

#[test]
fn clustering_keeps_the_centre_of_each_group() {
    let offers = [0.0, 1.0, 2.0, 50.0, 51.0, 53.0, 100.0].map(|x| point(&[x, -x], 0.0));
    let kept = costs(archive("{ type = 'clustering', capacity = 3 }", &offers).members());
    assert_eq!(kept, [[1.0, -1.0], [51.0, -51.0], [100.0, -100.0]]);
}

#[test]
fn the_epsilon_archive_nearly_covers_all_that_it_saw() {
    let offers = cloud(600, 3, &mut Rng::new(2));
    let kept = costs(archive("{ type = 'epsilon', epsilon = 10 }", &offers).members());
    let front = non_dominated(&offers);
    assert!(kept.len() < front.len() / 4 && kept.iter().all(|costs| front.contains(costs)));
    for costs in front {
        assert!(kept.iter().any(|member| member.iter().zip(&costs).all(|(a, b)| a - 10.0 <= *b)));
    }
}

#[test]
fn the_capped_archive_is_exact_until_full_and_then_even() {
    let mut offers: Vec<_> =
        (0..=1000).map(|x| point(&[f64::from(x), f64::from(-x)], 0.0)).collect();
    Rng::new(1).shuffle(&mut offers);
    assert_eq!(archive("{ type = 'capped', capacity = 1001 }", &offers).members().len(), 1001);
    let kept = costs(archive("{ type = 'capped', capacity = 50 }", &offers).members());
    assert!((30..=50).contains(&kept.len()));
    assert_eq!((kept[0][0], kept[kept.len() - 1][0]), (0.0, 1000.0));
    assert!(kept.windows(2).all(|pair| pair[1][0] - pair[0][0] < 70.0));
}

#[test]
fn less_violation_beats_better_costs() {
    let offers = [point(&[0.0, 0.0], 2.0), point(&[9.0, 9.0], 1.0), point(&[1.0, 1.0], 3.0)];
    for name in ["unbounded", "best", "capped", "epsilon", "crowding"] {
        assert_eq!(costs(archive(name, &offers).members()), [[9.0, 9.0]], "{name}");
    }
}
