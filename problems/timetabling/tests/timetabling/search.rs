//! The searches keep the rules, find known optima, repeat and resume.

use heurikit_framework::{Outcome, Recipe, Rng, conformance};
use heurikit_text::Text;
use heurikit_timetabling::Timetable;

use crate::reference::{Plan, Reference, sln};
use crate::{bundled, with_files};

fn on(reference: &Reference, recipe: &Recipe) -> (Recipe, tempfile::TempDir) {
    with_files(recipe, &[("instance", reference.tim().as_bytes())], &reference.settings())
}

fn for_evaluations(name: &str, evaluations: u64) -> Recipe {
    bundled(name).with(&format!("stop={{evaluations={evaluations}}}")).unwrap()
}

/// The violation and the penalty.
fn score(outcome: &Outcome) -> (usize, usize) {
    let score = outcome.front[0].score();
    (score.violation() as usize, score.costs()[0] as usize)
}

fn run(recipe: &Recipe) -> Outcome {
    recipe.solver().unwrap().threads(1).run().unwrap().completed().unwrap()
}

#[test]
fn recipes_conform_with_availability_and_order() {
    let reference = Reference::random(70, 4, [4, 6], &mut Rng::new(1));
    for name in
        ["timetabling-best", "timetabling-mmas", "timetabling-max-min", "timetabling-restarts"]
    {
        conformance::check(&on(&reference, &bundled(name)).0)
            .unwrap_or_else(|error| panic!("{name}: {error}"));
    }
    for (algorithm, evaluations) in
        [("genetic", 600), ("tabu_search", 20_000), ("iterated_local_search", 20_000)]
    {
        let recipe =
            bundled("timetabling-best").with(&format!("algorithm={{type='{algorithm}'}}")).unwrap();
        conformance::check_with_budget(&on(&reference, &recipe).0, evaluations)
            .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
    }
}

#[test]
fn more_than_64_rooms_and_512_events_are_handled() {
    let problem = "problem={type='timetabling', days=2, slots_per_day=5, generate={events=560, rooms=70, events_per_student=4}}";
    let recipe = for_evaluations("timetabling-best", 200_000).with(problem).unwrap();
    assert_eq!(score(&run(&recipe)).0, 0);
}

#[test]
fn ten_times_competition_size_is_completed() {
    let recipe = for_evaluations("timetabling-best", 5_000_000).with("stop.feasible=true").unwrap();
    let recipe = recipe.with("problem.generate={events=4000, rooms=100, students=2000}").unwrap();
    assert_eq!(score(&run(&recipe)).0, 0);
}

#[test]
fn tiny_instances_are_solved_to_the_optimum_of_brute_force() {
    let rng = &mut Rng::new(5);
    let mut feasible = 0;
    for _ in 0..8 {
        let reference = Reference::random(4, 2, [2, 3], rng);
        let plan = |code: usize| -> Plan {
            (0..4)
                .map(|event| code / 12usize.pow(event) % 12)
                .map(|cell| Some((cell / 2, cell % 2)))
                .collect()
        };
        let optimum = (0..12usize.pow(4)).map(|code| reference.score(&plan(code))).min().unwrap();
        if optimum.0 == 0 {
            feasible += 1;
            for name in ["timetabling-best", "timetabling-mmas"] {
                assert_eq!(
                    score(&run(&on(&reference, &for_evaluations(name, 20_000)).0)),
                    optimum,
                    "{name}"
                );
            }
        }
    }
    assert!(feasible >= 4);
}

#[test]
fn a_planted_timetable_is_matched() {
    let problem = "problem.generate={events=150, rooms=5, students=80, events_per_student=12}";
    assert_eq!(
        score(&run(&for_evaluations("timetabling-best", 3_000_000).with(problem).unwrap())),
        (0, 0)
    );
}

#[test]
fn a_timetable_with_every_place_taken_is_completed() {
    let problem = "problem={type='timetabling', days=4, slots_per_day=6, generate={events=80, rooms=4, students=300, events_per_student=10}}";
    let recipe = for_evaluations("timetabling-best", 100_000).with(problem).unwrap();
    assert_eq!(score(&run(&recipe.with("stop.feasible=true").unwrap())).0, 0);
}

