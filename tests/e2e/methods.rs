//! The methods of `docs/methods.md`, and the mechanisms under them.

use std::collections::BTreeMap;
use std::sync::Mutex;

use heurikit::archive::{Cells, Descriptor};
use heurikit::evolution::{Genetic, Indicator, MapElites, Pool};
use heurikit::islands::Islands;
use heurikit::phases::{Phase, Phases};
use heurikit::prelude::*;
use heurikit::{AnySolution, Outcome, conformance};

use crate::docs::blocks;
use crate::golden::PROBLEMS;
use crate::sandbox::{Sandbox, data};

const PAGE: &str = include_str!("../../docs/methods.md");
const SPHERE: &str = "{ type = 'continuous', function = 'sphere', variables = 8 }";

fn recipe(problem: &str, algorithm: &str, evaluations: u64) -> String {
    format!("problem = {problem}\nalgorithm = {algorithm}\nstop.evaluations = {evaluations}\n")
}

fn run(problem: &str, algorithm: &str, evaluations: u64) -> Outcome {
    let recipe = Recipe::parse(&recipe(problem, algorithm, evaluations)).unwrap();
    recipe.solver().unwrap().run().unwrap().completed().unwrap()
}

/// The recipe under the heading `method`.
fn from_the_page(method: &str) -> Recipe {
    let (_, section) = PAGE.split_once(&format!("\n## {method}\n")).unwrap();
    Recipe::parse(blocks(section, "toml").next().unwrap()).unwrap()
}

/// A function of two numbers from 0 to 1, which notes all that it is asked.
#[derive(Clone)]
struct Noted {
    function: fn(f64, f64) -> Evaluation,
    objectives: usize,
    asked: Arc<Mutex<Vec<[f64; 2]>>>,
}

impl Noted {
    fn new(objectives: usize, function: fn(f64, f64) -> Evaluation) -> Self {
        Self { function, objectives, asked: Arc::default() }
    }

    fn bowl() -> Self {
        Self::new(1, |x, y| ((x - 0.5).abs() + (y - 0.5).abs()).into())
    }

    fn solve(&self, algorithm: impl Spec<kind::Algorithm>, evaluations: u64) -> Outcome {
        let solver = Solver::new(self.clone(), algorithm).unwrap().threads(1);
        solver.stop(Stop::default().evaluations(evaluations).unwrap()).run().unwrap()
    }

    /// What `algorithm` asks for, in its order.
    fn asked_by(&self, algorithm: &str, evaluations: u64) -> Vec<[f64; 2]> {
        self.solve(Slot::parse(algorithm).unwrap(), evaluations).completed().unwrap();
        std::mem::take(&mut self.asked.lock().unwrap())
    }
}

impl Problem for Noted {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        (0..self.objectives).map(|index| Objective::minimise(format!("cost_{index}"))).collect()
    }

    fn space(&self) -> Bounds<f64> {
        Bounds::unit(2)
    }

    fn evaluate(&self, point: &RealVector) -> Evaluation {
        self.asked.lock().unwrap().push([point[0], point[1]]);
        (self.function)(point[0], point[1])
    }
}

fn median_offset(points: &[[f64; 2]]) -> f64 {
    let mut offsets = Vec::from_iter(points.iter().map(|[x, y]| (x - 0.5).abs() + (y - 0.5).abs()));
    *offsets.select_nth_unstable_by(points.len() / 2, f64::total_cmp).1
}

#[test]
fn the_page_has_thirteen_short_recipes_that_run() {
    assert_eq!(blocks(PAGE, "toml").count(), 13);
    for block in blocks(PAGE, "toml") {
        assert!(block.lines().count() <= 10, "{block}");
        let recipe = Recipe::parse(block).unwrap();
        conformance::check_with_budget(&recipe, 3001).unwrap_or_else(|it| panic!("{block}{it}"));
    }
}

