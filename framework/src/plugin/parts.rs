//! Takes documents apart and puts them together, as a benchmark does to make a recipe for each of
//! its cells. Every value keeps its file and line, and so the folder that its paths start from.

use serde_json::Value;

use super::Document;
use super::check::check;
use super::node::{TomlContent, TomlNode};
use crate::base::{Error, Result};
use crate::plugin::{Field, Param};

impl Document {
    /// The value at the dotted `key`. The items of a list are numbered from 0.
    pub fn part(&self, key: &str) -> Option<Self> {
        key.split('.').try_fold(&self.root, TomlNode::get).map(Self::of)
    }

    /// Removes the entry `key` from a table.
    pub fn take(&mut self, key: &str) -> Option<Self> {
        self.root.remove(key).map(|root| Self { root })
    }

    /// Puts `part` at the end of a `path` of keys, in place of what is there.
    pub fn put(&mut self, path: &[&str], part: Self) -> Result<()> {
        self.root.set(path, part.root)
    }

    /// The items, if this is a list.
    pub fn items(&self) -> Option<Vec<Self>> {
        let TomlContent::List(items) = &self.root.value else { return None };
        Some(items.iter().map(Self::of).collect())
    }

    /// The keys and their values, if this is a table.
    pub fn entries(&self) -> Option<Vec<(&str, Self)>> {
        let TomlContent::Table(entries) = &self.root.value else { return None };
        Some(entries.iter().map(|(key, node)| (key.as_str(), Self::of(node))).collect())
    }

    /// A value parsed from `toml`, as if it had been written where this one was.
    pub fn instead(&self, toml: &str) -> Result<Self> {
        Ok(Self { root: TomlNode::parse_value(toml, &self.root.origin)? })
    }

    /// Replaces `placeholder` in every string, and gives the first string that held it.
    pub fn fill(&mut self, placeholder: &str, text: &str) -> Option<Self> {
        fill(&mut self.root, placeholder, text)
    }

    /// Checks the document against the declared table `T`, and builds it.
    pub fn settings<T: Param>(&self) -> Result<T> {
        Ok(self.check()?.0)
    }

    /// Checks the document as the value of `field`.
    pub fn check_as(&self, field: &Field) -> Result<()> {
        check(&self.root, field.shape()).map(drop)
    }

    /// The value as it was written, without defaults.
    pub fn to_json(&self) -> Value {
        to_json(&self.root)
    }

    /// Gives `error` the file and line of this value.
    pub fn blame(&self, error: Error) -> Error {
        self.root.origin.place(error)
    }

    fn of(node: &TomlNode) -> Self {
        Self { root: node.clone() }
    }
}

fn fill(node: &mut TomlNode, placeholder: &str, text: &str) -> Option<Document> {
    let fill_child = |first: Option<_>, child| first.or(fill(child, placeholder, text));
    match &mut node.value {
        TomlContent::Text(string) if string.contains(placeholder) => {
            *string = string.replace(placeholder, text);
            Some(Document::of(node))
        }
        TomlContent::List(items) => items.iter_mut().fold(None, fill_child),
        TomlContent::Table(entries) => {
            entries.iter_mut().map(|(_, child)| child).fold(None, fill_child)
        }
        _ => None,
    }
}

fn to_json(node: &TomlNode) -> Value {
    match &node.value {
        TomlContent::Boolean(truth) => (*truth).into(),
        TomlContent::Integer(number) => serde_json::json!(number),
        TomlContent::Float(number) => (*number).into(),
        TomlContent::Text(text) => text.as_str().into(),
        TomlContent::List(items) => items.iter().map(to_json).collect(),
        TomlContent::Table(entries) => {
            entries.iter().map(|(key, node)| (key, to_json(node))).collect()
        }
    }
}
