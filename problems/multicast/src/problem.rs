//! How routings are scored, read and written.

use std::sync::OnceLock;

use heurikit_framework::folder::json_number;
use heurikit_framework::prelude::*;
use heurikit_text::plainly;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::ants::GrowingTrees;
use crate::distance::LoadDifference;
use crate::instance::Instance;
use crate::instance::measure::RoutingObjective;
use crate::picture;
use crate::routing::measures::Measures;
use crate::routing::tree::Tree;
use crate::routing::{Routing, Subflow, for_each_load};

pub(crate) struct Multicast {
    pub instance: Arc<Instance>,
    pub notes: Vec<String>,
    /// False in a traffic study, which draws requests of its own.
    pub has_request: bool,
    /// Laid out for the first picture.
    map: OnceLock<picture::Map>,
}

/// A subflow as a solution file has it.
#[derive(Deserialize)]
struct WrittenSubflow {
    flow: f64,
    links: Vec<[Value; 2]>,
}

impl Problem for Multicast {
    type Solution = Routing;

    fn objectives(&self) -> Vec<Objective> {
        self.instance.objectives.iter().map(|measure| Objective::minimise(measure.name())).collect()
    }

    fn space(&self) -> Arc<Instance> {
        Arc::clone(&self.instance)
    }

    fn evaluate(&self, routing: &Routing) -> Evaluation {
        let measures = Measures::of(routing, &self.instance);
        Evaluation::new(self.instance.objectives.iter().map(|&measure| measures.get(measure)))
            .with_violation(measures.violation)
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Routing> {
        Capabilities::new().graph(GrowingTrees(self.space())).distance(LoadDifference(self.space()))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn facts(&self) -> Map<String, Value> {
        let Instance { network, request, .. } = &*self.instance;
        let facts = [
            ("nodes", network.node_count().into()),
            ("links", network.links.len().into()),
            ("source", network.name(request.source).into()),
            ("destinations", request.destinations.len().into()),
            ("demand", json_number(request.demand)),
        ];
        let shown = facts.into_iter().take(if self.has_request { usize::MAX } else { 2 });
        shown.map(|(name, value)| (name.to_owned(), value)).collect()
    }

    fn details(&self, routing: &Routing) -> Map<String, Value> {
        let (instance, trees) = (&*self.instance, routing.in_use());
        let measures = Measures::of(routing, instance);
        let value =
            |measure: RoutingObjective| (measure.name().into(), json_number(measures.get(measure)));
        let mut overloaded = Vec::new();
        for_each_load(&trees, |link, load| {
            overloaded.extend((load > instance.room[link]).then(|| {
                json!({
                    "link": self.ends(link),
                    "load": json_number(instance.traffic[link] + load),
                    "capacity": json_number(instance.network.links[link].capacity),
                })
            }));
        });
        let mut details = Map::from_iter(RoutingObjective::ALL.map(value));
        details.insert("trees".into(), trees.len().into());
        details.insert("overloaded_links".into(), overloaded.into());
        details
    }

    fn encode(&self, routing: &Routing) -> Value {
        let written = |(tree, flow): (&Tree, f64)| {
            let links = tree.links_from_source(&self.instance).into_iter().map(|at| self.ends(at));
            json!({ "flow": flow, "links": links.collect::<Vec<_>>() })
        };
        routing.in_use().into_iter().map(written).collect()
    }

    fn decode(&self, json: Value) -> Result<Routing> {
        let malformed = |cause: String| {
            Error::input(format!("this is not a routing: {cause}"))
                .help(r#"write [{ "flow": 100, "links": [["from", "to"], ...] }, ...]"#)
        };
        let written: Vec<WrittenSubflow> =
            serde_json::from_value(json).map_err(|cause| malformed(plainly(cause)))?;
        let subflows =
            written.iter().zip(1..).map(|(written, number)| self.subflow(written, number));
        let mut routing = Routing { subflows: subflows.collect::<Result<_>>()? };
        let used = routing.gather();
        if used == 0 {
            return Err(malformed("no tree has a flow".into()));
        }
        routing.subflows.truncate(used);
        Ok(Routing::padded(&self.instance, routing.subflows))
    }

    fn figures(&self, routing: &Routing) -> Vec<Figure> {
        let map = self.map.get_or_init(|| picture::Map::new(&self.instance));
        vec![picture::routing(&self.instance, map, routing)]
    }
}

impl Multicast {
    pub fn new(instance: Arc<Instance>, notes: Vec<String>, has_request: bool) -> Self {
        Self { instance, notes, has_request, map: OnceLock::new() }
    }

    fn ends(&self, link: usize) -> [&str; 2] {
        let network = self.instance.network();
        [network.links[link].from, network.links[link].to].map(|node| network.name(node))
    }

    fn subflow(&self, written: &WrittenSubflow, number: usize) -> Result<Subflow> {
        let network = self.instance.network();
        let fault = |cause: String| Error::input(format!("tree {number}: {cause}"));
        if written.flow < 0.0 {
            return Err(fault(format!("its flow, {}, is negative", written.flow)));
        }
        let node = |name: &Value| match name {
            Value::String(name) => network.find(name, fault),
            other => network.find(&other.to_string(), fault),
        };
        let link = |[from, to]: &[Value; 2]| {
            let (from, to) = (node(from)?, node(to)?);
            network.link_between(from, to).ok_or_else(|| {
                let [from, to] = [from, to].map(|node| network.name(node));
                fault(format!("the network has no link from `{from}` to `{to}`"))
            })
        };
        let links = written.links.iter().map(link).collect::<Result<Vec<_>>>()?;
        let tree = Tree::new(&self.instance, links.iter().copied()).map_err(fault)?;
        // Pruning in silence would score another tree than the one in the file.
        match links.iter().find(|&&link| tree.entries[network.links[link].to] != link as u32) {
            Some(&link) => {
                let [from, to] = self.ends(link);
                Err(fault(format!(
                    "the link from `{from}` to `{to}` is on no path to a destination"
                )))
            }
            None => Ok(Subflow { flow: written.flow, tree }),
        }
    }
}
