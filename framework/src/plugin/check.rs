//! Checks a document against declared shapes and fills in the defaults.
//!
//! This comes before deserialisation because typetag loses positions: here every fault still has
//! its file, line and key.

use std::path::{Component, Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::node::{BACKSLASHES, Origin, SEQUENCE, TomlContent, TomlNode};
use super::schedule::{END, LOG, START};
use crate::base::{Error, Result};
use crate::plugin::{self, Field, KeyBounds, NAME, Param, Shape};

/// The key under which a checked plugin table holds its own dotted path, for errors in binding.
pub(crate) const LOCATION: &str = "@";

/// A document whose every key is known, typed, in range and present.
#[derive(Clone, Default)]
pub(crate) struct Checked {
    pub(crate) value: Value,
    /// Each path in the document, with its dotted key.
    pub(crate) paths: Vec<(String, PathBuf)>,
    /// The keys among those that name a folder to work in.
    pub(crate) directories: Vec<String>,
    /// The dotted keys that are optional and left out.
    pub(crate) unset: Vec<String>,
    /// Those that have their default value, written or not.
    pub(crate) at_default: Vec<String>,
    /// Those that cannot change an answer, set or unset.
    pub(crate) neutral: Vec<String>,
    /// Whether any declared key called `seconds` has a value.
    pub(crate) has_time_limit: bool,
}

impl Checked {
    pub(super) fn build<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(&self.value).map_err(|cause| Error::input(crate::base::text::plainly(cause)))
    }
}

pub(super) fn check(node: &TomlNode, shape: &Shape) -> Result<Checked> {
    check_at("", node, shape)
}

/// Checks `node` as if it stood at the dotted `key` of a recipe.
fn check_at(key: &str, node: &TomlNode, shape: &Shape) -> Result<Checked> {
    let mut checker = Checker {
        key: key.split_terminator('.').map(String::from).collect(),
        ..Checker::default()
    };
    let value = checker.value(node, shape, &KeyBounds::default())?;
    Ok(Checked { value, ..checker.found })
}

/// Checks and builds one value written as TOML.
pub(crate) fn parse_value<T: Param>(toml: &str) -> Result<T> {
    parse_value_at("", toml)
}

/// As [`parse_value`], for a value at the dotted `key` of a recipe.
pub(crate) fn parse_value_at<T: Param>(key: &str, toml: &str) -> Result<T> {
    check_at(key, &TomlNode::parse_value(toml, &Origin::Rust)?, &T::shape())?.build()
}

/// A declared table with every key at its default.
///
/// # Panics
/// If a declared default is itself invalid, which is a bug in the declaration.
pub fn defaults<T: Param>() -> T {
    parse_value("{}").unwrap_or_else(|error| panic!("a declared default is invalid: {error}"))
}

#[derive(Default)]
struct Checker {
    key: Vec<String>,
    /// What it has noted of the keys so far.
    found: Checked,
}

impl Checker {
    fn fault(&self, node: &TomlNode, error: Error) -> Error {
        node.origin.place(error.within(&self.key.join(".")))
    }

    fn under<T>(
        &mut self,
        key: impl ToString,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.key.push(key.to_string());
        let checked = check(self);
        self.key.pop();
        checked
    }

