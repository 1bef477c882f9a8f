//! The archive of MAP-Elites (Mouret and Clune, 2015): the best solution in each cell of a grid.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use heurikit_macros::{parameters, plugin};
use serde_json::Value;

use crate::base::random::mix;
use crate::base::text::counted;
use crate::base::{Error, Result, Values};
use crate::maths::pareto::ordered_bits;
use crate::model::{Archive, GridAxis, Score, given_weights, kind};
use crate::plugin::Spec;
use crate::runtime::{BoundProblem, Individual};

const MOST_CELLS: f64 = 1e18;
/// The number under which the best of the solutions is kept that have no cell.
const NO_CELL: u64 = u64::MAX;

/// Lays a grid over some outputs, objectives or variables, and keeps the best solution in each cell.
/// The result lists them as `cells`.
///
/// A value beyond an axis counts for the cell at that end. A solution has no cell if an output is
/// null or NaN, or if it is infeasible and lacks one.
#[plugin(kind::Archive, "cells")]
pub struct Cells {
    /// The axes of the grid.
    #[param(non_empty)]
    cells: Vec<Descriptor>,
    /// With several objectives, the weight of each in the sum that decides. Equal if left out.
    #[param(min = 0)]
    pub weights: Option<Vec<f64>>,
}

/// An axis of a grid of cells. It has one of `output`, `objective` and `variable`.
#[parameters]
pub struct Descriptor {
    /// The name of an output that is a number.
    output: Option<String>,
    /// The name of an objective.
    objective: Option<String>,
    /// A variable that is a number, counted from 0.
    variable: Option<usize>,
    /// Where the first cell begins. For a variable, its lower bound if left out.
    pub lower: Option<f64>,
    /// Where the last cell ends. For a variable, its upper bound if left out.
    pub upper: Option<f64>,
    /// The number of cells.
    #[param(default = 10, min = 1, max = 1_000_000)]
    pub count: usize,
}

impl Cells {
    /// A grid with these axes.
    pub fn new(cells: impl IntoIterator<Item = Descriptor>) -> Self {
        Self::weighted(cells.into_iter().collect(), None)
    }

    pub(crate) fn weighted(cells: Vec<Descriptor>, weights: Option<Vec<f64>>) -> Self {
        Self { cells, weights }
    }

    /// How many cells there are.
    pub(crate) fn count(&self) -> f64 {
        self.cells.iter().map(|axis| axis.count as f64).product()
    }
}

impl Descriptor {
    /// Along the output `name`.
    pub fn output(name: impl Into<String>) -> Self {
        Self { output: Some(name.into()), ..Self::default() }
    }

    /// Along the objective `name`.
    pub fn objective(name: impl Into<String>) -> Self {
        Self { objective: Some(name.into()), ..Self::default() }
    }

    /// Along the variable at `index`.
    pub fn variable(index: usize) -> Self {
        Self { variable: Some(index), ..Self::default() }
    }

    fn bind(&self, problem: &BoundProblem) -> Result<(Source, GridAxis)> {
        let (source, name, bounds) = match (&self.output, &self.objective, self.variable) {
            (Some(name), None, None) => (Source::Output, name.clone(), None),
            (None, Some(name), None) => {
                let names = problem.objectives().iter().map(|objective| &objective.name);
                let unknown = || Error::parameter("objective", format!("there is no `{name}`"));
                let index = names.clone().position(|known| known == name);
                let index = index.ok_or_else(|| unknown().suggest(name, names))?;
                (Source::Objective(index), name.clone(), None)
            }
            (None, None, Some(index)) => {
                let all = problem.erased().natural_bounds();
                let bounds = all.get(index).ok_or_else(|| {
                    let numbers = counted(all.len(), "number");
                    Error::parameter(
                        "variable",
                        format!("a solution has {numbers}, counted from 0"),
                    )
                })?;
                (Source::Variable(index), format!("variable {index}"), Some(*bounds))
            }
            _ => return Err(Error::input("it needs one of `output`, `objective` and `variable`")),
        };
        let end = |key: &str, given: Option<f64>, bound: Option<f64>| {
            let end = given.or(bound).filter(|end| end.is_finite());
            end.ok_or_else(|| Error::parameter(key, "this key is missing"))
        };
        let lower = end("lower", self.lower, bounds.map(|bounds| bounds.0))?;
        let upper = end("upper", self.upper, bounds.map(|bounds| bounds.1))?;
        if !(lower < upper && ((upper - lower) * self.count as f64).is_finite()) {
            return Err(Error::parameter(
                "upper",
                "it has to be above `lower`, by a finite amount",
            ));
        }
        Ok((source, GridAxis::new(name, lower, upper, self.count)))
    }
}

impl Spec<kind::Archive> for Cells {
    fn bind(&self, problem: &BoundProblem) -> Result<Box<dyn Archive>> {
        if self.cells.is_empty() || self.count() > MOST_CELLS {
            return Err(Error::parameter(
                "cells",
                "a grid has an axis or more, and at most 1e18 cells",
            ));
        }
        let bind = |(index, descriptor): (usize, &Descriptor)| {
            descriptor.bind(problem).map_err(|error| error.within(&format!("cells.{index}")))
        };
        let axes: Vec<_> = self.cells.iter().enumerate().map(bind).collect::<Result<_>>()?;
        Ok(Box::new(Elites {
            reads_solutions: axes.iter().any(|(source, _)| matches!(source, Source::Variable(_))),
            axes,
            problem: problem.clone(),
            weights: given_weights(&self.weights, problem)?,
            variables: Vec::new(),
            members: Vec::new(),
            numbers: Vec::new(),
            holders: HashMap::default(),
            best: 0,
        }))
    }
}

