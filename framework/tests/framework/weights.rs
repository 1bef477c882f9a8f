//! Constraints that gain weight while they stay broken, in tabu search and in annealing.

use heurikit_framework::prelude::*;
use heurikit_framework::{Outcome, Recipe, conformance};

use crate::toys::{Switches, recipe, solve};

/// Clauses of three switches, which a hidden setting satisfies. Each switch that is on costs 1.
#[plugin(kind::Problem, "clauses")]
struct Clauses {
    #[param(default = 12)]
    switches: usize,
    #[param(default = 1)]
    seed: u64,
}

impl Clauses {
    fn count(&self) -> usize {
        5 * self.switches
    }

    /// The clause holds if any of these switches is as it asks. The first asks for the hidden setting.
    fn holds(&self, clause: usize, on: impl Fn(usize) -> bool) -> bool {
        let mut rng = Rng::at(self.seed, &[clause as u64]);
        (0..3).any(|place| {
            let switch = rng.below(self.switches);
            on(switch) == if place == 0 { !switch.is_multiple_of(3) } else { rng.chance(0.3) }
        })
    }

    fn broken(&self, on: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.count()).filter(|&clause| !self.holds(clause, |switch| on[switch]))
    }

    /// By trying every setting.
    fn optimum(&self) -> f64 {
        let holds = |bits: &u32| (0..self.count()).all(|c| self.holds(c, |at| bits >> at & 1 == 1));
        (0..1 << self.switches).filter(holds).map(u32::count_ones).min().unwrap().into()
    }
}

impl Problem for Clauses {
    type Solution = Switches;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("on")]
    }

    fn space(&self) -> usize {
        self.switches
    }

    fn evaluate(&self, Switches(on): &Switches) -> Evaluation {
        Evaluation::new([on.iter().filter(|&&on| on).count() as f64])
            .with_violation(self.broken(on).count() as f64)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Switches> {
        Capabilities::new().neighbourhood(Flips(Arc::clone(self)))
    }
}

struct Flips(Arc<Clauses>);

#[derive(Clone)]
struct Weighted {
    on: Vec<bool>,
    surcharges: Vec<f64>,
}

impl Neighbourhood for Flips {
    type Solution = Switches;
    type State = Weighted;
    type Move = usize;

    fn open(&self, Switches(on): &Switches, _: &mut Worker) -> Weighted {
        Weighted { on: on.clone(), surcharges: vec![0.0; self.0.count()] }
    }

    fn solution(&self, state: &Weighted) -> Switches {
        Switches(state.on.clone())
    }

    fn propose(&self, state: &mut Weighted, rng: &mut Rng) -> Option<usize> {
        Some(rng.below(state.on.len()))
    }

    fn sites(&self, state: &Weighted) -> usize {
        state.on.len()
    }

    fn scan(
        &self,
        _: &Weighted,
        site: usize,
        visitor: &mut impl Visitor<usize>,
    ) -> ControlFlow<()> {
        visitor.visit(site)
    }

    fn delta(&self, Weighted { on, surcharges }: &Weighted, &flip: &usize, delta: &mut Delta) {
        let (mut violation, mut surcharge) = (0.0, 0.0);
        for (clause, extra) in surcharges.iter().enumerate() {
            let change = f64::from(self.0.holds(clause, |switch| on[switch]))
                - f64::from(self.0.holds(clause, |switch| on[switch] != (switch == flip)));
            (violation, surcharge) = (violation + change, surcharge + change * extra);
        }
        delta.set(0, if on[flip] { -1.0 } else { 1.0 });
        delta.set_violation(violation);
        delta.set_surcharge(surcharge);
    }

    fn apply(&self, state: &mut Weighted, &flip: &usize) -> bool {
        state.on[flip] ^= true;
        true
    }

    fn broken(&self, state: &Weighted, clauses: &mut Vec<usize>) {
        clauses.extend(self.0.broken(&state.on));
    }

    fn surcharge(&self, state: &mut Weighted, clause: usize, surcharge: f64) {
        state.surcharges[clause] = surcharge;
    }
}

fn on_clauses(problem: &str, algorithm: &str, stop: &str) -> Recipe {
    let problem = format!("{{ type = 'clauses', {problem} }}");
    Recipe::parse(&format!("problem = {problem}\nalgorithm = {algorithm}\nstop = {{ {stop} }}"))
        .unwrap()
}

/// The violation and the cost.
fn score(outcome: &Outcome) -> (f64, f64) {
    (outcome.front[0].score().violation(), outcome.front[0].score().costs()[0])
}

fn run(recipe: &Recipe) -> (f64, f64) {
    score(&recipe.solver().unwrap().run().unwrap().completed().unwrap())
}

/// Annealing in which a violation is far too cheap.
fn careless(keys: &str) -> String {
    format!(
        "{{ type = 'annealing', start_temperature = 0.5, end_temperature = 0.05, violation_cost = 0.01, {keys} }}"
    )
}

#[test]
fn growing_weights_free_a_tabu_search_that_goes_round_in_circles() {
    let satisfied = |keys: &str| {
        let algorithm = format!("{{ type = 'tabu_search', moves = 7, tenure = 0, {keys} }}");
        let solves = |seed: &u64| {
            let problem = format!("switches = 20, seed = {seed}");
            run(&on_clauses(&problem, &algorithm, "feasible = true, evaluations = 8000")).0 == 0.0
        };
        (0..8).filter(solves).count()
    };
    assert!(satisfied("") <= 5);
    assert_eq!(satisfied("weight_growth = 0.5"), 8);
}

