//! The declaration of named variables, and where a solution keeps each.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use heurikit_framework::text::normalised;
use heurikit_framework::{Error, Result};
use serde_json::Value;

use super::range::RealRange;
use crate::Bounds;

/// The most values in one solution.
const MOST_VALUES: usize = 1_000_000;
/// Up to so many names are found more quickly by looking at each than by a hash.
const FEW: usize = 12;

/// A named variable, or with [`count`](Self::count) a list of like ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) count: Option<usize>,
}

/// Reals and integers have one range for all their values, or one for each.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Real { ranges: Vec<(f64, f64)>, log: bool },
    Integer(Vec<(i64, i64)>),
    Choice(Vec<Value>),
    Bits,
    Permutation,
}

impl Variable {
    fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, count: None }
    }

    /// A number from `lower` to `upper`.
    pub fn real(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self::new(name, Kind::Real { ranges: vec![(lower, upper)], log: false })
    }

    /// A number from `lower` to `upper`, both above 0, with every order of magnitude searched alike.
    pub fn log(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self::new(name, Kind::Real { ranges: vec![(lower, upper)], log: true })
    }

    /// A list of numbers, each with its own `(lower, upper)`, on a `log` scale or not.
    pub fn reals(name: impl Into<String>, ranges: Vec<(f64, f64)>, log: bool) -> Self {
        Self { count: Some(ranges.len()), ..Self::new(name, Kind::Real { ranges, log }) }
    }

    /// A whole number from `lower` to `upper`, both included.
    pub fn integer(name: impl Into<String>, lower: i64, upper: i64) -> Self {
        Self::new(name, Kind::Integer(vec![(lower, upper)]))
    }

    /// A list of whole numbers, each with its own `(lower, upper)`.
    pub fn integers(name: impl Into<String>, ranges: Vec<(i64, i64)>) -> Self {
        Self { count: Some(ranges.len()), ..Self::new(name, Kind::Integer(ranges)) }
    }

    /// One of `options`, which have no order. They are strings, numbers or booleans.
    pub fn choice(name: impl Into<String>, options: impl IntoIterator<Item: Into<Value>>) -> Self {
        Self::new(name, Kind::Choice(options.into_iter().map(Into::into).collect()))
    }

    /// A bit.
    pub fn bit(name: impl Into<String>) -> Self {
        Self::new(name, Kind::Bits)
    }

    /// The numbers below `count` in some order.
    pub fn permutation(name: impl Into<String>, count: usize) -> Self {
        Self::new(name, Kind::Permutation).count(count)
    }

    /// Makes it a list of `count` values.
    #[must_use]
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is a list, as opposed to a single value.
    pub fn is_list(&self) -> bool {
        self.count.is_some()
    }

    /// The options of a choice; none for any other kind.
    pub fn options(&self) -> &[Value] {
        if let Kind::Choice(options) = &self.kind { options } else { &[] }
    }

    pub(super) fn len(&self) -> usize {
        self.count.unwrap_or(1)
    }

    /// The key at fault and the cause, if it is not sound.
    fn fault(&self) -> Option<(&'static str, String)> {
        let name = &self.name;
        let ranges = |given: usize, backwards: Option<String>| match backwards {
            Some(range) => Some(("lower", format!("`{name}` has no value from {range}"))),
            None => (given != 1 && given != self.len()).then(|| {
                ("count", format!("`{name}` has {given} ranges for {} values", self.len()))
            }),
        };
        match &self.kind {
            _ if name.trim().is_empty() || name.contains(char::is_control) => {
                Some(("name", "a variable needs a name, on one line".to_owned()))
            }
            _ if self.len() == 0 => Some(("count", format!("`{name}` needs at least one value"))),
            Kind::Real { ranges, log: true }
                if let Some((lower, _)) = ranges.iter().find(|range| range.0 <= 0.0) =>
            {
                let cause = format!("`{name}` is on a log scale, which cannot reach {lower}");
                Some(("lower", format!("{cause}: its bounds must be above 0")))
            }
            Kind::Real { ranges, .. }
                if ranges.iter().any(|range| {
                    Bounds::real([(0.0, range.0.abs()), (0.0, range.1.abs())]).is_err()
                }) =>
            {
                Some(("upper", format!("the bounds of `{name}` must lie within ±1e300")))
            }
            Kind::Real { ranges: given, .. } => ranges(given.len(), backwards(given)),
            Kind::Integer(given) => ranges(given.len(), backwards(given)),
            Kind::Choice(options) if options.is_empty() => {
                Some(("of", format!("`{name}` has nothing to choose from")))
            }
            Kind::Choice(options) => {
                let mut seen = std::collections::HashSet::new();
                options.iter().find_map(|option| match option {
                    Value::Null | Value::Array(_) | Value::Object(_) => Some((
                        "of",
                        format!("the option {option} of `{name}` is no string, number or boolean"),
                    )),
                    _ => (!seen.insert(super::json::label(option)))
                        .then(|| ("of", format!("`{name}` has the option {option} twice"))),
                })
            }
            Kind::Bits | Kind::Permutation => None,
        }
    }
}

