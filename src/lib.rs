//! A plugin-based metaheuristic framework: swappable operators, TOML recipes and repeatable
//! results.
//!
//! This crate is all that a user depends on. It holds the framework's API, the representations and
//! the command line, and links every built-in plugin.

mod cli;

pub use cli::main;
pub use heurikit_framework::*;
pub use heurikit_lab as lab;
pub use heurikit_multicast as multicast;
pub use heurikit_operators::*;
pub use {serde, serde_json};
// A crate that no code names is not linked, and would register nothing.
use {
    heurikit_continuous as _, heurikit_external as _, heurikit_knapsack as _,
    heurikit_state_encoding as _, heurikit_timetabling as _, heurikit_tsp as _,
};

/// What a plugin needs: `use heurikit::prelude::*`.
pub mod prelude {
    pub use heurikit_framework::prelude::*;
    pub use heurikit_operators::*;
}
