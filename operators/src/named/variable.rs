//! The declaration of named variables, and where a solution keeps each.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use heurikit_framework::text::normalised;
use heurikit_framework::{Error, Result};
use serde_json::Value;

use super::StructureSpace;
use super::condition::{self, Conditional};
use super::range::{IntegerRange, RealRange, Spacing};
use crate::{Bounds, GroupSpace, ShareSpace, SubsetSpace};

/// The most values in one solution.
const MOST_VALUES: usize = 1_000_000;
/// With more steps than this, floats could not tell them all apart.
const MOST_STEPS: f64 = 1e8;
/// Up to so many names are found more quickly by looking at each than by a hash.
const FEW: usize = 12;

/// A named variable, or with [`count`](Self::count) a list of like ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) count: Option<usize>,
    log: bool,
    step: Option<f64>,
    /// Each choice that it depends on, with the options that make it active.
    pub(super) when: Vec<(String, Vec<Value>)>,
}

/// Reals and integers have one range for all their values, or one for each.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Real(Vec<(f64, f64)>),
    Integer(Vec<(i64, i64)>),
    Choice(Vec<Value>),
    Bits,
    Structure(StructureSpace),
}

impl Variable {
    fn new(name: impl Into<String>, kind: Kind) -> Self {
        Self { name: name.into(), kind, count: None, log: false, step: None, when: Vec::new() }
    }

    /// A number from `lower` to `upper`. Either may be infinite.
    pub fn real(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self::new(name, Kind::Real(vec![(lower, upper)]))
    }

    /// A number from `lower` to `upper`, both above 0, with every order of magnitude searched alike.
    pub fn log(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self::real(name, lower, upper).log_scale()
    }

    /// A list of numbers, each with its own `(lower, upper)`, on a `log` scale or not.
    pub fn reals(name: impl Into<String>, ranges: Vec<(f64, f64)>, log: bool) -> Self {
        Self { count: Some(ranges.len()), log, ..Self::new(name, Kind::Real(ranges)) }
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
        Self::structure(name, StructureSpace::Permutation(count))
    }

    /// Some items, as `space` allows.
    pub fn subset(name: impl Into<String>, space: SubsetSpace) -> Self {
        Self::structure(name, StructureSpace::Subset(space))
    }

    /// Items in groups, as `space` allows.
    pub fn groups(name: impl Into<String>, space: GroupSpace) -> Self {
        Self::structure(name, StructureSpace::Groups(space))
    }

    /// A whole number below `count` for each of `items`. The numbers have no order.
    pub fn labels(name: impl Into<String>, items: usize, count: usize) -> Self {
        Self::choice(name, 0..count.min(MOST_VALUES + 1)).count(items)
    }

    /// Numbers from 0 up that sum to the total of `space`.
    pub fn shares(name: impl Into<String>, space: ShareSpace) -> Self {
        Self::structure(name, StructureSpace::Shares(space))
    }

    fn structure(name: impl Into<String>, space: StructureSpace) -> Self {
        Self { count: Some(space.items()), ..Self::new(name, Kind::Structure(space)) }
    }

    /// Has every order of magnitude of a real or an integer searched alike. Its bounds must be above 0.
    #[must_use]
    pub fn log_scale(self) -> Self {
        Self { log: true, ..self }
    }

    /// Keeps a real or an integer to its lower bound plus multiples of `step`.
    #[must_use]
    pub fn step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Makes it a list of `count` values.
    #[must_use]
    pub fn count(mut self, count: usize) -> Self {
        if let Kind::Structure(StructureSpace::Permutation(length)) = &mut self.kind {
            *length = count;
        }
        Self { count: Some(count), ..self }
    }

    /// Makes it conditional: a solution has it only where the single choice or bit named `choice` is
    /// active and has one of `options`. If this is called again, both conditions have to hold.
    #[must_use]
    pub fn when(
        mut self,
        choice: impl Into<String>,
        options: impl IntoIterator<Item: Into<Value>>,
    ) -> Self {
        self.when.push((choice.into(), options.into_iter().map(Into::into).collect()));
        self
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

    /// The decisions that it holds.
    pub(super) fn size(&self) -> usize {
        if let Kind::Structure(space) = &self.kind { space.size() } else { self.len() }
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
            Kind::Real(given) if given.iter().any(|&range| is_beyond_floats(range)) => {
                Some(("upper", format!("the bounds of `{name}` must lie within ±1e300")))
            }
            Kind::Real(given) => {
                ranges(given.len(), backwards(given)).or_else(|| self.spacing_fault(given))
            }
            Kind::Integer(given) => ranges(given.len(), backwards(given)).or_else(|| {
                self.spacing_fault(&Vec::from_iter(
                    given.iter().map(|it| (it.0 as f64, it.1 as f64)),
                ))
            }),
            _ if self.log => Some(("log", "only reals and integers have a log scale".to_owned())),
            _ if self.step.is_some() => {
                Some(("step", "only reals and integers have steps".to_owned()))
            }
            Kind::Choice(options) if options.len() > MOST_VALUES => {
                Some(("of", format!("`{name}` has more than a million options")))
            }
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
            Kind::Structure(space) if space.items() != self.len() => {
                Some(("count", format!("`{name}` has its size already, and cannot be made a list")))
            }
            Kind::Structure(space) => space
                .check_itself()
                .err()
                .map(|it| ("items", format!("in `{name}`, {}", it.message()))),
            Kind::Bits => None,
        }
    }

