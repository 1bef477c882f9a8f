//! What needs nothing else: errors, random streams, reading text and writing files whole.

pub mod elementary;
mod error;
pub mod random;
pub mod simd;
pub mod text;
mod values;

pub use error::{Error, Result};
pub use random::Rng;
pub(crate) use values::{INLINE, Values, normalised, values};
