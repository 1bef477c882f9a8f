//! NetworkX's node-link JSON, which TopoHub and D3 use too.

use heurikit_framework::Result;
use heurikit_text::Text;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::attributes::AttributeList;
use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::AttributeNames;

/// The items are left as text, which tells where in the file each one is.
#[derive(Deserialize)]
#[serde(expecting = "a node-link graph, with `nodes` and `links` or `edges`")]
struct NodeLinkGraph<'a> {
    #[serde(default)]
    directed: bool,
    #[serde(borrow)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow, alias = "edges")]
    links: Vec<&'a RawValue>,
}

pub(super) fn read(text: &Text, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    let content = with_strict_numbers(text.content());
    let text = &Text::new(text.path(), content);
    let graph: NodeLinkGraph =
        serde_json::from_str(text.content()).map_err(|cause| text.json_error(&cause))?;
    let fault = |item: &RawValue, cause: String| {
        text.error_at(item.get().as_ptr().addr() - text.content().as_ptr().addr(), cause)
    };
    let mut builder = NetworkBuilder::default();
    for (index, node) in graph.nodes.into_iter().enumerate() {
        let declare = |mut node: AttributeList| {
            // D3's nodes may have no ids, and its links then give their positions in the list.
            if node.get(&["id"]).is_none() {
                node.push("id", &index.to_string());
            }
            node.declare(&mut builder)
        };
        attributes(node).and_then(declare).map_err(|cause| fault(node, cause))?;
    }
    for link in graph.links {
        let connect = |link: AttributeList| link.connect(&mut builder, graph.directed, chosen);
        attributes(link).and_then(connect).map_err(|cause| fault(link, cause))?;
    }
    Ok(builder)
}

/// Python writes `NaN` and `Infinity`, which JSON does not have. The first is a missing value, and
/// the second becomes text.
fn with_strict_numbers(content: &str) -> String {
    const WORDS: [(&str, &str); 3] =
        [("NaN", "null"), ("Infinity", "\"inf\""), ("-Infinity", "\"-inf\"")];
    let (mut strict, mut rest, mut in_string) =
        (String::with_capacity(content.len()), content, false);
    while let Some(letter) = rest.chars().next() {
        if !in_string
            && let Some((word, meant)) = WORDS.iter().find(|(word, _)| rest.starts_with(word))
        {
            strict.push_str(meant);
            rest = &rest[word.len()..];
            continue;
        }
        let taken = rest.chars().take(if in_string && letter == '\\' { 2 } else { 1 });
        let (copied, after) = rest.split_at(taken.map(char::len_utf8).sum());
        strict.push_str(copied);
        (rest, in_string) = (after, in_string ^ (letter == '"'));
    }
    strict
}

fn attributes(item: &RawValue) -> Result<AttributeList, String> {
    let object: Map<String, Value> = serde_json::from_str(item.get())
        .map_err(|_| format!("expected an object, found `{:.40}`", item.get()))?;
    let mut attributes = AttributeList::default();
    for (name, value) in &object {
        match value {
            Value::Null => {}
            Value::String(text) => attributes.push(name, text),
            Value::Array(pair) if name == "pos" && pair.len() == 2 => {
                attributes.push("longitude", &pair[0].to_string());
                attributes.push("latitude", &pair[1].to_string());
            }
            other => attributes.push(name, &other.to_string()),
        }
    }
    Ok(attributes)
}
