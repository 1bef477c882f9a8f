//! The names of the test functions, with their sizes and bounds as published.

use std::f64::consts::PI;

use heurikit_framework::parameters;

use crate::problem::position_variables;

/// A test function. Every objective is minimised.
#[parameters]
#[non_exhaustive]
pub enum Function {
    /// A convex front; 30 variables.
    Zdt1,
    /// A concave front; 30 variables.
    Zdt2,
    /// A front in five pieces; 30 variables.
    Zdt3,
    /// A convex front behind many local ones; 10 variables.
    Zdt4,
    /// A concave front that is reached unevenly; 10 variables.
    Zdt6,
    /// A plane behind many local fronts; 4 more variables than objectives.
    Dtlz1,
    /// A sphere; 9 more variables than objectives.
    Dtlz2,
    /// A sphere behind many local fronts; 9 more variables than objectives.
    Dtlz3,
    /// A sphere that is reached unevenly; 9 more variables than objectives.
    Dtlz4,
    /// A curve; 9 more variables than objectives.
    Dtlz5,
    /// A curve that is harder to reach; 9 more variables than objectives.
    Dtlz6,
    /// A front in disconnected patches; 19 more variables than objectives.
    Dtlz7,
    /// Tanaka's two objectives, with a front on a wavy constraint; 2 variables.
    Tnk,
    /// Osyczka and Kundu's two objectives under six constraints; 6 variables.
    Osy,
    /// The sum of squares; one objective, 30 variables.
    Sphere,
    /// A bowl with a local minimum at every whole point; one objective, 30 variables.
    Rastrigin,
    /// A narrow, bent valley; one objective, 30 variables.
    Rosenbrock,
    /// A convex, wavy front behind a plateau and a strong bias; 24 variables for up to 3 objectives, and 2 more for each further one.
    Wfg1,
    /// A convex front in pieces, with variables that act in pairs; variables as in `wfg1`.
    Wfg2,
    /// A flat front, with variables that act in pairs; variables as in `wfg1`.
    Wfg3,
    /// An ellipsoid behind many local fronts; variables as in `wfg1`.
    Wfg4,
    /// An ellipsoid behind deceptive slopes; variables as in `wfg1`.
    Wfg5,
    /// An ellipsoid, with variables that act together; variables as in `wfg1`.
    Wfg6,
    /// An ellipsoid, on which the distance biases the place; variables as in `wfg1`.
    Wfg7,
    /// An ellipsoid, on which the place biases the distance; variables as in `wfg1`.
    Wfg8,
    /// An ellipsoid with bias, deception and local fronts at once; variables as in `wfg1`.
    Wfg9,
}

use Function::*;

/// The pattern of the WFG functions.
macro_rules! any_wfg {
    () => {
        Function::Wfg1
            | Function::Wfg2
            | Function::Wfg3
            | Function::Wfg4
            | Function::Wfg5
            | Function::Wfg6
            | Function::Wfg7
            | Function::Wfg8
            | Function::Wfg9
    };
}
pub(crate) use any_wfg;

impl Function {
    /// The number of objectives, unless the user may choose it.
    pub(crate) fn fixed_objectives(self) -> Option<usize> {
        match self {
            Sphere | Rastrigin | Rosenbrock => Some(1),
            Zdt1 | Zdt2 | Zdt3 | Zdt4 | Zdt6 | Tnk | Osy => Some(2),
            Dtlz1 | Dtlz2 | Dtlz3 | Dtlz4 | Dtlz5 | Dtlz6 | Dtlz7 | any_wfg!() => None,
        }
    }

    pub(crate) fn usual_variables(self, objectives: usize) -> usize {
        match self {
            Zdt1 | Zdt2 | Zdt3 | Sphere | Rastrigin | Rosenbrock => 30,
            Zdt4 | Zdt6 => 10,
            Dtlz1 => objectives + 4,
            Dtlz2 | Dtlz3 | Dtlz4 | Dtlz5 | Dtlz6 => objectives + 9,
            Dtlz7 => objectives + 19,
            any_wfg!() => position_variables(objectives) + 20,
            Tnk => 2,
            Osy => 6,
        }
    }

    /// The fewest variables for which it is defined, unless their number is fixed.
    pub(crate) fn fewest_variables(self, objectives: usize) -> Option<usize> {
        match self {
            Tnk | Osy => None,
            Rosenbrock => Some(2),
            any_wfg!() => Some(position_variables(objectives) + 2),
            _ => Some(objectives),
        }
    }

    /// The bounds of the variable numbered `variable`, from 0.
    pub(crate) fn range(self, variable: usize) -> (f64, f64) {
        match (self, variable) {
            (Zdt4, 1..) => (-5.0, 5.0),
            (Sphere | Rastrigin, _) => (-5.12, 5.12),
            (Rosenbrock, _) => (-2.048, 2.048),
            (any_wfg!(), _) => (0.0, 2.0 * (variable + 1) as f64),
            (Tnk, _) => (0.0, PI),
            (Osy, 2 | 4) => (1.0, 5.0),
            (Osy, 3) => (0.0, 6.0),
            (Osy, _) => (0.0, 10.0),
            _ => (0.0, 1.0),
        }
    }
}
