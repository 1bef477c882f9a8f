//! Solutions as NumPy arrays, and evaluations from them.

use std::any::Any;
use std::collections::HashMap;

use heurikit::AnySolution;
use heurikit::operators::Values;
use heurikit::prelude::*;
use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use serde_json::{Map, Value};

use crate::errors::InputError;

pub(crate) const NO_VALUE: &str = "the answer was None, or not finite";

pub(crate) type Columns<'py> = Vec<Bound<'py, PyAny>>;

/// Solutions by variable. A plain vector is one variable, and a choice is the index of its option.
pub(crate) struct Gathered {
    columns: Vec<Column>,
    /// Whether each variable is active in each solution, if any is conditional.
    active: Vec<bool>,
    rows: usize,
}

impl Gathered {
    pub(crate) fn new<'a>(solutions: impl ExactSizeIterator<Item = &'a dyn Any>) -> Self {
        let (mut columns, rows) = (Vec::<Column>::new(), solutions.len());
        let mut active = Vec::new();
        for solution in solutions {
            let has_conditions = solution.downcast_ref().is_some_and(Named::has_conditions);
            each_variable(solution, |index, values, is_active| {
                active.extend(has_conditions.then_some(is_active));
                if index == columns.len() {
                    columns.push(Column::default());
                }
                columns[index].add(values, rows);
            });
        }
        Self { columns, active, rows }
    }

    /// An array for each variable, with a row for each solution. If any is conditional, one more
    /// tells which are active.
    pub(crate) fn into_arrays(self, py: Python<'_>) -> PyResult<Columns<'_>> {
        let active = Some(Column { bits: self.active, ..Column::default() });
        let columns = self.columns.into_iter().chain(active.filter(|it| !it.bits.is_empty()));
        columns.map(|column| column.into_array(py, self.rows)).collect()
    }
}

pub(crate) fn columns<'py>(py: Python<'py>, solutions: &[AnySolution]) -> PyResult<Columns<'py>> {
    Gathered::new(Vec::from_iter(solutions.iter().filter_map(typed)).into_iter()).into_arrays(py)
}

/// Declares what reads the representations that Python knows: named variables, and these.
macro_rules! known {
    ($($solution:ty => $values:ident),*) => {
        /// Shows `visit` the index and the values of each variable of `solution`, and whether it is active.
        #[inline]
        pub(crate) fn each_variable(solution: &dyn Any, mut visit: impl FnMut(usize, Values, bool)) {
            $(if let Some(only) = solution.downcast_ref::<$solution>() {
                return visit(0, Values::$values(only), true);
            })*
            if let Some(named) = solution.downcast_ref::<Named>() {
                for (index, (values, is_active)) in named.iter_all().enumerate() {
                    visit(index, values, is_active);
                }
            }
        }

        /// `solution` as its own type, if [`each_variable`] knows that.
        fn typed(solution: &AnySolution) -> Option<&dyn Any> {
            fn get<S: Representation>(solution: &AnySolution) -> Option<&dyn Any> {
                Some(solution.get::<S>()?)
            }
            [$(get::<$solution>,)* get::<Named>].into_iter().find_map(|get| get(solution))
        }
    };
}

known! {
    RealVector => Reals,
    IntegerVector => Integers,
    BitVector => Bits,
    Permutation => Permutation,
    ChoiceVector => Choices,
    Subset => Subset,
    Groups => Groups,
    Shares => Shares
}

/// What follows each group in a row, and what fills a row that is shorter than the longest.
const END: i64 = -1;
const PADDING: i64 = -2;

/// Only one of the four is filled.
#[derive(Default)]
struct Column {
    reals: Vec<f64>,
    integers: Vec<i64>,
    bits: Vec<bool>,
    /// Rows that may differ in length.
    ragged: Vec<Vec<i64>>,
}

impl Column {
    fn add(&mut self, values: Values, rows: usize) {
        fn extend<T>(column: &mut Vec<T>, rows: usize, row: impl ExactSizeIterator<Item = T>) {
            column.reserve_exact((rows * row.len()).saturating_sub(column.len()));
            column.extend(row);
        }
        match values {
            Values::Reals(row) => extend(&mut self.reals, rows, row.iter().copied()),
            Values::Integers(row) => extend(&mut self.integers, rows, row.iter().copied()),
            Values::Choices(row) => {
                extend(&mut self.integers, rows, row.iter().map(|&it| it as i64))
            }
            Values::Permutation(row) => {
                extend(&mut self.integers, rows, row.iter().map(|&it| it.into()))
            }
            Values::Bits(row) => extend(&mut self.bits, rows, row.iter().copied()),
            Values::Shares(row) => extend(&mut self.reals, rows, row.iter().copied()),
            Values::Subset(row) => self.ragged.push(row.iter().map(|&it| it as i64).collect()),
            Values::Groups(groups) => {
                let ended =
                    groups.iter().flat_map(|it| it.iter().map(|&it| it as i64).chain([END]));
                self.ragged.push(ended.collect());
            }
            _ => {}
        }
    }

    fn into_array(self, py: Python<'_>, rows: usize) -> PyResult<Bound<'_, PyAny>> {
        fn shaped<T: Element>(
            py: Python<'_>,
            values: Vec<T>,
            rows: usize,
        ) -> PyResult<Bound<'_, PyAny>> {
            let shape = [rows, values.len() / rows];
            Ok(PyArray1::from_vec(py, values).reshape(shape)?.into_any())
        }
        match self {
            Self { reals, .. } if !reals.is_empty() => shaped(py, reals, rows),
            Self { bits, .. } if !bits.is_empty() => shaped(py, bits, rows),
            Self { mut ragged, .. } if !ragged.is_empty() => {
                let longest = ragged.iter().map(Vec::len).max().unwrap_or(0);
                ragged.iter_mut().for_each(|row| row.resize(longest, PADDING));
                shaped(py, ragged.concat(), rows)
            }
            Self { integers, .. } => shaped(py, integers, rows),
        }
    }
}

/// A row of objectives and constraints for each solution, which is NaN where the evaluation
/// failed; and the outputs of those that have any as JSON, or the message of a failure.
pub(crate) type Table<'py> = (PyReadonlyArray2<'py, f64>, HashMap<usize, String>);

pub(crate) fn evaluations((table, outputs): Table, objectives: usize) -> PyResult<Vec<Evaluation>> {
    let read = |(index, row): (usize, numpy::ndarray::ArrayView1<f64>)| {
        evaluation(row.iter().copied(), outputs.get(&index).map(String::as_str), objectives)
    };
    table.as_array().outer_iter().enumerate().map(read).collect()
}

/// That of one row of a [`Table`].
pub(crate) fn evaluation(
    row: impl ExactSizeIterator<Item = f64> + Clone,
    outputs: Option<&str>,
    objectives: usize,
) -> PyResult<Evaluation> {
    if row.clone().any(f64::is_nan) {
        return Ok(Evaluation::skipped_because(outputs.unwrap_or(NO_VALUE)));
    }
    let mut evaluation = Evaluation::new(row.clone().take(objectives));
    if row.len() > objectives {
        evaluation = evaluation.with_constraints(row.skip(objectives));
    }
    let Some(json) = outputs else { return Ok(evaluation) };
    let outputs: Map<String, Value> = serde_json::from_str(json)
        .map_err(|cause| InputError::new_err(format!("the outputs are not JSON: {cause}")))?;
    Ok(outputs.into_iter().fold(evaluation, |all, (name, value)| all.with_output(name, value)))
}
