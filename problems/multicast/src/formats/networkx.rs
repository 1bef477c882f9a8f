//! NetworkX's edge lists, which have no header: two nodes a line, then a weight or a Python
//! dictionary of attributes.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

use super::attributes::AttributeList;
use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::AttributeNames;

fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter(|line| !line.text.starts_with('#'))
}

/// Whether the first line is a link, with white space between its parts.
pub(super) fn looks_like(text: &Text) -> bool {
    lines(text).next().and_then(|line| link(&line).ok()).is_some_and(|link| {
        !["source", "target"]
            .iter()
            .any(|end| link.get(&[end]).is_some_and(|name| name.contains([',', ';'])))
    })
}

pub(super) fn read(text: &Text, directed: bool, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    let mut builder = NetworkBuilder::default();
    for line in lines(text) {
        let link = link(&line)?;
        for name in ["source", "target"].iter().filter_map(|end| link.get(&[end])) {
            if builder.declared(name).is_err() {
                builder.declare(name, None, None).map_err(|cause| line.error(cause))?;
            }
        }
        link.connect(&mut builder, directed, chosen).map_err(|cause| line.error(cause))?;
    }
    builder.pair_directions();
    Ok(builder)
}

fn link(line: &Line) -> Result<AttributeList> {
    let (content, dictionary) = match line.text.split_once('{') {
        Some((content, rest)) => {
            let unclosed = || line.error("a `{` opens here and never closes");
            (content, rest.rsplit_once('}').ok_or_else(unclosed)?.0)
        }
        None => (line.text.split('#').next().unwrap_or_default(), ""),
    };
    let words: Vec<&str> = match content.trim() {
        tabbed if tabbed.matches('\t').count() == 2 => tabbed.split('\t').collect(),
        spaced => spaced.split_whitespace().collect(),
    };
    let mut link = AttributeList::default();
    let (from, to) = match words[..] {
        [from, to] => (from, to),
        [from, to, weight] => {
            line.parse::<f64>(weight.trim(), "a weight")?;
            link.push("weight", weight);
            (from, to)
        }
        _ => {
            let error = line.error("expected two nodes, then a weight or attributes in braces");
            return Err(error.help("for more columns, write a CSV file with a header"));
        }
    };
    link.push("source", from);
    link.push("target", to);
    for entry in entries(dictionary).filter(|entry| !entry.trim().is_empty()) {
        let malformed =
            || line.error(format!("expected `'name': value`, found `{:.40}`", entry.trim()));
        let (name, value) = entry.split_once(':').ok_or_else(malformed)?;
        // NumPy 2 prints its numbers as `np.float64(1.5)`.
        let wrapped = value
            .trim()
            .strip_prefix("np.")
            .and_then(|call| call.strip_suffix(')')?.split_once('('));
        let [name, value] = [name, wrapped.map_or(value, |(_, inner)| inner)]
            .map(|text| text.trim().trim_matches(['\'', '"']));
        link.push(name, if value == "None" { "" } else { value });
    }
    Ok(link)
}

/// The inside of a dictionary, split at the commas that no quote or bracket encloses.
fn entries(dictionary: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut depth) = (None, 0);
    dictionary.split(move |letter| {
        match (quote, letter) {
            (Some(open), _) if open == letter => quote = None,
            (None, '\'' | '"') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        letter == ',' && quote.is_none() && depth == 0
    })
}
