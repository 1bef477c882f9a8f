//! The archive that keeps the whole front.

use heurikit_macros::plugin;

use crate::base::Result;
use crate::model::archive::Front;
use crate::model::{Archive, kind};
use crate::plugin::Spec;
use crate::runtime::BoundProblem;

/// Keeps every non-dominated solution, one per objective vector.
///
/// The dominance test is a binary search for two objectives, an ND-tree for three or four, and a
/// bitmap index for more.
#[plugin(kind::Archive, "unbounded")]
#[non_exhaustive]
pub struct Unbounded;

impl Spec<kind::Archive> for Unbounded {
    fn bind(&self, _: &BoundProblem) -> Result<Box<dyn Archive>> {
        Ok(Box::new(Front::default()))
    }
}