#[test]
fn each_method_conforms_on_every_problem_that_it_fits() {
    for block in blocks(PAGE, "toml") {
        let mut fitting = 0;
        for (label, problem) in PROBLEMS {
            let mut recipe =
                Recipe::parse(block).unwrap().with(&format!("problem={problem}")).unwrap();
            // Smaller populations go through several generations in a short run.
            for setting in ["population=8", "starts=8", "offspring=8", "every=1"] {
                recipe = recipe.with(&format!("algorithm.{setting}")).unwrap_or(recipe);
            }
            if recipe.solver().is_ok() {
                conformance::check_with_budget(&recipe, 401)
                    .unwrap_or_else(|error| panic!("{block}on {label}: {error}"));
                fitting += 1;
            }
        }
        assert!(fitting > 0, "{block}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn alns_and_vns_come_within_a_percent_on_kroa100() {
    let problem =
        format!("problem={{ type = 'tsp', instances = ['{}'] }}", data("tsp/tsplib/kroA100.tsp"));
    for method in ["ALNS", "VNS"] {
        let outcome =
            from_the_page(method).with(&problem).unwrap().solver().unwrap().run().unwrap();
        assert!(outcome.front[0].score().costs()[0] <= 1.01 * 21_282.0, "{method}");
    }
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

#[test]
fn a_schedule_runs_from_its_start_to_its_end() {
    // A climb on a plateau takes every step, so each shows the step size and whether it was made.
    let steps = |keys: &str| {
        let mutation = format!("{{ type = 'gaussian', rate = 1, {keys} }}");
        let climb = format!(
            "{{ type = 'genetic', population = 1, crossover = 'none', mutation = {mutation} }}"
        );
        let asked = Noted::new(1, |_, _| 0.0.into()).asked_by(&climb, 8001);
        Vec::from_iter(asked.array_windows().map(|[from, to]| (to[0] - from[0]).abs()))
    };
    let mean = |steps: &[f64], at: usize| steps[at - 200..at + 200].iter().sum::<f64>() / 400.0;
    // The mean size of a normal draw is 0.8 deviations.
    let is_near = |found: f64, sigma: f64| (found / (0.8 * sigma) - 1.0).abs() < 0.15;
    let linear = steps("sigma = { start = 1e-4, end = 9e-4 }");
    assert!(
        [(2000, 3e-4), (4000, 5e-4), (7000, 8e-4)]
            .iter()
            .all(|it| is_near(mean(&linear, it.0), it.1))
    );
    let geometric = steps("sigma = { start = 1e-3, end = 1e-7, log = true }");
    assert!([(2000, 1e-4), (6000, 1e-6)].iter().all(|it| is_near(mean(&geometric, it.0), it.1)));
    let fading = steps("sigma = 1e-4, probability = { start = 1, end = 0 }");
    let made = |steps: &[f64]| steps.iter().filter(|&&step| step > 0.0).count();
    assert!(
        made(&fading[..4000]).abs_diff(3000) < 120 && made(&fading[4000..]).abs_diff(1000) < 120
    );
}

#[test]
fn a_level_schedule_is_the_constant_and_whole_numbers_take_one_too() {
    let front = |problem, mutation: &str| {
        format!(
            "{:?}",
            run(problem, &format!("{{ type = 'genetic', mutation = {mutation} }}"), 500).front
        )
    };
    let tours = "{ type = 'tsp', generate = { cities = 20 } }";
    for (problem, form, level) in [
        (SPHERE, "{ type = 'polynomial', eta = @ }", "7"),
        (tours, "{ type = 'sequence', times = @, of = [{ type = 'or_move', length = @ }] }", "2"),
    ] {
        let schedule = format!("{{ start = {level}, end = {level} }}");
        assert_eq!(
            front(problem, &form.replace('@', &schedule)),
            front(problem, &form.replace('@', level))
        );
    }
}

#[test]
fn faults_in_methods_are_named() {
    let sandbox = Sandbox::new();
    let eta = |schedule| {
        format!("{{ type = 'genetic', mutation = {{ type = 'polynomial', eta = {schedule} }} }}")
    };
    let cells = |axis| format!("{{ type = 'map_elites', cells = [{axis}] }}");
    for (algorithm, expected) in [
        (eta("{ start = 5 }"), ["mutation.eta.end", "missing"]),
        (eta("{ start = 5, end = -1 }"), ["mutation.eta.end", "out of range"]),
        (eta("{ start = 5, stop = 9 }"), ["mutation.eta.stop", "unknown key"]),
        (eta("{ start = 0, end = 9, log = true }"), ["mutation.eta.log", "above 0"]),
        (cells("{ variable = 8 }"), ["cells.0.variable", "8 numbers"]),
        (cells("{ output = 'a', lower = 1 }"), ["cells.0.upper", "missing"]),
        (cells("{ output = 'a', lower = 1, upper = 1 }"), ["cells.0.upper", "above `lower`"]),
        (cells("{ output = 'a', variable = 0 }"), ["cells.0", "one of"]),
        (
            "{ type = 'r_nsga2', points = [[1, 2]] }".into(),
            ["points.0", "2 values for 1 objective"],
        ),
        (
            "{ type = 'islands', of = ['de', 'de'], copies = 501 }".into(),
            ["copies", "1002 islands"],
        ),
        ("{ type = 'islands', of = ['de', 'eda'] }".into(), ["of.1", "bits and labels"]),
    ] {
        sandbox.write("faulty.toml", recipe(SPHERE, &algorithm, 100));
        sandbox.refuses(&["check", "faulty.toml"], &[expected[0], expected[1], "faulty.toml"]);
    }
    let endless = format!(
        "problem = {SPHERE}\nalgorithm = {}\nstop.stagnation = 5",
        eta("{ start = 5, end = 9 }")
    );
    let outcome = Recipe::parse(&endless).unwrap().solver().unwrap().run().unwrap();
    assert!(outcome.error.unwrap().message().contains("needs a budget"));
}

#[test]
fn cells_hold_the_best_of_all_that_was_evaluated_in_each() {
    let model = |x: f64, y: f64| Evaluation::from(x + y * y).with_output("lean", x - y);
    let axes = || {
        [
            Descriptor::output("lean").lower(-0.5).upper(0.5).count(4).unwrap(),
            Descriptor::variable(1),
        ]
    };
    let solve = |problem: &Noted, index| match index {
        0 => problem.solve(MapElites::new(axes()).unwrap(), 3000),
        1 => problem.solve(Islands::new(MapElites::new(axes()).unwrap()).copies(2).unwrap(), 3000),
        _ => problem.solve(Genetic::default().archive(Cells::new(axes())), 3000),
    };
    for index in 0..3 {
        let (problem, mut best) = (Noted::new(1, model), BTreeMap::new());
        let outcome = solve(&problem, index).completed().unwrap();
        for &[x, y] in problem.asked.lock().unwrap().iter() {
            let cell = vec![(((x - y + 0.5) * 4.0) as usize).min(3), ((y * 10.0) as usize).min(9)];
            let least = best.entry(cell).or_insert(f64::MAX);
            *least = least.min(x + y * y);
        }
        let found = outcome.cells.iter().map(|it| (it.cell.clone(), it.member.score().costs()[0]));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(best));
        assert_eq!((outcome.front.len(), &*outcome.grid[0].name), (1, "lean"));
    }
}

#[test]
fn cells_reach_the_result_the_table_the_report_and_a_warm_start() {
    let sandbox = Sandbox::new();
    let elites = "{ type = 'map_elites', cells = [{ variable = 0, count = 4 }, { variable = 1, count = 3 }] }";
    let phases = format!(
        "{{ type = 'phases', phases = [{{ share = 0.2, algorithm = 'de' }}, {{ algorithm = {elites} }}] }}"
    );
    sandbox.write("run.toml", recipe(SPHERE, &phases, 2000));
    let result = sandbox.json(&["run", "run.toml", "--out", "first"]);
    assert_eq!(result["cells"].as_array().unwrap().len(), 12);
    assert_eq!(result["cells"][5]["cell"], serde_json::json!([1, 2]));
    let table = sandbox.read("first/cells.csv");
    assert!(
        table.lines().count() == 13 && table.lines().nth(6).unwrap().ends_with(",1,2"),
        "{table}"
    );
    assert!(sandbox.read("first/report.html").contains("12 of 12 cells are filled"));
    let again = sandbox.json(&[
        "run",
        "run.toml",
        "--set",
        "warm_start=first",
        "--set",
        "stop.evaluations=12",
    ]);
    assert_eq!(again["cells"], result["cells"]);
}

#[test]
fn the_indicator_fitness_is_the_papers_and_so_is_its_survival() {
    let model = |x: f64, y: f64| Evaluation::new([x, 30.0 * y, 1.0 - x * y + (7.0 * x) % 0.3]);
    let (problem, rng) = (BoundProblem::new(Noted::new(3, model)).unwrap(), &mut Rng::new(1));
    let random = |_| Individual::evaluated(problem.random(rng), &problem).unwrap();
    let members = Vec::from_iter((0..40).map(random));
    let scaled = |member: usize, axis: usize| {
        let costs = members.iter().map(|it| it.score().costs()[axis]);
        let range = costs.clone().fold(f64::MIN, f64::max) - costs.fold(f64::MAX, f64::min);
        members[member].score().costs()[axis] / range
    };
    let loss = |own: usize, among: &[usize]| -> f64 {
        let epsilon =
            |other| (0..3).map(|it| scaled(other, it) - scaled(own, it)).fold(f64::MIN, f64::max);
        among
            .iter()
            .filter(|&&it| it != own)
            .map(|&it| heurikit::elementary::exp(-epsilon(it) / 0.05))
            .sum()
    };
    let (fitness, mut left) = (
        Spec::<kind::Fitness>::bind(&Indicator::default(), &problem).unwrap(),
        Vec::from_iter(0..40),
    );
    for (own, found) in fitness.assess(Pool::new(&members)).into_iter().enumerate() {
        assert!((found / loss(own, &left) - 1.0).abs() < 1e-9);
    }
    while left.len() > 12 {
        let worst =
            *left.iter().max_by(|&&a, &&b| loss(a, &left).total_cmp(&loss(b, &left))).unwrap();
        left.retain(|&it| it != worst);
    }
    assert_eq!(fitness.thin(Pool::new(&members), 12).indices, left);
}

#[test]
fn rvea_puts_a_member_on_each_vector_and_r_nsga2_gathers_at_its_point() {
    let sphere = "{ type = 'continuous', function = 'dtlz2', objectives = 3, variables = 5 }";
    let front =
        run(sphere, "{ type = 'rvea', population = 15, replacement.adaptation = 1 }", 6000).front;
    assert_eq!(front.len(), 15);
    for costs in front.iter().map(|member| member.score().costs()) {
        // The lattice of 15 divides each side in four, and the front is the unit sphere.
        let quarters = costs.iter().map(|cost| 4.0 * cost / costs.iter().sum::<f64>());
        assert!(quarters.map(|it| (it - it.round()).abs()).sum::<f64>() < 0.2, "{costs:?}");
        assert!(costs.iter().map(|cost| cost * cost).sum::<f64>() < 1.02);
    }
    let zdt1 = "{ type = 'continuous', function = 'zdt1', variables = 5 }";
    let front =
        run(zdt1, "{ type = 'r_nsga2', population = 20, points = [[0.25, 0.5]] }", 4000).front;
    let is_near = |it: &Individual| {
        (it.score().costs()[0] - 0.25).abs() + (it.score().costs()[1] - 0.5).abs() < 0.05
    };
    assert!(front.len() > 10 && front.iter().all(is_near));
}

#[test]
fn diverse_keeps_both_valleys_where_fittest_keeps_one() {
    let valleys =
        |x: f64, y: f64| ((x - 0.1).abs().min((x - 0.9).abs() + 0.01) + (y - 0.5).abs()).into();
    let in_the_second = |replacement: &str| {
        let genetic =
            format!("{{ type = 'genetic', population = 20, replacement = '{replacement}' }}");
        let asked = Noted::new(1, valleys).asked_by(&genetic, 3000);
        asked[2000..2200].iter().filter(|point| point[0] > 0.5).count()
    };
    assert!(
        (20..180).contains(&in_the_second("diverse"))
            && !(20..180).contains(&in_the_second("fittest"))
    );
}

/// The wrong labels of 40, each of which has 5 options.
struct Labelling;

impl Problem for Labelling {
    type Solution = ChoiceVector;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("wrong")]
    }

    fn space(&self) -> Vec<usize> {
        vec![5; 40]
    }

    fn evaluate(&self, labels: &ChoiceVector) -> Evaluation {
        ((0..40).filter(|&at| labels[at] != at % 5).count() as f64).into()
    }
}

