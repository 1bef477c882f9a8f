//! Numbers of operators that change over the budget.

use super::{Noted, SPHERE, run};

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
