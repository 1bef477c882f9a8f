//! A TOML value that remembers where each part of it was written.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::text::Text;
use crate::base::{Error, Result};

/// The plugin for which a list in a slot is short.
pub(crate) const SEQUENCE: &str = "sequence";

pub(super) const BACKSLASHES: &str =
    "a backslash within double quotes starts an escape: write a path with / or in single quotes";

#[derive(Clone, Debug)]
pub(super) struct TomlNode {
    pub(super) value: TomlContent,
    pub(super) origin: Origin,
    /// Whether its key was not written, but follows from the short form of a plugin.
    implied: bool,
}

#[derive(Clone, Debug)]
pub(super) enum TomlContent {
    Boolean(bool),
    /// Above `i64` for the sake of seeds.
    Integer(i128),
    Float(f64),
    Text(String),
    List(Vec<TomlNode>),
    Table(Vec<(String, TomlNode)>),
}

/// Where a value was written, and so where its relative paths start.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    File(Arc<Text>, usize),
    /// A `--set` argument, whole.
    Override(Arc<str>),
    Rust,
}

impl Origin {
    pub(super) fn place(&self, error: Error) -> Error {
        match self {
            Self::File(text, offset) => text.place(*offset, error),
            Self::Override(argument) => error.in_file(format!("--set {argument}")),
            Self::Rust => error,
        }
    }

    /// The folder that relative paths start from.
    pub(super) fn folder(&self) -> PathBuf {
        match self {
            Self::File(text, _) => text.path().parent().map(Path::to_owned).unwrap_or_default(),
            Self::Override(_) | Self::Rust => PathBuf::new(),
        }
    }
}

impl TomlNode {
    fn new(value: TomlContent, origin: Origin) -> Self {
        Self { value, origin, implied: false }
    }

    pub(super) fn parse_file(text: Text) -> Result<Self> {
        let text = Arc::new(text);
        let table = DeTable::parse(text.content()).map_err(|cause| {
            let offset = cause.span().map_or(0, |span| span.start);
            let error =
                text.error_at(offset, format!("this is not valid TOML: {}", cause.message()));
            let line = text.content().get(..offset).and_then(|before| before.rsplit('\n').next());
            if line.is_some_and(|line| line.contains('\\')) {
                error.help(BACKSLASHES)
            } else {
                error
            }
        })?;
        Self::convert(&DeValue::Table(table.into_inner()), 0, &|offset| {
            Origin::File(Arc::clone(&text), offset)
        })
    }

    /// Parses one TOML value; a bare word is a string.
    pub(super) fn parse_value(toml: &str, origin: &Origin) -> Result<Self> {
        let toml = toml.trim();
        match DeValue::parse(toml) {
            Ok(value) => Self::convert(value.get_ref(), 0, &|_| origin.clone()),
            Err(cause) if toml.starts_with(['{', '[', '"', '\'']) => {
                let error =
                    Error::input(format!("this is not a valid TOML value: {}", cause.message()));
                Err(origin.place(error.help("strings inside a table or a list need quotes")))
            }
            Err(_) => Ok(Self::new(TomlContent::Text(toml.to_owned()), origin.clone())),
        }
    }

    pub(super) fn empty_table(origin: &Origin) -> Self {
        Self::new(TomlContent::Table(Vec::new()), origin.clone())
    }

