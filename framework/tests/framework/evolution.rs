use heurikit_framework::evolution::Pool;
use heurikit_framework::prelude::*;

use crate::toys::{part, point, solve};

fn pool(points: &[[f64; 2]]) -> Vec<Individual> {
    points.iter().map(|costs| point(costs, 0.0)).collect()
}

#[test]
fn spea_fitness_is_that_of_the_paper() {
    // One external member covers two of the three in the population, and the other covers one.
    let members = pool(&[[2.0, 5.0], [6.0, 6.0], [0.0, 9.0], [1.0, 4.0], [5.0, 1.0]]);
    let mut pool = Pool::new(&members);
    pool.external = 2;
    assert_eq!(part::<kind::Fitness>("strength", 2).assess(pool), [1.5, 1.75, 1.0, 0.5, 0.25]);
}

#[test]
fn selections_pick_with_their_stated_chances() {
    let members = pool(&[[0.0; 2]; 3]);
    for (selection, fitness, expected) in [
        // Entrants are dealt from a deck, so one pair in three spans a reshuffle and may be a twin.
        ("tournament", [1.0, 2.0, 3.0], [17.0 / 27.0, 9.0 / 27.0, 1.0 / 27.0]),
        ("proportional", [-5.0, -3.0, -2.0], [0.5, 0.3, 0.2]),
        ("proportional", [1.0, 2.0, 2.0], [0.5, 0.25, 0.25]),
        ("proportional", [0.0; 3], [1.0 / 3.0; 3]),
        ("{ type = 'rank', pressure = 2 }", [9.0, -4.0, 0.5], [0.0, 2.0 / 3.0, 1.0 / 3.0]),
    ] {
        let picks = part::<kind::Selection>(selection, 2).select(
            Pool::new(&members),
            &fitness,
            20_000,
            &mut Rng::new(1),
        );
        for (member, chance) in expected.into_iter().enumerate() {
            let share = picks.iter().filter(|&&pick| pick == member).count() as f64 / 20_000.0;
            assert!((share - chance).abs() < 0.015, "{selection} picks {member} with {share}");
        }
    }
}

#[test]
fn a_population_may_outnumber_the_solutions() {
    for preset in ["spea", "spea2", "nsga2", "genetic"] {
        let outcome = solve(
            "switches = 3",
            &format!("{{ type = '{preset}', population = 20 }}"),
            "iterations = 30",
        );
        assert_eq!((outcome.evaluations, outcome.front.is_empty()), (620, false));
    }
}
