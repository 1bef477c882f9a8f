//! Writes files whole, hashes them and locks folders. Reading is the crate `heurikit_text`, which this passes on.

mod aside;
mod damage;
mod hash;
mod lock;
mod write;
mod writer;

pub(crate) use aside::copy_aside;
pub use aside::{REPLACED, set_aside};
pub use heurikit_text::*;

pub use damage::{damaged, damaged_text};
pub use hash::hash_file;
pub use lock::FolderLock;
pub(crate) use write::{Survives, sync, write_file};
pub use write::{make_folder, remove_partials};
pub use write::{write_whole, write_whole_with};