#[test]
fn an_eda_learns_labels() {
    let solver = Solver::new(Labelling, heurikit::evolution::Eda::default()).unwrap();
    let outcome = solver.stop(Stop::default().evaluations(6000).unwrap()).run().unwrap();
    assert_eq!(outcome.front[0].score().costs(), [0.0]);
}

/// Crosses the solutions that it is given, and offers the children.
#[derive(Clone)]
struct Relink([AnySolution; 2], Arc<BoundCrossover>);

impl Algorithm for Relink {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let [mut a, mut b] = self.0.clone().map(Draft::from);
        search.single(|worker| self.1.cross(&mut a, &mut b, worker));
        let children = search.evaluate(vec![a, b]);
        search.offer(children.iter().flatten());
        Ok(())
    }

    fn step(&self, _: &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

#[test]
fn a_thorough_path_finds_the_best_mix_of_its_ends() {
    let half_right = |half| {
        AnySolution::new(ChoiceVector::from_iter(
            (0..40).map(|at| (at + usize::from(at / 20 == half)) % 5),
        ))
    };
    let problem = BoundProblem::new(Labelling).unwrap();
    let relinking = Slot::<kind::Crossover>::parse(
        "{ type = 'path_relinking', steps = 40, samples = 300, margin = 0 }",
    );
    let relink =
        Relink([0, 1].map(half_right), Arc::new(relinking.unwrap().bind(&problem).unwrap()));
    let solver =
        Solver::new(Labelling, relink).unwrap().stop(Stop::default().iterations(1).unwrap());
    assert_eq!(solver.run().unwrap().front[0].score().costs(), [0.0]);
}

/// The first of some named variables, which is `x`, as a cost.
struct FirstVariable(Variables);

impl Problem for FirstVariable {
    type Solution = (Named, BitVector);

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("x")]
    }

    fn space(&self) -> (Variables, usize) {
        (self.0.clone(), 1)
    }

    fn evaluate(&self, (named, _): &Self::Solution) -> Evaluation {
        serde_json::to_value(named).unwrap()["x"].as_f64().unwrap().into()
    }
}

