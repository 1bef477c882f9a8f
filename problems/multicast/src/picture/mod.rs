//! The network, with the trees of a routing drawn over it.

mod layout;
mod links;

use std::fmt::Write;

use heurikit_framework::Figure;
use heurikit_framework::elementary::{atan2, hypot};
use heurikit_lab::report::{Cell, Table, number};
use maud::{Markup, PreEscaped, html};

use self::links::UsedLink;
use crate::instance::Instance;
use crate::routing::Routing;
use crate::routing::tree::Tree;

/// The most room that the map takes, and the margin that its labels need.
const SIZE: [f64; 2] = [680.0, 460.0];
const MARGIN: [f64; 2] = [64.0, 34.0];
/// The size of the names of nodes, and of the labels of links.
const LETTER: f64 = 14.0;
const SMALL_LETTER: f64 = 13.0;
const BUSIEST: &str = "#ffd43b";
/// With more nodes than this, only terminals are named; with more terminals, only the source.
/// With more links in use, only the busiest has a label.
const MOST_LABELS: usize = 40;
/// With more links than this, those that no tree uses are left out.
const MOST_LINKS: usize = 6_000;

pub(crate) fn routing(instance: &Instance, map: &Map, routing: &Routing) -> Figure {
    let trees = routing.in_use();
    let used = links::used(instance, &trees);
    let mut table = Table::new(["tree", "flow", "links", "mean delay", "max delay", "mean hops"]);
    let paths = instance.request.destinations.len() as f64;
    for (&(tree, flow), number) in trees.iter().zip(1..) {
        let Tree { size, total_delay, max_delay, total_hops, .. } = *tree;
        let values = [flow, size as f64, total_delay / paths, max_delay, total_hops as f64 / paths];
        table.row([Cell::text(number.to_string())].into_iter().chain(values.map(Cell::number)));
    }
    let content = html! {
        svg viewBox={ "0 0 " (map.size[0]) " " (map.size[1]) } width=(map.size[0]) role="img"
            aria-label="The network with its trees" font-size=(LETTER) stroke-linecap="round" {
            (map.under)
            @for link in &used { (map.arrow(instance, link)) }
            g text-anchor="middle" font-size=(SMALL_LETTER) fill="var(--ink)" stroke="#fff" stroke-width="3"
                stroke-linejoin="round" paint-order="stroke" pointer-events="none" {
                @for link in used.iter().filter(|link| link.is_busiest || used.len() <= MOST_LABELS) { (map.load(link)) }
            }
            (map.over)
        }
        p.note {
            "The square is the source, and filled dots are destinations. Flow keeps to the right of a link, and width shows it: "
            @for index in 0..trees.len() {
                @if index > 0 { ", " }
                b style={ "color:" (colour(index)) } { "tree " (index + 1) }
            }
            "."
            @if used.iter().any(|link| link.is_busiest) {
                " A label is flow/capacity and the utilisation, which counts other traffic too; the busiest link is marked in yellow."
            }
            @if !map.is_to_scale { " The network has no coordinates, so this layout is by hops." }
        }
        (PreEscaped(table.html()))
        (links::table(instance, &used))
    };
    Figure::new("Trees", content.into_string())
}

/// `amount` to three digits, or whole.
fn brief(amount: f64) -> String {
    number(if amount >= 100.0 {
        amount.round()
    } else {
        format!("{amount:.2e}").parse().unwrap_or(amount)
    })
}

fn colour(tree: usize) -> String {
    format!("var(--c{})", tree % 10)
}

/// All of the picture that is the same for every routing.
pub(crate) struct Map {
    points: Vec<[f64; 2]>,
    size: [f64; 2],
    /// Marks shrink as the nodes get more.
    scale: f64,
    is_to_scale: bool,
    /// The links, which lie under the trees, and the nodes, which lie over them.
    under: Markup,
    over: Markup,
}

impl Map {
    pub fn new(instance: &Instance) -> Self {
        let (places, is_to_scale) = layout::places(instance.network());
        let [least, greatest] = [f64::min, f64::max].map(|pick| {
            [0, 1].map(|axis| places.iter().map(|at| at[axis]).reduce(pick).unwrap_or_default())
        });
        let extent = [0, 1].map(|axis| (greatest[axis] - least[axis]).max(1e-9));
        let zoom = (SIZE[0] / extent[0]).min(SIZE[1] / extent[1]);
        let point = |[x, y]: &[f64; 2]| {
            [(x - least[0]) * zoom + MARGIN[0], (greatest[1] - y) * zoom + MARGIN[1]]
                .map(f64::round)
        };
        let mut map = Self {
            points: places.iter().map(point).collect(),
            size: [0, 1].map(|axis| (extent[axis] * zoom + 2.0 * MARGIN[axis]).ceil()),
            scale: (7.0 / (places.len() as f64).sqrt()).clamp(0.3, 1.0),
            is_to_scale,
            under: Markup::default(),
            over: Markup::default(),
        };
        (map.under, map.over) = (map.idle_links(instance), map.nodes(instance));
        map
    }

