//! The readers of network files, and which of them a file goes to.

mod attributes;
mod edge_list;
mod gml;
mod graphml;
mod networkx;
mod node_link;
pub(crate) mod nsfnet;
mod rocketfuel;
mod sndlib;
mod steinlib;

use heurikit_framework::Result;
use heurikit_text::Text;

use crate::instance::builder::NetworkBuilder;
use crate::instance::meaning::AttributeNames;

/// Reads `text` by its extension or, if that says nothing, by how it begins. `directed` is for edge
/// lists.
pub(crate) fn read(text: &Text, directed: bool, chosen: &AttributeNames) -> Result<NetworkBuilder> {
    let extension = text.path().extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let top: Vec<String> = text
        .lines()
        .filter(|line| !line.text.starts_with('#'))
        .take(20)
        .map(|line| line.text.chars().take(40).flat_map(char::to_lowercase).collect())
        .collect();
    let Some(first) = top.first() else { return Err(text.error("the file is empty")) };
    let opens = |word: &str, bracket: char| {
        let mut rests = top.iter().filter_map(|line| line.strip_prefix(word)).map(str::trim_start);
        rests.any(|rest| rest.is_empty() || rest.starts_with(bracket))
    };
    let mut builder = match extension.as_str() {
        _ if text.sheet().is_some() => edge_list::read(text, directed, chosen),
        "csv" | "tsv" => edge_list::read(text, directed, chosen),
        "intra" => rocketfuel::read(text),
        "graphml" => graphml::read(text, chosen),
        "gml" => gml::read(text, chosen),
        "json" => node_link::read(text, chosen),
        "stp" => steinlib::read(text),
        _ if first.starts_with('<') => graphml::read(text, chosen),
        _ if first.starts_with('{') => node_link::read(text, chosen),
        _ if first.starts_with("33d32945") || first.starts_with("section ") => steinlib::read(text),
        _ if first.starts_with("?sndlib") || opens("nodes", '(') => sndlib::read(text),
        _ if opens("graph", '[') => gml::read(text, chosen),
        _ if rocketfuel::looks_like(text) => rocketfuel::read(text),
        _ if networkx::looks_like(text) && !edge_list::has_header(text) => {
            networkx::read(text, directed, chosen)
        }
        _ => edge_list::read(text, directed, chosen),
    }?;
    builder.notes.extend(builder.usage.notes());
    if builder.edges.is_empty() { Err(text.error("the file has no links")) } else { Ok(builder) }
}

#[cfg(test)]
mod tests;
