//! Reads `[tune.space]`, and checks each key, range and option against the recipe.

use std::cell::Cell;
use std::rc::Rc;

use heurikit_framework::plugin::{Shape, plugins};
use heurikit_framework::recipe::Document;
use heurikit_framework::{Error, Result};
use serde_json::Value;

use super::context::{Context, RecipeKey};
use super::{Alternative, Branch, Domain, Numbers, ParameterSpace, child, short_label};
use crate::bench::variant::label;
use crate::tune::settings::Range;

const FORMS: &str =
    "give a list of options, or a range such as { from = 10, to = 400, log = true }";

/// A key as it was written.
struct WrittenKey {
    path: Vec<String>,
    /// A range, or a list of options.
    values: Document,
    /// Whether the recipe, or some option, has the key.
    is_used: Cell<bool>,
}

pub(super) fn space(start: &Context, table: &Document) -> Result<ParameterSpace> {
    let (mut space, mut keys) = (ParameterSpace::default(), Vec::new());
    collect(Vec::new(), table, &mut keys)?;
    if keys.is_empty() {
        let error = Error::parameter("tune.space", "it names no key");
        return Err(table.blame(error.help("leave it out to tune what the plugins declare")));
    }
    expand(&mut space, start, &keys, None)?;
    match keys.iter().find(|key| !key.is_used.get()) {
        Some(key) => Err(key.fault("unknown key: none of the options has it")),
        None => Ok(space),
    }
}

impl WrittenKey {
    fn new(path: Vec<String>, values: Document) -> Rc<Self> {
        Rc::new(Self { path, values, is_used: Cell::new(false) })
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::parameter(format!("tune.space.{}", self.path.join(".")).trim_end_matches('.'), cause)
    }

    fn fault(&self, cause: impl Into<String>) -> Error {
        self.values.blame(self.error(cause))
    }

    fn is_under(&self, other: &Self) -> bool {
        self.path.len() > other.path.len()
            && self.path.starts_with(&other.path)
            && other.values.items().is_some()
    }

    /// One of its values.
    fn sample(&self) -> Option<Document> {
        let first =
            || Some(take_apart(&self.path, self.values.items()?.into_iter().next()?).ok()?.0);
        self.values.part("from").or_else(first)
    }

    fn numbers(&self, entry: &RecipeKey) -> Result<Numbers> {
        let Range { from, to, log } = self.values.settings()?;
        let Some(whole) = entry.is_whole() else {
            let error = self.error(format!("it takes {}, so it has no range", entry.shape));
            return Err(self.values.blame(error.help("give a list of options")));
        };
        let outside = [from, to].into_iter().find(|&end| !entry.allows(end));
        Err(self.fault(match outside {
            _ if from >= to => {
                format!("the range is empty: `from` ({from}) must be below `to` ({to})")
            }
            _ if log && from <= 0.0 => "a range with `log` must start above 0".to_owned(),
            _ if !(to - from).is_finite() => "the range is too wide".to_owned(),
            _ if whole && (from.fract(), to.fract()) != (0.0, 0.0) => {
                "it takes whole numbers, so the ends of its range must be whole".to_owned()
            }
            Some(end) => match entry.field.range() {
                range if range.is_empty() => format!("{end} is out of range"),
                range => format!("{end} is out of range: it must be {range}"),
            },
            None => return Ok(Numbers { from, to, log, whole }),
        }))
    }
}

fn is_range(part: &Document) -> bool {
    ["from", "to"].iter().any(|end| part.part(end).is_some_and(|end| end.to_json().is_number()))
}

/// A key may be quoted whole or written as nested tables. `slot.type` stands for `slot`.
fn collect(mut path: Vec<String>, part: &Document, keys: &mut Vec<Rc<WrittenKey>>) -> Result<()> {
    if let Some(entries) = part.entries().filter(|_| !is_range(part)) {
        return entries.iter().try_for_each(|(name, inner)| {
            let path = path.iter().cloned().chain(name.split('.').map(str::to_owned));
            collect(path.collect(), inner, keys)
        });
    }
    path.pop_if(|last| last == "type");
    let key = WrittenKey::new(path, part.clone());
    if key.path.first().is_none_or(|first| first != "algorithm") {
        return Err(key.fault("only keys under `algorithm` are tuned; the others set the task"));
    }
    if !is_range(part) && part.items().is_none_or(|options| options.is_empty()) {
        return Err(part.blame(key.error("there is nothing to choose from").help(FORMS)));
    }
    if key.path.len() > 64 || keys.iter().any(|other| other.path == key.path) {
        return Err(key.fault("the key is given twice, or has more than 64 parts"));
    }
    keys.push(key);
    Ok(())
}