    fn value(&mut self, node: &TomlNode, shape: &Shape, bounds: &KeyBounds) -> Result<Value> {
        let in_range = |number: f64| {
            bounds.check(number).map_err(|cause| self.fault(node, Error::input(cause)))
        };
        match (shape, &node.value) {
            (Shape::Map(_) | Shape::Table(_), _) if let Some(written) = node.as_written() => {
                self.value(&written, shape, bounds)
            }
            (Shape::List(_) | Shape::Tuple(..), TomlContent::Table(_)) => {
                let error = Error::input(format!("expected {}, found a table", expectation(shape)));
                let help = "to change one item of a list, put its number in the key, from 0";
                Err(self.fault(node, error.help(help)))
            }
            (Shape::Boolean | Shape::Any, TomlContent::Boolean(truth)) => Ok((*truth).into()),
            (Shape::Any, TomlContent::Integer(number)) => Ok(serde_json::json!(number)),
            (&Shape::Integer(least, greatest), _) if let Some(number) = whole_number(node) => {
                in_range(number as f64)?;
                if (least.into()..=greatest.into()).contains(&number) {
                    return Ok(serde_json::json!(number));
                }
                let cause = format!(
                    "{number} is out of range: it must be at least {least} and at most {greatest}"
                );
                Err(self.fault(node, Error::input(cause)))
            }
            (Shape::Number, &TomlContent::Integer(number)) => {
                in_range(number as f64).map(|()| (number as f64).into())
            }
            (Shape::Number | Shape::Any, &TomlContent::Float(number)) => {
                in_range(number).map(|()| number.into())
            }
            (Shape::Text | Shape::Any, TomlContent::Text(text)) => Ok(text.as_str().into()),
            // Names such as those of nodes and states are often numbers.
            (Shape::Text, TomlContent::Integer(number)) => Ok(number.to_string().into()),
            (Shape::Path, TomlContent::Text(path)) if path.contains(char::is_control) => Err(self
                .fault(node, Error::input("the path holds a control character").help(BACKSLASHES))),
            (Shape::Path, TomlContent::Text(path)) => {
                Ok(self.path(&node.origin.folder().join(path)))
            }
            (Shape::Directory, _) => {
                self.found.directories.push(self.key.join("."));
                self.value(node, &Shape::Path, bounds)
            }
            (Shape::Word(words), TomlContent::Text(given)) => {
                let words = words.iter().map(|(word, _)| *word);
                let unknown = || {
                    Error::input(format!("`{given}` is not a choice here"))
                        .suggest(given, words.clone())
                };
                words
                    .clone()
                    .find(|word| word == given || is_other_spelling(word, given))
                    .map(Value::from)
                    .ok_or_else(|| self.fault(node, unknown()))
            }
            (Shape::List(_), TomlContent::List(items)) if items.is_empty() && bounds.non_empty => {
                Err(self.fault(node, Error::input("the list is empty")))
            }
            (Shape::List(item), TomlContent::List(items)) => self.list(items, item, bounds),
            (Shape::Tuple(item, length), TomlContent::List(items)) if items.len() == *length => {
                self.list(items, item, bounds)
            }
            (Shape::Any, TomlContent::List(items)) => self.list(items, shape, bounds),
            (Shape::Map(item), TomlContent::Table(entries)) => self.map(entries, item, bounds),
            (Shape::Any, TomlContent::Table(entries)) => self.map(entries, shape, bounds),
            (Shape::Table(fields), TomlContent::Table(_)) => {
                self.table(node, &fields(), Map::new())
            }
            (Shape::Plugin { kind, .. }, _) if suits(shape, node) => self.plugin(node, kind),
            (Shape::Either(first, second), TomlContent::Text(text))
                if is_other_word(first, text) && suits(second, node) =>
            {
                self.value(node, second, bounds)
            }
            // JSON has no infinity, so a key that takes one keeps it as a word.
            (Shape::Either(_, second), TomlContent::Float(number))
                if number.is_infinite()
                    && matches!(**second, Shape::Word(_))
                    && !is_other_word(second, &number.to_string()) =>
            {
                Ok(number.to_string().into())
            }
            (Shape::Either(first, _), _) if suits(first, node) => self.value(node, first, bounds),
            (Shape::Either(_, second), _) if suits(second, node) => {
                self.value(node, second, bounds)
            }
            _ => Err(self.fault(
                node,
                Error::input(format!("expected {}, found {}", expectation(shape), node.describe())),
            )),
        }
    }

    fn list(&mut self, items: &[TomlNode], shape: &Shape, bounds: &KeyBounds) -> Result<Value> {
        let checked =
            |(index, item)| self.under(index, |checker| checker.value(item, shape, bounds));
        items.iter().enumerate().map(checked).collect()
    }

    fn map(
        &mut self,
        entries: &[(String, TomlNode)],
        shape: &Shape,
        bounds: &KeyBounds,
    ) -> Result<Value> {
        let mut map = Map::new();
        for (key, node) in entries {
            map.insert(key.clone(), self.under(key, |checker| checker.value(node, shape, bounds))?);
        }
        Ok(map.into())
    }