    fn convert(
        value: &DeValue<'_>,
        offset: usize,
        origin_at: &dyn Fn(usize) -> Origin,
    ) -> Result<Self> {
        let origin = origin_at(offset);
        let too_large = || origin.place(Error::input("the number is too large for TOML"));
        let value = match value {
            DeValue::Boolean(truth) => TomlContent::Boolean(*truth),
            DeValue::Integer(number) => TomlContent::Integer(
                i128::from_str_radix(number.as_str(), number.radix())
                    .ok()
                    .filter(|number| (i64::MIN.into()..=u64::MAX.into()).contains(number))
                    .ok_or_else(too_large)?,
            ),
            DeValue::Float(number) => {
                TomlContent::Float(number.as_str().parse().map_err(|_| too_large())?)
            }
            DeValue::String(text) => TomlContent::Text(text.to_string()),
            DeValue::Datetime(date) => TomlContent::Text(date.to_string()),
            DeValue::Array(items) => {
                let item = |item: &Spanned<DeValue<'_>>| {
                    Self::convert(item.get_ref(), item.span().start, origin_at)
                };
                TomlContent::List(items.iter().map(item).collect::<Result<_>>()?)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (key, value) in table {
                    let node = Self::convert(value.get_ref(), key.span().start, origin_at)?;
                    entries.push((key.get_ref().to_string(), node));
                }
                TomlContent::Table(entries)
            }
        };
        Ok(Self::new(value, origin))
    }

    /// The entry `key` of a table, or the item of a list that `key` numbers from 0.
    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        match &self.value {
            TomlContent::Table(entries) => {
                entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
            }
            TomlContent::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub(super) fn remove(&mut self, key: &str) -> Option<Self> {
        let TomlContent::Table(entries) = &mut self.value else { return None };
        Some(entries.remove(entries.iter().position(|(name, _)| name == key)?).1)
    }

    /// Puts `node` at `path`, making the tables on the way.
    pub(super) fn set(&mut self, path: &[&str], node: Self) -> Result<()> {
        let Some((&key, rest)) = path.split_first() else {
            *self = node;
            return Ok(());
        };
        self.child(key, &node.origin)?.set(rest, node)
    }

    /// Lays `newer` over this value. A table sets its keys one by one, as `--set` would, unless it
    /// names a `type`.
    pub(super) fn merge(&mut self, newer: Self) -> Result<()> {
        let has_parts = matches!(
            self.value,
            TomlContent::Table(_) | TomlContent::List(_) | TomlContent::Text(_)
        );
        let merges = has_parts && newer.get("type").is_none();
        match newer.value {
            TomlContent::Table(entries) if merges => {
                for (key, node) in entries {
                    self.child(&key, &node.origin)?.merge(node)?;
                }
                // A name or a list that is left standing keeps the folder of its own file.
                if matches!(self.value, TomlContent::Table(_)) {
                    self.origin = newer.origin;
                }
            }
            _ => *self = newer,
        }
        Ok(())
    }

    /// The part that a setting of `key` written at `origin` goes to; a new one is an empty table.
    fn child(&mut self, key: &str, origin: &Origin) -> Result<&mut Self> {
        let index = key.parse::<usize>().ok();
        let fault = |message: String| origin.place(Error::input(message));
        match self.value {
            TomlContent::Text(_) => self.spell_out(vec![("type", self.clone())]),
            TomlContent::List(_) if index.is_none() => {
                let name = Self::new(TomlContent::Text(SEQUENCE.to_owned()), self.origin.clone());
                self.spell_out(vec![("type", name), ("of", self.clone())]);
            }
            _ if index.is_some() && self.get("of").is_some_and(|list| list.implied) => {
                return self.child("of", origin)?.child(key, origin);
            }
            _ => {}
        }
        match &mut self.value {
            TomlContent::Table(entries) => {
                let index = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
                    entries.push((key.to_owned(), Self::empty_table(origin)));
                    entries.len() - 1
                });
                Ok(&mut entries[index].1)
            }
            TomlContent::List(items) => {
                let count = items.len();
                index.and_then(|index| items.get_mut(index)).ok_or_else(|| {
                    fault(format!(
                        "`{key}` is not an item of this list of {count}, numbered from 0"
                    ))
                })
            }
            _ => Err(fault(format!("`{key}` cannot be set inside a value that is not a table"))),
        }
    }

    /// Turns a bare name or a list into the table for which it is short in a slot.
    fn spell_out(&mut self, entries: Vec<(&str, Self)>) {
        let implied = |(key, node): (&str, _)| (key.to_owned(), Self { implied: true, ..node });
        self.value = TomlContent::Table(entries.into_iter().map(implied).collect());
    }

    /// This table without the entries that were implied, if it has any. Outside a slot a string or
    /// a list is short for nothing, and keys that are laid over it replace it.
    pub(super) fn as_written(&self) -> Option<Self> {
        let TomlContent::Table(entries) = &self.value else { return None };
        let written = entries.iter().filter(|(_, node)| !node.implied).cloned();
        let has_implied = entries.iter().any(|(_, node)| node.implied);
        has_implied.then(|| Self::new(TomlContent::Table(written.collect()), self.origin.clone()))
    }

    /// The value in a few words, for "found ...".
    pub(super) fn describe(&self) -> String {
        match &self.value {
            TomlContent::Boolean(truth) => truth.to_string(),
            TomlContent::Integer(number) => format!("the number {number}"),
            TomlContent::Float(number) => format!("the number {number:?}"),
            TomlContent::Text(text) => format!("the string \"{text:.60}\""),
            TomlContent::List(items) => format!("a list of {}", items.len()),
            TomlContent::Table(_) => "a table".to_owned(),
        }
    }
}
