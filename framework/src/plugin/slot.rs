//! A slot: the place in a recipe where any plugin of one kind can go.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, de};
use serde_json::{Map, Value};

use super::check::{LOCATION, parse_value};
use super::erased::Erased;
use super::fit::{fitting, is_trial};
use super::registry::{Registered, probability_field};
use super::shape::check_bounds;
use super::{Kind, NAME, PROBABILITY, Param, Shape, Spec, find, schedule};
use crate::base::{Error, Result};

/// A spec of kind `K`, from a recipe or from Rust.
pub struct Slot<K: Kind> {
    spec: Arc<dyn Spec<K>>,
    name: Option<&'static str>,
    /// The keys that hold one plain value, each with it in words. They tell options apart.
    settings: Arc<[(String, String)]>,
    location: String,
    /// `None` where Rust code has left it to the key that the slot is put in.
    probability: Option<f64>,
    schedule: Option<Arc<Schedule<K>>>,
}

/// A plugin, and its probability, at each stage of the budget. A list is empty if that is constant.
struct Schedule<K: Kind> {
    specs: Vec<Arc<dyn Spec<K>>>,
    chances: Vec<f64>,
}

impl<K: Kind> Slot<K> {
    /// A slot that holds `spec`, registered or not.
    pub fn new(spec: impl Spec<K>) -> Self {
        let (spec, location) = (Arc::new(spec), String::new());
        Self {
            spec,
            name: None,
            settings: Arc::default(),
            location,
            probability: None,
            schedule: None,
        }
    }

    /// A registered plugin as a recipe would write it: a bare name such as `swap`, or an inline
    /// table.
    pub fn parse(toml: &str) -> Result<Self> {
        parse_value(toml)
    }

    /// Sets the chance that the operator or crossover is applied at all. Without it, a part that is
    /// given to a setter keeps the chance of the one that it replaces, such as a preset's 0.9 for
    /// its crossover. A slot from [`parse`](Self::parse) has the chance that a recipe would give it.
    pub fn probability(self, probability: f64) -> Result<Self> {
        if K::SOMETIMES.is_none() {
            return Err(Error::parameter(PROBABILITY, format!("no {} takes this key", K::NAME)));
        }
        check_bounds(&probability_field(), &probability)?;
        Ok(Self { probability: Some(probability), ..self })
    }

