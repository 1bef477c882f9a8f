//! Named variables, tuples and structs, and the library's operators on their parts.

use heurikit_framework::elementary::{log10, square};
use heurikit_framework::evolution::Genetic;
use heurikit_framework::prelude::*;
use heurikit_framework::{AnySolution, Axis, Declared, Outcome, conformance};
use heurikit_operators::*;
use serde_json::json;

fn variables() -> Variables {
    Variables::new([
        Variable::real("thickness", 0.1, 10.0).count(3),
        Variable::log("rate", 1e-9, 1.0),
        Variable::permutation("order", 8),
        Variable::integer("ribs", 1, 80),
        Variable::choice("alloy", ["steel", "brass", "tin"]),
        Variable::bit("open").count(6),
    ])
    .unwrap()
}

/// Its least cost is 0, at a rate that a linear scale would hardly ever reach.
#[derive(Clone)]
struct Mixed;

impl Problem for Mixed {
    type Solution = Named;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimize("cost")]
    }

    fn space(&self) -> Variables {
        variables()
    }

    fn evaluate(&self, x: &Named) -> Evaluation {
        let reals: f64 = x.reals("thickness").iter().map(|it| square(it - 2.5)).sum();
        let misplaced = x.permutation("order").iter().zip(0..).filter(|(a, b)| *a != b).count();
        let wrong = misplaced
            + x.bits("open").iter().filter(|&&bit| !bit).count()
            + usize::from(x.choice("alloy") != "tin");
        (reals
            + square(log10(x.real("rate")) + 7.0)
            + (x.integer("ribs") - 33).abs() as f64
            + wrong as f64)
            .into()
    }
}

fn solver(problem: impl Problem, algorithm: &str, evaluations: u64) -> Result<Solver<'static>> {
    let algorithm = Slot::<kind::Algorithm>::parse(algorithm)?;
    Ok(Solver::new(problem, algorithm)?.stop(Stop::default().evaluations(evaluations)?))
}

/// The best cost, which is held to a fresh evaluation.
fn best(outcome: Result<Outcome>) -> f64 {
    let Outcome { problem, front, .. } = outcome.unwrap().completed().unwrap();
    assert_eq!(&problem.evaluate(front[0].solution()).unwrap(), front[0].score());
    front[0].score().costs()[0]
}

#[test]
fn the_standard_operators_solve_a_mixed_problem() {
    for algorithm in ["{ type = 'genetic', population = 30 }", "annealing"] {
        for seed in 1..=3 {
            let cost = best(solver(Mixed, algorithm, 8000).unwrap().seed(seed).run());
            assert!(cost < 0.02, "{algorithm} {seed}: {cost}");
        }
    }
}

#[test]
fn a_log_variable_is_drawn_evenly_over_its_decades() {
    let (space, rng) = (variables(), &mut Rng::new(1));
    let small = (0..3000).filter(|_| Named::random(&space, rng).real("rate") < 1e-6).count();
    assert!((900..1100).contains(&small), "{small}");
}

#[test]
fn variation_keeps_solutions_well_formed_and_json_keeps_them_whole() {
    let fixed =
        [Variable::log("a", 3.0, 3.0), Variable::choice("b", [7]), Variable::permutation("c", 1)];
    for space in [variables(), Variables::new(fixed).unwrap()] {
        let declared = Declared::<Named>::new(space.clone(), [Objective::minimise("cost")]);
        let (problem, rng) = (BoundProblem::new(declared).unwrap(), &mut Rng::new(1));
        let [mut a, mut b] = [(); 2].map(|()| Named::random(&space, rng));
        for _ in 0..2000 {
            a.mutate(&space, rng);
            a.cross(&mut b, &space, rng);
            let read = problem.decode(problem.encode(&AnySolution::new(a.clone()))).unwrap();
            assert_eq!((read.get(), b.check(&space)), (Some(&a), Ok(())));
        }
    }
}

