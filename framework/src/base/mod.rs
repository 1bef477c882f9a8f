//! What needs nothing else: errors, random streams and writing files whole.

pub mod elementary;
pub mod memory;
pub mod random;
pub mod simd;
pub mod text;
mod values;

pub use heurikit_text::{Error, Result};
pub use random::Rng;
pub(crate) use values::{INLINE, Values, normalised, values};
