//! The recipe keys of variables: one vector, or a list of named ones.

use std::collections::BTreeMap;

use heurikit_framework::plugin::{Either, Param, Shape};
use heurikit_framework::text::counted;
use heurikit_framework::{Error, Result, parameters};
use heurikit_operators::{Bounds, GroupSpace, ShareSpace, SubsetSpace, Variable, Variables};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Whole numbers up to this are exact in the floats that most JSON readers use.
const LARGEST_INTEGER: f64 = 9_007_199_254_740_991.0;

/// A bound, which may be infinite.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
enum End {
    Finite(f64),
    Infinite(String),
}

impl Param for End {
    fn shape() -> Shape {
        let words = Shape::Word(&[("-inf", "No lower bound."), ("inf", "No upper bound.")]);
        Shape::Either(Box::new(Shape::Number), Box::new(words))
    }
}

impl End {
    fn value(&self) -> f64 {
        match self {
            Self::Finite(value) => *value,
            Self::Infinite(word) => word.parse().unwrap_or(f64::NAN),
        }
    }
}

type Bound = Option<Either<End, Vec<End>>>;

/// Declares a table with the keys that say how large a variable is, between some of its own.
macro_rules! with_extent {
    ($(#[$doc:meta])* $name:ident { $($before:tt)* } { $($after:tt)* }) => {
        $(#[$doc])*
        #[parameters]
        pub struct $name {
            $($before)*
            /// How many values there are; a bound that is a list says so too. For `groups` and `labels`,
            /// how many groups or labels.
            #[param(min = 1, max = 1_000_000)]
            count: Option<usize>,
            /// The least value of a real or an integer: one for all, or a list. A real may have none.
            #[param(non_empty)]
            lower: Option<Either<End, Vec<End>>>,
            /// Its greatest value: one for all, or a list. A real may have none.
            #[param(non_empty)]
            upper: Option<Either<End, Vec<End>>>,
            /// How many items a `subset`, `groups`, `labels` or `shares` is made of.
            #[param(min = 1, max = 1_000_000)]
            items: Option<usize>,
            /// How many items a `subset` holds: a number, or the least and the most. Any if left out.
            size: Option<Either<usize, [usize; 2]>>,
            /// Whether the order within each of the `groups` matters.
            ordered: Option<bool>,
            /// What `shares` sum to; 1 if left out.
            #[param(above = 0)]
            total: Option<f64>,
            $($after)*
        }

        impl $name {
            /// Those keys, for a variable of `kind` that stands `at` a place in the recipe.
            fn keys(&self, kind: Kind, at: String) -> Result<SizeKeys<'_>> {
                let Self { count, lower, upper, items, size, ordered, total, .. } = self;
                let (count, items, ordered, total) = (*count, *items, *ordered, *total);
                SizeKeys { at, count, lower, upper, items, size, ordered, total }.suited_to(kind)
            }
        }
    };
}

with_extent! {
    /// `variables` as a table.
    Vector {
        /// The representation.
        r#type: Kind,
    } {}
}

with_extent! {
    /// An entry of `variables` as a list.
    NamedSpec {
        /// The name in requests, results and reports.
        name: String,
        /// The kind of variable.
        r#type: Kind,
    } {
        /// Whether a real or an integer is searched on a log scale.
        log: Option<bool>,
        /// Keeps a real or an integer to `lower` plus multiples of this.
        #[param(above = 0)]
        step: Option<f64>,
        /// The options of a choice: strings, numbers or booleans.
        #[param(non_empty)]
        of: Option<Vec<Value>>,
        /// Makes it conditional: it is absent unless each choice or bit named here has that option,
        /// or one of that list.
        when: Option<BTreeMap<String, Value>>,
    }
}

#[parameters]
pub(crate) enum Kind {
    /// A number, within bounds or not.
    Real,
    /// A whole number within bounds.
    Integer,
    /// One of some options that have no order. It needs a name.
    Choice,
    /// 0 or 1.
    Bits,
    /// The numbers from 0 to `count` - 1 in some order.
    Permutation,
    /// Some of the `items`, as a sorted list.
    Subset,
    /// Lists that hold each of the `items` once: `count` of them, or as many as it takes.
    Groups,
    /// A whole number below `count` for each of the `items`. The numbers have no order.
    Labels,
    /// A number from 0 up for each of the `items`. They sum to `total`.
    Shares,
}

/// The keys that give the size of a variable and its bounds, and where they stand in the recipe.
pub(crate) struct SizeKeys<'a> {
    at: String,
    count: Option<usize>,
    lower: &'a Bound,
    upper: &'a Bound,
    items: Option<usize>,
    size: &'a Option<Either<usize, [usize; 2]>>,
    ordered: Option<bool>,
    total: Option<f64>,
}

