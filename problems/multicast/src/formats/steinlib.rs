//! SteinLib's STP format (Koch, Martin and Voß, 2001). Edge weights are costs, and the terminals are
//! the default request.

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

use crate::instance::builder::{NetworkBuilder, WrittenLink};
use crate::instance::network::{MOST_LINKS, MOST_NODES};

const READ: [&str; 5] = ["comment", "comments", "graph", "terminals", "coordinates"];
/// The sections that add constraints or costs.
const CONSTRAINING: [&str; 6] =
    ["maximumdegrees", "nodeweights", "obstacles", "presolve", "hopconstraint", "budget"];

#[derive(Default)]
struct StpReader<'a> {
    builder: NetworkBuilder,
    nodes: usize,
    root: Option<usize>,
    /// The counts that the file declares, each with its line.
    links: Option<(usize, Line<'a>)>,
    terminals: Option<(usize, Line<'a>)>,
}

pub(super) fn read(text: &Text) -> Result<NetworkBuilder> {
    let (mut reader, mut section) = (StpReader::default(), None);
    let mut lines = text.lines();
    for line in lines.by_ref() {
        let lower = line.text.split('#').next().unwrap_or_default().to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().collect();
        match (section.as_deref(), &words[..]) {
            (_, ["eof"]) => break,
            (_, ["section", name, ..]) => {
                let written = line.text.split_whitespace().nth(1).unwrap_or(name);
                if CONSTRAINING.contains(name) {
                    let cause = format!(
                        "the section `{written}` is not supported, and the problem would be another without it"
                    );
                    return Err(line
                        .error(cause)
                        .help("take the section out to solve the plain Steiner problem"));
                }
                if !READ.contains(name) {
                    reader.builder.notes.push(format!("the section `{written:.40}` is not used"));
                }
                section = Some((*name).to_owned());
            }
            (_, ["end"]) => section = None,
            (Some("graph"), [_, ..]) => reader.graph(&words, line)?,
            (Some("terminals"), [_, ..]) => reader.terminal(&words, line)?,
            (Some("coordinates"), ["dd" | "ddd", node, x, y, ..]) => {
                let place = [line.finite(x, "a coordinate")?, line.finite(y, "a coordinate")?];
                let node = reader.node(node, &line)?;
                reader.builder.set_place(node, place);
            }
            _ => {}
        }
    }
    if let Some(line) = lines.find(|line| line.text.to_lowercase().starts_with("section ")) {
        return Err(line
            .error("a second instance follows the EOF")
            .help("give each a file of its own"));
    }
    let StpReader { mut builder, root, links, terminals, .. } = reader;
    let counts =
        [(links, builder.edges.len(), "links"), (terminals, builder.terminals.len(), "terminals")];
    for (declared, found, what) in counts {
        if let Some((declared, line)) = declared.filter(|(declared, _)| *declared != found) {
            return Err(
                line.error(format!("the file declares {declared} {what}, and lists {found}"))
            );
        }
    }
    if let Some(name) = section {
        return Err(text.error_at_end(format!("the file ends inside the section `{name:.40}`")));
    }
    builder.terminals.splice(..0, root);
    builder.is_flat = true;
    Ok(builder)
}

impl<'a> StpReader<'a> {
    fn node(&self, word: &str, line: &Line) -> Result<usize> {
        match line.parse::<usize>(word, "a node number")? {
            number if (1..=self.nodes).contains(&number) => Ok(number - 1),
            number => Err(line.error(format!("unknown node {number}: `Nodes` is {}", self.nodes))),
        }
    }

    fn graph(&mut self, words: &[&str], line: Line<'a>) -> Result<()> {
        match *words {
            ["nodes", word] => {
                self.nodes = count(word, MOST_NODES, &line)?;
                for number in 1..=self.nodes {
                    let declared = self.builder.declare(&number.to_string(), None, None);
                    declared.map_err(|cause| line.error(cause))?;
                }
            }
            ["edges" | "arcs", word] => {
                let earlier = self.links.map_or(0, |(count, _)| count);
                self.links = Some((earlier + count(word, MOST_LINKS, &line)?, line));
            }
            [kind @ ("e" | "a"), from, to, weight] => {
                let (from, to) = (self.node(from, &line)?, self.node(to, &line)?);
                let cost = Some(line.finite(weight, "a weight")?);
                let edge =
                    WrittenLink { from, to, one_way: kind == "a", cost, ..WrittenLink::default() };
                self.builder.connect(edge).map_err(|cause| line.error(cause))?;
            }
            _ => return Err(line.error("expected `Nodes N`, `Edges N` or `E FROM TO WEIGHT`")),
        }
        Ok(())
    }

    fn terminal(&mut self, words: &[&str], line: Line<'a>) -> Result<()> {
        match *words {
            ["terminals", word] => self.terminals = Some((count(word, MOST_NODES, &line)?, line)),
            ["root", node] => self.root = Some(self.node(node, &line)?),
            ["t", node] => self.builder.terminals.push(self.node(node, &line)?),
            _ => return Err(line.error("expected `Terminals N`, `Root NODE` or `T NODE`")),
        }
        Ok(())
    }
}

fn count(word: &str, limit: usize, line: &Line) -> Result<usize> {
    match line.parse(word, "a count")? {
        count if count <= limit => Ok(count),
        count => Err(line.error(format!("{count} is above the limit of {limit}"))),
    }
}