    /// Adds `fields` to `table`, which holds the keys that are dealt with already.
    fn table(
        &mut self,
        node: &TomlNode,
        fields: &[Field],
        mut table: Map<String, Value>,
    ) -> Result<Value> {
        if let TomlContent::Table(entries) = &node.value {
            let known = |key: &str| {
                (key == "type" && table.contains_key(key))
                    || fields.iter().any(|field| field.name == key)
            };
            if let Some((key, stray)) = entries.iter().find(|(key, _)| !known(key)) {
                let owner =
                    table.get("type").and_then(Value::as_str).map(|name| format!(" of `{name}`"));
                let error =
                    Error::parameter(key, format!("unknown key{}", owner.unwrap_or_default()));
                let error = if fields.is_empty() { error.help("it takes no keys") } else { error };
                return Err(self.fault(stray, error.suggest(key, fields.iter().map(Field::name))));
            }
        }
        for field in fields {
            if let Some(value) =
                self.under(field.name, |checker| checker.field(node, field, &fields[0]))?
            {
                table.insert(field.name.to_owned(), value);
            }
        }
        Ok(table.into())
    }

    /// The value of `field` in `table`; `None` if it is optional and left out.
    fn field(&mut self, table: &TomlNode, field: &Field, first: &Field) -> Result<Option<Value>> {
        self.found.neutral.extend(field.neutral.then(|| self.key.join(".")));
        // A default path starts where the table's first key was written, which may be on the
        // command line.
        let anchor = table
            .get(first.name)
            .filter(|_| matches!(field.shape, Shape::Path | Shape::Directory))
            .unwrap_or(table);
        let default =
            field.default.map(|toml| TomlNode::parse_value(toml, &anchor.origin)).transpose()?;
        let check = |checker: &mut Self, node: &TomlNode| match node.value {
            TomlContent::Table(_) if field.is_scheduled => checker.schedule(node, field),
            _ => checker.value(node, &field.shape, &field.bounds),
        };
        let (value, is_default) = match (table.get(field.name), &default) {
            (Some(given), None) => (check(self, given)?, false),
            (Some(given), Some(default)) => {
                let value = match (&field.shape, &given.value) {
                    // A table with no `type` sets keys of the slot's default plugin.
                    (Shape::Plugin { .. }, TomlContent::Table(entries))
                        if given.get("type").is_none() =>
                    {
                        let mut plugin = default.clone();
                        entries
                            .iter()
                            .try_for_each(|(key, node)| plugin.set(&[key], node.clone()))?;
                        check(self, &plugin)?
                    }
                    _ => check(self, given)?,
                };
                let default =
                    check(&mut Self { key: self.key.clone(), ..Self::default() }, default)?;
                (value.clone(), value == default)
            }
            (None, Some(default)) => (check(self, default)?, true),
            (None, None) if field.optional => {
                self.found.unset.push(self.key.join("."));
                return Ok(None);
            }
            (None, None) => {
                return Err(self.fault(
                    table,
                    Error::input("this key is missing").help(field.doc.replace('\n', " ")),
                ));
            }
        };
        self.found.has_time_limit |= field.name == "seconds";
        self.found.at_default.extend(is_default.then(|| self.key.join(".")));
        Ok(Some(value))
    }

    fn schedule(&mut self, node: &TomlNode, field: &Field) -> Result<Value> {
        let table = Map::from_iter([(LOCATION.to_owned(), self.key.join(".").into())]);
        let written = node.as_written();
        let schedule =
            self.table(written.as_ref().unwrap_or(node), &field.schedule_keys(), table)?;
        if schedule[LOG] == true
            && [START, END].iter().any(|end| schedule[end].as_f64() <= Some(0.0))
        {
            return Err(self.fault(node, Error::parameter(LOG, "both ends have to be above 0")));
        }
        Ok(schedule)
    }

