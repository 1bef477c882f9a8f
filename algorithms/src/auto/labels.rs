//! Tells whole numbers that are labels from those that have an order, by trying them. A step of 1
//! changes an ordered cost far less than a leap does, while to a label the two are alike.

use heurikit_framework::{AnySolution, Axis, Draft, Individual, Search, Worker};

/// Those with fewer values are searched by moves anyway, and those with more are no labels.
const VALUES: std::ops::RangeInclusive<u64> = 32..=100_000;
/// So few variables are searched well either way.
const LEAST_VARIABLES: usize = 8;
/// The comparisons that are made, of three evaluations each, and the least budget that affords them.
const COMPARISONS: usize = 48;
const LEAST_BUDGET: u64 = 2000;
/// A verdict takes so many steps that change more than their leaps, and this share of the comparisons
/// that are no ties. It is about a half for labels.
const LEAST_LARGER: usize = 3;
const LEAST_SHARE: f64 = 0.25;

/// Whether most of the `axes` are whole numbers that behave as labels.
pub(super) fn are_most(axes: &[Axis], evaluations: Option<u64>, search: &mut Search) -> bool {
    let wide = |(at, axis): (usize, &Axis)| match *axis {
        Axis::Integer { lower, upper } if VALUES.contains(&upper.abs_diff(lower)) => {
            Some((at, lower as f64, upper.abs_diff(lower) as usize + 1))
        }
        _ => None,
    };
    let wide = Vec::from_iter(axes.iter().enumerate().filter_map(wide));
    let is_affordable = evaluations.is_none_or(|budget| budget > LEAST_BUDGET);
    // Noise makes any step look like a leap.
    let can_tell = is_affordable && search.may_probe() && !search.problem().is_noisy();
    if wide.len() < LEAST_VARIABLES.max(axes.len() / 2) || !can_tell {
        return false;
    }
    let triples = search.parallel(COMPARISONS, |_, worker| {
        let variable = wide[worker.rng().below(wide.len())];
        triple(variable, worker).map(Draft::from)
    });
    let scored = search.evaluate(triples.into_iter().flatten().collect());
    search.offer(scored.iter().flatten());
    let verdicts = Vec::from_iter(scored.chunks(3).filter_map(is_step_larger));
    let larger = verdicts.iter().filter(|&&is_larger| is_larger).count();
    larger >= LEAST_LARGER && larger as f64 >= LEAST_SHARE * verdicts.len() as f64
}

/// A random solution, and the same with the variable `at` moved by 1 and by a quarter of its `values` or more.
fn triple((at, lower, values): (usize, f64, usize), worker: &mut Worker) -> [AnySolution; 3] {
    let problem = worker.problem();
    let base = problem.random(worker.rng());
    let mut numbers = problem.numbers(&base);
    let value = (numbers[at] - lower) as usize;
    let step = if value + 1 < values { value + 1 } else { value - 1 };
    let leap = (value + values / 4 + worker.rng().below(values / 2)) % values;
    let [step, leap] = [step, leap].map(|value| {
        numbers[at] = lower + value as f64;
        problem.with_numbers(&base, &numbers)
    });
    [base, step, leap]
}

/// Whether the step has changed the violation, or else the cost, more than the leap; `None` for a tie.
fn is_step_larger(triple: &[Option<Individual>]) -> Option<bool> {
    let [Some(base), Some(step), Some(leap)] = triple else { return None };
    let [base, step, leap] = [base, step, leap].map(Individual::score);
    if base.is_failed() || step.is_failed() || leap.is_failed() {
        return None;
    }
    let [step, leap] = [step, leap].map(|it| {
        [it.violation() - base.violation(), it.costs()[0] - base.costs()[0]].map(f64::abs)
    });
    (step != leap).then_some(step > leap)
}