#[test]
fn faulty_solutions_name_the_variable() {
    let problem = BoundProblem::new(Mixed).unwrap();
    for (name, value, expected) in [
        ("rate", json!(2), "`rate` is 2, outside"),
        ("thickness", json!([1, 11, 1]), "value 2 of `thickness` is 11"),
        ("thickness", json!(1), "`thickness` has 1 value, and should have 3"),
        ("ribs", json!(1.5), "in place of a whole number"),
        ("alloy", json!("gold"), "one of steel, brass, tin"),
        ("order", json!([0, 0, 1, 2, 3, 4, 5, 6]), "in `order`, the item 0 occurs twice"),
        ("rib", json!(1), "there is no variable `rib`"),
    ] {
        let mut json = problem.encode(&problem.random(&mut Rng::new(1)));
        json[name] = value;
        let message = problem.decode(json).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[derive(Clone, Representation)]
struct Plan {
    design: Named,
    machine: ChoiceVector,
    pair: (BitVector, Permutation),
}

#[derive(Clone)]
struct Nested;

impl Problem for Nested {
    type Solution = Plan;

    fn objectives(&self) -> Vec<Objective> {
        Mixed.objectives()
    }

    fn space(&self) -> Space<Plan> {
        (variables(), vec![3; 4], (2, 3))
    }

    fn evaluate(&self, Plan { design, machine, pair }: &Plan) -> Evaluation {
        let rest = machine.iter().sum::<usize>() + usize::from(pair.0[0]) + pair.1[0] as usize;
        (Mixed.evaluate(design).objectives()[0] + rest as f64).into()
    }
}

#[test]
fn a_struct_has_the_parts_and_the_axes_of_its_fields() {
    let problem = BoundProblem::new(Nested).unwrap();
    let parts = Vec::from_iter(
        problem
            .parts()
            .into_iter()
            .map(|it| format!("{} {} {}", it.name, it.representation, it.size)),
    );
    assert_eq!(parts[..2], ["design.thickness real 3", "design.rate real 1"]);
    assert_eq!(parts[6..], ["machine choice 4", "pair.0 bits 2", "pair.1 permutation 3"]);

    let axes = problem.axes().unwrap();
    assert_eq!((axes.len(), axes[3]), (18, Axis::Log { lower: 1e-9, upper: 1.0 }));
    let start = problem.random(&mut Rng::new(1));
    let moved = problem.with_numbers(&start, &[1e9; 18]);
    assert_eq!(problem.numbers(&moved), Vec::from_iter(axes.iter().map(|axis| axis.range().1)));
    let [before, after] = [&start, &moved].map(|solution| problem.encode(solution));
    assert_eq!(before["design"]["order"], after["design"]["order"]);
    assert_eq!(after["design"]["alloy"], "tin");
    assert!(best(solver(Nested, "annealing", 20_000).unwrap().run()) < 0.02);
}

#[test]
fn an_operator_changes_its_part_alone() {
    let start = BoundProblem::new(Mixed).unwrap().random(&mut Rng::new(3));
    for (name, operator) in
        [("order", "'ruin_and_recreate'"), ("rate", "'gaussian'"), ("alloy", "'reset'")]
    {
        let part = format!("{{ type = 'part', name = '{name}', operator = {operator} }}");
        let algorithm = format!(
            "{{ type = 'annealing', neighbourhood = {{ type = 'mutation', operator = {part} }} }}"
        );
        let outcome =
            solver(Mixed, &algorithm, 600).unwrap().warm_start(vec![start.clone()]).run().unwrap();
        let [before, after] =
            [&start, outcome.front[0].solution()].map(|it| it.get::<Named>().unwrap());
        for ((variable, old), (_, new)) in before.iter().zip(after.iter()) {
            assert!(variable.name() == name || old == new, "{name} changed {}", variable.name());
        }
        match name {
            "order" => assert_eq!(after.permutation(name), &Permutation::identity(8)),
            "rate" => assert!((log10(after.real(name)) + 7.0).abs() < 0.1),
            _ => assert_eq!(after.choice(name), "tin"),
        }
        assert_eq!(outcome.evaluations, 600);
        best(Ok(outcome));
    }
}

#[test]
fn operators_that_evaluate_learn_or_draw_on_others_work_on_parts() {
    let algorithm = "{ type = 'genetic', population = 20, \
        crossover = { type = 'parts', of = { order = { type = 'adaptive', of = ['pmx', 'cycle'] }, rate = 'blend', alloy = 'uniform' } }, \
        mutation = { type = 'parts', of = { \
            order = { type = 'adaptive', of = ['swap', 'ruin_and_recreate'] }, \
            thickness = { type = 'choice', of = ['differential', 'polynomial'] }, \
            ribs = { type = 'choice', of = ['archive_member', 'creep', 'random'] }, \
            open = { type = 'descent', neighbourhood = { type = 'mutation', samples = 3 } } } } }";
    let outcome = solver(Mixed, algorithm, 12_000).unwrap().run().unwrap();
    assert!(
        outcome.operators.iter().any(|row| row.slot.ends_with("of.order") && row.successes > 0)
    );
    assert!(best(Ok(outcome)) < 0.1);
    conformance::check_solver(|| solver(Mixed, algorithm, 600), 600).unwrap();
}

#[test]
fn a_wrong_part_or_operator_is_refused_with_what_would_do() {
    for (part, expected) in [
        ("name = 'ordre'", "did you mean `order`?"),
        ("name = 'order', operator = 'gaussian'", "swap"),
    ] {
        let mutation = Slot::parse(&format!("{{ type = 'part', {part} }}")).unwrap();
        let error = Solver::new(Mixed, Genetic::default().mutation(mutation)).err().unwrap();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