    fn plugin(&mut self, node: &TomlNode, kind: &str) -> Result<Value> {
        let name = match &node.value {
            TomlContent::List(_) => {
                let mut sequence = TomlNode::empty_table(&node.origin);
                sequence.set(&["type"], TomlNode::parse_value(SEQUENCE, &node.origin)?)?;
                sequence.set(&["of"], node.clone())?;
                return self.plugin(&sequence, kind);
            }
            TomlContent::Table(_) => node.get("type").ok_or_else(|| {
                let error = Error::parameter("type", "this key is missing");
                self.fault(
                    node,
                    error.help(format!(
                        "name the {kind} with it; `heurikit list {kind}` shows them all"
                    )),
                )
            })?,
            _ => node,
        };
        let TomlContent::Text(text) = &name.value else {
            return Err(self.fault(
                name,
                Error::parameter("type", format!("expected a name, found {}", name.describe())),
            ));
        };
        let plugin = plugin::find(kind, text).map_err(|error| self.fault(name, error))?;
        let mut table = Map::new();
        table.insert("type".to_owned(), plugin.name().into());
        table.insert(LOCATION.to_owned(), self.key.join(".").into());
        let mut fields = plugin.fields();
        let is_listed = self.key.last().is_some_and(|key| key.parse::<usize>().is_ok());
        if is_listed && node.get(NAME).is_some() && fields.iter().all(|field| field.name != NAME) {
            fields.push(plugin::name_field());
        }
        self.table(node, &fields, table)
    }

    fn path(&mut self, path: &Path) -> Value {
        let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        // `..` may cross a link, so only the file system can resolve it.
        let climbs = absolute.components().any(|part| part == Component::ParentDir);
        let (file, sheet) = crate::base::text::file_and_sheet(&absolute);
        let absolute = match (file.canonicalize().ok().filter(|_| climbs), sheet) {
            (Some(file), Some(sheet)) => format!("{}#{sheet}", file.display()).into(),
            (file, _) => file.unwrap_or(absolute),
        };
        let value = absolute.to_string_lossy().as_ref().into();
        self.found.paths.push((self.key.join("."), absolute));
        value
    }
}

/// An integer, also where it is written as `1e6`.
fn whole_number(node: &TomlNode) -> Option<i128> {
    match node.value {
        TomlContent::Integer(number) => Some(number),
        TomlContent::Float(number) if number.fract() == 0.0 && number.abs() < 9e18 => {
            Some(number as i128)
        }
        _ => None,
    }
}

/// Whether the TOML type of `node` is one that `shape` takes.
fn suits(shape: &Shape, node: &TomlNode) -> bool {
    match (shape, &node.value) {
        (Shape::Either(first, second), _) => suits(first, node) || suits(second, node),
        (Shape::Directory, _) => suits(&Shape::Path, node),
        (Shape::Integer(..), _) => whole_number(node).is_some(),
        (Shape::Plugin { kind, .. }, TomlContent::List(_)) => plugin::find(kind, SEQUENCE).is_ok(),
        (Shape::Any, _)
        | (Shape::Boolean, TomlContent::Boolean(_))
        | (Shape::Number, TomlContent::Integer(_) | TomlContent::Float(_))
        | (
            Shape::Text | Shape::Path | Shape::Word(_) | Shape::Plugin { .. },
            TomlContent::Text(_),
        )
        | (Shape::List(_) | Shape::Tuple(..), TomlContent::List(_))
        | (Shape::Map(_) | Shape::Table(_) | Shape::Plugin { .. }, TomlContent::Table(_)) => true,
        _ => false,
    }
}

/// Words that may also be spelt another way.
pub(crate) const SPELLINGS: [(&str, &str); 2] =
    [("minimise", "minimize"), ("maximise", "maximize")];

fn is_other_spelling(word: &str, given: &str) -> bool {
    SPELLINGS.contains(&(word, given))
}

/// Whether `shape` is a choice of words, and `text` is none of them.
fn is_other_word(shape: &Shape, text: &str) -> bool {
    matches!(shape, Shape::Word(words) if words.iter().all(|(word, _)| *word != text))
}

fn expectation(shape: &Shape) -> String {
    match shape {
        Shape::Boolean | Shape::Word(_) => shape.to_string(),
        Shape::Plugin { kind, .. } => {
            format!("a plugin ({kind}), as a name or as a table with a `type`")
        }
        _ => format!("a {shape}"),
    }
}
