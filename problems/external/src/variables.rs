//! The recipe keys of variables: one vector, or a list of named ones.

use heurikit_framework::plugin::Either;
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result, parameters};
use heurikit_operators::{Bounds, Variable, Variables};
use serde_json::Value;

/// Whole numbers up to this are exact in the floats that most JSON readers use.
const LARGEST_INTEGER: f64 = 9_007_199_254_740_991.0;

type Bound = Option<Either<f64, Vec<f64>>>;

/// `variables` as a table.
#[parameters]
pub struct Vector {
    /// The representation.
    pub(crate) r#type: Encoding,
    /// The number of variables. It may be left out where a bound is a list.
    #[param(min = 1, max = 1_000_000)]
    count: Option<usize>,
    /// The least value of real or integer variables: one for all, or a list.
    #[param(non_empty)]
    lower: Option<Either<f64, Vec<f64>>>,
    /// Their greatest value: one for all, or a list.
    #[param(non_empty)]
    upper: Option<Either<f64, Vec<f64>>>,
}

#[parameters]
pub(crate) enum Encoding {
    /// Numbers within bounds.
    Real,
    /// Whole numbers within bounds.
    Integer,
    /// 0s and 1s.
    Bits,
    /// The numbers from 0 to `count` - 1 in some order.
    Permutation,
}

/// An entry of `variables` as a list.
#[parameters]
pub struct NamedSpec {
    /// The name in requests, results and reports.
    name: String,
    /// The kind of variable.
    r#type: Kind,
    /// Makes it a list of so many values. A bound that is a list does so too.
    #[param(min = 1, max = 1_000_000)]
    count: Option<usize>,
    /// The least value of a real or an integer: one for all, or a list.
    #[param(non_empty)]
    lower: Option<Either<f64, Vec<f64>>>,
    /// Its greatest value: one for all, or a list.
    #[param(non_empty)]
    upper: Option<Either<f64, Vec<f64>>>,
    /// Whether a real is searched on a log scale.
    log: Option<bool>,
    /// The options of a choice: strings, numbers or booleans.
    #[param(non_empty)]
    of: Option<Vec<Value>>,
}

#[parameters]
enum Kind {
    /// A number within bounds.
    Real,
    /// A whole number within bounds.
    Integer,
    /// One of some options that have no order.
    Choice,
    /// 0 or 1.
    Bits,
    /// The numbers from 0 to `count` - 1 in some order.
    Permutation,
}

/// The keys that give the number of values and their bounds, and where they stand in the recipe.
struct SizeKeys<'a> {
    at: String,
    count: Option<usize>,
    lower: &'a Bound,
    upper: &'a Bound,
}

impl SizeKeys<'_> {
    fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        Error::parameter(&format!("{}.{key}", self.at), message)
    }

    fn missing(&self, key: &str) -> Error {
        self.fault(key, "this key is missing")
    }

    fn count(&self) -> Option<usize> {
        self.count.or([self.lower, self.upper].into_iter().find_map(|bound| match bound {
            Some(Either::Second(list)) => Some(list.len()),
            _ => None,
        }))
    }

    fn required_count(&self) -> Result<usize> {
        self.count().ok_or_else(|| self.missing("count"))
    }

    fn check_unbounded(&self) -> Result<()> {
        let given =
            [("lower", self.lower), ("upper", self.upper)].into_iter().find(|it| it.1.is_some());
        given.map_or(Ok(()), |(key, _)| {
            Err(self.fault(key, "only real and integer variables have bounds"))
        })
    }

    /// `count` pairs of `(lower, upper)`, each end put through `convert`.
    fn ranges<T>(
        &self,
        count: usize,
        convert: fn(f64) -> Result<T, String>,
    ) -> Result<Vec<(T, T)>> {
        let side = |key, bound: &Bound| -> Result<Vec<T>> {
            let values = match bound {
                Some(Either::First(all)) => vec![*all; count],
                Some(Either::Second(list)) if list.len() == count => list.clone(),
                Some(Either::Second(list)) => {
                    let (bounds, variables) =
                        (counted(list.len(), "bound"), counted(count, "variable"));
                    return Err(self.fault(key, format!("the list has {bounds} for {variables}")));
                }
                None => return Err(self.missing(key)),
            };
            values
                .into_iter()
                .map(|value| convert(value).map_err(|cause| self.fault(key, cause)))
                .collect()
        };
        Ok(side("lower", self.lower)?.into_iter().zip(side("upper", self.upper)?).collect())
    }
}

fn whole(bound: f64) -> Result<i64, String> {
    if bound.fract() == 0.0 && bound.abs() <= LARGEST_INTEGER {
        return Ok(bound as i64);
    }
    Err(format!("expected a whole number within ±{LARGEST_INTEGER}, found {bound}"))
}

impl Vector {
    fn extent(&self) -> SizeKeys<'_> {
        SizeKeys {
            at: "variables".to_owned(),
            count: self.count,
            lower: &self.lower,
            upper: &self.upper,
        }
    }

    pub(crate) fn reals(&self) -> Result<Bounds<f64>> {
        let extent = self.extent();
        Bounds::real(extent.ranges(extent.required_count()?, Ok)?).map_err(placed)
    }

    pub(crate) fn integers(&self) -> Result<Bounds<i64>> {
        let extent = self.extent();
        Bounds::integer(extent.ranges(extent.required_count()?, whole)?).map_err(placed)
    }

    pub(crate) fn length(&self) -> Result<usize> {
        self.extent().check_unbounded().and_then(|()| self.extent().required_count())
    }
}

fn placed(error: Error) -> Error {
    Error::parameter("variables", error.message())
}

pub(crate) fn named(specs: &[NamedSpec]) -> Result<Variables> {
    let variables = specs.iter().enumerate().map(|(index, spec)| spec.variable(index));
    Variables::new(variables.collect::<Result<Vec<_>>>()?)
}

impl NamedSpec {
    fn variable(&self, index: usize) -> Result<Variable> {
        let Self { name, r#type: kind, count, lower, upper, log, of } = self;
        let extent = SizeKeys { at: format!("variables.{index}"), count: *count, lower, upper };
        let (count, log) = (extent.count(), *log == Some(true));
        if log && *kind != Kind::Real {
            return Err(extent.fault("log", "only real variables have a log scale"));
        }
        if of.is_some() && *kind != Kind::Choice {
            return Err(extent.fault("of", "only a choice has options"));
        }
        if !matches!(kind, Kind::Real | Kind::Integer) {
            extent.check_unbounded()?;
        }
        let variable = match kind {
            Kind::Real => match extent.ranges(count.unwrap_or(1), Ok)?[..] {
                [(lower, upper)] if log => Variable::log(name, lower, upper),
                [(lower, upper)] => Variable::real(name, lower, upper),
                ref ranges => Variable::reals(name, ranges.to_vec(), log),
            },
            Kind::Integer => match extent.ranges(count.unwrap_or(1), whole)?[..] {
                [(lower, upper)] => Variable::integer(name, lower, upper),
                ref ranges => Variable::integers(name, ranges.to_vec()),
            },
            Kind::Choice => Variable::choice(name, of.clone().ok_or_else(|| extent.missing("of"))?),
            Kind::Bits => Variable::bit(name),
            Kind::Permutation => Variable::permutation(name, extent.required_count()?),
        };
        Ok(count.into_iter().fold(variable, Variable::count))
    }
}
