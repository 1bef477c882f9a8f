//! A test function at a chosen size, as a problem.

mod constrained;
mod dtlz;
mod front;
mod single;
mod wfg;
mod zdt;

use heurikit_framework::prelude::*;
use heurikit_operators::{Bounds, Euclidean, RealVector};

pub(crate) use self::wfg::position_variables;
use crate::instance::{Function, any_wfg};

pub(crate) const MOST_VARIABLES: usize = 1_000_000;
pub(crate) const MOST_OBJECTIVES: usize = 100;
/// A batch stays on one thread, so it suits only evaluations that are too short to share out.
const MOST_BATCHED: usize = 1000;

/// A test function of real variables. Its objectives are called `f1`, `f2` and so on.
#[derive(Clone, Debug)]
pub struct Continuous {
    function: Function,
    objectives: usize,
    bounds: Bounds<f64>,
}

impl Continuous {
    /// `function` with these numbers of variables and objectives; the usual ones for `None`.
    pub fn sized(
        function: Function,
        variables: Option<usize>,
        objectives: Option<usize>,
    ) -> Result<Self> {
        let fixed = function.fixed_objectives();
        let objectives = objectives.or(fixed).unwrap_or(3);
        let (least, most) = fixed.map_or((2, MOST_OBJECTIVES), |fixed| (fixed, fixed));
        check_count("objectives", objectives, least, most)?;

        let usual = function.usual_variables(objectives);
        let variables = variables.unwrap_or(usual);
        let fewest = function.fewest_variables(objectives);
        let (least, most) = fewest.map_or((usual, usual), |fewest| (fewest, MOST_VARIABLES));
        check_count("variables", variables, least, most)?;
        if matches!(function, Function::Wfg2 | Function::Wfg3) && variables % 2 == 1 {
            let cause = format!("this function takes an even number, not {variables}");
            return Err(Error::parameter("variables", cause));
        }

        let bounds = Bounds::real((0..variables).map(|variable| function.range(variable)))?;
        Ok(Self { function, objectives, bounds })
    }
}

fn check_count(key: &str, count: usize, least: usize, most: usize) -> Result<()> {
    if (least..=most).contains(&count) {
        return Ok(());
    }
    let allowed = if least == most { least.to_string() } else { format!("{least} to {most}") };
    Err(Error::parameter(key, format!("this function takes {allowed}, not {count}")))
}

impl Problem for Continuous {
    type Solution = RealVector;

    fn objectives(&self) -> Vec<Objective> {
        (1..=self.objectives).map(|number| Objective::minimise(format!("f{number}"))).collect()
    }

    fn space(&self) -> Bounds<f64> {
        self.bounds.clone()
    }

    fn evaluate(&self, x: &RealVector) -> Evaluation {
        let split = || x.split_at(self.objectives - 1);
        match self.function {
            Function::Zdt1 => Evaluation::new(zdt::zdt1(x)),
            Function::Zdt2 => Evaluation::new(zdt::zdt2(x)),
            Function::Zdt3 => Evaluation::new(zdt::zdt3(x)),
            Function::Zdt4 => Evaluation::new(zdt::zdt4(x)),
            Function::Zdt6 => Evaluation::new(zdt::zdt6(x)),
            Function::Dtlz1 => dtlz::dtlz1(split()),
            Function::Dtlz2 => dtlz::dtlz2(split()),
            Function::Dtlz3 => dtlz::dtlz3(split()),
            Function::Dtlz4 => dtlz::dtlz4(split()),
            Function::Dtlz5 => dtlz::dtlz5(split()),
            Function::Dtlz6 => dtlz::dtlz6(split()),
            Function::Dtlz7 => dtlz::dtlz7(split()),
            any_wfg!() => wfg::evaluate(self.function, self.objectives, x),
            Function::Tnk => constrained::tnk(x),
            Function::Osy => constrained::osy(x),
            Function::Sphere => single::sphere(x).into(),
            Function::Rastrigin => single::rastrigin(x).into(),
            Function::Rosenbrock => single::rosenbrock(x).into(),
        }
    }

    fn evaluate_batch(
        &self,
        batch: &[&RealVector],
        _: &dyn Fn() -> bool,
    ) -> Option<Vec<Evaluation>> {
        match self.function {
            _ if self.bounds.ranges().len() > MOST_BATCHED => None,
            Function::Zdt1 => Some(zdt::batch(batch, zdt::convex)),
            Function::Zdt2 => Some(zdt::batch(batch, zdt::concave)),
            Function::Zdt3 => Some(zdt::batch(batch, zdt::disconnected)),
            _ => None,
        }
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<RealVector> {
        Capabilities::new().distance(Euclidean)
    }

    fn true_front(&self) -> Option<Vec<Vec<f64>>> {
        front::of(self.function, self.objectives)
    }

    fn bound(&self) -> Option<Vec<f64>> {
        (self.objectives == 1).then(|| vec![0.0])
    }
}
