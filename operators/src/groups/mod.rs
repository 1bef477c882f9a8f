//! Items divided into groups, such as routes, bins and teams.

mod crossover;
mod distance;
mod graph;
pub(crate) mod moves;
mod operators;

use std::ops::{Deref, DerefMut};

use heurikit_framework::elementary::pow;
use heurikit_framework::text::counted;
use heurikit_framework::{Capabilities, Figure, Representation, Result, Rng};
pub use operators::{ExchangeItems, ExchangeTails, InjectGroups, Regroup, Relocate, ReverseRun};
use serde::{Deserialize, Serialize};

use crate::distance::measured_by;
use crate::trials::Trials;
use crate::vector::{check_items, check_size};

/// The most groups that a report shows, and the most items of each.
const MOST_SHOWN: usize = 200;

/// The items from 0 to n - 1, each in one group. It derefs to the list of groups, which is also its
/// JSON form, and its space is a [`GroupSpace`].
///
/// The standard mutation is one of `relocate`, `exchange_items`, `reverse_run`, `exchange_tails` and,
/// seldom, `regroup`. The standard crossover is `inject_groups`.
#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Groups(Vec<Vec<usize>>);

/// The ways to divide some items into [`Groups`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroupSpace {
    /// How many items there are.
    pub items: usize,
    /// With a count there are exactly that many groups, some perhaps empty, and a group's index may
    /// matter. With none there are as many as it takes, none is empty, and they are interchangeable.
    pub count: Option<usize>,
    /// Whether the order within a group matters, as in a route or a queue.
    pub ordered: bool,
}

impl GroupSpace {
    /// `items` in as many groups as it takes.
    pub fn new(items: usize) -> Result<Self> {
        check_size("items", items)?;
        Ok(Self { items, count: None, ordered: false })
    }

    /// `items` in `count` groups, some perhaps empty.
    pub fn counted(items: usize, count: usize) -> Result<Self> {
        let space = Self::new(items)?;
        check_size("count", count)?;
        Ok(Self { count: Some(count), ..space })
    }

    /// The same, and the order within a group matters.
    #[must_use]
    pub fn ordered(self) -> Self {
        Self { ordered: true, ..self }
    }
}

impl Groups {
    /// Brings a partition to its canonical form, so that equal solutions are equal values. Unordered
    /// groups are sorted. Without a count, empty groups go and the rest are ordered by their least
    /// items; with one, empty groups are added or dropped at the end to make it up.
    pub fn tidy(&mut self, space: &GroupSpace) {
        if !space.ordered {
            self.iter_mut().for_each(|group| group.sort_unstable());
        }
        match space.count {
            Some(count) => {
                let used = self.iter().rposition(|group| !group.is_empty()).map_or(0, |at| at + 1);
                self.resize_with(count.max(used), Vec::new);
            }
            None => {
                self.retain(|group| !group.is_empty());
                if space.ordered {
                    self.sort_by_cached_key(|group| group.iter().min().copied());
                } else {
                    self.sort_by_key(|group| group[0]);
                }
            }
        }
    }

    /// The index of each item's group.
    pub fn labels(&self) -> Vec<usize> {
        let mut labels = vec![0; self.iter().map(Vec::len).sum()];
        for (index, group) in self.iter().enumerate() {
            group.iter().for_each(|&item| labels[item] = index);
        }
        labels
    }

    /// The groups that are not empty, as HTML.
    pub(crate) fn table(&self) -> String {
        let used = Vec::from_iter(self.iter().enumerate().filter(|(_, group)| !group.is_empty()));
        let row = |&(index, group): &(usize, &Vec<usize>)| {
            let items =
                Vec::from_iter(group.iter().take(MOST_SHOWN).map(usize::to_string)).join(", ");
            let (size, more) = (group.len(), if group.len() > MOST_SHOWN { ", ..." } else { "" });
            format!(
                "<tr><td>{index}</td><td>{size}</td><td style=\"white-space:normal\">{items}{more}</td></tr>"
            )
        };
        let rows = String::from_iter(used.iter().take(MOST_SHOWN).map(row));
        let more = if used.len() > MOST_SHOWN { "<p>result.json has the rest.</p>" } else { "" };
        format!("<table><tr><th>group</th><th>size</th><th>items</th></tr>{rows}</table>{more}")
    }
}

impl Representation for Groups {
    const NAME: &'static str = "groups";
    type Space = GroupSpace;

    fn random(space: &GroupSpace, rng: &mut Rng) -> Self {
        // Clusters are few and bins are many, so each order of magnitude gets its chance.
        let any = |rng: &mut Rng| pow(2.0 * space.items as f64, rng.unit()) as usize;
        let count = space.count.unwrap_or_else(|| any(rng).max(1));
        let mut groups = Self(vec![Vec::new(); count]);
        (0..space.items).for_each(|item| groups[rng.below(count)].push(item));
        if space.ordered {
            groups.iter_mut().for_each(|group| rng.shuffle(group));
        }
        groups.tidy(space);
        groups
    }

    fn check(&self, space: &GroupSpace) -> Result<(), String> {
        match (space.count, self.iter().position(Vec::is_empty)) {
            (Some(count), _) if count != self.len() => {
                return Err(format!("expected {}, found {}", counted(count, "group"), self.len()));
            }
            (None, Some(empty)) => return Err(format!("the group {empty} is empty")),
            _ => {}
        }
        let seen = check_items(self.iter().flatten().copied(), space.items)?;
        let missing = seen.iter().position(|seen| !seen);
        missing.map_or(Ok(()), |item| Err(format!("the item {item} is in no group")))
    }

    fn adopt(&mut self, space: &GroupSpace) -> Result<(), String> {
        self.tidy(space);
        Ok(())
    }

    fn mutate(&mut self, space: &GroupSpace, rng: &mut Rng) {
        moves::any(self, space, rng);
        self.tidy(space);
    }

    fn cross(&mut self, other: &mut Self, space: &GroupSpace, rng: &mut Rng) {
        crossover::inject(self, other, 0.5, space, rng);
    }

    fn capabilities(space: &GroupSpace) -> Capabilities<Self> {
        let own = space.clone();
        let offered = Capabilities::new()
            .distance(measured_by(move |a, b| distance::between(a, b, &own)))
            .insertions(Trials::of(space.clone()));
        match space.ordered {
            true => offered.graph(graph::RouteGraph(space.clone())),
            false => offered.graph(graph::MemberGraph(space.clone())),
        }
    }

    fn is_ragged(_: &GroupSpace) -> bool {
        true
    }

    fn figures(&self) -> Vec<Figure> {
        vec![Figure::new("Groups", self.table())]
    }

    fn size(space: &GroupSpace) -> usize {
        space.items
    }

    fn bytes(space: &GroupSpace) -> usize {
        space.items * size_of::<usize>() + space.count.unwrap_or(space.items) * size_of::<Self>()
    }
}

impl Clone for Groups {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// Keeps the allocations, which a derived `Clone` would not.
    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl Deref for Groups {
    type Target = Vec<Vec<usize>>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Groups {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl From<Vec<Vec<usize>>> for Groups {
    fn from(groups: Vec<Vec<usize>>) -> Self {
        Self(groups)
    }
}
