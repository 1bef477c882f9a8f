//! The evolutions in an asynchronous search. The tests tell the answers, and so fix their order.

use std::collections::BTreeMap;

use heurikit::prelude::*;
use heurikit::text::Text;
use heurikit::{AnySolution, AskTell};

use super::{Noted, recipe, run};

const SPHERE: &str = "{ type = 'continuous', function = 'sphere', variables = 4 }";
const ZDT1: &str = "{ type = 'continuous', function = 'zdt1', variables = 4 }";
const KNAPSACK: &str = "{ type = 'knapsack', items = 60, knapsacks = 1 }";
const WORKERS: usize = 6;

fn solver(problem: &str, algorithm: &str, evaluations: u64) -> Solver<'static> {
    let recipe = Recipe::parse(&recipe(problem, algorithm, evaluations)).unwrap();
    recipe.solver().unwrap().asynchronous(true)
}

/// Keeps the workers busy for up to so many `rounds`, in each of which one or two of them answer.
fn work(search: &mut AskTell, rounds: usize, rng: &mut Rng) -> Vec<Individual> {
    let mut answered = Vec::new();
    for _ in 0..rounds {
        search.ask_more(WORKERS - search.ask_any().len()).unwrap();
        let mut places = Vec::from_iter(0..search.ask_any().len());
        if places.is_empty() {
            break;
        }
        rng.shuffle(&mut places);
        places.truncate(1 + rng.below(2));
        let answer = |place: usize| {
            let (solution, problem) = (search.ask_any()[place].clone(), search.problem());
            let member = Individual::evaluated(solution, problem).unwrap();
            let evaluation = Evaluation::new(problem.natural(member.score()));
            let evaluation = evaluation.with_violation(member.score().violation());
            answered.push(member);
            (place, evaluation)
        };
        let answers = Vec::from_iter(places.into_iter().map(answer));
        search.tell_some(answers).unwrap();
    }
    answered
}

fn cost(member: &Individual) -> f64 {
    member.score().costs()[0]
}

/// How far the points of ZDT1's front are from being covered, on average.
fn shortfall(front: &[Individual]) -> f64 {
    let gap = |share: f64| {
        let gap = |costs: &[f64]| (costs[0] - share * share).max(costs[1] - (1.0 - share));
        front.iter().map(|it| gap(it.score().costs())).fold(f64::MAX, f64::min)
    };
    (0..=20).map(|step| gap(f64::from(step) / 20.0)).sum::<f64>() / 21.0
}

#[test]
fn the_presets_come_near_the_true_front_with_answers_in_any_order() {
    for keys in [
        "'spea'",
        "'spea2'",
        "'nsga2'",
        "'nsga2', offspring = 7, immigrants = 1",
        "'nsga3'",
        "'moead', selection.size = 5, replacement.neighbours = 5",
        "'sms_emoa'",
        "'ibea'",
        "'rvea'",
        "'r_nsga2', points = [[0, 1], [0.3, 0.4], [1, 0]], epsilon = 0.1",
    ] {
        let algorithm = format!("{{ population = 20, type = {keys} }}");
        let mut search = solver(ZDT1, &algorithm, 1000).ask_tell().unwrap();
        assert_eq!(work(&mut search, usize::MAX, &mut Rng::new(1)).len(), 1000, "{keys}");
        let outcome = search.finish().unwrap().completed().unwrap();
        // As many random solutions leave about 0.35.
        assert!(shortfall(&outcome.front) < 0.15, "{keys}: {}", shortfall(&outcome.front));
    }
}

#[test]
fn one_objective_is_searched_about_as_well_as_in_generations() {
    let genetic = |replacement| {
        format!("{{ type = 'genetic', population = 20, replacement = '{replacement}' }}")
    };
    let replacements = ["elitist", "generational", "reproduction", "pairwise", "diverse"];
    let eda = "{ type = 'eda', population = 20, local_search = 'greedy_repair' }".to_owned();
    for algorithm in replacements.map(genetic).into_iter().chain([eda]) {
        let problem = if algorithm.contains("eda") { KNAPSACK } else { SPHERE };
        let mut search = solver(problem, &algorithm, 600).ask_tell().unwrap();
        let answered = work(&mut search, usize::MAX, &mut Rng::new(1));
        let best = cost(&search.finish().unwrap().front[0]);
        assert_eq!(best, answered.iter().map(cost).fold(f64::MAX, f64::min));
        let [start, end] = [20, 600].map(|budget| cost(&run(problem, &algorithm, budget).front[0]));
        assert!(start - best > 0.8 * (start - end), "{algorithm}: {best}, against {end}");
    }
}

#[test]
fn a_saved_search_goes_on_as_the_one_that_was_left_alone() {
    for (problem, algorithm) in [
        (ZDT1, "{ type = 'moead', population = 8, offspring = 3 }"),
        (ZDT1, "{ type = 'spea', population = 8 }"),
        (ZDT1, "{ type = 'spea2', population = 8, immigrants = 2 }"),
        (SPHERE, "{ type = 'map_elites', starts = 8, cells = [{ variable = 0 }] }"),
        (KNAPSACK, "{ type = 'eda', population = 8 }"),
    ] {
        let ends = [usize::MAX, 3, 25].map(|rounds| {
            let (rng, solver) = (&mut Rng::new(1), || solver(problem, algorithm, 90));
            let mut search = solver().ask_tell().unwrap();
            let mut answered = work(&mut search, rounds, rng);
            let saved = Text::new("saved", search.checkpoint());
            let mut search = solver().resume_from(&saved).unwrap().ask_tell().unwrap();
            answered.extend(work(&mut search, usize::MAX, rng));
            format!("{answered:?}")
        });
        assert!(ends[0] == ends[1] && ends[0] == ends[2], "{algorithm}");
    }
}

#[test]
fn each_cell_holds_the_best_answer_in_it() {
    let algorithm = "{ type = 'map_elites', starts = 10, cells = [{ variable = 0, count = 8 }] }";
    let (mut search, mut best) =
        (solver(SPHERE, algorithm, 500).ask_tell().unwrap(), BTreeMap::new());
    for member in work(&mut search, usize::MAX, &mut Rng::new(1)) {
        let place = (search.problem().numbers(member.solution())[0] + 5.12) / 1.28;
        let least = best.entry((place as usize).min(7)).or_insert(f64::MAX);
        *least = least.min(cost(&member));
    }
    let cells = search.finish().unwrap().cells;
    assert_eq!(BTreeMap::from_iter(cells.iter().map(|it| (it.cell[0], cost(&it.member)))), best);
    assert!(best.len() == 8 && best[&4] < 0.5);
}

#[test]
fn known_results_fill_the_population_and_immigrants_have_their_share() {
    let copying = "{ type = 'genetic', population = 4, offspring = 3, immigrants = 1, crossover = 'none', mutation = 'none' }";
    let row = |x: f64| (AnySolution::new(RealVector::from(vec![x, 0.5])), Evaluation::from(x));
    let solver = Solver::new(Noted::bowl(), Slot::parse(copying).unwrap()).unwrap();
    let solver = solver.known([0.1, 0.2, 0.3, 0.4].map(row).into()).unwrap().asynchronous(true);
    let mut search = solver.stop(Stop::default().evaluations(99).unwrap()).ask_tell().unwrap();
    search.ask_more(8).unwrap();
    let asked = search.ask::<RealVector>().unwrap();
    assert!(asked.iter().map(|point| point[1] == 0.5).eq([true, true, true, false].repeat(2)));
}
