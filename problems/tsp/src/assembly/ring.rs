//! A parent: a tour that knows each city's place and neighbours.

use heurikit_framework::Representation;
use heurikit_operators::Permutation;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::instance::edges;

/// The neighbours of a city: the one before it, and the one after.
pub(super) type Links = [u32; 2];

pub(super) const BEFORE: usize = 0;
pub(super) const AFTER: usize = 1;

pub(super) struct Ring {
    pub(super) order: Permutation,
    pub(super) places: Vec<u32>,
    pub(super) links: Vec<Links>,
}

impl Ring {
    pub(super) fn new(order: Permutation) -> Self {
        let mut links = vec![[0; 2]; order.len()];
        for (from, to) in edges(&order) {
            (links[from as usize][AFTER], links[to as usize][BEFORE]) = (to, from);
        }
        Self { places: order.positions(), order, links }
    }

    /// The place of whichever of the neighbours `a` and `b` comes first.
    #[inline]
    pub(super) fn cut(&self, a: u32, b: u32) -> u32 {
        self.places[if self.links[a as usize][AFTER] == b { a } else { b } as usize]
    }
}

impl Serialize for Ring {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.order.serialize(out)
    }
}

impl<'de> Deserialize<'de> for Ring {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let order = Permutation::deserialize(input)?;
        order.check(&order.len()).map_err(de::Error::custom)?;
        Ok(Self::new(order))
    }
}

/// Whether the edge on this `side` of a city's `own` links is missing from its `other` links.
#[inline(always)]
pub(super) fn lacks(other: Links, own: Links, side: usize, symmetric: bool) -> bool {
    (own[side] != other[side]) & !(symmetric & (own[side] == other[1 - side]))
}
