use heurikit::prelude::*;
use heurikit::{AnySolution, Outcome, conformance};
use outsider as _;

/// Checks that the recipe at `path`, with `overrides`, conforms; and gives its outcome.
fn run(path: &str, overrides: &[&str]) -> Result<Outcome> {
    let recipe =
        overrides.iter().try_fold(Recipe::read(path)?, |recipe, setting| recipe.with(setting))?;
    conformance::check_with_budget(&recipe, 3_000)?;
    recipe.solver()?.run()?.completed()
}

fn all_scores(problem: &BoundProblem) -> Result<Vec<Score>> {
    let insert = |orders: Vec<Vec<u32>>, item| {
        orders
            .iter()
            .flat_map(|order| {
                (0..=order.len()).map(move |at| [&order[..at], &[item], &order[at..]].concat())
            })
            .collect()
    };
    let orders = (0..7).fold(vec![vec![]], insert);
    orders
        .into_iter()
        .map(|order| problem.evaluate(&AnySolution::new(Permutation::from(order))))
        .collect()
}

#[test]
fn a_new_problem_runs_under_the_built_in_loops() -> Result<()> {
    let all = all_scores(&Recipe::read("recipes/qap.toml")?.problem()?)?;
    let least = |scores: &mut dyn Iterator<Item = &Score>| {
        scores.map(|score| score.weighted(&[1.0, 1.0])).reduce(f64::min)
    };
    for overrides in [
        &[][..],
        &["algorithm={type='aco', deposit='archive', colonies=3}"],
        &["algorithm={type='annealing', moves=1000, restart=true}"],
    ] {
        let outcome = run("recipes/qap.toml", overrides)?;
        assert_eq!(
            least(&mut outcome.front.iter().map(Individual::score)),
            least(&mut all.iter()),
            "{overrides:?}"
        );
    }
    Ok(())
}

#[test]
fn a_new_operator_and_archive_run_on_the_tsp() -> Result<()> {
    let run = |archive| {
        run(
            "../../configs/tsp-nsga2.toml",
            &["algorithm.mutation=rotate", archive, "stop.evaluations=5000"],
        )
    };
    let (ends, whole) =
        (run("algorithm.archive=ends")?.front, run("algorithm.archive=unbounded")?.front);
    let scores = |members: [&Individual; 2]| members.map(|member| member.score().clone());
    assert!(ends.len() == 2 && whole.len() > 2);
    assert_eq!(scores([&ends[0], &ends[1]]), scores([&whole[0], &whole[whole.len() - 1]]));
    Ok(())
}

#[test]
fn a_new_algorithm_improves_on_its_start_in_all_four_applications() -> Result<()> {
    for name in ["tsp", "timetabling", "state-encoding", "multicast"] {
        let run = |stop| {
            run(&format!("../../configs/{name}-best.toml"), &["algorithm=late_acceptance", stop])
        };
        let (start, end) = (run("stop={iterations=0}")?.front, run("stop={iterations=10}")?.front);
        assert!(end.iter().any(|member| member.score().dominates(start[0].score())), "{name}");
    }
    Ok(())
}

#[test]
fn new_parts_of_an_evolution_and_a_new_evolution_approach_a_front() -> Result<()> {
    let parts = "algorithm={type='nsga2', population=20, crossover='one_variable', selection='fitter_half', replacement='one_by_one'}";
    for algorithm in [parts, "algorithm=semo"] {
        let settings = [algorithm, "problem.variables=3", "stop={evaluations=3000}"];
        let front = run("../../configs/zdt1-nsga2.toml", &settings)?.front;
        let least = front.iter().map(|member| member.score().weighted(&[1.0, 1.0]));
        // On the true front the least sum is 0.75.
        assert!(front.len() > 5 && least.fold(f64::MAX, f64::min) < 0.8, "{algorithm}");
    }
    Ok(())
}

#[test]
fn a_new_evolution_has_an_asynchronous_form() -> Result<()> {
    let settings =
        ["algorithm=semo", "asynchronous=4", "problem.variables=3", "stop={evaluations=3000}"];
    let recipe = Recipe::read("../../configs/zdt1-nsga2.toml")?;
    let recipe = settings.iter().try_fold(recipe, |recipe, setting| recipe.with(setting))?;
    let outcome = recipe.solver()?.run()?.completed()?;
    let is_near = |member: &Individual| member.score().weighted(&[1.0, 1.0]) < 0.9;
    assert!(outcome.evaluations == 3000 && outcome.front.iter().any(is_near));
    Ok(())
}

#[test]
fn a_new_destroy_rebuilds_a_new_problem() -> Result<()> {
    let all = all_scores(&Recipe::read("recipes/qap.toml")?.problem()?)?;
    let outcome = run("recipes/qap.toml", &["algorithm={type='alns', destroy=['in_turn']}"])?;
    let sum = |score: &Score| score.weighted(&[1.0, 1.0]);
    let found = outcome.front.iter().map(|member| sum(member.score())).reduce(f64::min);
    assert_eq!(found, all.iter().map(sum).reduce(f64::min));
    Ok(())
}
