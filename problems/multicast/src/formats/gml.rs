//! GML, as the Topology Zoo and NetworkX write it: keys, each with a value or a list in brackets.

use std::borrow::Cow;

use heurikit_framework::Result;
use heurikit_text::Text;

use super::attributes::{AttributeList, DEEPEST, is_true};
use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::AttributeNames;

pub(super) fn read(text: &Text, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    let (mut builder, mut tokens) = (NetworkBuilder::default(), Tokens { text, offset: 0 });
    // The keys of the lists that are open, each with its place.
    let mut open: Vec<(String, usize)> = Vec::new();
    let (mut item, mut edges) = (AttributeList::default(), Vec::new());
    let (mut directed, mut graphs) = (false, 0);
    while let Some((offset, key)) = tokens.next()? {
        let in_graph = open.first().is_some_and(|(key, _)| key == "graph");
        if key == "]" {
            let (key, start) =
                open.pop().ok_or_else(|| text.error_at(offset, "this `]` closes nothing"))?;
            if in_graph && open.len() == 1 {
                let item = std::mem::take(&mut item);
                match key.as_str() {
                    "node" => {
                        item.declare(&mut builder).map_err(|cause| text.error_at(start, cause))?
                    }
                    "edge" => edges.push((start, item)),
                    _ => {}
                }
            }
            continue;
        }
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(text.error_at(offset, format!("expected a key, found `{key:.40}`")));
        }
        let (written, key) = (key, key.to_lowercase());
        match tokens.next()?.map(|(_, value)| value) {
            None | Some("]") => {
                return Err(text.error_at(offset, format!("`{key:.40}` has no value")));
            }
            Some("[") if open.len() == DEEPEST => {
                return Err(
                    text.error_at(offset, format!("lists nest deeper than the limit of {DEEPEST}"))
                );
            }
            Some("[") => {
                graphs += usize::from(open.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(text.error_at(offset, "the file holds more than one graph"));
                }
                open.push((key, offset));
            }
            Some(value) if in_graph && open.len() == 1 && key == "directed" => {
                directed = is_true(&unquoted(value));
            }
            // Of the inner lists, such as `graphics`, only a position is of use.
            Some(value)
                if in_graph
                    && (open.len() == 2
                        || (open.len() == 3
                            && open[1].0 == "node"
                            && ["x", "y"].contains(&key.as_str()))) =>
            {
                item.push(written, &unquoted(value));
            }
            Some(_) => {}
        }
    }
    if let Some((key, offset)) = open.pop() {
        return Err(text.error_at(offset, format!("the list `{key:.40}` is never closed")));
    }
    for (offset, edge) in edges {
        edge.connect(&mut builder, directed, chosen)
            .map_err(|cause| text.error_at(offset, cause))?;
    }
    Ok(builder)
}

struct Tokens<'a> {
    text: &'a Text,
    offset: usize,
}

impl<'a> Tokens<'a> {
    /// The next bracket, word or quoted string, with its place.
    fn next(&mut self) -> Result<Option<(usize, &'a str)>> {
        let content = self.text.content();
        let mut rest = content[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let start = content.len() - rest.len();
        let length = match rest.chars().next() {
            None => return Ok(None),
            Some('[' | ']') => 1,
            Some('"') => {
                let unclosed = || self.text.error_at(start, "a quote opens here and never closes");
                2 + rest[1..].find('"').ok_or_else(unclosed)?
            }
            Some(_) => {
                rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(rest.len())
            }
        };
        self.offset = start + length;
        Ok(Some((start, &rest[..length])))
    }
}

/// A value without its quotes, and with entities such as `&uuml;` and `&#233;` undone.
fn unquoted(value: &str) -> Cow<'_, str> {
    html_escape::decode_html_entities(value.trim_matches('"'))
}
