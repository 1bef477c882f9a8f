//! SNDlib's native format (Orlowski, Wessäly, Pióro and Tomaszewski, 2010). Only the nodes and the
//! links are read: its demands are point to point.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

use crate::instance::builder::{NetworkBuilder, WrittenLink};

/// Adds the item that the words of a line describe.
type Add = fn(&mut NetworkBuilder, &[&str], &Line) -> Result<()>;

pub(super) fn read(text: &Text) -> Result<NetworkBuilder> {
    let mut builder = NetworkBuilder::default();
    let mut section: Option<(Add, Line)> = None;
    let mut unused = vec!["the modules and set-up costs of links".to_owned()];
    for line in text.lines().filter(|line| !line.text.starts_with(['#', '?'])) {
        let content = line.text.split('#').next().unwrap_or_default();
        let spaced = content.replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        match (section, &words[..]) {
            (None, [name, "("]) if name.eq_ignore_ascii_case("nodes") => {
                if !builder.edges.is_empty() {
                    return Err(line
                        .error("a second network begins here")
                        .help("give each a file of its own"));
                }
                section = Some((node, line))
            }
            (None, [name, "("]) if name.eq_ignore_ascii_case("links") => {
                section = Some((link, line))
            }
            (None, [name, "("])
                if name.eq_ignore_ascii_case("demands")
                    || name.eq_ignore_ascii_case("admissible_paths") =>
            {
                unused.push(name.to_lowercase().replace('_', " "));
            }
            (None, _) => {}
            (Some(_), [")"]) => section = None,
            (Some((add, _)), _) => add(&mut builder, &words, &line)?,
        }
    }
    if let Some((_, line)) = section {
        return Err(line.error("this section is never closed"));
    }
    // Most instances price only the building of links, and give 0 for routing over them.
    if builder.edges.iter().all(|edge| edge.cost == Some(0.0)) {
        builder.edges.iter_mut().for_each(|edge| edge.cost = None);
    }
    builder.notes.push(format!("not used: {}", unused.join(", ")));
    builder.pair_directions();
    Ok(builder)
}

fn node(builder: &mut NetworkBuilder, words: &[&str], line: &Line) -> Result<()> {
    let (name, place) = match *words {
        [name] | [name, "(", ")"] => (name, None),
        [name, "(", east, north, ")"] => {
            (name, Some([line.finite(east, "a longitude")?, line.finite(north, "a latitude")?]))
        }
        _ => return Err(line.error("expected a node: NAME ( LONGITUDE LATITUDE )")),
    };
    builder
        .declare(&name.to_lowercase(), Some(name), place)
        .map(drop)
        .map_err(|cause| line.error(cause))
}

fn link(builder: &mut NetworkBuilder, words: &[&str], line: &Line) -> Result<()> {
    let [_, "(", from, to, ")", capacity, _, cost, _, ..] = *words else {
        let form = "ID ( FROM TO ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST ( MODULES )";
        return Err(line.error(format!("expected a link: {form}")));
    };
    // With nothing installed, a link's capacity is for the planner to choose.
    let capacity = Some(line.finite(capacity, "a capacity")?).filter(|&installed| installed != 0.0);
    let cost = Some(line.finite(cost, "a routing cost")?);
    let mut connect = || {
        let (from, to) =
            (builder.declared(&from.to_lowercase())?, builder.declared(&to.to_lowercase())?);
        builder.connect(WrittenLink { from, to, capacity, cost, ..WrittenLink::default() })
    };
    connect().map_err(|cause| line.error(cause))
}