    /// What is wrong with the log scale or the steps of a number with these `ranges`.
    fn spacing_fault(&self, ranges: &[(f64, f64)]) -> Option<(&'static str, String)> {
        let (name, is_whole) = (&self.name, matches!(self.kind, Kind::Integer(_)));
        let widest = ranges.iter().map(|range| range.1 - range.0).fold(0.0, f64::max);
        let largest =
            ranges.iter().map(|range| range.0.abs().max(range.1.abs())).fold(0.0, f64::max);
        let (key, cause) = match (self.log, self.step) {
            (false, None) => return None,
            (true, Some(_)) => ("step", "cannot have both steps and a log scale".to_owned()),
            (true, _) if let Some((lower, _)) = ranges.iter().find(|range| range.0 <= 0.0) => {
                let cause = format!("is on a log scale, which cannot reach {lower}");
                ("lower", format!("{cause}: its bounds must be above 0"))
            }
            (true, _) if widest.is_infinite() => {
                ("upper", "needs finite bounds for a log scale".to_owned())
            }
            (_, Some(_)) if widest.is_infinite() => {
                ("step", "needs finite bounds for steps".to_owned())
            }
            (_, Some(step)) if !(step > 0.0 && step.is_finite()) => {
                ("step", format!("needs a step above 0, not {step}"))
            }
            (_, Some(step)) if is_whole && step.fract() != 0.0 => {
                ("step", format!("is a whole number, so its step cannot be {step}"))
            }
            (_, Some(step)) if !is_whole && largest / step > MOST_STEPS => (
                "step",
                format!("has a step of {step}, which is too fine for its bounds: leave it out"),
            ),
            (_, Some(step)) if widest > 0.0 && step > widest * (1.0 + 1e-9) => {
                ("step", format!("has a step of {step}, which is longer than its range"))
            }
            _ => return None,
        };
        Some((key, format!("`{name}` {cause}")))
    }

    fn spacing<T>(&self, step: Option<T>) -> Spacing<T> {
        step.map_or(if self.log { Spacing::Log } else { Spacing::Linear }, Spacing::Steps)
    }
}

fn is_beyond_floats((lower, upper): (f64, f64)) -> bool {
    Bounds::real([(lower, f64::INFINITY), (f64::NEG_INFINITY, upper)]).is_err()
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
    /// Where each variable lies among the values of its kind. A structure takes one place.
    pub(super) places: Vec<Range<usize>>,
    /// How likely each is to be mutated.
    pub(super) odds: Vec<f64>,
    pub(super) scales: Vec<RealRange>,
    /// The bounds of the reals as operators see them.
    pub(super) scaled: Bounds<f64>,
    pub(super) integers: Vec<IntegerRange>,
    /// In the order of the variables.
    pub(super) conditionals: Vec<Conditional>,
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
                Kind::Real(ranges) => {
                    let bounds = Bounds::real(ranges.iter().copied())?;
                    let spacing = variable.spacing(variable.step);
                    let each = bounds.ranges().iter().cycle().take(count);
                    scales.extend(each.map(|&range| RealRange { range, spacing }));
                    (0, count, ranges.iter().any(|range| range.0 < range.1))
                }
                Kind::Integer(ranges) => {
                    let spacing =
                        variable.spacing(variable.step.map(|it| it as i64).filter(|&it| it > 1));
                    let each = ranges.iter().cycle().take(count);
                    integers.extend(each.map(|&range| IntegerRange { range, spacing }));
                    (1, count, ranges.iter().any(|range| range.0 < range.1))
                }
                Kind::Choice(options) => (2, count, options.len() > 1),
                Kind::Bits => (3, count, true),
                Kind::Structure(StructureSpace::Permutation(_)) => (4, 1, count > 1),
                Kind::Structure(_) => (4, 1, true),
            };
            places.push(taken[kind]..taken[kind] + length);
            taken[kind] += length;
            // The root leaves a lone variable a fair chance beside a long list.
            odds.push(if is_free { (variable.size() as f64).sqrt() } else { 0.0 });
        }
        let scaled = Bounds::real(scales.iter().map(RealRange::scaled_range))?;
        let index = variables.iter().map(|variable| variable.name.clone()).zip(0..).collect();
        let conditionals = condition::resolve(&variables)?;
        Ok(Self { variables, places, odds, scales, scaled, integers, conditionals, index })
    }

    #[inline]
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        if self.variables.len() <= FEW {
            self.variables.iter().position(|variable| variable.name == name)
        } else {
            self.index.get(name).copied()
        }
    }

    /// What the variable at `index` depends on, if anything.
    pub(super) fn conditional(&self, index: usize) -> Option<&Conditional> {
        let found = self.conditionals.binary_search_by_key(&index, |it| it.variable);
        found.ok().map(|at| &self.conditionals[at])
    }

    /// Each variable with its place.
    pub(super) fn placed(&self) -> impl Iterator<Item = (&Variable, Range<usize>)> {
        self.variables.iter().zip(self.places.iter().cloned())
    }
}