/// Unplaced events cost next to nothing here, so the cooling never ends feasible by itself.
#[test]
fn annealing_that_strays_does_not_fall_back_on_the_first_timetable() {
    let annealing = "algorithm.phases.1.algorithm";
    let mut recipe = for_evaluations("timetabling-best", 60_000);
    for setting in [
        "problem.generate={events=150, rooms=5, students=200}".to_owned(),
        "algorithm.phases.1.share=1".to_owned(),
        format!("{annealing}.violation_cost=0.001"),
        format!("{annealing}.end_violation_cost=0.001"),
    ] {
        recipe = recipe.with(&setting).unwrap();
    }
    let with = |setting: &str| score(&run(&recipe.with(setting).unwrap()));
    let rough = with("stop.feasible=true");
    assert_eq!(with(&format!("{annealing}.pressure={{doublings=0}}")), rough);
    let failing = ".repair={type='tabu_search', neighbourhood='timetable_completion', moves=1}";
    let lax = "={doublings=100, tolerance=0.9";
    assert_eq!(with(&format!("{annealing}.pressure{lax}}}")), rough);
    for pressure in [".doublings=0", failing, &format!("{lax}, most_broken=0.01}}")] {
        let (unplaced, penalty) = with(&format!("{annealing}.pressure{pressure}"));
        assert!(
            unplaced == 0 && 3 * penalty < 2 * rough.1,
            "{pressure}: {penalty} after {rough:?}"
        );
    }
}

/// The first event is never available, so no timetable is feasible.
#[test]
fn a_result_does_not_trespass_however_cheap_that_is() {
    let mut reference = Reference::random(30, 4, [5, 9], &mut Rng::new(8));
    reference.available[0].fill(false);
    let cheap = "algorithm.phases.1.algorithm.neighbourhood.trespass.weight=0.01";
    let recipe = for_evaluations("timetabling-best", 50_000).with(cheap).unwrap();
    let outcome = run(&on(&reference, &recipe).0);
    let counts = outcome.problem.details(outcome.front[0].solution());
    assert!(counts["unplaced"] != 0 && counts["unsuitable_slots"] == 0, "{counts:?}");
}

#[test]
fn a_start_full_of_clashes_is_repaired() {
    let rng = &mut Rng::new(6);
    let reference = Reference::random(40, 5, [4, 6], rng);
    let (plan, (recipe, _folder)) =
        (reference.random_plan(rng), on(&reference, &for_evaluations("timetabling-best", 50_000)));
    let solver = recipe.solver().unwrap();
    let start = solver.problem().read_solution(&Text::new("start.sln", sln(&plan))).unwrap();
    let outcome = solver.warm_start(vec![start]).run().unwrap().completed().unwrap();
    assert!(reference.score(&plan).0 > 20);
    assert_eq!(score(&outcome).0, 0);
}

#[test]
fn an_event_that_fits_no_room_alone_stays_unplaced() {
    let mut reference = Reference::random(30, 4, [5, 9], &mut Rng::new(7));
    reference.sizes.fill(7);
    for name in ["timetabling-best", "timetabling-mmas"] {
        let outcome = run(&on(&reference, &for_evaluations(name, 50_000)).0);
        let roomless =
            outcome.problem.notes().iter().filter(|note| note.contains("fits no room")).count();
        assert!(roomless > 0);
        assert_eq!(score(&outcome).0, roomless, "{name}");
    }
}

#[test]
fn lingering_saves_a_cooling_that_starts_too_hot_and_leaves_a_cold_one_alone() {
    let annealed = |evaluations: u64, keys: &str| {
        let problem = "problem.generate={events=80, rooms=5, students=150}";
        let algorithm = format!("algorithm={{type='annealing', violation_cost=1e7, {keys}}}");
        let recipe = for_evaluations("timetabling-best", evaluations).with(problem).unwrap();
        run(&recipe.with(&algorithm).unwrap())
    };
    let cold = "start_temperature=2, end_temperature=0.2";
    let [plain, spared] =
        ["", ", linger={coldest=2}"].map(|it| annealed(70_000, &format!("{cold}{it}")));
    assert_eq!(plain.front[0].solution().get::<Timetable>(), spared.front[0].solution().get());

    // Half of this cooling is above a temperature of 30, where nothing is gained.
    let hot = "start_temperature=1e5, end_temperature=0.01";
    let [plain, hurried] =
        ["", ", linger={overlap=0.99}"].map(|it| annealed(1_100_000, &format!("{hot}{it}")));
    assert!(score(&hurried) < score(&plain), "{:?} {:?}", score(&hurried), score(&plain));
}
