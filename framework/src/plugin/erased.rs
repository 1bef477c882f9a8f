//! A spec of any kind.

use std::any::Any;
use std::sync::Arc;

use super::kind::{Kind, Spec};
use crate::base::{Error, Result};

/// A deserialised spec on its way from typetag, which knows no kinds, to its slot.
pub struct Erased(Box<dyn Any>);

impl Erased {
    /// Wraps a spec of kind `K`.
    pub fn new<K: Kind>(spec: impl Spec<K>) -> Self {
        Self(Box::new(Arc::new(spec) as Arc<dyn Spec<K>>))
    }

    pub(crate) fn into_spec<K: Kind>(self) -> Result<Arc<dyn Spec<K>>> {
        let clash = |_| Error::failure(format!("two kinds of plugin are called `{}`", K::NAME));
        self.0.downcast().map(|spec| *spec).map_err(clash)
    }
}
