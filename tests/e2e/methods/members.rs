//! Members that go in and out of algorithms: islands and phases.

use heurikit::evolution::Genetic;
use heurikit::islands::Islands;
use heurikit::phases::{Phase, Phases};
use heurikit::prelude::*;
use heurikit::{AnySolution, conformance};

use super::{Noted, SPHERE, recipe};
use crate::golden::PROBLEMS;
use crate::sandbox::Sandbox;

fn median_offset(points: &[[f64; 2]]) -> f64 {
    let mut offsets = Vec::from_iter(points.iter().map(|[x, y]| (x - 0.5).abs() + (y - 0.5).abs()));
    *offsets.select_nth_unstable_by(points.len() / 2, f64::total_cmp).1
}

#[test]
fn islands_of_every_kind_of_loop_conform() {
    let tours = PROBLEMS.iter().find(|(label, _)| *label == "tsp2").unwrap().1;
    let adaptive = "{ type = 'nsga2', population = 6, mutation = { type = 'adaptive', of = ['swap', 'insertion'] } }";
    let local = "'vns', { type = 'tabu_search', moves = 3 }, { type = 'iterated_local_search', kicks_per_site = 0.1 }";
    let numeric =
        "{ type = 'de', population = 6 }, { type = 'pso', population = 6 }, 'cma_es', 'auto'";
    for (problem, algorithm, evaluations) in [
        (tours, format!("{{ type = 'islands', of = [{adaptive}], copies = 3, every = 2, topology = 'complete' }}"), 701),
        (tours, format!("{{ type = 'islands', of = [{local}, {{ type = 'aco', ants = 2 }}], every = 1 }}"), 9001),
        (tours, format!("{{ type = 'no_repeats', algorithm = {{ type = 'islands', of = [{adaptive}], copies = 2, every = 2 }} }}"), 301),
        (SPHERE, format!("{{ type = 'islands', of = [{numeric}], every = 2 }}"), 4001),
        (SPHERE, "{ type = 'islands', copies = 2, every = 1, of = [{ type = 'islands', of = ['cma_es'], copies = 2, every = 2 }] }".into(), 801),
        (SPHERE, "{ type = 'islands', of = ['de', 'genetic', 'annealing'] }".into(), 2),
    ] {
        let recipe = Recipe::parse(&recipe(problem, &algorithm, evaluations)).unwrap();
        conformance::check_with_budget(&recipe, evaluations).unwrap_or_else(|it| panic!("{algorithm}: {it}"));
    }
}

#[test]
fn islands_share_the_budget_evenly_and_log_every_evaluation_once() {
    let sandbox = Sandbox::new();
    let island = |population| {
        format!(
            "{{ type = 'genetic', population = {population}, mutation = {{ type = 'choice', of = ['standard'] }} }}"
        )
    };
    let algorithm =
        format!("{{ type = 'islands', of = [{}, {}], every = 2 }}", island(4), island(40));
    sandbox.write("run.toml", recipe(SPHERE, &algorithm, 2000) + "output.evaluations = true");
    let logs = ["1", "2"].map(|threads| {
        let result = sandbox.json(&["run", "run.toml", "--threads", threads, "--out", threads]);
        // All but the first population are children.
        assert_eq!([0, 1].map(|island| &result["operators"][island]["uses"]), [996, 960]);
        sandbox.read(&format!("{threads}/evaluations.csv"))
    });
    let numbers =
        logs[0].lines().skip(1).map(|row| row.split(',').next().unwrap().parse::<u32>().unwrap());
    assert!(numbers.eq(1..=2000) && logs[0] == logs[1]);
}

#[test]
fn migrants_reach_an_island_that_finds_nothing_itself() {
    let copying = Slot::<kind::Algorithm>::parse(
        "{ type = 'genetic', population = 10, crossover = 'none', mutation = 'none' }",
    );
    let last_copies = |migrants| {
        let (problem, searching) = (Noted::bowl(), Genetic::default().population(10).unwrap());
        let islands =
            Islands::new(searching).beside(copying.clone().unwrap()).migrants(migrants).unwrap();
        problem.solve(islands, 4020).completed().unwrap();
        median_offset(&problem.asked.lock().unwrap()[4010..])
    };
    assert!(last_copies(2) < 0.01 && last_copies(0) > 0.03);
}

