//! The `multicast` plugin: how a recipe names a network and a request.

use std::collections::BTreeMap;
use std::path::PathBuf;

use heurikit_framework::plugin::Either;
use heurikit_framework::prelude::*;
use heurikit_text::counted;

use crate::formats;
use crate::formats::nsfnet::nsfnet;
use crate::generate::RandomNetwork;
use crate::instance::builder::{Assumptions, NetworkBuilder};
use crate::instance::meaning::AttributeNames;
use crate::instance::measure::RoutingObjective;
use crate::instance::network::{LEAST_AMOUNT, MOST_AMOUNT, Network};
use crate::instance::{Instance, MOST_TREES, Request};
use crate::problem::Multicast;
use crate::repeat::first_repeat;
use crate::study::TrafficSpec;

const USUAL_DEMAND: f64 = 100.0;

#[parameters]
enum BuiltIn {
    /// The 14-node NSFNET backbone.
    Nsfnet,
}

/// A node's name, which may be written as a number.
type NodeName = Either<String, i64>;

/// Multicast routing over several trees (Prieto, Barán and Crichigno): a source sends a demand to
/// its destinations, within the capacities of the links.
///
/// Give either `instance` or `generate`.
#[plugin(kind::Problem, "multicast")]
struct MulticastSpec {
    /// The network: an edge list (CSV, a workbook or NetworkX's), a Rocketfuel `.intra` map, GraphML, GML, node-link JSON,
    /// SNDlib's native format, a SteinLib `.stp` file, or the built-in "nsfnet".
    instance: Option<Either<BuiltIn, PathBuf>>,
    /// A random network, with a request.
    generate: Option<RandomNetwork>,
    /// Whether the rows of an edge list are one-way links. The other formats say so themselves.
    #[param(default = false)]
    directed: bool,
    /// Which attribute or column of the file gives `cost`, `delay`, `capacity` or `traffic`.
    attributes: Option<AttributeNames>,
    /// The capacity of a link that has none, in the unit of `demand`.
    #[param(default = 1500.0, min = LEAST_AMOUNT, max = MOST_AMOUNT)]
    capacity: f64,
    /// The delay of a link that has none, and no coordinates at its ends.
    #[param(default = 1.0, min = 0, max = MOST_AMOUNT)]
    delay: f64,
    /// New names for nodes. Nodes that end up with one name become one node.
    #[param(toml = "{}")]
    aliases: BTreeMap<String, String>,
    /// The node that sends. By default the first terminal of the file, or else its first node.
    source: Option<NodeName>,
    /// The nodes that receive. By default the other terminals, or else all that the source reaches.
    #[param(non_empty)]
    destinations: Option<Vec<NodeName>>,
    /// The rate to deliver. By default 1 for a SteinLib file, and otherwise 100.
    #[param(min = LEAST_AMOUNT, max = MOST_AMOUNT)]
    demand: Option<f64>,
    /// The most trees that the demand is split over.
    #[param(default = 2, min = 1, max = MOST_TREES)]
    trees: usize,
    /// What to minimise, in the order of the results.
    #[param(
        non_empty,
        toml = "['max_utilisation', 'mean_delay', 'max_delay', 'mean_hops', 'bandwidth']"
    )]
    objectives: Vec<RoutingObjective>,
}

impl Spec<kind::Problem> for MulticastSpec {
    fn bind(&self, setup: &Setup) -> Result<BoundProblem> {
        if let Some(repeat) = first_repeat(self.objectives.iter().map(|measure| measure.name())) {
            return Err(Error::parameter("objectives", format!("`{repeat}` is listed twice")));
        }
        let given = Assumptions {
            capacity: self.capacity,
            delay: self.delay,
            aliases: &self.aliases,
            minimises_cost: self.objectives.contains(&RoutingObjective::Cost),
        };
        let (network, terminals, mut notes) = self.builder()?.finish(&given)?;
        let mut on_request = Vec::new();
        let request = self.request(&network, &terminals, &mut on_request)?;
        let traffic = network.links.iter().map(|link| link.traffic).collect();
        let instance =
            Instance::new(network.into(), traffic, request, self.trees, self.objectives.clone());
        if instance.is_hopeless() {
            on_request.push(format!(
                "the demand cannot fit: no tree has room for more than {}, and `trees` is {}",
                (instance.widest.max(0.0) * 1e3).round() / 1e3,
                self.trees
            ));
        }
        let has_request = !setup.has_study::<TrafficSpec>();
        notes.extend(on_request.into_iter().filter(|_| has_request));
        BoundProblem::new(Multicast::new(instance.into(), notes, has_request))
    }
}

