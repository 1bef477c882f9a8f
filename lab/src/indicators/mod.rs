//! Quality indicators for sets of objective vectors, and the files that hold such sets.
//!
//! Every indicator takes all objectives as minimised: pass maximised ones through
//! [`Points::negated`] first, in the points, the reference front and the reference point alike.
//!
//! ```
//! use heurikit_lab::indicators::{Points, hypervolume};
//!
//! let front = Points::from_rows([[1.0, 3.0], [2.0, 1.0]])?;
//! assert_eq!(hypervolume(&front, &[4.0, 4.0])?, 7.0);
//! # Ok::<(), heurikit_framework::Error>(())
//! ```

mod distance;
mod file;
mod hypervolume;
mod nearest;
mod points;
mod rows;
pub(crate) mod scale;

pub use distance::{
    coverage, epsilon_additive, epsilon_mult, gap, igd, igd_plus, share_found, spacing,
};
pub use file::PointFile;
pub use hypervolume::{Estimate, estimate_hypervolume, hypervolume, watched_hypervolume};
pub use points::Points;
pub(crate) use rows::Role;
