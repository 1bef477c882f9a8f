//! The shape of a parameter: what a recipe may write for it. Checking, defaults, `describe` and
//! the JSON Schema all read these descriptions.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::schedule::{END, LOG, START};
use crate::base::text::compact;
use crate::base::{Error, Result};

/// A type that can be the value of a recipe key.
pub trait Param: DeserializeOwned {
    /// Whether the key may be left out without a default.
    const OPTIONAL: bool = false;

    /// What a recipe may write.
    fn shape() -> Shape;
}

/// What a recipe may write for a key.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// `true` or `false`.
    Boolean,
    /// A whole number between the least and the greatest, inclusive.
    Integer(i64, u64),
    /// A finite number.
    Number,
    /// A string.
    Text,
    /// A file or folder, relative to the recipe. It reaches the plugin as an absolute path, and a
    /// checkpoint notices when the file changes.
    Path,
    /// One of these words, each with its meaning.
    Word(&'static [(&'static str, &'static str)]),
    /// A list of values.
    List(Box<Shape>),
    /// A list of exactly so many values.
    Tuple(Box<Shape>, usize),
    /// A table with free keys.
    Map(Box<Shape>),
    /// A table with these keys.
    Table(fn() -> Vec<Field>),
    /// A plugin.
    #[non_exhaustive]
    Plugin {
        /// The name of its kind.
        kind: &'static str,
        /// Whether it accepts the `probability` key.
        sometimes: bool,
    },
    /// The first of two shapes that suits the value's TOML type. A string that is none of the first
    /// shape's words goes to the second, so a key can take a built-in name or a path.
    Either(Box<Shape>, Box<Shape>),
    /// Any value.
    Any,
    /// A [`Directory`].
    Directory,
}

/// One key of a table.
#[derive(Clone, Debug)]
pub struct Field {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) shape: Shape,
    pub(crate) default: Option<&'static str>,
    pub(crate) optional: bool,
    pub(crate) bounds: KeyBounds,
    /// Whether the key cannot change an answer.
    pub(crate) neutral: bool,
    /// Whether it takes a schedule in place of its number.
    pub(crate) is_scheduled: bool,
    tuning: Option<TuningRange>,
}

/// How a key is tuned when the recipe gives no space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TuningRange {
    /// The least and the greatest sensible number. Without them, a number is tuned around the
    /// recipe's value, and any other key over all that fits it.
    pub range: Option<(f64, f64)>,
    /// Whether it is the order of magnitude that counts.
    pub log: bool,
}

/// Limits on a number, or on a list and the numbers in it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeyBounds {
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
    pub(crate) above: Option<f64>,
    pub(crate) below: Option<f64>,
    pub(crate) non_empty: bool,
}

/// A value that a recipe may write in either of two ways, such as a number or a list of numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Either<A, B> {
    /// The first way.
    First(A),
    /// The second way.
    Second(B),
}

/// A folder to work in, relative to the recipe, as an absolute path. Unlike a `PathBuf` it is no
/// input: what it holds may change between a run and its resume.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Directory(PathBuf);

impl std::ops::Deref for Directory {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl Field {
    /// The key.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the key means.
    pub fn doc(&self) -> &'static str {
        self.doc
    }

    /// What a recipe may write for it.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// The default, as TOML.
    pub fn default(&self) -> Option<&'static str> {
        self.default
    }

    /// Whether a recipe has to give the key.
    pub fn is_required(&self) -> bool {
        self.default.is_none() && !self.optional
    }

    /// How the key is tuned by default; `None` if it is left alone.
    pub fn tuning(&self) -> Option<TuningRange> {
        self.tuning
    }

    /// The keys of a schedule that stands in place of its number; none if it takes no schedule.
    pub fn schedule_keys(&self) -> Vec<Self> {
        let end = |name, doc| Self {
            name,
            doc,
            default: None,
            optional: false,
            is_scheduled: false,
            ..self.clone()
        };
        let log = "Whether it changes by a constant factor, and not by a constant step.";
        let keys = || {
            vec![
                end(START, "The value at the start of the budget."),
                end(END, "The value at the end of the budget."),
                FieldDeclaration::new::<bool>(LOG, log, false).default("false").finish(),
            ]
        };
        if self.is_scheduled { keys() } else { Vec::new() }
    }

    /// Whether `number` is within the key's bounds.
    pub fn allows(&self, number: f64) -> bool {
        self.bounds.check(number).is_ok()
    }

    /// The allowed range in words; empty if there is none.
    pub fn range(&self) -> String {
        self.bounds.to_string()
    }
}

