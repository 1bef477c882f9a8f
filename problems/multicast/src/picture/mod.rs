//! The network, with the trees of a routing drawn over it.

mod layout;

use std::fmt::Write;

use heurikit_framework::Figure;
use heurikit_framework::elementary::hypot;
use heurikit_lab::report::{Cell, Table};
use maud::{Markup, PreEscaped, html};

use crate::instance::Instance;
use crate::routing::Routing;
use crate::routing::tree::Tree;

/// The most room that the map takes, and the margin that its labels need.
const SIZE: [f64; 2] = [760.0, 480.0];
const MARGIN: [f64; 2] = [60.0, 26.0];
/// With more nodes than this, only terminals are named; with more terminals, only the source.
const MOST_LABELS: usize = 40;
/// With more links than this, those that no tree uses are left out.
const MOST_LINKS: usize = 6_000;

pub(crate) fn routing(instance: &Instance, routing: &Routing) -> Figure {
    let (trees, (places, is_to_scale)) = (routing.in_use(), layout::places(instance.network()));
    let map = Map::new(instance, &places);
    let mut table = Table::new(["tree", "flow", "links", "mean delay", "max delay", "mean hops"]);
    let paths = instance.request.destinations.len() as f64;
    for (&(tree, flow), number) in trees.iter().zip(1..) {
        let Tree { size, total_delay, max_delay, total_hops, .. } = *tree;
        let values = [flow, size as f64, total_delay / paths, max_delay, total_hops as f64 / paths];
        table.row([Cell::text(number.to_string())].into_iter().chain(values.map(Cell::number)));
    }
    let content = html! {
        svg viewBox={ "0 0 " (map.size[0]) " " (map.size[1]) } width=(map.size[0]) role="img"
            aria-label="The network with its trees" font-size="11" stroke-linecap="round" {
            (map.idle_links())
            @for (index, &(tree, flow)) in trees.iter().enumerate() {
                (map.tree(tree, index, trees.len(), flow))
            }
            (map.nodes())
        }
        p.note {
            "The square is the source, and filled dots are destinations. Width shows flow: "
            @for index in 0..trees.len() {
                @if index > 0 { ", " }
                b style={ "color:" (colour(index)) } { "tree " (index + 1) }
            }
            "."
            @if !is_to_scale { " The network has no coordinates, so this layout is by hops." }
        }
        (PreEscaped(table.html()))
    };
    Figure::new("Trees", content.into_string())
}

fn colour(tree: usize) -> String {
    format!("var(--c{})", tree % 10)
}

struct Map<'a> {
    instance: &'a Instance,
    points: Vec<[f64; 2]>,
    size: [f64; 2],
    /// Marks shrink as the nodes get more.
    scale: f64,
}

impl<'a> Map<'a> {
    fn new(instance: &'a Instance, places: &[[f64; 2]]) -> Self {
        let [least, greatest] = [f64::min, f64::max].map(|pick| {
            [0, 1].map(|axis| places.iter().map(|at| at[axis]).reduce(pick).unwrap_or_default())
        });
        let extent = [0, 1].map(|axis| (greatest[axis] - least[axis]).max(1e-9));
        let zoom = (SIZE[0] / extent[0]).min(SIZE[1] / extent[1]);
        let point = |[x, y]: &[f64; 2]| {
            [(x - least[0]) * zoom + MARGIN[0], (greatest[1] - y) * zoom + MARGIN[1]]
                .map(f64::round)
        };
        Self {
            instance,
            points: places.iter().map(point).collect(),
            size: [0, 1].map(|axis| (extent[axis] * zoom + 2.0 * MARGIN[axis]).ceil()),
            scale: (7.0 / (places.len() as f64).sqrt()).clamp(0.3, 1.0),
        }
    }

    /// Path data for `links`, each moved sideways by `offset`.
    fn lines(&self, links: impl Iterator<Item = usize>, offset: f64) -> String {
        let mut data = String::new();
        for link in links.map(|link| &self.instance.network.links[link]) {
            // The ends are ordered, so that trees keep their sides whichever way they run.
            let ([x, y], [u, v]) =
                (self.points[link.from.min(link.to)], self.points[link.from.max(link.to)]);
            let (across, down) = (u - x, v - y);
            let shift = offset / hypot(across, down).max(1.0);
            let _ =
                write!(data, "M{:.1} {:.1}l{across} {down}", x - down * shift, y + across * shift);
        }
        data
    }

    fn idle_links(&self) -> Markup {
        let network = self.instance.network();
        let count = if network.links.len() > MOST_LINKS { 0 } else { network.links.len() };
        let once = (0..count).filter(|&link| network.reverse[link] as usize > link);
        html! { path d=(self.lines(once, 0.0)) stroke="var(--muted)" stroke-opacity="0.35" {} }
    }

    fn tree(&self, tree: &Tree, index: usize, count: usize, flow: f64) -> Markup {
        let gap = self.scale * (16.0 / count as f64).min(4.5);
        let offset = gap * (index as f64 - (count - 1) as f64 / 2.0);
        let width = self.scale * (1.2 + 3.6 * flow / self.instance.request.demand);
        html! {
            path d=(self.lines(tree.links(), offset)) stroke=(colour(index))
                stroke-width=(format!("{width:.1}")) {}
        }
    }

    fn nodes(&self) -> Markup {
        let Instance { network, request, is_destination, .. } = self.instance;
        let radius = (5.0 * self.scale * 10.0).round() / 10.0;
        let is_terminal = |node: usize| is_destination[node] || node == request.source;
        let is_drawn = |&node: &usize| is_terminal(node) || network.links.len() <= MOST_LINKS;
        html! {
            @for node in (0..self.points.len()).filter(is_drawn) {
                @let [x, y] = self.points[node];
                @if node == request.source {
                    rect x=(x - 7.0) y=(y - 7.0) width="14" height="14" fill="var(--ink)" {
                        title { (network.name(node)) }
                    }
                } @else {
                    circle cx=(x) cy=(y) r=(radius) stroke="var(--ink)"
                        fill=(if is_destination[node] { "var(--ink)" } else { "#fff" }) {
                        title { (network.name(node)) }
                    }
                }
            }
            g text-anchor="middle" fill="var(--ink)" stroke="#fff" stroke-width="3"
                stroke-linejoin="round" paint-order="stroke" {
                @for (label, [x, y]) in self.labels() { text x=(x) y=(y) { (label) } }
            }
        }
    }

    /// The labels that fit above or below their nodes, the source and destinations first.
    fn labels(&self) -> Vec<(String, [f64; 2])> {
        let Instance { network, request, is_destination, .. } = self.instance;
        let mut named = vec![request.source];
        named.extend(
            request.destinations.iter().filter(|_| request.destinations.len() <= MOST_LABELS),
        );
        if network.node_count() <= MOST_LABELS {
            let others = 0..network.node_count();
            named.extend(others.filter(|&node| !is_destination[node] && node != request.source));
        }
        let half_width = |label: &str| 3.0 * label.chars().count() as f64 + 1.0;
        let mut labels: Vec<(String, [f64; 2])> = Vec::new();
        for node in named {
            let (label, [x, y]) = (format!("{:.20}", network.name(node)), self.points[node]);
            let is_free = |y: &f64| {
                labels.iter().all(|(other, at)| {
                    (at[1] - y).abs() > 11.0
                        || (at[0] - x).abs() > half_width(other) + half_width(&label)
                })
            };
            if let Some(y) = [y - 11.0, y + 19.0].into_iter().find(is_free) {
                labels.push((label, [x, y]));
            }
        }
        labels
    }
}