impl MulticastSpec {
    fn builder(&self) -> Result<NetworkBuilder> {
        let chosen = self.attributes.clone().unwrap_or_default();
        let builder = match (&self.instance, &self.generate) {
            (Some(Either::Second(path)), None) => {
                formats::read(&Text::read_sheet(path, &["links", "edges"])?, self.directed, &chosen)
            }
            (Some(Either::First(BuiltIn::Nsfnet)), None) => nsfnet().map_err(Error::input),
            (None, Some(generate)) => {
                generate.builder(self.capacity).map_err(|cause| Error::parameter("generate", cause))
            }
            (None, None) => Err(Error::input("the problem needs `instance` or `generate`")
                .help("name a network file, or try instance = \"nsfnet\"")),
            (Some(_), Some(_)) => {
                Err(Error::parameter("generate", "the problem has both `instance` and `generate`")
                    .help("replace the whole table: --set 'problem={type=\"multicast\", ...}'"))
            }
        }?;
        if !builder.usage.is_checked {
            chosen.check(&builder.usage.on_links)?;
        }
        Ok(builder)
    }

    fn request(
        &self,
        network: &Network,
        terminals: &[usize],
        notes: &mut Vec<String>,
    ) -> Result<Request> {
        let find = |key: &str, name: &NodeName| {
            let fault = |cause| Error::parameter(key, cause);
            match name {
                Either::First(name) => network.find(name, fault),
                Either::Second(number) => network.find(&number.to_string(), fault),
            }
        };
        let named = |names: &Vec<_>| names.iter().map(|name| find("destinations", name)).collect();
        let named: Option<Vec<usize>> = self.destinations.as_ref().map(named).transpose()?;
        let source = match (&self.source, terminals.first()) {
            (Some(name), _) => find("source", name)?,
            (None, Some(&terminal)) => terminal,
            (None, None) if named.is_none() => network.links[0].from,
            (None, None) => return Err(Error::input("the destinations need a `source`")),
        };
        let is_steiner = !terminals.is_empty() && self.generate.is_none();
        let demand = self.demand.unwrap_or(if is_steiner { 1.0 } else { USUAL_DEMAND });
        let reached = network.reached_from(source);
        let destinations = match named {
            Some(mut destinations) => {
                if destinations.contains(&source) {
                    destinations.retain(|&node| node != source);
                    notes.push(format!(
                        "the source `{}` is among the destinations, and needs no route",
                        network.name(source)
                    ));
                }
                let assumed = self.demand.is_none();
                notes.extend(assumed.then(|| format!("no `demand`: assumed {demand}")));
                destinations
            }
            None if terminals.is_empty() => {
                notes.push(format!(
                    "no `destinations`: `{}` sends {demand} to the {} that it reaches",
                    network.name(source),
                    counted(reached.len(), "node")
                ));
                reached.clone()
            }
            None => {
                let mut others: Vec<_> =
                    terminals.iter().copied().filter(|&at| at != source).collect();
                others.sort_unstable();
                others.dedup();
                others
            }
        };
        let request = Request { source, destinations, demand };
        match fault_in(&request, network, &reached) {
            Some(cause) => Err(Error::parameter("destinations", cause)),
            None => Ok(request),
        }
    }
}

fn fault_in(request: &Request, network: &Network, reached: &[usize]) -> Option<String> {
    let (source, destinations) = (network.name(request.source), &request.destinations);
    if destinations.is_empty() {
        return Some(format!("the source `{source}` has no destination to send to"));
    }
    if let Some(&node) = first_repeat(destinations) {
        return Some(format!("`{}` is listed twice", network.name(node)));
    }
    let mut cut_off = destinations.iter().filter(|node| reached.binary_search(node).is_err());
    let first = network.name(*cut_off.next()?);
    let others = match cut_off.count() {
        0 => String::new(),
        more => format!(", nor to {}", counted(more, "other destination")),
    };
    Some(format!(
        "`{first}` is unreachable: no path leads to it from the source `{source}`{others}"
    ))
}
