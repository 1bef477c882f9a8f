//! The registry, slots and shapes, and the checking of TOML against them.

mod check;
mod document;
mod erased;
mod fit;
mod keys;
mod kind;
mod node;
mod parts;
mod registry;
mod shape;
mod slot;

pub(crate) use check::{Checked, LOCATION, SPELLINGS, parse_value_at};
pub use document::Document;
pub(crate) use fit::fitting;
pub use kind::{Kind, Spec};
pub(crate) use node::SEQUENCE;
pub(crate) use registry::{PROBABILITY, find};
pub use registry::{Plugin, check_registry, plugins};
pub(crate) use shape::Bounds;
pub use shape::{Directory, Either, Field, Param, Shape, Tuning};
pub use slot::Slot;
pub(crate) use slot::{bind_all, bind_some};

#[doc(hidden)]
pub mod private {
    pub use {inventory, serde, typetag};

    pub use super::check::defaults;
    pub use super::erased::Erased;
    pub use super::keys::Keys;
    pub use super::registry::{Registered, register};
    pub use super::shape::{FieldDeclaration, check_bounds};
}
