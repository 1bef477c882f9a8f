//! Reads a `heurikit._in_parts.InParts` as costs and linear constraints.

use std::any::Any;

use heurikit::Declared;
use heurikit::operators::{Groups, Shares, Subset};
use heurikit::parts::{Combine, Cost, InParts, Linear, LinearConstraint, PerGroup, Terms, Value};
use heurikit::prelude::*;
use numpy::{PyReadonlyArray1, PyReadonlyArrayDyn};
use pyo3::prelude::*;

use crate::host::Host;
use crate::part::Part;
use crate::words::Word;

pub(crate) struct Statement {
    costs: Vec<Cost>,
    rows: Vec<LinearConstraint>,
}

type Integers<'py> = PyReadonlyArray1<'py, i64>;
type Floats<'py> = PyReadonlyArray1<'py, f64>;

impl Statement {
    pub(crate) fn new(host: &Arc<Host>, in_parts: &Bound<PyAny>) -> PyResult<Self> {
        let costs = in_parts.getattr("costs")?.try_iter()?.map(|it| cost(host, &it?));
        let mut rows = Vec::new();
        for block in in_parts.getattr("rows")?.try_iter()? {
            add_rows(&block?, &mut rows)?;
        }
        Ok(Self { costs: costs.collect::<PyResult<_>>()?, rows })
    }

    /// The problem with the space and the objectives that are `declared`.
    pub(crate) fn on(self, declared: &dyn Any) -> Result<BoundProblem> {
        macro_rules! on {
            ($($solution:ty),*) => {$(
                if let Some(declared) = declared.downcast_ref::<Declared<$solution>>() {
                    let objectives = declared.objectives().into_iter().zip(self.costs);
                    let problem = InParts::<$solution>::with_objectives(declared.space(), objectives)?;
                    return BoundProblem::new(problem.subject_to(self.rows)?);
                }
            )*};
        }
        on!(
            Groups,
            Subset,
            ChoiceVector,
            BitVector,
            Permutation,
            IntegerVector,
            RealVector,
            Shares
        );
        Err(Error::input("a cost in parts cannot be on named variables"))
    }
}

fn cost(host: &Arc<Host>, lists: &Bound<PyAny>) -> PyResult<Cost> {
    type Each<'py> = Vec<Bound<'py, PyAny>>;
    let (groups, terms, prices): (Each, Each, Vec<PyReadonlyArrayDyn<f64>>) = lists.extract()?;
    let mut cost = Cost::default();
    for part in &groups {
        cost = cost + per_group(host, part)?;
    }
    for part in &terms {
        cost = cost
            + match &*part.getattr("element")?.extract::<String>()? {
                "boolean" => terms_of::<bool>(host, part)?,
                "float64" => terms_of::<f64>(host, part)?,
                _ => terms_of::<i64>(host, part)?,
            };
    }
    Ok(prices.iter().map(linear).fold(cost, |sum, part| sum + part))
}

fn per_group(host: &Arc<Host>, object: &Bound<PyAny>) -> PyResult<PerGroup> {
    let is_max = object.getattr("stated")?.getattr("combine")?.eq("max")?;
    let part = Part::new(host, object)?;
    let is_slow = part.is_plain();
    let per_group = PerGroup::new(move |items, group| part.call(items, group)).combine(if is_max {
        Combine::Max
    } else {
        Combine::Sum
    });
    Ok(if is_slow { per_group.slow() } else { per_group })
}

fn terms_of<V: Value + Word>(host: &Arc<Host>, object: &Bound<PyAny>) -> PyResult<Terms> {
    let stated = object.getattr("stated")?;
    let starts: Integers = stated.getattr("starts")?.extract()?;
    let variables: Integers = stated.getattr("variables")?.extract()?;
    let (starts, variables) = (starts.as_slice()?, variables.as_slice()?);
    let scopes = spans(starts).map(|span| variables[span].iter().map(|&it| it as usize));
    let part = Part::new(host, object)?;
    let is_slow = part.is_plain();
    let terms = Terms::new(scopes, move |values: &[V], term| part.call(values, term));
    Ok(if is_slow { terms.slow() } else { terms })
}

fn linear(prices: &PyReadonlyArrayDyn<f64>) -> Linear {
    match prices.as_array() {
        list if list.ndim() == 1 => Linear::new(list.iter().copied()),
        table => Linear::table(table.outer_iter().map(|row| row.into_iter().copied())),
    }
}

fn add_rows(block: &Bound<PyAny>, rows: &mut Vec<LinearConstraint>) -> PyResult<()> {
    let (starts, columns, coefficients, lower, upper): (
        Integers,
        Integers,
        Floats,
        Floats,
        Floats,
    ) = block.extract()?;
    let (columns, coefficients) = (columns.as_slice()?, coefficients.as_slice()?);
    let bounds = lower.as_slice()?.iter().zip(upper.as_slice()?);
    rows.extend(spans(starts.as_slice()?).zip(bounds).map(|(span, (&lower, &upper))| {
        let entries = span.map(|at| (columns[at] as usize, coefficients[at]));
        LinearConstraint::new(entries).at_least(lower).at_most(upper)
    }));
    Ok(())
}

fn spans(starts: &[i64]) -> impl Iterator<Item = std::ops::Range<usize>> {
    starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
}
