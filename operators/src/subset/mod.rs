//! Selections of some items, such as sites, features or a team.

mod graph;
mod operators;

use std::ops::Deref;

use heurikit_framework::text::counted;
use heurikit_framework::{Capabilities, Error, Representation, Result, Rng};
pub use operators::{AddOrDrop, ReplaceItem};
use serde::{Deserialize, Serialize};

use crate::distance::measured_by;
use crate::trials::Trials;
use crate::vector::check_size;

/// Some of the items from 0 to n - 1. It derefs to their sorted list, which is also its JSON form,
/// and its space is a [`SubsetSpace`].
///
/// The standard mutation is `replace_item` or `add_or_drop`. The standard
/// crossover keeps the items that both parents have, and deals out the rest.
#[derive(Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<usize>")]
pub struct Subset(Vec<usize>);

/// The ways to choose a [`Subset`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubsetSpace {
    /// How many items there are to choose from.
    pub items: usize,
    /// The fewest that are chosen.
    pub least: usize,
    /// The most that are chosen.
    pub most: usize,
}

impl SubsetSpace {
    /// Exactly `size` of `items`.
    pub fn new(items: usize, size: usize) -> Result<Self> {
        Self::between(items, size, size)
    }

    /// From `least` to `most` of `items`.
    pub fn between(items: usize, least: usize, most: usize) -> Result<Self> {
        check_size("items", items)?;
        let fault = if least > most {
            format!("no size is at least {least} and at most {most}")
        } else if most > items {
            format!("cannot choose {most} of {}", counted(items, "item"))
        } else {
            return Ok(Self { items, least, most });
        };
        Err(Error::parameter("size", fault))
    }
}

impl Subset {
    /// Adds `item`, and says whether it was new.
    pub fn insert(&mut self, item: usize) -> bool {
        self.binary_search(&item).map_err(|at| self.0.insert(at, item)).is_err()
    }

    /// Takes `item` out, and says whether it was there.
    pub fn remove(&mut self, item: usize) -> bool {
        self.binary_search(&item).map(|at| self.0.remove(at)).is_ok()
    }

    /// Whether `item` is chosen.
    #[inline]
    pub fn has(&self, item: usize) -> bool {
        self.binary_search(&item).is_ok()
    }

    /// A random one of `items` that is not chosen, if there is one.
    fn outsider(&self, items: usize, rng: &mut Rng) -> Option<usize> {
        let rank = rng.below(items - self.len());
        // Below the item at an index lie that item less the index outsiders.
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if self[middle] - middle <= rank { (middle + 1, high) } else { (low, middle) };
        }
        (self.len() < items).then_some(rank + low)
    }

    /// A random item to add and one to drop, if there are both.
    #[inline]
    pub(crate) fn draw_swap(&self, space: &SubsetSpace, rng: &mut Rng) -> Option<Change> {
        Some((Some(self.outsider(space.items, rng)?), Some(*rng.pick(self)?)))
    }

    /// A random item to add or one to drop, if `space` allows either.
    #[inline]
    pub(crate) fn draw_resize(&self, space: &SubsetSpace, rng: &mut Rng) -> Option<Change> {
        let (may_add, may_drop) = (self.len() < space.most, self.len() > space.least);
        if may_add && (!may_drop || rng.chance(0.5)) {
            return Some((self.outsider(space.items, rng), None));
        }
        may_drop.then(|| (None, rng.pick(self).copied()))
    }

    pub(crate) fn change(&mut self, (added, dropped): Change) {
        if let Some(item) = dropped {
            self.remove(item);
        }
        if let Some(item) = added {
            self.insert(item);
        }
    }
}

/// The item that is added, and the one that is dropped.
type Change = (Option<usize>, Option<usize>);

impl Representation for Subset {
    const NAME: &'static str = "subset";
    type Space = SubsetSpace;

    fn random(space: &SubsetSpace, rng: &mut Rng) -> Self {
        let mut wanted = space.least + rng.below(space.most - space.least + 1);
        let chosen = (0..space.items).filter(|item| {
            let taken = rng.below(space.items - item) < wanted;
            wanted -= usize::from(taken);
            taken
        });
        Self(chosen.collect())
    }

    fn check(&self, &SubsetSpace { items, least, most }: &SubsetSpace) -> Result<(), String> {
        if let Some(pair) = self.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("the item {} occurs twice", pair[0]));
        }
        if let Some(item) = self.last().filter(|&&item| item >= items) {
            return Err(format!("the item {item} is not below {items}"));
        }
        if (least..=most).contains(&self.len()) {
            return Ok(());
        }
        let sizes = if least == most { least.to_string() } else { format!("{least} to {most}") };
        Err(format!("the subset has {}, and should have {sizes}", counted(self.len(), "item")))
    }

    fn mutate(&mut self, space: &SubsetSpace, rng: &mut Rng) {
        let (swap, resize) = (self.draw_swap(space, rng), self.draw_resize(space, rng));
        self.change(
            if rng.chance(0.5) { swap.or(resize) } else { resize.or(swap) }.unwrap_or_default(),
        );
    }

    fn cross(&mut self, other: &mut Self, _: &SubsetSpace, rng: &mut Rng) {
        let (shared, mut rest): (Vec<_>, Vec<_>) = self.iter().partition(|&&item| other.has(item));
        rest.extend(other.iter().filter(|&&item| !self.has(item)));
        rng.shuffle(&mut rest);
        let (smaller, larger) = (self.len().min(other.len()), self.len().max(other.len()));
        let size = smaller + rng.below(larger - smaller + 1);
        let (mine, theirs) = rest.split_at(size - shared.len());
        (*self, *other) = ([&shared, mine].concat().into(), [&shared, theirs].concat().into());
    }

    fn capabilities(space: &SubsetSpace) -> Capabilities<Self> {
        let distance = measured_by(|a: &Self, b: &Self| {
            let shared = a.iter().filter(|&&item| b.has(item)).count();
            (a.len() + b.len() - 2 * shared) as f64 / 2.0
        });
        Capabilities::new()
            .distance(distance)
            .graph(graph::ItemGraph(space.clone()))
            .insertions(Trials::of(space.clone()))
    }

    fn is_ragged(space: &SubsetSpace) -> bool {
        space.least != space.most || space.most < 2
    }

    fn size(space: &SubsetSpace) -> usize {
        space.most.max(1)
    }
}

impl Clone for Subset {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    /// Keeps the allocation, which a derived `Clone` would not.
    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl Deref for Subset {
    type Target = Vec<usize>;

    #[inline]
    fn deref(&self) -> &Vec<usize> {
        &self.0
    }
}

/// Sorts the items.
impl From<Vec<usize>> for Subset {
    fn from(mut items: Vec<usize>) -> Self {
        items.sort_unstable();
        Self(items)
    }
}

impl FromIterator<usize> for Subset {
    fn from_iter<I: IntoIterator<Item = usize>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}