/// Adds those of `keys` that the recipe of `context` has.
fn expand(
    space: &mut ParameterSpace,
    context: &Context,
    keys: &[Rc<WrittenKey>],
    branch: Branch,
) -> Result<()> {
    for key in keys.iter().filter(|key| !keys.iter().any(|other| key.is_under(other))) {
        let Some(entry) = context.entry(&key.path) else {
            if branch.is_some() {
                continue;
            }
            // The recipe's own check knows what may have been meant.
            key.sample().map(|sample| context.with(&key.path, sample)).transpose()?;
            return Err(key.fault("unknown key"));
        };
        key.is_used.set(true);
        let Some(items) = key.values.items() else {
            space.add(&key.path, Domain::Numbers(key.numbers(&entry)?), branch);
            continue;
        };
        let (mut options, mut branches) = (Vec::<Alternative>::new(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            if items[..index].iter().any(|earlier| earlier.to_json() == item.to_json()) {
                return Err(key.fault(format!("`{}` is listed twice", label(&item.to_json()))));
            }
            let (value, inner) = take_apart(&key.path, item.clone())?;
            let mut fixed = value.to_json();
            if let Value::Object(table) = &mut fixed {
                table.retain(|name, _| !inner.iter().any(|it| it.path[key.path.len()] == *name));
            }
            let label = label(&fixed);
            let is_own = label == short_label(&entry.value)
                || fixed.as_f64().is_some_and(|number| entry.value == number);
            let chosen = if is_own { None } else { Some(context.with(&key.path, value.clone())?) };
            let is_taken = options.iter().any(|earlier| earlier.label == label);
            let label = if is_taken { format!("{label} #{}", index + 1) } else { label };
            options.push(Alternative { label, value: (!is_own).then_some(value) });
            branches.push((chosen, inner));
        }
        let choice = space.add(&key.path, Domain::Options(options), branch);
        for (option, (chosen, own)) in branches.into_iter().enumerate() {
            let is_shared = |it: &&Rc<WrittenKey>| {
                it.is_under(key) && own.iter().all(|own| own.path != it.path)
            };
            let under = Vec::from_iter(keys.iter().filter(is_shared).chain(&own).cloned());
            expand(space, chosen.as_ref().unwrap_or(context), &under, Some((choice, option)))?;
            if let Some(unknown) = own.iter().find(|key| !key.is_used.get()) {
                return Err(unknown.fault("unknown key"));
            }
        }
    }
    Ok(())
}

/// An option with some value in place of each range and list of options within it, and those as keys.
fn take_apart(path: &[String], option: Document) -> Result<(Document, Vec<Rc<WrittenKey>>)> {
    let (mut plain, mut keys) = (option.clone(), Vec::new());
    let plugin = option.part("type").map(|name| name.to_json());
    let takes_list = |key: &str| {
        let named =
            plugins().iter().filter(|it| plugin.as_ref().is_none_or(|name| name == it.name()));
        named.flat_map(|plugin| plugin.fields()).any(|field| {
            field.name() == key
                && matches!(field.shape(), Shape::List(_) | Shape::Tuple(..) | Shape::Either(..))
        })
    };
    for (name, part) in option.entries().unwrap_or_default() {
        if is_range(&part) || (part.items().is_some() && !takes_list(name)) {
            let key = WrittenKey::new(child(path, name), part);
            let nothing =
                || key.values.blame(key.error("there is nothing to choose from").help(FORMS));
            plain.put(&[name], key.sample().ok_or_else(nothing)?)?;
            keys.push(key);
        } else if part.entries().is_some() {
            let (inner, inner_keys) = take_apart(&child(path, name), part)?;
            plain.put(&[name], inner)?;
            keys.extend(inner_keys);
        }
    }
    Ok((plain, keys))
}