impl KeyBounds {
    pub(crate) fn check(&self, number: f64) -> Result<(), String> {
        if !number.is_finite() {
            return Err(format!("expected a finite number, found {number}"));
        }
        let outside = self.min.is_some_and(|min| number < min)
            || self.max.is_some_and(|max| number > max)
            || self.above.is_some_and(|above| number <= above)
            || self.below.is_some_and(|below| number >= below);
        if outside {
            Err(format!("{} is out of range: it must be {self}", compact(number)))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for KeyBounds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limits = [
            ("at least", self.min),
            ("above", self.above),
            ("at most", self.max),
            ("below", self.below),
        ];
        let words: Vec<_> = limits
            .iter()
            .filter_map(|(word, limit)| Some(format!("{word} {}", compact((*limit)?))))
            .collect();
        out.write_str(&words.join(" and "))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean => out.write_str("true or false"),
            Self::Integer(..) => out.write_str("whole number"),
            Self::Number => out.write_str("number"),
            Self::Text => out.write_str("string"),
            Self::Path | Self::Directory => out.write_str("path"),
            Self::Word(words) => out.write_str(
                &words
                    .iter()
                    .map(|(word, _)| format!("\"{word}\""))
                    .collect::<Vec<_>>()
                    .join(" or "),
            ),
            Self::List(item) => write!(out, "list of {item}"),
            Self::Tuple(item, length) => write!(out, "list of {length} x {item}"),
            Self::Map(item) => write!(out, "table of {item}"),
            Self::Table(_) => out.write_str("table"),
            Self::Plugin { kind, .. } => write!(out, "{kind} plugin"),
            Self::Either(first, second) => write!(out, "{first} or {second}"),
            Self::Any => out.write_str("any value"),
        }
    }
}

macro_rules! shapes {
    ($($type:ty => $shape:expr,)*) => {$(
        impl Param for $type {
            fn shape() -> Shape {
                $shape
            }
        }
    )*};
}

shapes! {
    bool => Shape::Boolean,
    u8 => Shape::Integer(0, u8::MAX.into()),
    u16 => Shape::Integer(0, u16::MAX.into()),
    u32 => Shape::Integer(0, u32::MAX.into()),
    u64 => Shape::Integer(0, i64::MAX as u64),
    // A `usize` is as a rule the size of something, so it has a ceiling even where none is declared.
    usize => Shape::Integer(0, 1_000_000_000),
    i32 => Shape::Integer(i32::MIN.into(), i32::MAX as u64),
    i64 => Shape::Integer(i64::MIN, i64::MAX as u64),
    f64 => Shape::Number,
    String => Shape::Text,
    PathBuf => Shape::Path,
    Directory => Shape::Directory,
    Value => Shape::Any,
}

impl<T: Param> Param for Option<T> {
    const OPTIONAL: bool = true;

    fn shape() -> Shape {
        T::shape()
    }
}

impl<T: Param> Param for Vec<T> {
    fn shape() -> Shape {
        Shape::List(Box::new(T::shape()))
    }
}

impl<T: Param, const LENGTH: usize> Param for [T; LENGTH]
where
    Self: DeserializeOwned,
{
    fn shape() -> Shape {
        Shape::Tuple(Box::new(T::shape()), LENGTH)
    }
}

impl<T: Param> Param for BTreeMap<String, T> {
    fn shape() -> Shape {
        Shape::Map(Box::new(T::shape()))
    }
}

impl<A: Param, B: Param> Param for Either<A, B> {
    fn shape() -> Shape {
        Shape::Either(Box::new(A::shape()), Box::new(B::shape()))
    }
}

/// Builds a [`Field`] for the `plugin` and `parameters` attributes.
pub struct FieldDeclaration(Field);

#[allow(missing_docs)]
impl FieldDeclaration {
    pub fn new<T: Param>(name: &'static str, doc: &'static str, non_empty: bool) -> Self {
        let bounds = KeyBounds { non_empty, ..KeyBounds::default() };
        let (shape, optional) = (T::shape(), T::OPTIONAL);
        Self(Field {
            name,
            doc,
            shape,
            default: None,
            optional,
            bounds,
            neutral: false,
            is_scheduled: false,
            tuning: None,
        })
    }

    pub fn default(mut self, toml: &'static str) -> Self {
        self.0.default = Some(toml);
        self
    }

    pub fn min(mut self, limit: f64) -> Self {
        self.0.bounds.min = Some(limit);
        self
    }

    pub fn max(mut self, limit: f64) -> Self {
        self.0.bounds.max = Some(limit);
        self
    }

    pub fn above(mut self, limit: f64) -> Self {
        self.0.bounds.above = Some(limit);
        self
    }

    pub fn below(mut self, limit: f64) -> Self {
        self.0.bounds.below = Some(limit);
        self
    }

    pub fn neutral(mut self) -> Self {
        self.0.neutral = true;
        self
    }

    pub fn tune(mut self) -> Self {
        self.0.tuning.get_or_insert_default();
        self
    }

    pub fn tune_between(mut self, from: f64, to: f64) -> Self {
        self.0.tuning.get_or_insert_default().range = Some((from, to));
        self
    }

    pub fn log(mut self) -> Self {
        self.0.tuning.get_or_insert_default().log = true;
        self
    }

    pub fn finish(self) -> Field {
        self.0
    }
}

/// Holds a value that a setter was given to the bounds of its field.
pub fn check_bounds(field: &Field, value: &impl Serialize) -> Result<()> {
    fn check(bounds: &KeyBounds, value: &Value) -> Result<(), String> {
        match value {
            Value::Array(items) if items.is_empty() && bounds.non_empty => {
                Err("the list is empty".into())
            }
            Value::Array(items) => items.iter().try_for_each(|item| check(bounds, item)),
            // JSON has `null` for NaN and infinity.
            Value::Number(_) | Value::Null => bounds.check(value.as_f64().unwrap_or(f64::NAN)),
            _ => Ok(()),
        }
    }
    let value = serde_json::to_value(value).unwrap_or_default();
    check(&field.bounds, &value).map_err(|cause| Error::parameter(field.name, cause))
}