#[test]
fn pressure_finds_more_optima_when_violation_is_too_cheap() {
    let optima = |keys: &str| {
        let finds = |&seed: &u64| {
            let problem = format!("switches = 9, seed = {seed}");
            let found = run(&on_clauses(&problem, &careless(keys), "evaluations = 8000"));
            found == (0.0, Clauses { switches: 9, seed }.optimum())
        };
        (0..8).filter(finds).count()
    };
    let (without, with) = (optima(""), optima("pressure = { doublings = 400 }"));
    assert!(with >= without + 3, "{with} against {without}");
}

#[test]
fn pressure_works_without_named_constraints_and_without_a_feasible_solution() {
    let optimum = crate::toys::Sums::default().goals(1).unwrap().switches(14).unwrap().least_on(13);
    let optimum = optimum.true_front()[0][0];
    for floor in [0.0, 2.0] {
        let problem = format!("goals = 1, switches = 14, least_on = 13, violation = {floor}");
        let run = |keys| score(&solve(&problem, &careless(keys), "evaluations = 20000"));
        assert!(run("").0 > floor);
        assert_eq!(run("pressure = {}"), (floor, optimum));
    }
}

const CROWDED: &str = "goals = 1, switches = 100, least_on = 70";

fn best_of_crowded() -> f64 {
    score(&solve(CROWDED, "{ type = 'tabu_search' }", "evaluations = 50_000")).1
}

fn from_a_rough_feasible_solution(annealing: &str) -> (f64, f64) {
    let first = "{ stop = { feasible = true }, algorithm = { type = 'tabu_search', moves = 1, sample = 1 } }";
    let phases = format!("[{first}, {{ algorithm = {annealing} }}]");
    let algorithm = format!("{{ type = 'phases', phases = {phases} }}");
    score(&solve(CROWDED, &algorithm, "evaluations = 200_000"))
}

/// After a descent to a rough feasible solution, annealing strays and never comes back by itself.
#[test]
fn a_repair_keeps_the_annealed_solution_and_a_failed_one_does_not_waste_the_run() {
    let run = |keys: &str| from_a_rough_feasible_solution(&careless(keys));
    let best = best_of_crowded();
    let rough = run("").1;
    assert!(rough > best + 100.0);
    let mending = "{ type = 'tabu_search', moves = 50 }";
    assert_eq!(run(&format!("pressure = {{ doublings = 0, repair = {mending} }}")), (0.0, best));
    // It would go on for ever, and mends nothing.
    let useless = "{ type = 'tabu_search', moves = 1_000_000_000, neighbourhood = { type = 'mutation', operator = 'none' } }";
    let (violation, cost) = run(&format!("pressure = {{ doublings = 0, repair = {useless} }}"));
    assert!(violation == 0.0 && cost < rough - 100.0, "{cost} after {rough}");
}

/// The one repair comes half-way, long before the annealing is cold, and mends a random solution.
#[test]
fn after_the_last_repair_the_search_anneals_within_the_constraints() {
    let best = best_of_crowded();
    let annealing =
        "type = 'annealing', start_temperature = 40, end_temperature = 0.3, violation_cost = 0.01";
    let pressure = "doublings = 0, repair_from = 0, repair = ['random', 'descent']";
    let run = |patience: f64| {
        let pressure = format!("pressure = {{ {pressure}, patience = {patience} }}");
        from_a_rough_feasible_solution(&format!("{{ {annealing}, {pressure} }}"))
    };
    // With less patience a second repair falls at the very end, and leaves no time to anneal.
    let (confined, astray) = (run(0.55), run(0.499));
    assert!(confined.0 == 0.0 && confined.1 <= 0.95 * best, "{confined:?} against {best}");
    assert!(astray.1 > 0.85 * best, "{astray:?} against {best}");
}

#[test]
fn weights_survive_a_resume_at_any_thread_count() {
    for algorithm in [
        "{ type = 'tabu_search', moves = 5, weight_growth = 0.3, shake = 0.5 }".to_owned(),
        careless(
            "chains = 3, moves = 400, pressure = { temperatures = 1, repair_from = 0.1, repair = 'descent' }",
        ),
        careless(
            "pressure = { repair = 'descent' }, neighbourhood = { type = 'adaptive', of = ['standard', 'mutation'] }",
        ),
    ] {
        conformance::check_with_budget(
            &on_clauses("switches = 9", &algorithm, "iterations = 1"),
            2000,
        )
        .unwrap_or_else(|error| panic!("{algorithm}: {error}"));
    }
}

#[test]
fn pressure_needs_a_cost_to_raise() {
    let recipe = recipe("", "{ type = 'annealing', pressure = {} }", "iterations = 1");
    let error = recipe.solver().err().unwrap().to_string();
    assert!(error.contains("`violation_cost` or `thermostat`"), "{error}");
}

#[test]
fn a_repair_that_could_never_be_due_is_refused() {
    let keys = "pressure = { repair = 'descent', repair_from = 0.75, patience = 0.25 }";
    let error = recipe("", &careless(keys), "iterations = 1").solver().err().unwrap().to_string();
    assert!(error.contains("no repair is ever due"), "{error}");
}
