//! Plugins: what a recipe can name, the parameters each takes, and how a name becomes a working
//! part.
//!
//! A recipe names a *spec*, a plain struct of parameters. Before the search starts, each spec is
//! *bound* to the problem once, which checks that it fits and yields the part that runs.

mod check;
mod document;
mod erased;
mod fit;
mod keys;
mod kind;
mod node;
mod parts;
mod registry;
mod schedule;
mod shape;
mod slot;

pub(crate) use check::{Checked, LOCATION, SPELLINGS, parse_value_at};
pub use document::Document;
pub(crate) use fit::{fitting, fitting_as};
pub use kind::{Kind, Spec};
pub(crate) use node::SEQUENCE;
pub(crate) use registry::{NAME, PROBABILITY, find, name_field};
pub use registry::{Plugin, check_registry, plugins};
pub(crate) use schedule::is_schedule;
pub(crate) use shape::KeyBounds;
pub use shape::{Directory, Either, Field, Param, Shape, TuningRange};
pub use slot::Slot;
pub(crate) use slot::{bind_all, bind_some};

/// What `#[plugin]` and `#[parameters]` expand to.
pub(crate) mod expansion {
    pub use super::check::defaults;
    pub use super::erased::Erased;
    pub use super::keys::Keys;
    pub use super::registry::{Registered, register};
    pub use super::shape::{FieldDeclaration, Param, Shape, check_bounds};
    pub use super::slot::replacing;
}
