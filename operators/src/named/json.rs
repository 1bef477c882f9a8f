//! Named variables as a JSON object.

use std::sync::Arc;

use heurikit_framework::text::{counted, normalised};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::{Map, Value};

use super::{Kind, Layout, Named, Structure, StructureSpace, Values, Variable};

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if let Some(unread) = &self.unread {
            return unread.serialize(out);
        }
        let active = self.iter();
        let mut object = out.serialize_map(Some(active.len()))?;
        for (variable, values) in active {
            object.serialize_entry(variable.name(), &Entry(variable, values))?;
        }
        object.end()
    }
}

struct Entry<'a>(&'a Variable, Values<'a>);

impl Entry<'_> {
    fn write<S: Serializer>(
        &self,
        mut values: impl Iterator<Item: Serialize>,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        if self.0.is_list() { out.collect_seq(values) } else { values.next().serialize(out) }
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.1 {
            Values::Reals(reals) => self.write(reals.iter(), out),
            Values::Integers(integers) => self.write(integers.iter(), out),
            Values::Choices(choices) => {
                self.write(choices.iter().map(|&choice| &self.0.options()[choice]), out)
            }
            Values::Bits(bits) => self.write(bits.iter().map(|&bit| u8::from(bit)), out),
            Values::Permutation(items) => items.serialize(out),
            Values::Subset(items) => items.serialize(out),
            Values::Groups(groups) => groups.serialize(out),
            Values::Shares(shares) => shares.serialize(out),
        }
    }
}

/// It has no variables until [`Representation::adopt`](heurikit_framework::Representation::adopt)
/// has given it its space.
impl<'de> Deserialize<'de> for Named {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let unread = Some(Box::new(Map::deserialize(input)?));
        let layout = Layout::of(Vec::new()).map_err(de::Error::custom)?;
        Ok(Self { unread, ..Self::empty(Arc::new(layout)) })
    }
}

/// What tells an option from the others, however a file spells it: 2, 2.0 and "2" are one.
pub(super) fn label(option: &Value) -> String {
    match option {
        Value::String(text) => normalised(text).into_owned(),
        Value::Number(number) => {
            whole(option).map_or(number.to_string(), |whole| whole.to_string())
        }
        other => other.to_string(),
    }
}

fn whole(value: &Value) -> Option<i64> {
    let float = || value.as_f64().filter(|float| float.fract() == 0.0 && float.abs() < 9e18);
    value.as_i64().or_else(|| float().map(|float| float as i64))
}

pub(super) fn bit(value: &Value) -> Option<bool> {
    value.as_bool().or_else(|| whole(value).filter(|bit| (0..2).contains(bit)).map(|bit| bit == 1))
}

/// The option that `value` spells. A spreadsheet may have changed its case or its spaces, or
/// made it a number.
pub(super) fn option(options: &[Value], value: &Value) -> Option<usize> {
    let only = |is_it: &dyn Fn(&str) -> bool| {
        let mut found = (0..options.len()).filter(|&index| is_it(&label(&options[index])));
        found.next().filter(|_| found.next().is_none())
    };
    // A label is its own index.
    let own = value.as_u64().map(|it| it as usize).filter(|&it| options.get(it) == Some(value));
    own.or_else(|| options.iter().position(|option| option == value)).or_else(|| {
        let given = label(value);
        only(&|label| label == given)
            .or_else(|| {
                only(&|label| {
                    label
                        .to_lowercase()
                        .split_whitespace()
                        .eq(given.to_lowercase().split_whitespace())
                })
            })
            .or_else(|| only(&|label| label.parse().is_ok_and(|it| Some(it) == value.as_f64())))
    })
}

/// The first few of `options`, for a message.
pub(super) fn one_of(options: &[Value]) -> String {
    let listed: Vec<String> = options.iter().take(20).map(label).collect();
    let more = if options.len() > listed.len() { ", ..." } else { "" };
    format!("one of {}{more}", listed.join(", "))
}