impl SizeKeys<'_> {
    pub(crate) fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        Error::parameter(&format!("{}.{key}", self.at), message)
    }

    fn missing(&self, key: &str) -> Error {
        self.fault(key, "this key is missing")
    }

    /// Fails if a key is given that `kind` does not have.
    fn suited_to(self, kind: Kind) -> Result<Self> {
        use Kind::*;
        let (is_number, bounds) =
            (matches!(kind, Real | Integer), "only real and integer variables have bounds");
        let keys = [
            ("lower", self.lower.is_some() && !is_number, bounds),
            ("upper", self.upper.is_some() && !is_number, bounds),
            (
                "items",
                self.items.is_some() && !matches!(kind, Subset | Groups | Labels | Shares),
                "only subsets, groups, labels and shares have `items`; the rest have a `count`",
            ),
            (
                "count",
                self.count.is_some() && matches!(kind, Subset | Shares),
                "subsets and shares have `items`, and no `count`",
            ),
            ("size", self.size.is_some() && kind != Subset, "only a subset has a `size`"),
            ("ordered", self.ordered.is_some() && kind != Groups, "only groups can be ordered"),
            ("total", self.total.is_some() && kind != Shares, "only shares have a `total`"),
        ];
        match keys.into_iter().find(|(_, is_stray, _)| *is_stray) {
            Some((key, _, cause)) => Err(self.fault(key, cause)),
            None => Ok(self),
        }
    }

    fn count(&self) -> Option<usize> {
        self.count.or([self.lower, self.upper].into_iter().find_map(|bound| match bound {
            Some(Either::Second(list)) => Some(list.len()),
            _ => None,
        }))
    }

    pub(crate) fn length(&self) -> Result<usize> {
        self.count().ok_or_else(|| self.missing("count"))
    }

    fn items(&self) -> Result<usize> {
        self.items.ok_or_else(|| self.missing("items"))
    }

    /// `count` pairs of `(lower, upper)`, each end put through `convert`. One that is left out is infinite.
    fn ranges<T>(
        &self,
        count: usize,
        convert: fn(f64) -> Result<T, String>,
    ) -> Result<Vec<(T, T)>> {
        let side = |key, bound: &Bound, none: f64| -> Result<Vec<T>> {
            let values = match bound {
                Some(Either::First(all)) => vec![all.value(); count],
                Some(Either::Second(list)) if list.len() == count => {
                    list.iter().map(End::value).collect()
                }
                Some(Either::Second(list)) => {
                    let (bounds, variables) =
                        (counted(list.len(), "bound"), counted(count, "variable"));
                    return Err(self.fault(key, format!("the list has {bounds} for {variables}")));
                }
                None if convert(none).is_err() => return Err(self.missing(key)),
                None => vec![none; count],
            };
            values
                .into_iter()
                .map(|value| convert(value).map_err(|cause| self.fault(key, cause)))
                .collect()
        };
        let lower = side("lower", self.lower, f64::NEG_INFINITY)?;
        Ok(lower.into_iter().zip(side("upper", self.upper, f64::INFINITY)?).collect())
    }

    pub(crate) fn reals(&self) -> Result<Bounds<f64>> {
        Bounds::real(self.ranges(self.length()?, Ok)?)
            .map_err(|error| Error::parameter(&self.at, error.message()))
    }

    pub(crate) fn integers(&self) -> Result<Bounds<i64>> {
        Bounds::integer(self.ranges(self.length()?, whole)?)
            .map_err(|error| Error::parameter(&self.at, error.message()))
    }

    pub(crate) fn subset(&self) -> Result<SubsetSpace> {
        let items = self.items()?;
        let [least, most] = match *self.size {
            Some(Either::First(size)) => [size; 2],
            Some(Either::Second(sizes)) => sizes,
            None => [0, items],
        };
        SubsetSpace::between(items, least, most)
            .map_err(|error| self.fault("size", error.message()))
    }

    pub(crate) fn groups(&self) -> Result<GroupSpace> {
        Ok(GroupSpace {
            items: self.items()?,
            count: self.count,
            ordered: self.ordered == Some(true),
        })
    }

    /// The items, and the labels that each can have.
    pub(crate) fn labels(&self) -> Result<(usize, usize)> {
        Ok((self.items()?, self.length()?))
    }

    pub(crate) fn shares(&self) -> Result<ShareSpace> {
        ShareSpace::new(self.items()?, self.total.unwrap_or(1.0))
            .map_err(|error| self.fault("total", error.message()))
    }
}