#[test]
fn a_phase_keeps_the_population_before_it() {
    let after_the_boundary = |first: &str, between: &str, second: &str, fresh: bool| {
        let second =
            format!("{{ fresh = {fresh}, algorithm = {{ type = '{second}', population = 40 }} }}");
        let first = format!(
            "{{ stop.evaluations = 2000, algorithm = {{ type = '{first}', population = 40 }} }}"
        );
        let phases = format!("{{ type = 'phases', phases = [{first}, {between} {second}] }}");
        let asked = Noted::bowl().asked_by(&phases, if between.is_empty() { 2039 } else { 2139 });
        median_offset(&asked[asked.len() - 39..])
    };
    let annealing = "{ stop.evaluations = 100, algorithm = 'annealing' },";
    for (first, between, second) in
        [("genetic", "", "genetic"), ("genetic", annealing, "de"), ("pso", "", "genetic")]
    {
        let [kept, lost] =
            [false, true].map(|fresh| after_the_boundary(first, between, second, fresh));
        assert!(kept < 0.1 && lost > 0.3, "{first}, {second}: {kept} and {lost}");
    }
}

/// Has no state. It evaluates the point that has its `start` twice, then in each step that with a 0.
#[derive(Clone)]
struct Stateless {
    start: f64,
}

impl Stateless {
    fn evaluate(&self, second: f64, search: &mut Search) {
        let point = || AnySolution::new(RealVector::from(vec![self.start, second]));
        let found = search.parallel(1, |_, worker| worker.evaluate(point()));
        search.offer(found.iter().flatten());
    }
}

impl Algorithm for Stateless {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        self.evaluate(self.start, search);
        Ok(())
    }

    fn step(&self, (): &mut (), search: &mut Search) -> Result<Step> {
        self.evaluate(0.0, search);
        Ok(Step::Continue)
    }
}

fn for_iterations(
    problem: &Noted,
    algorithm: &Slot<kind::Algorithm>,
    iterations: u64,
) -> Solver<'static> {
    let solver = Solver::new(problem.clone(), algorithm.clone()).unwrap().threads(1);
    solver.stop(Stop::default().iterations(iterations).unwrap())
}

#[test]
fn an_algorithm_without_a_state_is_not_started_again_by_a_resume() {
    let stateless = || Stateless { start: 1.0 };
    let portfolio =
        heurikit::algorithms::Portfolio::default().of(vec![Slot::new(stateless())]).unwrap();
    for (name, algorithm) in [
        ("alone", Slot::new(stateless())),
        ("islands", Slot::new(Islands::new(stateless()).every(1).unwrap())),
        ("phases", Slot::new(Phases::new(Phase::new(stateless())))),
        ("portfolio", Slot::new(portfolio)),
    ] {
        let (problem, folder) = (Noted::bowl(), tempfile::tempdir().unwrap());
        let path = folder.path().join("checkpoint.json");
        let first = for_iterations(&problem, &algorithm, 2);
        first.checkpoint(&path, std::time::Duration::from_secs(3600)).run().unwrap();
        let resumed = for_iterations(&problem, &algorithm, 5).resume(&path).unwrap().run().unwrap();
        assert_eq!(resumed.completed().unwrap().evaluations, 6, "{name}");
    }
}

#[test]
fn a_saved_null_is_no_state_and_a_null_state_is_never_saved_as_one() {
    let read = |json: &str| serde_json::from_str::<Option<heurikit::AnyState>>(json).unwrap();
    assert!(read("null").is_none());
    for json in [r#"{"$state":null}"#, r#"{"$state":{"$state":null}}"#, "[null]", "7"] {
        assert_eq!(serde_json::to_string(&read(json)).unwrap(), json);
    }
}

#[test]
fn a_phase_on_an_island_takes_its_share_of_the_iterations() {
    let phase = |start| Phase::new(Stateless { start });
    let phases = Phases::new(phase(1.0).share(0.5).unwrap()).then(phase(0.5));
    let islands = |every| Islands::new(phases.clone()).every(every).unwrap();
    let first = phase(0.0).stop(Stop::default().iterations(1).unwrap());
    // Each has a start, and two turns of ten iterations for either phase.
    for (name, algorithm, iterations) in [
        ("plain", Slot::new(islands(10)), 4),
        ("nested", Slot::new(Islands::new(islands(5)).every(2).unwrap()), 4),
        ("later", Slot::new(Phases::new(first).then(Phase::new(islands(10)))), 6),
    ] {
        let problem = Noted::bowl();
        for_iterations(&problem, &algorithm, iterations).run().unwrap().completed().unwrap();
        let asked = problem.asked.lock().unwrap();
        let counts = [1.0, 0.5].map(|start| asked.iter().filter(|it| it[0] == start).count());
        assert_eq!(counts, [21, 20], "{name}");
    }
}