    /// The name of the plugin, if it came from the registry.
    pub fn name(&self) -> Option<&'static str> {
        self.name
    }

    /// Gives an option of a `choice` or an `adaptive` the `name` that results record it under.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { settings: [(NAME.to_owned(), name.into())].into(), ..self }
    }

    /// The keys that hold one plain value, each with it in words.
    pub(crate) fn settings(&self) -> &[(String, String)] {
        &self.settings
    }

    pub(crate) fn spec_type(&self) -> TypeId {
        <dyn Any>::type_id(&*self.spec)
    }

    /// Binds the spec. An error points at the slot's place in the recipe and, if the plugin does
    /// not fit the problem, lists those that would.
    pub fn bind(&self, context: &K::Context) -> Result<K::Bound> {
        let bound = match (K::SCHEDULED, self.schedule.as_deref()) {
            (Some(scheduled), Some(Schedule { specs, chances })) => {
                let specs = if specs.is_empty() { std::slice::from_ref(&self.spec) } else { specs };
                let stages = specs.iter().map(|spec| self.bind_spec(&**spec, context));
                scheduled(stages.collect::<Result<_>>()?, chances.clone())
            }
            _ => self.bind_spec(&*self.spec, context)?,
        };
        Ok(match (K::SOMETIMES, self.probability) {
            (Some(sometimes), Some(probability)) if probability < 1.0 => {
                sometimes(bound, probability)
            }
            _ => bound,
        })
    }

    fn bind_spec(&self, spec: &dyn Spec<K>, context: &K::Context) -> Result<K::Bound> {
        let inner = K::context_within(context, &self.location);
        spec.bind(inner.as_ref().unwrap_or(context)).map_err(|error| {
            let error = match self.name {
                Some(name) if error.is_unexplained_misfit() => {
                    Self::explain_misfit(error, name, context)
                }
                _ => error,
            };
            error.within(&self.location)
        })
    }

    fn explain_misfit(error: Error, name: &str, context: &K::Context) -> Error {
        // The plugins that are tried have slots of their own, which need no such list.
        if is_trial() {
            return error;
        }
        let mut fitting = fitting(K::NAME, context);
        // Only those that can take its place by their name alone.
        fitting.retain(|other| *other != name && Self::parse(other).is_ok());
        let error = Error::input(format!(
            "the {} `{name}` does not fit this problem: {}",
            K::NAME,
            error.message()
        ));
        if fitting.is_empty() {
            error
        } else {
            error.help(format!("these would fit: {}", fitting.join(", ")))
        }
    }

    fn from_table(table: Value) -> Result<Self> {
        let (stages, chances) = (schedule::stages(&table), schedule::chances(&table));
        if stages.is_empty() && chances.is_empty() {
            return Self::from_constants(table);
        }
        // A probability that has a schedule reads as 1.
        let mut first = stages.first().unwrap_or(&table).clone();
        first[PROBABILITY] = table[PROBABILITY].clone();
        let specs = stages.into_iter().map(|stage| Ok(Self::from_constants(stage)?.spec));
        let schedule = Schedule { specs: specs.collect::<Result<_>>()?, chances };
        Ok(Self { schedule: Some(Arc::new(schedule)), ..Self::from_constants(first)? })
    }

    fn from_constants(table: Value) -> Result<Self> {
        let in_words = |(key, value): (&String, &Value)| match value {
            _ if key == LOCATION || key == "type" => None,
            Value::Array(_) | Value::Object(_) => None,
            _ => {
                Some((key.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
            }
        };
        let settings = table.as_object().into_iter().flatten().filter_map(in_words).collect();
        let (spec, name, location, probability) =
            read_plugin(table, K::NAME, K::SOMETIMES.is_some())?;
        Ok(Self {
            spec: spec.into_spec()?,
            name: Some(name),
            settings,
            location,
            probability: Some(probability),
            schedule: None,
        })
    }
}

/// What a setter puts under `key`, in place of `old`.
pub fn replacing<K: Kind>(old: Option<&Slot<K>>, key: &str, spec: impl Spec<K>) -> Slot<K> {
    let given = (&spec as &dyn Any).downcast_ref::<Slot<K>>().cloned();
    let new = given.unwrap_or_else(|| Slot::new(spec));
    let probability = new.probability.or(old.and_then(|old| old.probability));
    Slot { location: key.to_owned(), probability, ..new }
}

pub(crate) fn bind_all<K: Kind>(slots: &[Slot<K>], context: &K::Context) -> Result<Vec<K::Bound>> {
    slots.iter().map(|slot| slot.bind(context)).collect()
}

pub(crate) fn bind_some<K: Kind>(
    slot: &Option<Slot<K>>,
    context: &K::Context,
) -> Result<Option<K::Bound>> {
    slot.as_ref().map(|slot| slot.bind(context)).transpose()
}

/// The spec that a checked table describes, with its name, location and probability.
fn read_plugin(
    table: Value,
    kind: &str,
    sometimes: bool,
) -> Result<(Erased, &'static str, String, f64)> {
    let text = |key: &str| table[key].as_str().unwrap_or_default();
    let (plugin, location) = (find(kind, text("type"))?, text(LOCATION).to_owned());
    let probability = table[PROBABILITY].as_f64().filter(|_| sometimes).unwrap_or(1.0);
    let tagged = Value::Object(Map::from_iter([(plugin.tag.to_owned(), table)]));
    let spec: Box<dyn Registered> = serde_json::from_value(tagged)
        .map_err(|cause| Error::input(crate::base::text::plainly(cause)))?;
    Ok((spec.erase(), plugin.name(), location, probability))
}

impl<K: Kind> Spec<K> for Slot<K> {
    fn bind(&self, context: &K::Context) -> Result<K::Bound> {
        Slot::bind(self, context)
    }
}

impl<K: Kind> Param for Slot<K> {
    fn shape() -> Shape {
        Shape::Plugin { kind: K::NAME, sometimes: K::SOMETIMES.is_some() }
    }
}

impl<'de, K: Kind> Deserialize<'de> for Slot<K> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::from_table(Value::deserialize(input)?).map_err(de::Error::custom)
    }
}

impl<K: Kind> Clone for Slot<K> {
    fn clone(&self) -> Self {
        let (spec, schedule) = (Arc::clone(&self.spec), self.schedule.clone());
        let (settings, location) = (Arc::clone(&self.settings), self.location.clone());
        Self { spec, schedule, settings, location, ..*self }
    }
}

impl<K: Kind> fmt::Debug for Slot<K> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", K::NAME, self.name.unwrap_or("built in Rust"))
    }
}
