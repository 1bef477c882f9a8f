//! The links that a routing uses, each in one direction, and what they carry.

use std::collections::BTreeMap;

use heurikit_lab::report::number;
use maud::{Markup, html};

use crate::instance::Instance;
use crate::routing::tree::Tree;

/// The most rows of the table.
const MOST_ROWS: usize = 300;

pub(super) struct UsedLink {
    pub from: usize,
    pub to: usize,
    /// The index and the flow of each tree that uses it.
    pub trees: Vec<(usize, f64)>,
    pub flow: f64,
    /// What it carried before.
    pub traffic: f64,
    pub capacity: f64,
    pub is_busiest: bool,
    pub is_overloaded: bool,
}

/// The links of `trees`, in the order of the network.
pub(super) fn used(instance: &Instance, trees: &[(&Tree, f64)]) -> Vec<UsedLink> {
    let mut users = BTreeMap::<usize, Vec<(usize, f64)>>::new();
    for (index, &(tree, flow)) in trees.iter().enumerate() {
        tree.links().for_each(|link| users.entry(link).or_default().push((index, flow)));
    }
    let used = |(index, trees): (usize, Vec<(usize, f64)>)| {
        let (link, flow) = (&instance.network.links[index], trees.iter().map(|it| it.1).sum());
        UsedLink {
            from: link.from,
            to: link.to,
            trees,
            flow,
            traffic: instance.traffic[index],
            capacity: link.capacity,
            is_busiest: false,
            is_overloaded: flow > instance.room[index],
        }
    };
    let mut links = Vec::from_iter(users.into_iter().map(used));
    let greatest = links.iter().map(UsedLink::percent).fold(f64::MIN_POSITIVE, f64::max);
    links.iter_mut().for_each(|link| link.is_busiest = link.percent() >= greatest * (1.0 - 1e-9));
    links
}

impl UsedLink {
    /// Its utilisation.
    pub fn percent(&self) -> f64 {
        100.0 * (self.traffic + self.flow) / self.capacity
    }

    pub fn name(&self, instance: &Instance) -> String {
        format!("{} → {}", instance.network.name(self.from), instance.network.name(self.to))
    }
}

/// A row for each of `links`, the busiest first.
pub(super) fn table(instance: &Instance, links: &[UsedLink]) -> Markup {
    let mut order = Vec::from_iter(links);
    order.sort_by(|a, b| b.percent().total_cmp(&a.percent()));
    let has_traffic = instance.traffic.iter().any(|&traffic| traffic > 0.0);
    html! {
        table {
            thead { tr {
                th.text { "link" } th { "utilisation" } th { "flow" } @if has_traffic { th { "other traffic" } }
                th { "capacity" } th.text { "trees" }
            } }
            @for link in order.iter().take(MOST_ROWS) {
                tr class=[if link.is_overloaded { Some("bad") } else { link.is_busiest.then_some("warn") }] {
                    td.text {
                        (link.name(instance))
                        @if link.is_overloaded { " " b { "overloaded" } }
                        @if link.is_busiest { " " b { "busiest" } }
                    }
                    td { (format!("{:.1}%", link.percent())) }
                    td { (number(link.flow)) }
                    @if has_traffic { td { (number(link.traffic)) } }
                    td { (number(link.capacity)) }
                    td.text { @for (place, (tree, _)) in link.trees.iter().enumerate() { @if place > 0 { ", " } (tree + 1) } }
                }
            }
        }
        @if links.len() > MOST_ROWS { p.note { (links.len() - MOST_ROWS) " more links are less busy." } }
    }
}