    fn idle_links(&self, instance: &Instance) -> Markup {
        let (network, mut data) = (instance.network(), String::new());
        let count = if network.links.len() > MOST_LINKS { 0 } else { network.links.len() };
        for link in (0..count).filter(|&link| network.reverse[link] as usize > link) {
            let [[x, y], [u, v]] =
                [network.links[link].from, network.links[link].to].map(|node| self.points[node]);
            let _ = write!(data, "M{x} {y}L{u} {v}");
        }
        html! { path d=(data) stroke="var(--muted)" stroke-opacity="0.35" {} }
    }

    /// The length of `link`, and its bearing in degrees.
    fn course(&self, link: &UsedLink) -> (f64, f64) {
        let ([x, y], [u, v]) = (self.points[link.from], self.points[link.to]);
        (hypot(u - x, v - y).round(), (10.0 * atan2(v - y, u - x).to_degrees()).round() / 10.0)
    }

    /// The room of each tree on `link`.
    fn lane(&self, link: &UsedLink) -> f64 {
        self.scale * (16.0 / link.trees.len() as f64).min(4.5)
    }

    /// A line for each tree on `link`, on its right-hand side, under one arrowhead. The other side
    /// is left to the link that runs the other way.
    fn arrow(&self, instance: &Instance, link: &UsedLink) -> Markup {
        let ([x, y], (length, bearing), lane) =
            (self.points[link.from], self.course(link), self.lane(link));
        let side = lane * link.trees.len() as f64;
        let half = side / 2.0 + 3.5 * self.scale;
        let head = format!(
            "M{:.0} {:.1}l{:.1} {half:.1}v{:.1}z",
            0.72 * length + half,
            1.0 + side / 2.0,
            -2.0 * half,
            -2.0 * half
        );
        html! {
            g transform={ "translate(" (x) "," (y) ")rotate(" (bearing) ")" } {
                title {
                    (link.name(instance)) ": flow " (number(link.flow)) ", capacity " (number(link.capacity))
                    ", utilisation " (format!("{:.1}%", link.percent())) @if link.is_busiest { ", the busiest" }
                }
                @if link.is_busiest {
                    path.busiest d=(format!("M0 0H{length}v{:.1}H0z", side + 6.0 * self.scale)) fill=(BUSIEST) fill-opacity="0.8" {}
                }
                @for (place, &(tree, flow)) in link.trees.iter().enumerate() {
                    @let width = self.scale * (1.2 + 3.3 * flow / instance.request.demand);
                    path d=(format!("M0 {:.1}H{length}", 1.0 + lane * (place as f64 + 0.5))) stroke=(colour(tree))
                        stroke-width=(format!("{width:.1}")) {}
                }
                path d=(head) fill="var(--ink)" stroke="#fff" stroke-width="0.6" {}
            }
        }
    }

    /// What `link` carries, upright along its right-hand side, in as many words as fit there.
    fn load(&self, link: &UsedLink) -> Markup {
        let ((length, bearing), percent) = (self.course(link), format!("{:.0}%", link.percent()));
        let whole = format!("{}/{} {percent}", brief(link.flow), brief(link.capacity));
        let fits = |label: &String| 0.62 * SMALL_LETTER * label.len() as f64 + 24.0 < length;
        let label = if fits(&whole) { whole } else { percent };
        let ([x, y], [u, v]) = (self.points[link.from], self.points[link.to]);
        let (side, is_turned) =
            (self.lane(link) * link.trees.len() as f64 + 4.0, bearing.abs() > 90.0);
        let (bearing, baseline) = if is_turned {
            ((bearing + 180.0).round(), -side - 1.0)
        } else {
            (bearing, side + 0.8 * SMALL_LETTER)
        };
        html! {
            @if link.capacity.is_finite() && (link.is_busiest || fits(&label)) {
                text transform={ "translate(" (x.midpoint(u)) "," (y.midpoint(v)) ")rotate(" (bearing) ")" } y=(baseline.round())
                    font-weight=[link.is_busiest.then_some(700)] { (label) }
            }
        }
    }

    fn nodes(&self, instance: &Instance) -> Markup {
        let Instance { network, request, is_destination, .. } = instance;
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
                @for (label, [x, y]) in self.labels(instance) { text x=(x) y=(y) { (label) } }
            }
        }
    }

    /// The labels that fit above or below their nodes, the source and destinations first.
    fn labels(&self, instance: &Instance) -> Vec<(String, [f64; 2])> {
        let Instance { network, request, is_destination, .. } = instance;
        let mut named = vec![request.source];
        named.extend(
            request.destinations.iter().filter(|_| request.destinations.len() <= MOST_LABELS),
        );
        if network.node_count() <= MOST_LABELS {
            let others = 0..network.node_count();
            named.extend(others.filter(|&node| !is_destination[node] && node != request.source));
        }
        let half_width = |label: &str| 0.28 * LETTER * label.chars().count() as f64 + 1.0;
        let mut labels: Vec<(String, [f64; 2])> = Vec::new();
        for node in named {
            let (label, [x, y]) = (format!("{:.20}", network.name(node)), self.points[node]);
            let is_free = |y: &f64| {
                labels.iter().all(|(other, at)| {
                    (at[1] - y).abs() > LETTER
                        || (at[0] - x).abs() > half_width(other) + half_width(&label)
                })
            };
            if let Some(y) = [y - 11.0, y + 8.0 + LETTER].into_iter().find(is_free) {
                labels.push((label, [x, y]));
            }
        }
        labels
    }
}
