//! The named variables whose values hang together, each of which is kept as its own representation.

use heurikit_framework::{Projection, Representation, Result, Rng};

use super::{Named, Values};
use crate::{GroupSpace, Groups, Permutation, ShareSpace, Shares, Subset, SubsetSpace};

macro_rules! structures {
    ($($variant:ident in $space:ty,)*) => {
        #[derive(Debug, PartialEq)]
        pub(super) enum Structure {
            $($variant($variant),)*
        }

        #[derive(Clone, Debug, PartialEq)]
        pub(super) enum StructureSpace {
            $($variant($space),)*
        }

        impl Clone for Structure {
            fn clone(&self) -> Self {
                match self {
                    $(Self::$variant(value) => Self::$variant(value.clone()),)*
                }
            }

            fn clone_from(&mut self, source: &Self) {
                match (self, source) {
                    $((Self::$variant(own), Self::$variant(source)) => own.clone_from(source),)*
                    (own, _) => *own = source.clone(),
                }
            }
        }

        impl Structure {
            #[inline]
            pub(super) fn values(&self) -> Values<'_> {
                match self {
                    $(Self::$variant(value) => Values::$variant(value),)*
                }
            }
        }

        impl StructureSpace {
            pub(super) fn random(&self, rng: &mut Rng) -> Structure {
                match self {
                    $(Self::$variant(space) => Structure::$variant($variant::random(space, rng)),)*
                }
            }

            pub(super) fn size(&self) -> usize {
                match self {
                    $(Self::$variant(space) => $variant::size(space),)*
                }
            }

            pub(super) fn check(&self, value: &Structure) -> Result<(), String> {
                match (self, value) {
                    $((Self::$variant(space), Structure::$variant(value)) => value.check(space),)*
                    _ => Err("it is of another kind".to_owned()),
                }
            }

            pub(super) fn adopt(&self, value: &mut Structure) -> Result<(), String> {
                match (self, value) {
                    $((Self::$variant(space), Structure::$variant(value)) => value.adopt(space),)*
                    _ => Ok(()),
                }
            }

            pub(super) fn mutate(&self, value: &mut Structure, rng: &mut Rng) {
                match (self, value) {
                    $((Self::$variant(space), Structure::$variant(value)) => value.mutate(space, rng),)*
                    _ => {}
                }
            }

            pub(super) fn cross(&self, a: &mut Structure, b: &mut Structure, rng: &mut Rng) {
                match (self, a, b) {
                    $((Self::$variant(space), Structure::$variant(a), Structure::$variant(b)) => {
                        a.cross(b, space, rng)
                    })*
                    _ => {}
                }
            }

            /// The part `name`, which is the structure numbered `at`.
            pub(super) fn part(&self, name: &str, at: usize) -> Projection<Named> {
                match self {
                    $(Self::$variant(space) => Projection::new::<$variant>(
                        name,
                        space.clone(),
                        move |named: &Named| match &named.structures[at] {
                            Structure::$variant(value) => value.clone(),
                            _ => unreachable!("a checked solution has the kinds of its variables"),
                        },
                        move |named, part| {
                            if let Structure::$variant(value) = &mut named.structures[at] {
                                value.clone_from(part);
                            }
                        },
                    ),)*
                }
            }
        }
    };
}

structures! {
    Permutation in usize,
    Subset in SubsetSpace,
    Groups in GroupSpace,
    Shares in ShareSpace,
}

impl StructureSpace {
    /// How many items it is made of.
    pub(super) fn items(&self) -> usize {
        match *self {
            Self::Permutation(items)
            | Self::Subset(SubsetSpace { items, .. })
            | Self::Groups(GroupSpace { items, .. })
            | Self::Shares(ShareSpace { items, .. }) => items,
        }
    }

    /// Fails if it was put together without its constructor's checks, and breaks one.
    pub(super) fn check_itself(&self) -> Result<()> {
        match *self {
            Self::Permutation(_) => Ok(()),
            Self::Subset(SubsetSpace { items, least, most }) => {
                SubsetSpace::between(items, least, most).map(drop)
            }
            Self::Groups(GroupSpace { items, count, .. }) => {
                GroupSpace::counted(items, count.unwrap_or(1)).map(drop)
            }
            Self::Shares(ShareSpace { items, total }) => ShareSpace::new(items, total).map(drop),
        }
    }
}