enum Source {
    Output,
    Objective(usize),
    Variable(usize),
}

struct Elites {
    axes: Vec<(Source, GridAxis)>,
    reads_solutions: bool,
    /// Those of the last solution that was read.
    variables: Vec<f64>,
    problem: BoundProblem,
    weights: Values,
    members: Vec<Individual>,
    /// The number of each member's cell, in which the last axis counts fastest.
    numbers: Vec<u64>,
    /// The member in each cell that has one, and its level.
    holders: HashMap<u64, (usize, Level), BuildHasherDefault<CellHasher>>,
    best: usize,
}

/// A violation and a weighted cost, as numbers that sort as those do. The lesser pair is the better.
type Level = (u64, u64);

/// Hashes a cell's number in a fraction of the standard hasher's time.
#[derive(Default)]
struct CellHasher(u64);

impl Hasher for CellHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, number: u64) {
        self.0 = mix(self.0 ^ number);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// The number that an output stands for. JSON has to spell NaN and the infinities as text.
fn number_in(output: &Value) -> Option<f64> {
    match output {
        Value::Null => Some(f64::NAN),
        Value::Bool(truth) => Some(f64::from(*truth)),
        Value::String(text) => text.parse().ok().filter(|number: &f64| !number.is_finite()),
        other => other.as_f64(),
    }
}

impl Elites {
    /// The number of the cell of a solution with this `score` and these `variables`.
    #[inline(always)]
    fn number(&self, score: &Score, variables: &[f64]) -> Option<u64> {
        self.axes.iter().try_fold(0, |number, (source, axis)| {
            let value = match *source {
                Source::Output => number_in(score.outputs()?.get(&axis.name)?)?,
                Source::Objective(index) => score.costs()[index] * self.problem.signs()[index],
                Source::Variable(index) => *variables.get(index)?,
            };
            (!value.is_nan()).then(|| number * axis.count as u64 + axis.place(value) as u64)
        })
    }

    #[inline(always)]
    fn level(&self, score: &Score) -> Level {
        (score.violation().to_bits(), ordered_bits(score.weighted(&self.weights)))
    }
}

impl Archive for Elites {
    fn accepts(&self, score: &Score) -> bool {
        if self.reads_solutions {
            return true;
        }
        let holder = self.number(score, &[]).and_then(|number| self.holders.get(&number));
        holder.is_none_or(|&(_, held)| self.level(score) < held)
    }

    fn check(&self, score: &Score) -> Result<()> {
        let outputs = self.axes.iter().filter(|(source, _)| matches!(source, Source::Output));
        for (_, GridAxis { name, .. }) in outputs.filter(|_| score.is_feasible()) {
            match score.outputs().and_then(|outputs| outputs.get(name)) {
                Some(output) if number_in(output).is_some() => {}
                Some(_) => {
                    return Err(Error::input(format!("the cells need `{name}` to be a number")));
                }
                None => {
                    let message =
                        format!("the cells need the output `{name}`, which a solution lacks");
                    let known = score.outputs().into_iter().flat_map(|outputs| outputs.keys());
                    return Err(Error::input(message).suggest(name, known));
                }
            }
        }
        Ok(())
    }

    fn insert(&mut self, individual: Individual) -> bool {
        self.insert_copy(&individual, individual.serial)
    }

    fn insert_copy(&mut self, individual: &Individual, serial: u64) -> bool {
        if self.reads_solutions {
            self.variables.clear();
            self.problem.erased().read_natural_values(individual.solution(), &mut self.variables);
        }
        let number = self.number(individual.score(), &self.variables).unwrap_or(NO_CELL);
        let level = self.level(individual.score());
        let holder = match self.holders.get_mut(&number) {
            Some((_, held)) if *held <= level => return false,
            Some((holder, held)) => {
                (*held, self.members[*holder]) = (level, individual.entered(serial));
                *holder
            }
            None => {
                self.holders.insert(number, (self.members.len(), level));
                self.members.push(individual.entered(serial));
                self.numbers.push(number);
                self.members.len() - 1
            }
        };
        if level < self.level(self.members[self.best].score()) {
            self.best = holder;
        }
        true
    }

    fn members(&self) -> &[Individual] {
        &self.members
    }

    fn leaders(&self) -> &[Individual] {
        let best = self.members.get(self.best..=self.best);
        best.filter(|_| self.weights.len() == 1).unwrap_or(&self.members)
    }

    fn keeps_dominated(&self) -> bool {
        true
    }

    fn grid(&self) -> Vec<GridAxis> {
        self.axes.iter().map(|(_, axis)| axis.clone()).collect()
    }

    fn cell(&self, index: usize) -> Option<Vec<usize>> {
        let mut number = Some(self.numbers[index]).filter(|&number| number != NO_CELL)?;
        let mut cell = vec![0; self.axes.len()];
        for (place, (_, axis)) in cell.iter_mut().zip(&self.axes).rev() {
            (number, *place) = (number / axis.count as u64, (number % axis.count as u64) as usize);
        }
        Some(cell)
    }
}
