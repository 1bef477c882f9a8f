//! Selections of some items, such as sites, features or a team.

mod graph;

use std::ops::Deref;

use heurikit_framework::text::counted;
use heurikit_framework::{Capabilities, Error, Representation, Result, Rng};
use serde::{Deserialize, Serialize};

use crate::distance::measured_by;
use crate::vector::check_size;

/// Some of the items from 0 to n - 1. It derefs to their sorted list, which is also its JSON form,
/// and its space is a [`SubsetSpace`].
///
/// The standard mutation replaces an item, or adds or drops one where the size is free. The standard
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

    /// Adds an item, drops one or does both, as far as `space` allows.
    fn change(&mut self, adds: bool, drops: bool, space: &SubsetSpace, rng: &mut Rng) {
        let (added, dropped) = (self.outsider(space.items, rng), rng.pick(self).copied());
        let (added, dropped) = (added.filter(|_| adds), dropped.filter(|_| drops));
        let size = self.len() + usize::from(added.is_some()) - usize::from(dropped.is_some());
        if (space.least..=space.most).contains(&size) {
            dropped.map(|item| self.remove(item));
            added.map(|item| self.insert(item));
        }
    }
}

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
        let size = self.len();
        let possible = [size < space.most, size > space.least, 0 < size && size < space.items];
        let kind = rng.weighted(&possible.map(f64::from));
        self.change(kind != 1, kind != 0, space, rng);
    }

    fn cross(&mut self, other: &mut Self, space: &SubsetSpace, rng: &mut Rng) {
        let (shared, mut rest): (Vec<_>, Vec<_>) = self.iter().partition(|&&item| other.has(item));
        rest.extend(other.iter().filter(|&&item| !self.has(item)));
        rng.shuffle(&mut rest);
        let (smaller, larger) = (self.len().min(other.len()), self.len().max(other.len()));
        let size = (smaller + rng.below(larger - smaller + 1)).clamp(space.least, space.most);
        let (mine, theirs) = rest.split_at(size - shared.len());
        (*self, *other) = ([&shared, mine].concat().into(), [&shared, theirs].concat().into());
    }

    fn capabilities(space: &SubsetSpace) -> Capabilities<Self> {
        let distance = measured_by(|a: &Self, b: &Self| {
            let shared = a.iter().filter(|&&item| b.has(item)).count();
            (a.len() + b.len() - 2 * shared) as f64 / 2.0
        });
        Capabilities::new().distance(distance).graph(graph::ItemGraph(space.clone()))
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
