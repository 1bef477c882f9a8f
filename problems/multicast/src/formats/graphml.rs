//! GraphML, as the Topology Zoo, NetworkX and yEd write it.

use std::collections::BTreeMap;

use heurikit_framework::Result;
use heurikit_text::Text;
use roxmltree::{Document, Node, ParsingOptions};

use super::attributes::{AttributeList, DEEPEST};
use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::AttributeNames;

/// A declared attribute.
struct AttributeKey<'a> {
    name: &'a str,
    /// The element that it is for.
    owner: &'a str,
    default: Option<&'a str>,
}

pub(super) fn read(text: &Text, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    check_depth(text)?;
    // An XML declaration has to come first, so blank lines above it are skipped.
    let content = text.content().trim_start();
    let skipped = &text.content()[..text.content().len() - content.len()];
    // No file is fetched for a DOCTYPE. Entities could hide elements from the check of their depth.
    if let Some(offset) = text.content().find("<!ENTITY") {
        return Err(text.error_at(offset, "entities that the file defines are not read"));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(content, options).map_err(|cause| {
        let message = format!("this is not well-formed XML: {cause}");
        match cause {
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                text.error_at_end(message)
            }
            _ => text
                .error_on_line(cause.pos().row as usize + skipped.matches('\n').count(), message),
        }
    })?;
    let fault =
        |node: Node, cause: String| text.error_at(skipped.len() + node.range().start, cause);
    let root = document.root_element();
    let mut graphs = root.descendants().filter(|node| is(node, "graph"));
    let graph = graphs.next().ok_or_else(|| {
        fault(root, "this XML has no <graph>, so it is not GraphML".into())
            .help("for SNDlib, use the native format")
    })?;
    if let Some(other) = graphs.next().or(graph.children().find(|node| is(node, "hyperedge"))) {
        return Err(fault(
            other,
            "only one graph is read, with no nested graphs or hyperedges".into(),
        ));
    }

    let keys: BTreeMap<_, _> = root.children().filter_map(declared_key).collect();
    let mut builder = NetworkBuilder::default();
    for node in graph.children().filter(|node| is(node, "node")) {
        attributes(node, &keys).declare(&mut builder).map_err(|cause| fault(node, cause))?;
    }
    let says = |node: Node, key, word: &str| {
        node.attribute(key).map(|value| value.trim().eq_ignore_ascii_case(word))
    };
    let directed = says(graph, "edgedefault", "directed").unwrap_or(false);
    for edge in graph.children().filter(|node| is(node, "edge")) {
        attributes(edge, &keys)
            .connect(&mut builder, directed, chosen)
            .map_err(|cause| fault(edge, cause))?;
    }
    Ok(builder)
}

fn is(node: &Node, name: &str) -> bool {
    node.tag_name().name().eq_ignore_ascii_case(name)
}

fn declared_key<'a>(node: Node<'a, '_>) -> Option<(&'a str, AttributeKey<'a>)> {
    let id = node.attribute("id").filter(|_| is(&node, "key"))?;
    let key = AttributeKey {
        name: node.attribute("attr.name").unwrap_or(id),
        owner: node.attribute("for").unwrap_or("all"),
        default: node.children().find(|child| is(child, "default")).and_then(|child| child.text()),
    };
    Some((id, key))
}

/// The element's own attributes, then its data, then the defaults.
fn attributes(element: Node, keys: &BTreeMap<&str, AttributeKey>) -> AttributeList {
    let mut attributes = AttributeList::default();
    element.attributes().for_each(|own| attributes.push(own.name(), own.value()));
    for data in element.children().filter(|child| is(child, "data")) {
        let id = data.attribute("key").unwrap_or_default();
        attributes.push(keys.get(id).map_or(id, |key| key.name), data.text().unwrap_or_default());
    }
    // yEd keeps labels and places among the elements that say how to draw.
    for part in element.descendants() {
        if is(&part, "NodeLabel") || is(&part, "EdgeLabel") {
            attributes.push("label", part.text().unwrap_or_default());
        } else if is(&part, "Geometry") && is(&element, "node") {
            let downward = part.attribute("y").and_then(|y| y.parse::<f64>().ok());
            attributes.push("x", part.attribute("x").unwrap_or_default());
            attributes.push("y", &downward.map(|y| (-y).to_string()).unwrap_or_default());
        }
    }
    for key in keys.values().filter(|key| key.owner == "all" || is(&element, key.owner)) {
        attributes.push(key.name, key.default.unwrap_or_default());
    }
    attributes
}

/// The parser recurses into elements, so their depth is checked before it sees them.
fn check_depth(text: &Text) -> Result<()> {
    let (content, mut offset, mut depth) = (text.content(), 0, 0usize);
    while let Some(start) = content[offset..].find('<').map(|found| offset + found) {
        let tag = &content[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        if let Some((_, end)) = skipped.iter().find(|(opening, _)| tag.starts_with(opening)) {
            offset = start + tag.find(end).unwrap_or(tag.len());
            continue;
        }
        let mut quote = None;
        let length = tag.find(|c| {
            match quote {
                None if c == '"' || c == '\'' => quote = Some(c),
                Some(open) if open == c => quote = None,
                _ => {}
            }
            quote.is_none() && c == '>'
        });
        let tag = &tag[..length.unwrap_or(tag.len())];
        depth = match tag.starts_with("</") {
            true => depth.saturating_sub(1),
            false => depth + usize::from(!tag.ends_with('/')),
        };
        if depth > DEEPEST {
            return Err(
                text.error_at(start, format!("elements nest deeper than the limit of {DEEPEST}"))
            );
        }
        offset = start + tag.len();
    }
    Ok(())
}