/// The option that `object` has for a single choice or bit.
fn option_in(object: &Map<String, Value>, variable: &Variable) -> Option<usize> {
    let given = object.get(variable.name())?;
    let given = given.as_array().and_then(|list| list.first()).unwrap_or(given);
    match &variable.kind {
        Kind::Choice(options) => option(options, given),
        _ => bit(given).map(usize::from),
    }
}

/// Whether `value` comes from empty cells.
fn is_blank(value: &Value) -> bool {
    value.is_null()
        || value.as_array().is_some_and(|all| !all.is_empty() && all.iter().all(Value::is_null))
}

/// Reads `object`, whatever it has for inactive variables. Bounds are left to the check that follows.
pub(super) fn read(object: &Map<String, Value>, layout: &Arc<Layout>) -> Result<Named, String> {
    if let Some(stray) = object.keys().find(|name| layout.find(name).is_none()) {
        return Err(format!("there is no variable `{stray}`"));
    }
    let mut named = Named::empty(Arc::clone(layout));
    for (index, (variable, place)) in layout.placed().enumerate() {
        let (name, conditional) = (variable.name(), layout.conditional(index));
        let option_of = |choice: usize| option_in(object, &layout.variables[choice]);
        if let Some(inactive) = conditional.filter(|it| !it.holds(option_of)) {
            named.reset(inactive, layout);
            continue;
        }
        let given = object.get(name).filter(|it| conditional.is_none() || !is_blank(it));
        let given = given.ok_or_else(|| format!("`{name}` is missing"))?;
        let values = given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice);
        let is_any_length = matches!(
            variable.kind,
            Kind::Structure(StructureSpace::Subset(_) | StructureSpace::Groups(_))
        );
        if values.len() != variable.len() && !is_any_length {
            let found = counted(values.len(), "value");
            return Err(format!("`{name}` has {found}, and should have {}", variable.len()));
        }
        match &variable.kind {
            Kind::Real(_) => {
                let reals = each(name, values, "a number", Value::as_f64)?.into_iter();
                named
                    .reals
                    .extend(reals.zip(&layout.scales[place]).map(|(it, scale)| scale.snapped(it)));
            }
            Kind::Integer(_) => named.integers.extend(each(name, values, "a whole number", whole)?),
            Kind::Choice(options) => {
                let expected = one_of(options);
                named
                    .choices
                    .extend(each(name, values, &expected, |value| option(options, value))?);
            }
            Kind::Bits => named.bits.extend(each(name, values, "0 or 1", bit)?),
            Kind::Structure(space) => named.structures.push(structure(name, values, space)?),
        }
    }
    named.settle(layout);
    Ok(named)
}

fn structure(name: &str, values: &[Value], space: &StructureSpace) -> Result<Structure, String> {
    fn items<T: TryFrom<i64>>(name: &str, values: &[Value]) -> Result<Vec<T>, String> {
        each(name, values, "a whole number from 0", |value| T::try_from(whole(value)?).ok())
    }
    let mut structure = match space {
        StructureSpace::Permutation(_) => Structure::Permutation(items(name, values)?.into()),
        StructureSpace::Subset(_) => Structure::Subset(items(name, values)?.into()),
        StructureSpace::Groups(_) => {
            let groups = each(name, values, "a list of items", Value::as_array)?;
            let groups = groups.into_iter().map(|group| items(name, group));
            Structure::Groups(groups.collect::<Result<Vec<_>, _>>()?.into())
        }
        StructureSpace::Shares(_) => {
            Structure::Shares(each(name, values, "a number", Value::as_f64)?.into())
        }
    };
    space.adopt(&mut structure).map(|()| structure)
}

fn each<'a, T>(
    name: &str,
    values: &'a [Value],
    expected: &str,
    read: impl Fn(&'a Value) -> Option<T>,
) -> Result<Vec<T>, String> {
    let unfit = |value| format!("`{name}` holds {value} in place of {expected}");
    values.iter().map(|value| read(value).ok_or_else(|| unfit(value))).collect()
}