fn whole(bound: f64) -> Result<i64, String> {
    if bound.fract() == 0.0 && bound.abs() <= LARGEST_INTEGER {
        return Ok(bound as i64);
    }
    Err(format!("expected a whole number within ±{LARGEST_INTEGER}, found {bound}"))
}

impl Vector {
    pub(crate) fn checked(&self) -> Result<(Kind, SizeKeys<'_>)> {
        Ok((self.r#type, self.keys(self.r#type, "variables".to_owned())?))
    }
}

pub(crate) fn named(specs: &[NamedSpec]) -> Result<Variables> {
    let variables = specs.iter().enumerate().map(|(index, spec)| spec.variable(index));
    Variables::new(variables.collect::<Result<Vec<_>>>()?)
}

impl NamedSpec {
    fn variable(&self, index: usize) -> Result<Variable> {
        let Self { name, r#type: kind, log, step, of, when, .. } = self;
        let keys = self.keys(*kind, format!("variables.{index}"))?;
        if of.is_some() && *kind != Kind::Choice {
            return Err(keys.fault("of", "only a choice has options"));
        }
        let count = keys.count();
        let listed = |variable| count.into_iter().fold(variable, Variable::count);
        let variable = match kind {
            Kind::Real => listed(match keys.ranges(count.unwrap_or(1), Ok)?[..] {
                [(lower, upper)] => Variable::real(name, lower, upper),
                ref ranges => Variable::reals(name, ranges.to_vec(), false),
            }),
            Kind::Integer => listed(match keys.ranges(count.unwrap_or(1), whole)?[..] {
                [(lower, upper)] => Variable::integer(name, lower, upper),
                ref ranges => Variable::integers(name, ranges.to_vec()),
            }),
            Kind::Choice => {
                listed(Variable::choice(name, of.clone().ok_or_else(|| keys.missing("of"))?))
            }
            Kind::Bits => listed(Variable::bit(name)),
            Kind::Permutation => Variable::permutation(name, keys.length()?),
            Kind::Subset => Variable::subset(name, keys.subset()?),
            Kind::Groups => Variable::groups(name, keys.groups()?),
            Kind::Labels => {
                keys.labels().map(|(items, count)| Variable::labels(name, items, count))?
            }
            Kind::Shares => Variable::shares(name, keys.shares()?),
        };
        let variable = if *log == Some(true) { variable.log_scale() } else { variable };
        let variable = when.iter().flatten().fold(variable, |variable, (choice, options)| {
            variable
                .when(choice, options.as_array().cloned().unwrap_or_else(|| vec![options.clone()]))
        });
        Ok(step.iter().copied().fold(variable, Variable::step))
    }
}