#[test]
fn cells_go_by_the_values_and_bounds_of_variables_with_steps_or_a_log_scale() {
    let hundredths = Vec::from_iter((0..100).map(|step| f64::from(step) / 100.0));
    for (variable, bounds, least) in [
        (Variable::real("x", 0.0, 1.0).step(0.05), (0.0, 1.0), vec![0.0, 0.2, 0.4, 0.6, 0.8]),
        (Variable::real("x", 0.0, 1.0).step(0.01), (0.0, 1.0), hundredths),
        (Variable::integer("x", 10, 50).step(5.0), (10.0, 50.0), vec![10.0, 20.0, 30.0, 40.0]),
        (Variable::integer("x", 1, 9).log_scale(), (1.0, 9.0), vec![1.0, 3.0, 5.0, 7.0]),
    ] {
        let problem = FirstVariable(Variables::new([variable]).unwrap());
        let axis = Descriptor::variable(0).count(least.len()).unwrap();
        let solver = Solver::new(problem, MapElites::new([axis]).unwrap()).unwrap();
        let outcome = solver.stop(Stop::default().evaluations(4000).unwrap()).run().unwrap();
        assert_eq!((outcome.grid[0].lower, outcome.grid[0].upper), bounds);
        let found = outcome.cells.iter().map(|it| it.member.score().costs()[0]);
        assert_eq!(Vec::from_iter(found), least);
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