fn backwards<T: PartialOrd + std::fmt::Display>(ranges: &[(T, T)]) -> Option<String> {
    let (lower, upper) = ranges.iter().find(|(lower, upper)| lower > upper)?;
    Some(format!("{lower} up to {upper}"))
}

/// The space of [`Named`](super::Named) solutions. Cloning shares it.
#[derive(Clone, Debug, PartialEq)]
pub struct Variables(pub(super) Arc<Layout>);

#[derive(Debug, PartialEq)]
pub(super) struct Layout {
    pub(super) variables: Vec<Variable>,
    /// Where each variable lies among the values of its kind. A permutation takes one place.
    pub(super) places: Vec<Range<usize>>,
    /// How likely each is to be mutated.
    pub(super) odds: Vec<f64>,
    pub(super) scales: Vec<RealRange>,
    /// The bounds of the reals as operators see them.
    pub(super) scaled: Bounds<f64>,
    pub(super) integers: Vec<(i64, i64)>,
    index: HashMap<String, usize>,
}

impl Variables {
    /// Checks `variables`. An error has the key `variables.N.KEY`, as a recipe would.
    pub fn new(variables: impl IntoIterator<Item = Variable>) -> Result<Self> {
        let variables: Vec<Variable> = variables.into_iter().collect();
        if variables.is_empty() {
            return Err(Error::parameter("variables", "the list is empty"));
        }
        let (mut names, mut values) = (std::collections::HashSet::new(), 0usize);
        for (index, variable) in variables.iter().enumerate() {
            values = values.saturating_add(variable.len());
            let repeated = (!names.insert(normalised(&variable.name)))
                .then(|| ("name", format!("two variables are named `{}`", variable.name)));
            let too_many = (values > MOST_VALUES)
                .then(|| ("count", "the limit is a million values in all".to_owned()));
            if let Some((key, cause)) = variable.fault().or(repeated).or(too_many) {
                return Err(Error::parameter(&format!("variables.{index}.{key}"), cause));
            }
        }
        Layout::of(variables).map(|layout| Self(Arc::new(layout)))
    }

    /// The variables, in their order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Variable> {
        self.0.variables.iter()
    }
}

impl Layout {
    pub(super) fn of(variables: Vec<Variable>) -> Result<Self> {
        let (mut places, mut odds, mut scales, mut integers) = (vec![], vec![], vec![], vec![]);
        let mut taken = [0; 5];
        for variable in &variables {
            let count = variable.len();
            let (kind, length, is_free) = match &variable.kind {
                Kind::Real { ranges, log } => {
                    scales.extend(
                        ranges.iter().cycle().take(count).map(|&range| RealRange::new(range, *log)),
                    );
                    (0, count, ranges.iter().any(|range| range.0 < range.1))
                }
                Kind::Integer(ranges) => {
                    integers.extend(ranges.iter().cycle().take(count));
                    (1, count, ranges.iter().any(|range| range.0 < range.1))
                }
                Kind::Choice(options) => (2, count, options.len() > 1),
                Kind::Bits => (3, count, true),
                Kind::Permutation => (4, 1, count > 1),
            };
            places.push(taken[kind]..taken[kind] + length);
            taken[kind] += length;
            // The root leaves a lone variable a fair chance beside a long list.
            odds.push(if is_free { (count as f64).sqrt() } else { 0.0 });
        }
        let scaled = Bounds::real(scales.iter().map(RealRange::scaled_range))?;
        let index = variables.iter().map(|variable| variable.name.clone()).zip(0..).collect();
        Ok(Self { variables, places, odds, scales, scaled, integers, index })
    }

    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        if self.variables.len() <= FEW {
            self.variables.iter().position(|variable| variable.name == name)
        } else {
            self.index.get(name).copied()
        }
    }

    /// Each variable with its place.
    pub(super) fn placed(&self) -> impl Iterator<Item = (&Variable, Range<usize>)> {
        self.variables.iter().zip(self.places.iter().cloned())
    }
}
