//! Recipe text before it is checked: a file, the files it includes, and the overrides on top.

use std::path::{Path, PathBuf};

use super::check::{Checked, check};
use super::node::{Origin, TomlContent, TomlNode};
use crate::base::text::Text;
use crate::base::{Error, Result};
use crate::plugin::Param;

/// How long a chain of includes may be.
const DEEPEST_INCLUDE: usize = 16;
/// How many parts the dotted key of an override may have.
const DEEPEST_KEY: usize = 64;

/// A TOML document that remembers where each value was written.
#[derive(Clone, Debug)]
pub struct Document {
    pub(super) root: TomlNode,
}

impl Document {
    /// Reads the file at `path`, with the file that its `include` key names beneath it.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::parse(Text::read(path)?)
    }

    /// Parses `text`. Relative paths in it start from the folder of the text's name.
    pub fn parse(text: Text) -> Result<Self> {
        Ok(Self { root: with_includes(text, &mut Vec::new())? })
    }

    /// Applies an override of the form `KEY=VALUE`, as `--set` does.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let origin = Origin::Override(assignment.into());
        let malformed = || {
            origin.place(Error::input("expected KEY=VALUE").help("for example: stop.seconds=10"))
        };
        let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
        let path: Vec<&str> = key.split('.').map(str::trim).collect();
        if path.len() > DEEPEST_KEY || path.contains(&"") {
            return Err(malformed());
        }
        self.root.set(&path, TomlNode::parse_value(value, &origin)?)
    }

    /// Whether the document has a value at the dotted `key`.
    pub fn contains(&self, key: &str) -> bool {
        key.split('.').try_fold(&self.root, TomlNode::get).is_some()
    }

    /// Gives an error that names a key, such as one from binding, the file and line of that key.
    pub fn place(&self, error: Error) -> Error {
        let Some(key) = error.unplaced_key() else { return error };
        let mut node = &self.root;
        for part in key.split('.') {
            match node.get(part) {
                Some(child) => node = child,
                // A list in a slot is short for a sequence, whose items lie under `of`.
                None if matches!(node.value, TomlContent::List(_)) => {}
                None => break,
            }
        }
        node.origin.place(error)
    }

    /// Whether any of it was written in the file at the canonical `path`.
    pub(crate) fn is_read_from(&self, path: &Path) -> bool {
        fn is_from(node: &TomlNode, path: &Path) -> bool {
            matches!(&node.origin, Origin::File(text, _) if text.path().canonicalize().is_ok_and(|it| it == path))
                || matches!(&node.value, TomlContent::Table(entries) if entries.iter().any(|(_, it)| is_from(it, path)))
        }
        is_from(&self.root, path)
    }

    pub(crate) fn check<T: Param>(&self) -> Result<(T, Checked)> {
        let checked = check(&self.root, &T::shape())?;
        Ok((checked.build().map_err(|error| self.root.origin.place(error))?, checked))
    }
}

fn with_includes(text: Text, chain: &mut Vec<PathBuf>) -> Result<TomlNode> {
    let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    chain.push(identity(text.path()));
    let mut root = TomlNode::parse_file(text)?;
    let Some(include) = root.remove("include") else { return Ok(root) };
    let fault = |message: String| include.origin.place(Error::parameter("include", message));
    let TomlContent::Text(name) = &include.value else {
        return Err(fault(format!("expected the path of a recipe, found {}", include.describe())));
    };
    let path = include.origin.folder().join(name);
    if chain.contains(&identity(&path)) {
        return Err(fault(format!(
            "the recipes include each other in a cycle, back to {}",
            path.display()
        )));
    }
    if chain.len() > DEEPEST_INCLUDE {
        return Err(fault(format!(
            "includes are nested deeper than the limit of {DEEPEST_INCLUDE}"
        )));
    }
    let mut base =
        with_includes(Text::read(&path).map_err(|error| fault(error.to_string()))?, chain)?;
    base.merge(root)?;
    Ok(base)
}
