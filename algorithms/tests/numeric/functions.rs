//! A problem made of a closure over any axes, and a way to run algorithms on it.

use std::slice::Iter;
use std::sync::Mutex;

use heurikit_algorithms as _;
use heurikit_framework::elementary::{cos, log10, pow, square};
use heurikit_framework::prelude::*;
use heurikit_framework::{Axis, Constraint, Outcome};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Row(pub Vec<f64>);

impl Representation for Row {
    const NAME: &'static str = "row";
    type Space = Vec<Axis>;

    fn random(axes: &Vec<Axis>, _: &mut Rng) -> Self {
        Self(axes.iter().map(|axis| axis.range().0).collect())
    }

    fn check(&self, axes: &Vec<Axis>) -> Result<(), String> {
        let fits = |(value, axis): (&f64, &Axis)| {
            (axis.range().0..=axis.range().1).contains(value)
                && (!axis.is_discrete() || value.fract() == 0.0)
        };
        self.0.iter().zip(axes).all(fits).then_some(()).ok_or(format!("{:?}", self.0))
    }

    fn axes(axes: &Vec<Axis>) -> Option<Vec<Axis>> {
        Some(axes.clone())
    }

    fn read_numbers(&self, _: &Vec<Axis>, numbers: &mut Vec<f64>) {
        numbers.extend(&self.0);
    }

    fn write_numbers(&mut self, axes: &Vec<Axis>, numbers: &mut Iter<'_, f64>) {
        let held = |(axis, number): (&Axis, &f64)| number.clamp(axis.range().0, axis.range().1);
        self.0 = axes.iter().zip(numbers).map(held).collect();
    }
}

type Evaluate = dyn Fn(&[f64]) -> Evaluation + Send + Sync;

/// Its clones share a log of what was evaluated.
#[derive(Clone)]
pub struct Function {
    axes: Vec<Axis>,
    evaluate: Arc<Evaluate>,
    constraints: Vec<Constraint>,
    pub log: Arc<Mutex<Vec<Vec<f64>>>>,
}

impl Problem for Function {
    type Solution = Row;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::minimise("cost")]
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.constraints.clone()
    }

    fn space(&self) -> Vec<Axis> {
        self.axes.clone()
    }

    fn evaluate(&self, row: &Row) -> Evaluation {
        self.log.lock().unwrap().push(row.0.clone());
        (self.evaluate)(&row.0)
    }
}

impl Function {
    pub fn new<T: Into<Evaluation>>(
        axes: Vec<Axis>,
        evaluate: impl Fn(&[f64]) -> T + Send + Sync + 'static,
    ) -> Self {
        let evaluate = Arc::new(move |x: &[f64]| evaluate(x).into());
        Self { axes, evaluate, constraints: Vec::new(), log: Arc::default() }
    }

    /// `model` gives the cost and then each constraint's value, of which the last `equalities` have
    /// to be within 1e-4 of 0. Unless `is_named`, an algorithm sees one violation alone.
    pub fn constrained(
        axes: Vec<Axis>,
        equalities: usize,
        is_named: bool,
        model: fn(&[f64]) -> Vec<f64>,
    ) -> Self {
        let count = model(&vec![1.0; axes.len()]).len() - 1;
        let declare = |index: usize| match index + equalities < count {
            true => Constraint::at_most_zero(format!("g{index}")),
            false => Constraint::zero_within(format!("h{index}"), 1e-4),
        };
        let constraints: Vec<_> = (0..count).map(declare).collect();
        let declared = if is_named { constraints.clone() } else { Vec::new() };
        let evaluate = move |x: &[f64]| {
            let values = model(x);
            let (cost, values) = (Evaluation::new([values[0]]), values[1..].iter().copied());
            match is_named {
                true => cost.with_constraints(values),
                false => cost.with_violation(
                    constraints.iter().zip(values).map(|(it, value)| it.excess(value)).sum(),
                ),
            }
        };
        Self { constraints: declared, ..Self::new(axes, evaluate) }
    }

    pub fn solver(&self, algorithm: &str, evaluations: u64) -> Solver<'static> {
        solver(self.clone(), algorithm, evaluations)
    }

    /// The least cost that a run finds, which has to be feasible.
    pub fn least(&self, algorithm: &str, evaluations: u64, seed: u64) -> f64 {
        feasible_cost(&finish(self.solver(algorithm, evaluations).seed(seed)))
    }
}

/// `algorithm` is a name, with any keys after a comma.
pub fn solver(problem: impl Problem, algorithm: &str, evaluations: u64) -> Solver<'static> {
    let (name, keys) = algorithm.split_at(algorithm.find(',').unwrap_or(algorithm.len()));
    let slot = Slot::<kind::Algorithm>::parse(&format!("{{ type = '{name}'{keys} }}")).unwrap();
    let problem = BoundProblem::new(problem).unwrap();
    let stop = Stop::default().evaluations(evaluations).unwrap();
    Solver::bound(&problem, &slot.bind(&problem).unwrap()).threads(1).stop(stop)
}

pub fn finish(solver: Solver<'_>) -> Outcome {
    solver.run().unwrap().completed().unwrap()
}

pub fn feasible_cost(outcome: &Outcome) -> f64 {
    let score = outcome.front[0].score();
    assert!(score.is_feasible(), "{score:?}");
    score.costs()[0]
}

pub fn reals(count: usize, lower: f64, upper: f64) -> Vec<Axis> {
    vec![Axis::Real { lower, upper }; count]
}

/// A bowl about (1, 1, ...) with a condition of 1e6, turned by a reflection if `is_turned`.
pub fn ellipsoid(count: usize, is_turned: bool) -> Function {
    Function::new(reals(count, -5.0, 5.0), move |x| {
        let mean = x.iter().map(|x| x - 1.0).sum::<f64>() / count as f64;
        let shift = if is_turned { 1.0 + 2.0 * mean } else { 1.0 };
        let term =
            |(at, x): (usize, &f64)| pow(1e6, at as f64 / (count - 1) as f64) * square(x - shift);
        x.iter().enumerate().map(term).sum::<f64>()
    })
}

/// Rastrigin's function about (1, 1, ...). Every local minimum but the global one is above 0.99.
pub fn rastrigin(count: usize) -> Function {
    let term = |x: &f64| square(x - 1.0) + 10.0 * (1.0 - cos(std::f64::consts::TAU * x));
    Function::new(reals(count, -5.0, 5.0), move |x| x.iter().map(term).sum::<f64>())
}

/// Every kind of axis, with a least cost of 0 at (0.3, 1e-4, 7, 2, 1, 5, -2).
pub fn mixed() -> Function {
    let axes = vec![
        Axis::Real { lower: -1.0, upper: 1.0 },
        Axis::Log { lower: 1e-8, upper: 10.0 },
        Axis::Integer { lower: -20, upper: 20 },
        Axis::Choice { options: 5 },
        Axis::Choice { options: 2 },
        Axis::Real { lower: 5.0, upper: 5.0 },
        Axis::Integer { lower: -2, upper: 1 },
    ];
    Function::new(axes, |x| {
        square(x[0] - 0.3 + 0.05 * (x[2] - 7.0))
            + 0.1 * square(log10(x[1]) + 4.0)
            + 0.02 * square(x[2] - 7.0)
            + [0.5, 2.0, 0.0, 1.5, 0.4][x[3] as usize]
            + 0.3 * (1.0 - x[4] + x[6] + 2.0)
    })
}
